//! The one path from descriptors to code, shared by the plugin and by build scripts.

use std::collections::BTreeSet;

use crate::api::Api;
use crate::descriptors::Pool;
use crate::diagnostics::{Diagnostics, Severity};
use crate::error::Error;
use crate::model::{Package, descriptors};
use crate::options::Options;
use crate::{emit, lint, openapi};

pub(crate) struct Output {
    /// One for each package, in the order of their names.
    pub files: Vec<PackageFile>,
    /// One line each.
    pub warnings: Vec<String>,
    /// What to add to the descriptor set of all the files, if that was wanted.
    pub roles: Vec<u8>,
}

pub(crate) struct PackageFile {
    pub package: String,
    pub content: String,
    /// The name and the text of the document that goes beside it.
    pub openapi: Option<(String, String)>,
}

/// Generates `packages`, which are "the run". An error lists every error and warning.
pub(crate) fn generate(
    pool: &Pool,
    packages: &BTreeSet<&str>,
    options: &Options,
    wants_roles: bool,
) -> Result<Output, Error> {
    let mut diagnostics = Diagnostics::new(pool, options.lenient);
    let api = Api::new(pool, packages, options, &mut diagnostics);
    lint::check(&api, &mut diagnostics);
    let mut documents = openapi::documents(&api, &mut diagnostics);
    // Each model is dropped once it is printed, so that memory holds one package's at a time.
    let printed = packages.iter().map(|&package| {
        let mut model = Package::new(&api, package, &mut diagnostics);
        let document = documents.remove(package);
        model.openapi_file = document.as_ref().map(|_| options.openapi_file_name(package));
        (package, emit::package(&model), model.openapi_file.zip(document))
    });
    let printed: Vec<_> = printed.collect();

    let found = diagnostics.finish();
    let lines: Vec<String> = found.iter().map(ToString::to_string).collect();
    if found.iter().any(|diagnostic| diagnostic.severity == Severity::Error) {
        return Err(Error::new(lines.join("\n")));
    }
    let files = printed.into_iter().map(|(package, content, openapi)| match content {
        Ok(content) => Ok(PackageFile { package: package.to_owned(), content, openapi }),
        Err(cause) => Err(Error::new(format!(
            "the code for the package {package:?} is not valid Rust: {cause}"
        ))),
    });
    let all: Vec<_> = pool.files().iter().map(|file| file.id).collect();
    let roles = if wants_roles { descriptors::roles(&api, &all) } else { Vec::new() };
    Ok(Output { files: files.collect::<Result<_, _>>()?, warnings: lines, roles })
}
