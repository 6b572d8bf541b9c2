//! From proto files to descriptors, with protox.

use std::io::ErrorKind;
use std::path::{Component, Path, PathBuf};

use miette::Diagnostic;
use prost::bytes::Bytes;
use prost_types::FileDescriptorSet;
use protox::file::{File, FileResolver, GoogleFileResolver};

use super::prost_run::catch_panic;
use super::{built_in, encoding};
use crate::error::Error;

pub(super) struct Compiled {
    /// For prost, which needs no annotations.
    pub descriptors: FileDescriptorSet,
    /// The same set with its annotations.
    pub encoded: Bytes,
    /// The import names of the protos that were asked for.
    pub requested: Vec<String>,
}

pub(super) fn compile(protos: &[&Path], includes: &[&Path]) -> Result<Compiled, Error> {
    if protos.is_empty() {
        return Err(Error::new("`compile_protos` was given no protos"));
    }
    for include in includes.iter().filter(|include| !folder(include).is_dir()) {
        println!("cargo:warning=the include path {} is not a folder", include.display());
    }
    let resolver = Resolver { includes: includes.iter().map(|path| folder(path).into()).collect() };
    let requested: Vec<String> =
        protos.iter().map(|proto| resolver.import_name(proto)).collect::<Result<_, _>>()?;

    catch_panic("protox", || {
        let mut compiler = protox::Compiler::with_file_resolver(resolver.clone());
        compiler.include_imports(true).include_source_info(true);
        let mut faults: Vec<String> = Vec::new();
        for error in requested.iter().filter_map(|name| compiler.open_file(name).err()) {
            for fault in resolver.describe(&error) {
                // A broken file fails again for each file that imports it.
                if !faults.contains(&fault) {
                    faults.push(fault);
                }
            }
        }
        if !faults.is_empty() {
            return Err(Error::new(faults.join("\n")));
        }
        Ok(Compiled {
            descriptors: compiler.file_descriptor_set(),
            encoded: compiler.encode_file_descriptor_set().into(),
            requested,
        })
    })?
}

/// The parent of a bare file name is the empty path, which stands for the current folder.
fn folder(path: &Path) -> &Path {
    if path.as_os_str().is_empty() { Path::new(".") } else { path }
}

#[derive(Clone)]
struct Resolver {
    includes: Vec<PathBuf>,
}

impl FileResolver for Resolver {
    fn open_file(&self, name: &str) -> Result<File, protox::Error> {
        // protox cannot parse a current descriptor.proto, so its own well-known files come first.
        if let Ok(file) = GoogleFileResolver::new().open_file(name) {
            return Ok(file);
        }
        let Some(path) = self.locate(name) else {
            let source =
                built_in::source(name).ok_or_else(|| protox::Error::file_not_found(name))?;
            return File::from_source(name, source);
        };
        println!("cargo:rerun-if-changed={}", path.display());
        let source = std::fs::read(&path)
            .map_err(|error| format!("{name}: error: cannot read {}: {error}", path.display()))
            .and_then(|bytes| encoding::decode(name, &bytes))
            .map_err(protox::Error::new)?;
        File::from_source(name, &source)
    }
}

impl Resolver {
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
    fn import_name(&self, proto: &Path) -> Result<String, Error> {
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
            self.locate(name).is_some()
                || built_in::source(name).is_some()
                || GoogleFileResolver::new().open_file(name).is_ok()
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

    /// One line for each fault, as `file:line:column: error: cause; fix`.
    fn describe(&self, error: &protox::Error) -> Vec<String> {
        let Some(file) = error.file() else { return vec![error.to_string()] };
        let related = error.related().into_iter().flatten();
        let faults = std::iter::once(error as &dyn Diagnostic).chain(related);
        faults
            .map(|fault| {
                let position = position(fault, error).unwrap_or_default();
                let cause = fault.to_string();
                let text = if error.is_parse() && cause.ends_with("found 'edition'") {
                    "prost does not support editions; write `syntax = \"proto3\";` instead"
                        .to_owned()
                } else if error.is_file_not_found() {
                    let includes = self.listed();
                    // protox gives the import's name only in its message.
                    let advice = cause.split('\'').nth(1).and_then(built_in::advice);
                    let advice = advice.map(|advice| format!("{advice}, and ")).unwrap_or_default();
                    format!(
                        "{cause}; {advice}add the folder that holds it to the includes {includes}"
                    )
                } else if let Some(help) = fault.help() {
                    format!("{cause}; {help}")
                } else {
                    cause
                };
                format!("{file}{position}: error: {text}")
            })
            .collect()
    }
}

/// `:line:column`. Of two labels the last is the fault, and the first what it clashes with.
fn position(fault: &dyn Diagnostic, error: &protox::Error) -> Option<String> {
    let label = fault.labels()?.max_by_key(miette::LabeledSpan::offset)?;
    let span = error.source_code()?.read_span(label.inner(), 0, 0).ok()?;
    Some(format!(":{}:{}", span.line() + 1, span.column() + 1))
}

fn to_import_name(relative: &Path) -> Option<String> {
    let parts = relative.components().filter(|part| *part != Component::CurDir).map(|part| {
        let Component::Normal(part) = part else { return None };
        part.to_str()
    });
    Some(parts.collect::<Option<Vec<_>>>()?.join("/")).filter(|name| !name.is_empty())
}
