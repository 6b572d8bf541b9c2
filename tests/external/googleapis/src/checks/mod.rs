//! What the run checks in the generated code.

pub mod compile;
pub mod names;
pub mod openapi;
mod probes;
pub mod standard;
pub mod store;

use std::path::PathBuf;

use crate::corpus::Corpus;
use crate::generate::Generator;
use crate::rustc::Rustc;
use crate::shards::Closures;

/// The packages to compile, and the means.
pub struct Context<'r, 'a> {
    pub corpus: &'r Corpus<'a>,
    pub generator: &'r Generator<'r>,
    pub rustc: Rustc,
    pub packages: Closures<'a>,
    pub folder: PathBuf,
    pub jobs: usize,
}
