//! The files that a build script writes: gathered in memory, then written all or not at all.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};

use prost_build::Module;

use crate::error::Error;
use crate::generate::PackageFile;
use crate::messages::{HEADER, Modules, tree};
use crate::options::Options;

pub(super) struct Files {
    folder: PathBuf,
    contents: BTreeMap<PathBuf, Vec<u8>>,
}

impl Files {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, contents: BTreeMap::new() }
    }

    /// A relative `path` starts at the output folder.
    pub fn add(&mut self, path: impl AsRef<Path>, content: Vec<u8>) -> Result<(), Error> {
        let path = path.as_ref();
        match self.contents.insert(self.folder.join(path), content) {
            None => Ok(()),
            Some(_) => Err(Error::new(format!(
                "error: two generated files would be called {}; \
                 rename the package or the file that has this name",
                path.display()
            ))),
        }
    }

    /// Adds our file for a package, and the document that goes beside it.
    pub fn add_ours(&mut self, file: PackageFile, options: &Options) -> Result<(), Error> {
        self.add(options.file_name(&file.package), file.content.into())?;
        file.openapi.map_or(Ok(()), |(name, document)| self.add(name, document.into()))
    }

    /// Adds our files, and gives each a module of prost's that includes it.
    pub fn add_packages(
        &mut self,
        ours: Vec<PackageFile>,
        modules: &mut Modules,
        options: &Options,
    ) -> Result<(), Error> {
        let mut packages = Vec::new();
        for file in ours {
            modules.add_ours(&file.package, options);
            packages
                .push((file.package.clone(), Module::from_protobuf_package_name(&file.package)));
            self.add_ours(file, options)?;
        }

        // prost-build writes `google.r#type.rs`, where `include_proto!` looks for `google.type.rs`.
        for (package, module) in packages.iter().filter(|(package, _)| !package.is_empty()) {
            let (spelled, actual) = (format!("{package}.rs"), prost_file_name(module, options));
            if !spelled.eq_ignore_ascii_case(&actual) {
                self.add(spelled, format!("{HEADER}include!({actual:?});\n").into())?;
            } else if spelled != actual {
                // Where case does not count these are one file, which must not include itself.
                self.add(spelled, modules.code[module].clone().into())?;
            }
        }
        Ok(())
    }

    pub fn add_modules(
        &mut self,
        modules: BTreeMap<Module, String>,
        options: &Options,
    ) -> Result<(), Error> {
        modules
            .into_iter()
            .try_for_each(|(module, code)| self.add(prost_file_name(&module, options), code.into()))
    }

    /// Declares `modules`, which are in order, as nested Rust modules.
    pub fn add_include_file<'a>(
        &mut self,
        path: &Path,
        modules: impl Iterator<Item = &'a Module>,
        options: &Options,
        is_in_out_dir: bool,
    ) -> Result<(), Error> {
        let way_back = if is_in_out_dir { String::new() } else { self.way_back_from(path)? };
        let code = tree(modules, |module| {
            let name = prost_file_name(module, options);
            if is_in_out_dir {
                format!("concat!(env!(\"OUT_DIR\"), {:?})", format!("/{name}"))
            } else {
                format!("{:?}", format!("{way_back}{name}"))
            }
        });
        self.add(path, code.into())
    }

    /// The relative path from the folder of `file` to the output folder: empty, or ending in a slash.
    fn way_back_from(&self, file: &Path) -> Result<String, Error> {
        let resolve = |path: &Path| resolve_dots(path).map_err(|error| cannot_write(path, &error));
        let (from, to) = (resolve(&self.folder.join(file))?, resolve(&self.folder)?);
        let from = from.parent().unwrap_or(&from);
        let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
        let mut way = "../".repeat(from.iter().count() - shared);
        for part in to.iter().skip(shared) {
            let _ = write!(way, "{}/", part.display());
        }
        Ok(way)
    }

    /// Writes each changed file beside its place first, so that a failure leaves the old ones whole.
    pub fn write(self) -> Result<(), Error> {
        let mut staged = Vec::new();
        let result = self.contents.iter().try_for_each(|(path, content)| {
            stage(path, content, &mut staged).map_err(|error| cannot_write(path, &error))
        });
        let result = result.and_then(|()| {
            staged.iter().try_for_each(|(temporary, path)| {
                fs::rename(temporary, path).map_err(|error| cannot_write(path, &error))
            })
        });
        if result.is_err() {
            for (temporary, _) in &staged {
                let _ = fs::remove_file(temporary);
            }
        }
        result
    }
}

/// Skips a file that is up to date, since a new timestamp would make Cargo rebuild.
fn stage<'a>(
    path: &'a Path,
    content: &[u8],
    staged: &mut Vec<(PathBuf, &'a Path)>,
) -> io::Result<()> {
    match fs::read(path) {
        Ok(existing) if existing == content => return Ok(()),
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
        _ => {}
    }
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mut temporary = path.as_os_str().to_owned();
    temporary.push(format!(".{}-{}.tmp", std::process::id(), staged.len()));
    staged.push((temporary.clone().into(), path));
    fs::write(temporary, content)
}

fn cannot_write(path: &Path, error: &io::Error) -> Error {
    Error::new(format!("error: cannot write {}: {error}", path.display()))
}

fn prost_file_name(module: &Module, options: &Options) -> String {
    module.to_file_name_or(options.default_stem())
}

/// `path`, which need not exist, as an absolute one without `..`.
fn resolve_dots(path: &Path) -> io::Result<PathBuf> {
    let mut resolved = PathBuf::new();
    for part in std::path::absolute(Path::new(".").join(path))?.components() {
        if part == Component::ParentDir {
            resolved.pop();
        } else {
            resolved.push(part);
        }
    }
    Ok(resolved)
}
