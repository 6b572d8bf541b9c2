//! The command line.

use std::path::PathBuf;

use crate::Result;
use crate::checks::standard::VERBS;

const USAGE: &str = "\
usage: cargo run -p googleapis -- [--jobs N] [--folder DIR] [MODE]

  --jobs N                run N compilers at once, each of up to 8 GB (default 1)
  --folder DIR            work in DIR, not in `googleapis` under Cargo's target folder

With no mode, it generates and compiles every package, and validates its OpenAPI document.
  --subset                generate every package, and compile the hard subset
  --openapi               only write and validate the OpenAPI documents
  --openapi-sample        the same, for a few packages
  --kinds                 count each hard kind of input, in the corpus and in the subset
  --warnings              list the generator's warnings
  --served                count the standard RPCs that the store serves
  --without-helpers VERB  list the Get, List, Create, Update, Patch or Delete RPCs that got no helpers";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Full,
    Subset,
    OpenApi,
    OpenApiSample,
    Kinds,
    Warnings,
    Served,
    WithoutHelpers((&'static str, &'static str)),
}

pub struct Arguments {
    pub mode: Mode,
    pub jobs: usize,
    pub folder: Option<PathBuf>,
}

impl Arguments {
    pub fn parse(mut words: impl Iterator<Item = String>) -> Result<Self> {
        let mut arguments = Self { mode: Mode::Full, jobs: 1, folder: None };
        while let Some(word) = words.next() {
            match word.as_str() {
                "--jobs" => {
                    let jobs = words.next().and_then(|jobs| jobs.parse().ok());
                    arguments.jobs = jobs.filter(|&jobs| jobs > 0).ok_or(USAGE)?;
                }
                "--folder" => arguments.folder = Some(words.next().ok_or(USAGE)?.into()),
                "--subset" => arguments.mode = Mode::Subset,
                "--openapi" => arguments.mode = Mode::OpenApi,
                "--openapi-sample" => arguments.mode = Mode::OpenApiSample,
                "--kinds" => arguments.mode = Mode::Kinds,
                "--warnings" => arguments.mode = Mode::Warnings,
                "--served" => arguments.mode = Mode::Served,
                "--without-helpers" => {
                    let wanted = words.next().ok_or(USAGE)?;
                    let verb = VERBS.into_iter().find(|(verb, _)| *verb == wanted);
                    arguments.mode = Mode::WithoutHelpers(verb.ok_or(USAGE)?);
                }
                _ => return Err(USAGE.into()),
            }
        }
        Ok(arguments)
    }
}
