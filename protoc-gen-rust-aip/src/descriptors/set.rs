//! Puts files together as a `FileDescriptorSet`.

use std::collections::HashSet;

use prost::Message;

use super::ids::FileId;
use super::pool::Pool;
use super::whole::{InSet, WholeFile};

impl Pool {
    /// Keeps what [`Pool::encode_set`] needs.
    pub(super) fn keep_whole(&mut self, files: Vec<WholeFile>) {
        for whole in files {
            if let Ok(index) = self.files.binary_search_by(|file| file.name.cmp(&whole.name)) {
                self.files[index].whole.get_or_insert(whole);
            }
        }
    }

    /// `roots` and all that they import, each after its own imports.
    pub fn with_imports(&self, roots: impl DoubleEndedIterator<Item = FileId>) -> Vec<FileId> {
        let (mut ordered, mut seen) = (Vec::new(), HashSet::new());
        let mut pending: Vec<_> = roots.rev().map(|id| (id, false)).collect();
        while let Some((id, has_imports)) = pending.pop() {
            if has_imports {
                ordered.push(id);
            } else if seen.insert(id) {
                pending.push((id, true));
                pending.extend(self[id].imports.iter().rev().map(|&import| (import, false)));
            }
        }
        ordered
    }

    pub fn encode_set(&self, files: &[FileId]) -> Vec<u8> {
        let file = files.iter().filter_map(|&id| self[id].whole.clone()).collect();
        InSet { file }.encode_to_vec()
    }
}
