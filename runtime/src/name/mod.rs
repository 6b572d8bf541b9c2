//! Resource names (AIP-122, AIP-4231). A generated name type wraps a [`RawName`].

mod any;
mod build;
mod explain;
mod macros;
mod raw;
mod scan;

pub use any::AnyName;
pub(crate) use build::child_name;
pub use raw::RawName;
use scan::Offsets;

use crate::Error;
use crate::text::echo;

/// The most bytes in a name. Offsets fit in 16 bits because of it.
pub(crate) const MAX_NAME_LENGTH: usize = 8 * 1024;

/// Any generated name type, owned or borrowed.
///
/// The generator implements it. Do not implement it by hand.
pub trait ResourceName: AsRef<str> {
    /// The same name type over borrowed text.
    type Borrowed<'a>: ResourceName + Copy;

    #[doc(hidden)]
    const SPEC: &'static NameSpec;

    #[doc(hidden)]
    fn scan(text: &str) -> Option<Self::Borrowed<'_>>;
}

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

impl Pattern {
    #[inline]
    fn is_any(&self) -> bool {
        self.variables.is_empty() && self.tail == "*"
    }
}

/// The storage of a name. Borrowed text outlives the name that holds it, so getters on a
/// `BookName<&'a str>` give `&'a str`.
pub trait Text<'name, 'text>: AsRef<str> {
    fn text(&'name self) -> &'text str;
}

impl<'name: 'text, 'text> Text<'name, 'text> for String {
    #[inline]
    fn text(&'name self) -> &'text str {
        self
    }
}

impl<'borrowed: 'text, 'text> Text<'_, 'text> for &'borrowed str {
    #[inline]
    fn text(&self) -> &'text str {
        self
    }
}

#[inline]
pub fn parse<N: ResourceName>(text: &str) -> Result<N::Borrowed<'_>, Error> {
    N::scan(text).ok_or_else(|| N::SPEC.mismatch(text, false))
}

pub fn parse_full<N: ResourceName>(text: &str) -> Result<N::Borrowed<'_>, Error> {
    let service = N::SPEC.service;
    let relative =
        text.strip_prefix("//").and_then(|rest| rest.strip_prefix(service)?.strip_prefix('/'));
    parse::<N>(relative.ok_or_else(|| {
        let message = format!(
            "{} is not a full {}: it must start with \"//{service}/\"",
            echo(text),
            N::SPEC.label
        );
        Error::invalid(explain::REASON, message).with_metadata("name", text).in_domain(service)
    })?)
}

/// The longest proper prefix of `text` that is an `N` by a pattern other than `*`.
#[must_use]
pub fn ancestor<N: ResourceName>(text: &str) -> Option<N::Borrowed<'_>> {
    let concrete = || N::SPEC.patterns.iter().filter(|pattern| !pattern.is_any());
    let mut prefixes = text.rmatch_indices('/').map(|(end, _)| &text[..end]);
    N::scan(
        prefixes.find(|prefix| {
            !prefix.is_empty() && concrete().any(|pattern| pattern.matches(prefix))
        })?,
    )
}

/// A field that holds names, for the errors of its accessor.
#[derive(Clone, Copy)]
pub struct Reference {
    field: &'static str,
    is_secret: bool,
}

impl Reference {
    #[inline]
    #[must_use]
    pub fn new(field: &'static str) -> Self {
        Self { field, is_secret: false }
    }

    /// An `INPUT_ONLY` field, whose text no error shows.
    #[inline]
    #[must_use]
    pub fn secret(field: &'static str) -> Self {
        Self { field, is_secret: true }
    }

    #[inline]
    pub fn one<N: ResourceName>(self, text: &str) -> Result<N::Borrowed<'_>, Error> {
        N::scan(text).ok_or_else(|| N::SPEC.mismatch(text, self.is_secret).with_field(self.field))
    }

    #[inline]
    pub fn optional<N: ResourceName>(
        self,
        text: Option<&str>,
    ) -> Result<Option<N::Borrowed<'_>>, Error> {
        text.map(|text| self.one::<N>(text)).transpose()
    }

    pub fn list<N: ResourceName>(self, texts: &[String]) -> Result<Vec<N::Borrowed<'_>>, Error> {
        let blame = |index, text| {
            N::SPEC.mismatch(text, self.is_secret).with_field(format!("{}[{index}]", self.field))
        };
        texts
            .iter()
            .enumerate()
            .map(|(index, text)| N::scan(text).ok_or_else(|| blame(index, text)))
            .collect()
    }
}

/// Checks an id that a user chose against AIP-122: a lower-case letter, then lower-case letters,
/// digits and hyphens, with no hyphen last and at most 63 in all.
///
/// Name types do not ask this of ids, because many real ones break the rule.
///
/// # Errors
///
/// `INVALID_ARGUMENT` that says which part of the rule the id breaks.
pub fn validate_resource_id(id: &str) -> Result<(), Error> {
    let rule = if !id.starts_with(|first: char| first.is_ascii_lowercase()) {
        "start with a lower-case letter"
    } else if id.len() > 63 {
        "have at most 63 characters"
    } else if !id.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-')) {
        "hold only lower-case letters, digits and hyphens"
    } else if id.ends_with('-') {
        "not end with a hyphen"
    } else {
        return Ok(());
    };
    Err(Error::invalid(build::REASON, format!("the id {} must {rule}", echo(id)))
        .with_metadata("id", id))
}
