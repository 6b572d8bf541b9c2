//! Finds the `edition` and `import` statements of a proto that protox cannot parse.

use super::encoding::Context;

/// A line and a column, from 1.
pub(super) type Place = (usize, usize);

/// The `edition` statement, which must come first: its value without quotes, and where it is.
pub(super) fn edition(source: &str) -> Option<(String, Place)> {
    let mut tokens = tokens(source);
    let keyword = tokens.next().filter(|token| token.text == "edition")?;
    let value = tokens.nth(1).map_or("", |token| token.text.trim_matches(['"', '\'']));
    Some((value.to_owned(), keyword.place))
}

/// Each import of any kind, and where its statement is.
pub(super) fn imports(source: &str) -> Vec<(String, Place)> {
    let tokens: Vec<_> = tokens(source).collect();
    let statements = tokens.split(|token| matches!(token.text, ";" | "{" | "}"));
    let imports = statements.filter_map(|statement| {
        let [keyword, rest @ ..] = statement else { return None };
        let has_kind =
            rest.first().is_some_and(|it| ["public", "weak", "option"].contains(&it.text));
        let strings = rest.get(usize::from(has_kind)..).filter(|strings| !strings.is_empty())?;
        let pieces =
            strings.iter().map(|it| it.text.strip_prefix(['"', '\''])?.strip_suffix(['"', '\'']));
        let name = pieces.collect::<Option<String>>()?;
        (keyword.text == "import").then_some((name, keyword.place))
    });
    imports.collect()
}

struct Token<'a> {
    /// A word, a string with its quotes, or one sign.
    text: &'a str,
    place: Place,
}

fn tokens(source: &str) -> impl Iterator<Item = Token<'_>> {
    let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let (mut context, mut line, mut line_start) = (Context::Code, 1, 0);
    let mut chars = source.char_indices().peekable();
    std::iter::from_fn(move || {
        while let Some((start, c)) = chars.next() {
            let was_code = context == Context::Code;
            context = context.after(c);
            if c == '\n' {
                (line, line_start) = (line + 1, start + 1);
            }
            if !was_code || c.is_whitespace() || c == '/' {
                continue;
            }
            while let Some((_, next)) = chars.next_if(|&(_, next)| {
                if context.is_string() { next != '\n' } else { is_word(c) && is_word(next) }
            }) {
                context = context.after(next);
            }
            let end = chars.peek().map_or(source.len(), |&(end, _)| end);
            return Some(Token {
                text: &source[start..end],
                place: (line, start - line_start + 1),
            });
        }
        None
    })
}
