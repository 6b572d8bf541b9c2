//! The static description of a name type's patterns.

/// The most bytes in a name. Offsets fit in 16 bits because of it.
pub(crate) const MAX_NAME_LENGTH: usize = 8 * 1024;

pub struct NameSpec {
    /// What errors call it, such as `Book name`.
    pub label: &'static str,
    pub service: &'static str,
    pub patterns: &'static [Pattern],
}

pub struct Pattern {
    pub text: &'static str,
    /// How many segments its parent has.
    pub parent_segments: usize,
    pub variables: &'static [Variable],
    /// The literal text after the last variable.
    pub tail: &'static str,
    /// The name of the function that builds it. Empty in generated files of format 1.
    pub constructor: &'static str,
}

pub struct Variable {
    /// The literal text between the last variable and this one, with slashes or a separator.
    pub before: &'static str,
    pub name: &'static str,
    /// Its place among the variables of all the type's patterns.
    pub slot: usize,
    pub end: End,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    /// At the end of its segment.
    Segment,
    /// At the separator that comes before the next variable.
    Separator,
    /// `{x=**}`: at the end of the name.
    Rest,
}

impl NameSpec {
    /// Whether no name of this type has a parent.
    pub(crate) fn is_top_level(&self) -> bool {
        self.patterns.iter().all(|pattern| pattern.parent_segments == 0 && !pattern.is_any())
    }
}

impl Pattern {
    #[inline]
    pub(super) fn is_any(&self) -> bool {
        self.variables.is_empty() && self.tail == "*"
    }
}
