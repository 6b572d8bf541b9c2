//! The inside of a generated name type.
//!
//! A large API has hundreds of those, so their methods are single calls to these.

use super::scan::Offsets;
use super::spec::NameSpec;
use crate::error::Error;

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

/// A name's text, and where the ids of its type's `N` variables are in it.
#[derive(Clone, Copy)]
pub struct RawName<S, const N: usize> {
    text: S,
    offsets: Offsets<N>,
}

impl<'a, const N: usize> RawName<&'a str, N> {
    #[inline]
    #[must_use]
    pub fn scan(spec: &NameSpec, text: &'a str) -> Option<Self> {
        Some(Self { text, offsets: Offsets::scan(spec, text)? })
    }
}

impl<const N: usize> RawName<String, N> {
    #[inline]
    pub fn copy(spec: &NameSpec, text: &str) -> Result<Self, Error> {
        RawName::check(spec, text).map(RawName::into_owned)
    }

    #[inline]
    pub fn build(spec: &'static NameSpec, pattern: usize, ids: &[&str]) -> Result<Self, Error> {
        Offsets::build(spec, pattern, ids).map(|(text, offsets)| Self { text, offsets })
    }

    pub fn build_under(spec: &'static NameSpec, parent: &str, ids: &[&str]) -> Result<Self, Error> {
        Offsets::build_under(spec, parent, ids).map(|(text, offsets)| Self { text, offsets })
    }

    #[must_use]
    pub fn literal(spec: &'static NameSpec, pattern: usize) -> Self {
        let (text, offsets) = Offsets::literal(spec, pattern);
        Self { text, offsets }
    }
}

impl<S: AsRef<str>, const N: usize> RawName<S, N> {
    #[inline]
    pub fn check(spec: &NameSpec, text: S) -> Result<Self, Error> {
        let offsets = Offsets::scan(spec, text.as_ref())
            .ok_or_else(|| spec.mismatch(text.as_ref(), false))?;
        Ok(Self { text, offsets })
    }

    #[inline]
    pub fn text(&self) -> &str {
        self.text.as_ref()
    }

    #[inline]
    pub fn is(&self, other: &str) -> bool {
        self.text() == other
    }

    #[inline]
    pub fn pattern_index(&self) -> usize {
        self.offsets.pattern_index()
    }

    pub fn pattern(&self, spec: &NameSpec) -> &'static str {
        spec.patterns.get(self.pattern_index()).map_or("", |pattern| pattern.text)
    }

    pub fn has_wildcard(&self, spec: &NameSpec) -> bool {
        spec.has_wildcard(self.text())
    }

    pub fn to_full(&self, spec: &NameSpec) -> String {
        ["//", spec.service, "/", self.text()].concat()
    }

    #[cfg(feature = "serde")]
    pub fn deserialize<'de, D: serde::Deserializer<'de>>(
        spec: &NameSpec,
        deserializer: D,
    ) -> Result<Self, D::Error>
    where
        S: serde::Deserialize<'de>,
    {
        Self::check(spec, S::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}

impl<'name, 'text, S: Text<'name, 'text>, const N: usize> RawName<S, N> {
    #[inline]
    pub fn as_str(&'name self) -> &'text str {
        Text::text(&self.text)
    }

    /// Empty if this name's pattern lacks the variable.
    #[inline]
    pub fn id(&'name self, slot: usize) -> &'text str {
        self.offsets.id(self.as_str(), slot)
    }

    pub fn parent<const P: usize>(
        &'name self,
        spec: &NameSpec,
        parents: &NameSpec,
    ) -> RawName<&'text str, P> {
        let text = self.offsets.parent(spec, self.as_str());
        RawName { text, offsets: Offsets::scan(parents, text).unwrap_or_default() }
    }
}

impl<S: Into<String>, const N: usize> RawName<S, N> {
    #[inline]
    pub fn into_owned(self) -> RawName<String, N> {
        RawName { text: self.text.into(), offsets: self.offsets }
    }

    #[inline]
    pub fn into_string(self) -> String {
        self.text.into()
    }
}
