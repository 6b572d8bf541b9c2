//! The files of a request or a set, each still encoded, and none in an edition any more.

use std::collections::{HashMap, HashSet};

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
    files: Vec<Bytes>,
    /// The names of the files that were in an edition, and how many plain imports each had.
    lowered: HashMap<String, usize>,
    /// Stand-ins for the files that only prost takes as they are.
    valid: Vec<Bytes>,
    /// The fields that prost must be told to box.
    pub boxed: Vec<String>,
}

#[derive(Message)]
struct Names {
    #[prost(string, tag = "1")]
    name: String,
    #[prost(string, tag = "2")]
    package: String,
}

impl Input {
    pub fn new(files: Vec<Bytes>) -> Result<Self, String> {
        let present: HashSet<String> = files.iter().map(|file| names(file).name).collect();
        let mut input = Self { files, ..Self::default() };
        for file in &mut input.files {
            if let Some(lowered) = lower(file, |name| present.contains(name))? {
                *file = lowered.encoded;
                input.lowered.insert(lowered.name, lowered.plain_imports);
                input.valid.extend(lowered.valid);
                input.boxed.extend(lowered.boxed);
            }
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
            // Of two files with one name, the first is kept.
            let files = self.valid.iter().chain(&self.files);
            pool.keep_whole(files.map(decode).collect::<Result<_, _>>()?);
        }
        Ok(pool)
    }

    /// A `FileDescriptorSet` of the packages that are `wanted`.
    pub fn encode_set(&self, wanted: impl Fn(&str) -> bool) -> Vec<u8> {
        let files = self.files.iter().filter(|file| wanted(&names(file).package));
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

/// Decoding the file itself reports one that is malformed.
fn names(file: &Bytes) -> Names {
    Names::decode(file.clone()).unwrap_or_default()
}

fn decode<T: Message + Default>(file: &Bytes) -> Result<T, String> {
    T::decode(file.clone()).map_err(|error| format!("a file's descriptor is malformed: {error}"))
}
