//! Resource name patterns (AIP-123, AIP-4231).

use heck::ToSnakeCase;

use super::words::is_invisible;

/// The runtime keeps a name's offsets in 16 bits.
const MAX_LENGTH: usize = 8 * 1024;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Pattern {
    pub text: String,
    pub variables: Vec<Variable>,
    /// The literal text after the last variable.
    pub tail: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Variable {
    /// The literal text since the variable before.
    pub before: String,
    pub name: String,
    pub end: End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Segment,
    Separator,
    Rest,
}

/// What is wrong with a pattern, and how to mend it.
#[derive(Debug)]
pub(crate) struct Fault {
    pub cause: String,
    pub fix: &'static str,
}

fn fault<T>(cause: impl Into<String>, fix: &'static str) -> Result<T, Fault> {
    Err(Fault { cause: cause.into(), fix })
}

impl Pattern {
    pub fn parse(text: &str) -> Result<Self, Fault> {
        if text.len() > MAX_LENGTH {
            return fault("is longer than a name may be, 8 KiB", "shorten it");
        }
        let mut pattern = Self::literal("");
        text.clone_into(&mut pattern.text);
        for (index, segment) in split_segments(text)?.into_iter().enumerate() {
            if pattern.variables.last().is_some_and(|last| last.end == End::Rest) {
                return fault(
                    "goes on after `=**`, which takes the rest of a name",
                    "keep `=**` for the last variable",
                );
            }
            if index > 0 {
                pattern.tail.push('/');
            }
            pattern.add_segment(segment)?;
        }
        Ok(pattern)
    }

    fn literal(text: &str) -> Self {
        Self { text: text.to_owned(), variables: Vec::new(), tail: text.to_owned() }
    }

    /// `*`, which matches any name.
    pub fn any() -> Self {
        Self::literal("*")
    }

    pub fn is_any(&self) -> bool {
        self.text == "*"
    }

    /// The empty pattern, which only a parent can have.
    pub fn is_root(&self) -> bool {
        self.text.is_empty()
    }

    fn add_segment(&mut self, segment: &str) -> Result<(), Fault> {
        if segment.is_empty() {
            return fault("has an empty segment", "remove the leading, trailing or doubled slash");
        }
        if !segment.contains('{') {
            if segment.contains('*') && !self.is_any() {
                return fault(
                    format!("has `*` in the segment {segment:?}"),
                    "write a variable, such as `{book}`",
                );
            }
            if segment.contains(is_invisible) || matches!(segment, "." | "..") {
                return fault(
                    format!("has the segment {segment:?}, which is no collection"),
                    "write it without spaces, like `books`",
                );
            }
            self.tail += segment;
            return Ok(());
        }
        let own_segment = "give the text a segment of its own";
        if !segment.starts_with('{') {
            return fault(
                format!("has text before the first variable in {segment:?}"),
                own_segment,
            );
        }
        let mut pieces = segment[1..]
            .split('{')
            .map(|piece| piece.split_once('}').unwrap_or((piece, "")))
            .peekable();
        let is_complex = segment.matches('{').count() > 1;
        while let Some((variable, after)) = pieces.next() {
            let (name, binding) = variable.split_once('=').unwrap_or((variable, "*"));
            let end = match (pieces.peek().is_some(), after, binding) {
                (_, _, "**") if is_complex => {
                    return fault(
                        format!("has `=**` beside another variable in {segment:?}"),
                        "give it the last segment to itself",
                    );
                }
                (false, "", "**") => End::Rest,
                (false, "", "*") => End::Segment,
                (true, "_" | "-" | "." | "~", "*") => End::Separator,
                (true, "", "*") => {
                    return fault(
                        format!("has two variables with nothing between them in {segment:?}"),
                        "put `~` between them",
                    );
                }
                (true, _, "*") => {
                    return fault(
                        format!("has the separator {after:?}"),
                        "use one of `_`, `-`, `.` and `~`",
                    );
                }
                (false, _, "*" | "**") => {
                    return fault(
                        format!("has text after the last variable in {segment:?}"),
                        own_segment,
                    );
                }
                _ => {
                    return fault(
                        format!("binds `{name}` to {binding:?}"),
                        "write `{name}`, or `{name=**}` at the end",
                    );
                }
            };
            self.check_variable(name)?;
            let before = std::mem::replace(&mut self.tail, after.to_owned());
            self.variables.push(Variable { before, name: name.to_owned(), end });
        }
        Ok(())
    }

    fn check_variable(&self, name: &str) -> Result<(), Fault> {
        if name.is_empty() {
            return fault("has empty braces", "name the variable, such as `{book}`");
        }
        let is_word =
            name.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-'));
        let snake = name.to_snake_case();
        if !is_word || snake.is_empty() {
            return fault(
                format!("has the variable {name:?}"),
                "use ASCII letters, digits and underscores",
            );
        }
        if self.variables.iter().any(|earlier| earlier.name.to_snake_case() == snake) {
            return fault(format!("uses the variable `{name}` twice"), "rename one of them");
        }
        Ok(())
    }

    /// How many segments the parent has: all but the last and, if that has variables, the literal
    /// before it.
    pub fn parent_segments(&self) -> usize {
        let mut segments = self.text.rsplit('/').map(|segment| segment.starts_with('{'));
        let dropped =
            if (segments.next(), segments.next()) == (Some(true), Some(false)) { 2 } else { 1 };
        self.text.split('/').count() - dropped
    }

    pub fn parent(&self) -> Self {
        let text = self.text.split('/').take(self.parent_segments()).collect::<Vec<_>>().join("/");
        Self {
            variables: self.variables[..text.matches('{').count()].to_vec(),
            tail: text.rsplit('}').next().unwrap_or_default().to_owned(),
            text,
        }
    }

    /// Whether it ends in no variable (AIP-156).
    pub fn is_singleton(&self) -> bool {
        !self.tail.is_empty()
    }

    /// Whether its parent is not the empty name.
    pub fn is_nested(&self) -> bool {
        self.parent_segments() > 0
    }
}

/// Splits at the slashes outside braces, checking that those pair up.
fn split_segments(text: &str) -> Result<Vec<&str>, Fault> {
    if text.is_empty() {
        return fault("is empty", "write one like \"shelves/{shelf}\"");
    }
    let (mut segments, mut start, mut is_inside) = (Vec::new(), 0, false);
    let unbalanced = || fault("has unbalanced braces", "write each variable as `{name}`");
    for (index, byte) in text.bytes().enumerate() {
        match (byte, is_inside) {
            (b'{', false) | (b'}', true) => is_inside = !is_inside,
            (b'{' | b'}', _) => return unbalanced(),
            (b'/', false) => segments.push(&text[std::mem::replace(&mut start, index + 1)..index]),
            _ => {}
        }
    }
    segments.push(&text[start..]);
    if is_inside { unbalanced() } else { Ok(segments) }
}

/// Whether a segment of a pattern has variables.
pub(crate) fn is_id(segment: &str) -> bool {
    segment.starts_with('{')
}
