//! Finds protos on the include path and among the built-in files, and reads them.

use std::borrow::Cow;
use std::io::ErrorKind;
use std::path::{Component, Path, PathBuf};

use protox::file::{FileResolver, GoogleFileResolver};

use super::{built_in, encoding};
use crate::error::Error;

#[derive(Clone)]
pub(super) struct Sources {
    includes: Vec<PathBuf>,
}

impl Sources {
    pub fn new(includes: &[&Path]) -> Self {
        for include in includes.iter().filter(|include| !folder(include).is_dir()) {
            println!("cargo:warning=the include path {} is not a folder", include.display());
        }
        Self { includes: includes.iter().map(|path| folder(path).into()).collect() }
    }

    /// The text of the file that is imported as `name`, if there is one. The error is a diagnostic.
    pub fn read(&self, name: &str) -> Result<Option<Cow<'static, str>>, String> {
        let Some(path) = self.locate(name) else {
            return Ok(built_in::source(name).map(Cow::from));
        };
        println!("cargo:rerun-if-changed={}", path.display());
        let bytes = std::fs::read(&path)
            .map_err(|error| format!("{name}: error: cannot read {}: {error}", path.display()))?;
        encoding::decode(name, &bytes).map(|text| Some(text.into()))
    }

    /// What to do about an import that was not found.
    pub fn advice(&self, name: &str) -> String {
        let advice = built_in::advice(name).map(|it| format!("{it}, and ")).unwrap_or_default();
        format!("{advice}add the folder that holds it to the includes {}", self.listed())
    }

    /// The first file of this name on the include path.
    fn locate(&self, name: &str) -> Option<PathBuf> {
        // One that cannot be examined counts too, so that reading it reports why.
        let is_there = |path: &PathBuf| match path.metadata() {
            Ok(_) => true,
            Err(error) => !matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory),
        };
        self.includes.iter().map(|include| include.join(name)).find(is_there)
    }

    /// As protoc does, takes either a path to a file under an include folder or an import name.
    pub fn import_name(&self, proto: &Path) -> Result<String, Error> {
        let refuse = |cause: String| Error::new(format!("{}: error: {cause}", proto.display()));
        if proto.is_dir() {
            return Err(refuse("this is a folder; list the .proto files in it".to_owned()));
        }
        if proto.exists()
            && let Some(name) = self.name_under_includes(proto)
        {
            return match self.locate(&name) {
                Some(first) if first.canonicalize().ok() != proto.canonicalize().ok() => {
                    Err(refuse(format!(
                        "{} comes first on the include path under the same name; \
                         list that file instead, or reorder the includes",
                        first.display()
                    )))
                }
                _ => Ok(name),
            };
        }
        let is_known = |name: &String| {
            self.locate(name).is_some() || built_in::source(name).is_some() || is_well_known(name)
        };
        to_import_name(proto).filter(is_known).ok_or_else(|| {
            let includes = self.listed();
            refuse(if proto.exists() {
                format!("the file is under none of the includes {includes}; add its root folder")
            } else {
                let advice = to_import_name(proto).and_then(|name| built_in::advice(&name));
                let advice = advice.map(|advice| format!("; {advice}")).unwrap_or_default();
                format!(
                    "no such file, in the current folder or under the includes {includes}{advice}"
                )
            })
        })
    }

    fn name_under_includes(&self, proto: &Path) -> Option<String> {
        let by = |normalize: fn(&Path) -> Option<PathBuf>| {
            let proto = normalize(proto)?;
            let name =
                |include: &PathBuf| to_import_name(proto.strip_prefix(normalize(include)?).ok()?);
            self.includes.iter().find_map(name)
        };
        // As written first, since a symbolic link may lead out of the include folder.
        by(|path| std::path::absolute(path).ok()).or_else(|| by(|path| path.canonicalize().ok()))
    }

    fn listed(&self) -> String {
        format!("{:?}", self.includes)
    }
}

/// Each compiler has its own version of these files, and may not be able to parse another's.
pub(super) fn is_well_known(name: &str) -> bool {
    GoogleFileResolver::new().open_file(name).is_ok()
}

/// The parent of a bare file name is the empty path, which stands for the current folder.
fn folder(path: &Path) -> &Path {
    if path.as_os_str().is_empty() { Path::new(".") } else { path }
}

pub(super) fn to_import_name(relative: &Path) -> Option<String> {
    let parts = relative.components().filter(|part| *part != Component::CurDir).map(|part| {
        let Component::Normal(part) = part else { return None };
        part.to_str()
    });
    Some(parts.collect::<Option<Vec<_>>>()?.join("/")).filter(|name| !name.is_empty())
}
