//! Matching the path templates of `google.api.routing`.

/// A template cut at its variable's braces, which the generator has checked: each part is whole
/// segments, and `**` can only be the last of all.
///
/// `projects/*/{instance=instances/*}/**` is `["projects/*", "instances/*", "**"]`.
pub type Template = [&'static str; 3];

/// The part of `text` that the variable matches, if all of `text` matches.
pub(super) fn capture<'a>(template: &Template, text: &'a str) -> Option<&'a str> {
    let [before, variable, after] = template;
    // `None` once no segment is left, which differs from an empty one after a last slash.
    let mut rest = Some(text);
    consume(before, variable, &mut rest)?;
    let from_variable = rest?;
    consume(variable, after, &mut rest)?;
    let length = from_variable.len() - rest.map_or(0, |rest| "/".len() + rest.len());
    consume(after, "", &mut rest)?;
    rest.is_none().then(|| &from_variable[..length])
}

fn consume(part: &str, next_part: &str, rest: &mut Option<&str>) -> Option<()> {
    let mut segments = part.split_terminator('/').peekable();
    while let Some(expected) = segments.next() {
        if expected == "**" {
            *rest = None;
            break;
        }
        let text = (*rest)?;
        // A `:` parts a literal from a last `**` as a `/` does (AIP-4222). A `*` takes it in.
        if expected != "*"
            && segments.peek().copied().unwrap_or(next_part) == "**"
            && let Some(tail) = text.strip_prefix(expected).and_then(|tail| tail.strip_prefix(':'))
        {
            *rest = Some(tail);
            continue;
        }
        let (segment, tail) =
            text.split_once('/').map_or((text, None), |(segment, tail)| (segment, Some(tail)));
        if segment.is_empty() || (expected != "*" && expected != segment) {
            return None;
        }
        *rest = tail;
    }
    Some(())
}
