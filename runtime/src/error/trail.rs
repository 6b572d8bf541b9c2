//! The way from a request to one of its fields, kept on the stack until an error needs it.

use std::fmt::{Display, Write};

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

    /// Whether it passes through an `INPUT_ONLY` field, whose keys and values are secret.
    pub fn is_secret(&self) -> bool {
        self.write(&mut String::new())
    }

    /// Returns [`Trail::is_secret`].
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
}
