//! Where files go: as protoc-gen-prost places its own.

use std::collections::{BTreeMap, HashSet};

use prost_build::Module;

use crate::descriptors::raw;
use crate::options::Options;

pub(super) struct Layout<'a> {
    options: &'a Options,
    /// A module's file is named for the first package in it that was asked for.
    packages: BTreeMap<Module, String>,
}

impl<'a> Layout<'a> {
    pub fn new(files: &[raw::File], requested: &[String], options: &'a Options) -> Self {
        let requested: HashSet<&String> = requested.iter().collect();
        let mut packages = BTreeMap::new();
        for file in files.iter().filter(|file| requested.contains(&file.name)) {
            let module = Module::from_protobuf_package_name(&file.package);
            packages.entry(module).or_insert_with(|| file.package.clone());
        }
        Self { options, packages }
    }

    pub fn modules(&self) -> impl Iterator<Item = &Module> {
        self.packages.keys()
    }

    /// The path of the file `name` in the folder of `module`.
    pub fn path(&self, module: &Module, name: &str) -> String {
        let folders = module.parts().filter(|_| !self.options.flat_output_dir);
        folders.flat_map(|part| [part, "/"]).chain([name]).collect()
    }

    /// The path of prost's file.
    pub fn prost_path(&self, module: &Module) -> String {
        let name = match self.packages.get(module).map_or("", String::as_str) {
            "" if self.options.messages => format!("{}.rs", self.options.default_stem()),
            // protoc-gen-prost adds no ending here.
            "" => self.options.default_package_filename.as_deref().unwrap_or("_").to_owned(),
            package => format!("{package}.rs"),
        };
        self.path(module, &name)
    }
}
