//! The way from a request to one of its fields, kept on the stack until an error needs it.

use std::fmt::{Display, Write};

use super::Error;

/// What a trail needs to know of a field.
pub(crate) trait Named {
    fn name(&self) -> &'static str;

    /// Whether the keys inside it must not be shown.
    fn is_secret(&self) -> bool;
}

#[derive(Clone, Copy)]
pub(crate) enum Trail<'a> {
    Root,
    Field(&'a Trail<'a>, &'a dyn Named),
    Index(&'a Trail<'a>, usize),
    Key(&'a Trail<'a>, &'a dyn Display),
}

impl Trail<'_> {
    /// As in `book.editors[1].given_name` and `labels["env"]`.
    pub fn path(&self) -> String {
        let mut path = String::new();
        self.write(&mut path);
        path
    }

    /// Returns whether the trail passes through an `INPUT_ONLY` field, whose keys are secret.
    fn write(&self, path: &mut String) -> bool {
        let (Self::Field(outer, _) | Self::Index(outer, _) | Self::Key(outer, _)) = self else {
            return false;
        };
        let is_secret = outer.write(path);
        // Writing to a string cannot fail.
        let _ = match self {
            Self::Field(Self::Root, field) => write!(path, "{}", field.name()),
            Self::Field(_, field) => write!(path, ".{}", field.name()),
            Self::Index(_, index) => write!(path, "[{index}]"),
            Self::Key(_, key) if !is_secret => write!(path, "[{key}]"),
            _ => write!(path, "[*]"),
        };
        is_secret || matches!(self, Self::Field(_, field) if field.is_secret())
    }

    /// An `INVALID_ARGUMENT` about the field at the end of the trail.
    #[cold]
    pub fn blame(&self, reason: &'static str, description: impl Into<String>) -> Error {
        Error::invalid(reason, description).with_field(self.path())
    }
}
