//! Parsing the names in a field that refers to a resource.

use super::typed::ResourceName;
use crate::error::Error;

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
