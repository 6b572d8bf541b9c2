//! What works for a name of any generated type.

use super::explain::REASON;
use super::spec::NameSpec;
use crate::error::text::echo;
use crate::error::{Code, Error};

/// Any generated name type, owned or borrowed.
///
/// The generator implements it. Do not implement it by hand.
///
/// Each resource gets a name type, which has a getter for each variable in its patterns. This one is for
/// `shelves/{shelf}/books/{book}`:
///
/// ```
/// # use doc_api::BookName;
/// let owned: BookName = BookName::new("fiction", "dune")?;
/// assert_eq!(owned, "shelves/fiction/books/dune");
///
/// let borrowed: BookName<&str> = BookName::parse("shelves/fiction/books/emma")?;
/// assert_eq!((borrowed.shelf(), borrowed.book()), ("fiction", "emma"));
/// assert_eq!(borrowed.parent(), "shelves/fiction");
/// # Ok::<(), prost_aip::Error>(())
/// ```
///
/// Use the trait as a bound, in code that works for the names of any resource:
///
/// ```
/// # use doc_api::{Book, BookName};
/// # use std::collections::HashMap;
/// use prost_aip::{Code, Error, ResourceName};
///
/// fn find<'a, R>(store: &'a HashMap<String, R>, name: &impl ResourceName) -> Result<&'a R, Error> {
///     store.get(name.as_ref()).ok_or_else(|| Error::not_found(name))
/// }
///
/// let books = HashMap::<String, Book>::new();
/// assert_eq!(find(&books, &BookName::new("fiction", "dune")?).unwrap_err().code(), Code::NotFound);
/// # Ok::<(), prost_aip::Error>(())
/// ```
pub trait ResourceName: AsRef<str> {
    /// The same name type over borrowed text.
    type Borrowed<'a>: ResourceName + Copy;

    #[doc(hidden)]
    type Owned;

    #[doc(hidden)]
    const SPEC: &'static NameSpec;

    #[doc(hidden)]
    fn scan(text: &str) -> Option<Self::Borrowed<'_>>;
}

/// What a name of the type `N` can be compared with: text, and names of the same type.
pub trait SameName<N>: AsRef<str> {}

impl<N> SameName<N> for str {}
impl<N> SameName<N> for &str {}
impl<N> SameName<N> for String {}
impl<N: ResourceName> SameName<N::Owned> for N {}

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
        Error::invalid(REASON, message).with_metadata("name", text).in_domain(service)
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

impl Error {
    /// `NOT_FOUND` for the resource called `name`.
    #[must_use]
    pub fn not_found<N: ResourceName>(name: &N) -> Self {
        Self::missing(name.as_ref()).in_domain(N::SPEC.service)
    }

    #[doc(hidden)]
    #[must_use]
    pub fn missing(name: &str) -> Self {
        Self::new(Code::NotFound, "RESOURCE_NOT_FOUND", format!("{} does not exist", echo(name)))
            .with_metadata("name", name)
    }

    /// `ALREADY_EXISTS` for the resource called `name`.
    #[must_use]
    pub fn already_exists<N: ResourceName>(name: &N) -> Self {
        Self::new(
            Code::AlreadyExists,
            "RESOURCE_ALREADY_EXISTS",
            format!("{} already exists", echo(name.as_ref())),
        )
        .with_metadata("name", name)
        .in_domain(N::SPEC.service)
    }
}
