//! The files of a request or a set, each still encoded, and none in an edition any more.

use std::collections::HashMap;

use prost::Message;
use prost::bytes::Bytes;
use prost_types::source_code_info::Location;
use prost_types::{FileDescriptorProto, SourceCodeInfo};

use super::editions::lower;
use super::pool::Pool;
use super::raw;
use super::whole::WholeFile;

#[derive(Default)]
pub(crate) struct Input {
    /// As prost reads them.
    files: Vec<Bytes>,
    /// The same, for those who check a descriptor.
    valid: Vec<Bytes>,
    /// The names of the files that were in an edition, and how many plain imports each had.
    lowered: HashMap<String, usize>,
    /// The fields that prost must be told to box.
    pub boxed: Vec<String>,
}

#[derive(Message)]
struct Package {
    #[prost(string, tag = "2")]
    package: String,
}

impl Input {
    pub fn new(files: Vec<Bytes>) -> Result<Self, String> {
        let all_lowered = lower(&files)?;
        let mut input = Self { valid: files.clone(), files, ..Self::default() };
        for (index, lowered) in all_lowered {
            (input.files[index], input.valid[index]) = (lowered.exact, lowered.valid);
            input.lowered.insert(lowered.name, lowered.plain_imports);
            input.boxed.extend(lowered.boxed);
        }
        Ok(input)
    }

    pub fn decode<T: Message + Default>(&self) -> Result<Vec<T>, String> {
        self.files.iter().map(decode).collect()
    }

    /// `files` are what [`decode`](Self::decode) gave. With `keeps_whole`, the pool can write them again.
    pub fn link(
        &self,
        files: Vec<raw::File>,
        requested: &[String],
        keeps_whole: bool,
    ) -> Result<Pool, String> {
        let mut pool = Pool::link(files, requested)?;
        for file in &mut pool.files {
            if let Some(&plain_imports) = self.lowered.get(&file.name) {
                file.written_as = None;
                file.import_names.truncate(plain_imports);
            }
        }
        if keeps_whole {
            pool.keep_whole(self.valid.iter().map(decode).collect::<Result<_, _>>()?);
        }
        Ok(pool)
    }

    /// A `FileDescriptorSet` from which another generator can tell what prost made.
    pub fn exact_set(&self) -> Vec<u8> {
        raw::FileSet { file: self.files.clone() }.encode_to_vec()
    }

    /// A `FileDescriptorSet` of the packages that are `wanted`, for reflection.
    pub fn valid_set(&self, wanted: impl Fn(&str) -> bool) -> Vec<u8> {
        let package = |file: &Bytes| decode::<Package>(file).unwrap_or_default().package;
        let files = self.valid.iter().filter(|file| wanted(&package(file)));
        raw::FileSet { file: files.cloned().collect() }.encode_to_vec()
    }

    /// The files for prost, in the order of their names, whichever compiler sent them. Only the packages
    /// that are `wanted` have comments.
    pub fn for_prost(
        &self,
        wanted: impl Fn(&str) -> bool,
    ) -> Result<Vec<FileDescriptorProto>, String> {
        let mut files = Vec::new();
        for encoded in &self.files {
            let whole: WholeFile = decode(encoded)?;
            let mut file: FileDescriptorProto = decode(&whole.encode_to_vec().into())?;
            if wanted(file.package()) {
                file.source_code_info = comments(decode::<Comments>(encoded)?);
            }
            files.push(file);
        }
        files.sort_by(|a, b| a.name.cmp(&b.name));
        files.dedup_by(|a, b| a.name == b.name);
        Ok(files)
    }
}

#[derive(Message)]
struct Comments {
    #[prost(message, optional, tag = "9")]
    source_code_info: Option<raw::SourceCodeInfo>,
}

/// prost takes only UTF-8, and looks only at the places of elements, whose paths are pairs of numbers.
fn comments(file: Comments) -> Option<SourceCodeInfo> {
    let text = |comment: &Bytes| Some(raw::comment_text(comment)).filter(|it| !it.is_empty());
    let locations = file.source_code_info?.location.into_iter();
    let locations = locations.filter(|it| it.path.len() % 2 == 0).map(|it| Location {
        leading_comments: text(&it.leading_comments),
        trailing_comments: text(&it.trailing_comments),
        leading_detached_comments: it
            .leading_detached_comments
            .iter()
            .map(|it| raw::comment_text(it))
            .collect(),
        path: it.path,
        span: it.span,
    });
    Some(SourceCodeInfo { location: locations.collect() })
}

fn decode<T: Message + Default>(file: &Bytes) -> Result<T, String> {
    T::decode(file.clone()).map_err(|error| format!("a file's descriptor is malformed: {error}"))
}
