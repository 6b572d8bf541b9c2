//! Where an element stands in its file.

use std::cell::OnceCell;
use std::collections::HashMap;

use prost::Message;
use prost::bytes::Bytes;

use super::ids::FileId;
use super::raw;

/// An element's address in `SourceCodeInfo`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Site {
    pub file: FileId,
    pub path: Vec<i32>,
}

impl Site {
    pub fn file(file: FileId) -> Self {
        Self { file, path: Vec::new() }
    }

    /// Element `index` of this element's descriptor field `number`.
    pub fn child(&self, number: usize, index: usize) -> Self {
        let mut path = Vec::with_capacity(self.path.len() + 2);
        path.extend(&self.path);
        Self { file: self.file, path }.at(number).at(index)
    }

    /// One step further in.
    pub fn at(mut self, step: usize) -> Self {
        self.path.push(i32::try_from(step).unwrap_or(i32::MAX));
        self
    }
}

/// A file's source info, decoded when first asked for.
pub(crate) struct Source {
    encoded: Bytes,
    locations: OnceCell<HashMap<Vec<i32>, raw::Location>>,
}

impl Source {
    pub fn new(encoded: Bytes) -> Self {
        Self { encoded, locations: OnceCell::new() }
    }

    pub fn location(&self, path: &[i32]) -> Option<&raw::Location> {
        let locations = self.locations.get_or_init(|| {
            // Source info only decorates what we write, so a garbled one counts as none.
            let info = raw::SourceCodeInfo::decode(self.encoded.clone()).unwrap_or_default();
            // Reversed, so that the first location of a path wins.
            let locations = info.location.into_iter().rev();
            locations.map(|mut location| (std::mem::take(&mut location.path), location)).collect()
        });
        locations.get(path)
    }

    /// The line and column, from 1, of the element or else of the nearest one around it.
    pub fn position(&self, path: &[i32]) -> Option<(u32, u32)> {
        // Not the whole file's, since compilers disagree on where that starts.
        let location = (1..=path.len()).rev().find_map(|length| self.location(&path[..length]))?;
        let from_one = |index: usize| u32::try_from(*location.span.get(index)?).ok().map(|n| n + 1);
        from_one(0).zip(from_one(1))
    }
}
