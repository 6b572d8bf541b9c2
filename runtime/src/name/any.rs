//! The name in a field that may refer to a resource of any type.

use super::raw::{RawName, Text};
use super::typed::ResourceName;
use crate::error::Error;

/// A resource name of any type, from a reference to `"*"`: any text that is not empty.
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
