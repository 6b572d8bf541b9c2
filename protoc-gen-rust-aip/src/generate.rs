//! The one path from descriptors to code, shared by the plugin and by build scripts.

use std::collections::BTreeSet;

use crate::Error;
use crate::descriptors::Pool;
use crate::diagnostics::{Diagnostics, Severity};
use crate::options::Options;

pub(crate) struct Output {
    /// One for each package, in the order of their names.
    pub files: Vec<PackageFile>,
    /// One line each.
    pub warnings: Vec<String>,
}

pub(crate) struct PackageFile {
    pub package: String,
    pub content: String,
}

/// Generates `packages`, which are "the run". An error lists every error and warning.
pub(crate) fn generate(
    pool: &Pool,
    packages: &BTreeSet<&str>,
    options: &Options,
) -> Result<Output, Error> {
    let diagnostics = Diagnostics::new(pool);
    let _ = options;
    let found = diagnostics.finish();
    let lines: Vec<String> = found.iter().map(ToString::to_string).collect();
    if found.iter().any(|diagnostic| diagnostic.severity == Severity::Error) {
        return Err(Error::new(lines.join("\n")));
    }
    let files = packages
        .iter()
        .map(|&package| PackageFile { package: package.to_owned(), content: String::new() });
    Ok(Output { files: files.collect(), warnings: lines })
}
