//! The two ways to run a [`Builder`]: with prost, and beside it.

use std::path::Path;

use prost::Message;
use prost::bytes::Bytes;

use super::config::Builder;
use super::output::Files;
use super::{compile, packages};
use crate::descriptors::{Input, raw};
use crate::error::Error;
use crate::generate::{Output, generate};
use crate::lint::rules;
use crate::messages;

/// # Running it
impl Builder {
    /// Compiles `protos`, and looks for their imports in the folders `includes`.
    ///
    /// It writes prost's code to `<package>.rs` and ours to `<package>.aip.rs`. It does so for the package
    /// of each proto and each import, unless that package has an [`extern_path`](Self::extern_path).
    ///
    /// It needs `protoc` only if one of the files is in an edition, and then finds it as `prost-build` does.
    ///
    /// It prints `cargo:rerun-if-changed` for each file that it reads, and warnings as `cargo:warning`.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .compile_protos(&["proto/library.proto"], &["proto"])?;
    /// assert!(read("library.rs")?.contains("pub struct Book {"));
    /// assert!(read("google.type.rs").is_ok()); // the package of an import
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an option, a proto or an annotation is wrong, or a file cannot be read or written.
    /// Nothing is written then.
    pub fn compile_protos(
        mut self,
        protos: &[impl AsRef<Path>],
        includes: &[impl AsRef<Path>],
    ) -> Result<(), Error> {
        let mut files = self.check()?;
        let services = self.prepare_prost()?;
        let compiled = compile::compile(&to_paths(protos), &to_paths(includes), &mut self.prost)?;
        let input = read(compiled.encoded)?;
        let ours = self.generate_ours(&input, Some(&compiled.requested))?;
        let mut modules =
            messages::generate(&mut self.prost, &services, &input, None, &self.options)?;
        warn(&modules.warnings);

        files.add_packages(ours.files, &mut modules, &self.options)?;
        if let Some(path) = &self.include_file {
            files.add_include_file(
                path,
                modules.code.keys(),
                &self.options,
                self.out_dir.is_none(),
            )?;
        }
        files.add_modules(modules.code, &self.options)?;
        if let Some(path) = &self.file_descriptor_set_path {
            files.add(path, [input.exact_set(), ours.roles].concat())?;
        }
        files.write()
    }

    /// Writes only the `<package>.aip.rs` files, for a build script that runs prost itself.
    ///
    /// `descriptor_set` is an encoded `FileDescriptorSet` with its imports, as the compiler wrote it:
    /// decoding and encoding it with `prost-types` drops the annotations. Give this builder the
    /// same [`extern_path`](Self::extern_path)s as prost, and include each file beside prost's.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// # let earlier = tempfile::tempdir()?;
    /// # let descriptor_path = earlier.path().join("descriptors.bin");
    /// # let compiler = Builder::new().out_dir(&earlier).file_descriptor_set_path(&descriptor_path);
    /// # compiler.compile_protos(&["proto/library.proto"], &["proto"])?;
    /// // The file that you named in prost's `Config::file_descriptor_set_path`.
    /// let descriptor_set = std::fs::read(descriptor_path)?;
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .generate(&descriptor_set)?;
    /// assert!(read("library.aip.rs")?.contains("pub struct BookName"));
    /// # assert!(read("library.rs").is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an option, the descriptor set or an annotation is wrong, or a file cannot be written.
    /// Nothing is written then.
    pub fn generate(self, descriptor_set: &[u8]) -> Result<(), Error> {
        let mut files = self.check()?;
        self.refuse_settings_for_prost()?;
        for file in self.generate_ours(&read(Bytes::copy_from_slice(descriptor_set))?, None)?.files
        {
            files.add_ours(file, &self.options)?;
        }
        files.write()
    }

    /// Checks the options, and gives an empty set of files for the output folder.
    fn check(&self) -> Result<Files, Error> {
        let faults = self.options.faults(rules::IDS);
        if !faults.is_empty() {
            return Err(Error::new(faults.join("\n")));
        }
        let folder = self.out_dir.clone().or_else(|| std::env::var_os("OUT_DIR").map(Into::into));
        folder.map(Files::new).ok_or_else(|| {
            Error::new("OUT_DIR is not set; run this from build.rs, or call `Builder::out_dir`")
        })
    }

    /// Without `requested`, the files that nothing imports count as that.
    fn generate_ours(&self, input: &Input, requested: Option<&[String]>) -> Result<Output, Error> {
        let descriptors = input.decode::<raw::File>().map_err(|cause| no_set(&cause))?;
        if descriptors.is_empty() {
            return Err(no_set("it holds no file"));
        }
        let requested = requested.map_or_else(|| packages::top_files(&descriptors), <[_]>::to_vec);
        let pool =
            input.link(descriptors, &requested, self.options.descriptors).map_err(Error::new)?;
        let (packages, wants_roles) =
            (packages::in_run(&pool, &self.options), self.file_descriptor_set_path.is_some());
        let output = generate(&pool, &packages, &self.options, wants_roles)?;
        warn(&output.warnings);
        Ok(output)
    }
}

fn to_paths(paths: &[impl AsRef<Path>]) -> Vec<&Path> {
    paths.iter().map(AsRef::as_ref).collect()
}

fn warn(warnings: &[String]) {
    for warning in warnings {
        println!("cargo:warning={warning}");
    }
}

fn read(descriptor_set: Bytes) -> Result<Input, Error> {
    let set = raw::FileSet::decode(descriptor_set).map_err(|error| no_set(&error.to_string()))?;
    Input::new(set.file).map_err(Error::new)
}

fn no_set(cause: &str) -> Error {
    Error::new(format!("the input is not a valid FileDescriptorSet: {cause}"))
}
