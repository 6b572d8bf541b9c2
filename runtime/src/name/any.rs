//! The name in a field that may refer to a resource of any type.

use super::raw::{RawName, Text};
use super::typed::ResourceName;
use crate::error::Error;

/// The name in a field that may refer to a resource of any type, because its reference is to `"*"`.
/// Any text that is not empty is such a name.
///
/// ```
/// # use doc_api::{BookName, Review, ShelfName};
/// # use prost_aip::AnyName;
/// // string subject = 1 [(google.api.resource_reference).type = "*"];
/// let review = Review { subject: "shelves/fiction/books/dune".into() };
///
/// let subject: AnyName<&str> = review.parse_subject()?;
/// assert_eq!(subject.cast::<BookName>()?.book(), "dune");
/// assert!(subject.cast::<ShelfName>().is_err());
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct AnyName<S = String>(RawName<S, 0>);

crate::__name_traits! { AnyName "resource name" "" { "*" 0 [] "*"; } }

impl<'name, 'text, S: Text<'name, 'text>> AnyName<S> {
    /// The parts between slashes.
    pub fn segments(
        &'name self,
    ) -> impl DoubleEndedIterator<Item = &'text str> + Clone + use<'text, S> {
        self.as_str().split('/')
    }

    /// The same text as a name of type `N`.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` if it matches none of that type's patterns.
    pub fn cast<N: ResourceName>(&'name self) -> Result<N::Borrowed<'text>, Error> {
        super::typed::parse::<N>(self.as_str())
    }
}
