//! Puts files together as a `FileDescriptorSet`, with their options as the compiler encoded them.

use std::collections::HashSet;

use prost::Message;
use prost::bytes::Bytes;

use super::ids::FileId;
use super::pool::Pool;

/// The files of a `FileDescriptorSet`.
#[derive(Message)]
pub(crate) struct InSet {
    #[prost(message, repeated, tag = "1")]
    pub file: Vec<WholeFile>,
}

/// The files of a `CodeGeneratorRequest`.
#[derive(Message)]
pub(crate) struct InRequest {
    #[prost(message, repeated, tag = "15")]
    pub file: Vec<WholeFile>,
}

/// A `FileDescriptorProto` without its source info.
#[derive(Clone, Message)]
pub(crate) struct WholeFile {
    #[prost(string, tag = "1")]
    name: String,
    #[prost(string, tag = "2")]
    package: String,
    #[prost(string, repeated, tag = "3")]
    dependency: Vec<String>,
    #[prost(bytes = "bytes", repeated, tag = "4")]
    message_type: Vec<Bytes>,
    #[prost(bytes = "bytes", repeated, tag = "5")]
    enum_type: Vec<Bytes>,
    #[prost(bytes = "bytes", repeated, tag = "6")]
    service: Vec<Bytes>,
    #[prost(bytes = "bytes", repeated, tag = "7")]
    extension: Vec<Bytes>,
    #[prost(bytes = "bytes", repeated, tag = "8")]
    options: Vec<Bytes>,
    #[prost(int32, repeated, packed = "false", tag = "10")]
    public_dependency: Vec<i32>,
    #[prost(int32, repeated, packed = "false", tag = "11")]
    weak_dependency: Vec<i32>,
    #[prost(string, tag = "12")]
    syntax: String,
}

impl Pool {
    /// Keeps what [`Pool::encode_set`] needs.
    pub fn keep_whole(&mut self, files: Vec<WholeFile>) {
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
