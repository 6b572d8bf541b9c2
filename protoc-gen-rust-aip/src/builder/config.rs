//! [`Builder`], and the options that say what to write and where.

use std::path::{Path, PathBuf};

use crate::options::{Options, Part};

/// Compiles protos in a build script, and writes prost's, tonic's and our code for them.
///
/// It needs no `protoc` for proto2 and proto3, and the `google/api` annotations are built in. Set any options, and then call
/// [`compile_protos`](Self::compile_protos). If your build script runs prost itself, call
/// [`generate`](Self::generate) instead.
///
/// In the examples on this page, `read` gives the text of a file in the output folder.
///
/// ```
/// # use prost_aip_build::Builder;
/// # let out = tempfile::tempdir()?;
/// # let read = |file| std::fs::read_to_string(out.path().join(file));
/// Builder::new()
/// #   .out_dir(&out)
///     .compile_protos(&["proto/library.proto"], &["proto"])?;
/// // prost's code, and ours beside it.
/// assert!(read("library.rs")?.contains("pub struct Book {"));
/// assert!(read("library.aip.rs")?.contains("pub struct BookName"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use]
pub struct Builder {
    pub(super) options: Options,
    pub(super) out_dir: Option<PathBuf>,
    pub(super) include_file: Option<PathBuf>,
    pub(super) file_descriptor_set_path: Option<PathBuf>,
    pub(super) prost: prost_build::Config,
    #[cfg(feature = "tonic")]
    pub(super) tonic: Option<tonic_prost_build::Builder>,
}

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl Builder {
    /// A builder that generates every [`Part`] into `OUT_DIR`, without tonic's code.
    pub fn new() -> Self {
        Self {
            options: Options { include: true, ..Options::default() },
            out_dir: None,
            include_file: None,
            file_descriptor_set_path: None,
            prost: prost_build::Config::new(),
            #[cfg(feature = "tonic")]
            tonic: None,
        }
    }

    /// Sets whether prost's file for a package has an `include!` of our file. By default it has, unlike
    /// with the plugin. Turn this off to include our file yourself.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .include(false)
    ///     .compile_protos(&["proto/library.proto"], &["proto"])?;
    /// assert!(!read("library.rs")?.contains("library.aip.rs"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn include(mut self, enable: bool) -> Self {
        self.options.include = enable;
        self
    }

    /// Generates tonic's clients and servers, our methods on the clients, and the routing functions.
    ///
    /// For [`compile_protos`](Self::compile_protos), turn on this crate's feature `tonic`.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # #[cfg(feature = "tonic")] {
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .tonic(true)
    ///     .compile_protos(&["proto/library.proto"], &["proto"])?;
    /// assert!(read("library.rs")?.contains("pub struct LibraryClient"));
    /// assert!(read("library.aip.rs")?.contains("list_books_pager"));
    /// # }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn tonic(mut self, enable: bool) -> Self {
        self.options.tonic = enable;
        self
    }

    /// With [`tonic`](Self::tonic), leaves out the clients and the methods that we add to them.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # #[cfg(feature = "tonic")] {
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .tonic(true)
    ///     .no_client(true)
    ///     .compile_protos(&["proto/library.proto"], &["proto"])?;
    /// assert!(!read("library.rs")?.contains("LibraryClient"));
    /// # }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn no_client(mut self, enable: bool) -> Self {
        self.options.no_client = enable;
        self
    }

    /// With [`tonic`](Self::tonic), leaves out the servers.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # #[cfg(feature = "tonic")] {
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .tonic(true)
    ///     .no_server(true)
    ///     .compile_protos(&["proto/library.proto"], &["proto"])?;
    /// assert!(!read("library.rs")?.contains("LibraryServer"));
    /// # }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn no_server(mut self, enable: bool) -> Self {
        self.options.no_server = enable;
        self
    }

    /// Writes a module `<service>_store` for each service, with which a `prost_aip_sqlx::Store` serves the
    /// standard methods. It turns on [`tonic`](Self::tonic).
    ///
    /// A warning names each standard method that the store cannot serve, and says why.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # #[cfg(feature = "tonic")] {
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .store(true)
    ///     .compile_protos(&["proto/library.proto"], &["proto"])?;
    /// assert!(read("library.aip.rs")?.contains("pub trait LibraryHandlers"));
    /// # }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn store(mut self, enable: bool) -> Self {
        self.options.store = enable;
        self
    }

    /// Generates only `part` and the parts that it needs. Call it once for each part that you want.
    /// [`Part`] has an example.
    pub fn only(mut self, part: Part) -> Self {
        self.options.only.push(part);
        self
    }

    /// Says that the package or type `proto_path` is generated elsewhere, at `rust_path`.
    ///
    /// See [`prost_build::Config::extern_path`].
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .extern_path(".google.type", "::common_protos::google_type")
    ///     .compile_protos(&["proto/library.proto"], &["proto"])?;
    /// assert!(read("library.rs")?.contains("::common_protos::google_type::Money"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn extern_path(
        mut self,
        proto_path: impl Into<String>,
        rust_path: impl Into<String>,
    ) -> Self {
        self.options.extern_paths.push((proto_path.into(), rust_path.into()));
        self
    }

    /// Stops taking the types of `google.protobuf` from `prost-types`. They are generated instead, unless
    /// you give them an [`extern_path`](Self::extern_path).
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .compile_well_known_types(true)
    ///     .extern_path(".google.protobuf", "::pbjson_types")
    ///     .compile_protos(&["proto/library.proto"], &["proto"])?;
    /// assert!(read("library.rs")?.contains("::pbjson_types::Timestamp"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn compile_well_known_types(mut self, enable: bool) -> Self {
        self.options.compile_well_known_types = enable;
        self
    }

    /// Puts the protos that have no package in `<name>.rs` and `<name>.aip.rs`. The default is `_`.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .default_package_filename("tags")
    /// #   .lenient(true)
    ///     .compile_protos(&["proto/tags.proto"], &["proto"])?;
    /// assert!(read("tags.rs")?.contains("pub struct Tag {"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn default_package_filename(mut self, name: impl Into<String>) -> Self {
        self.options.default_package_filename = Some(name.into());
        self
    }

    /// Writes into `folder`, which is created if need be, instead of `OUT_DIR`.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// let folder = tempfile::tempdir()?;
    /// Builder::new().out_dir(&folder).compile_protos(&["proto/library.proto"], &["proto"])?;
    /// assert!(folder.path().join("library.aip.rs").exists());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn out_dir(mut self, folder: impl AsRef<Path>) -> Self {
        self.out_dir = Some(folder.as_ref().to_owned());
        self
    }

    /// Also writes a file that declares a module for each package and includes its code.
    ///
    /// A relative `path` starts at the output folder.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .include_file("packages.rs")
    ///     .compile_protos(&["proto/library.proto"], &["proto"])?;
    /// // For `include!(concat!(env!("OUT_DIR"), "/packages.rs"));` in your crate.
    /// assert!(read("packages.rs")?.contains("pub mod library {"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn include_file(mut self, path: impl AsRef<Path>) -> Self {
        self.include_file = Some(path.as_ref().to_owned());
        self
    }

    /// Writes the constant `DESCRIPTORS` in each package that has a service. It is the descriptor set of
    /// the package and its imports, for `HttpLayer::new` and gRPC reflection.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .descriptors(true)
    ///     .compile_protos(&["proto/library.proto"], &["proto"])?;
    /// assert!(read("library.aip.rs")?.contains("pub const DESCRIPTORS"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn descriptors(mut self, on: bool) -> Self {
        self.options.descriptors = on;
        self
    }

    /// Also writes the encoded `FileDescriptorSet`, which `prost-aip-http`, gRPC reflection and
    /// `pbjson-build` read.
    ///
    /// A relative `path` starts at the output folder.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .file_descriptor_set_path("descriptors.bin")
    ///     .compile_protos(&["proto/library.proto"], &["proto"])?;
    /// // For `include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"))` in your crate.
    /// # assert!(out.path().join("descriptors.bin").exists());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn file_descriptor_set_path(mut self, path: impl AsRef<Path>) -> Self {
        self.file_descriptor_set_path = Some(path.as_ref().to_owned());
        self
    }

    /// Sets the rest of prost's options.
    ///
    /// A setting that `Builder` has a method for must be made with that method. Making it here is
    /// an error that names the method.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .configure_prost(|config| {
    ///         config.bytes([".library.Book.cover"]);
    ///     })
    ///     .compile_protos(&["proto/library.proto"], &["proto"])?;
    /// assert!(read("library.rs")?.contains("pub cover: ::prost::bytes::Bytes"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn configure_prost(mut self, configure: impl FnOnce(&mut prost_build::Config)) -> Self {
        configure(&mut self.prost);
        self
    }

    /// Sets the options of tonic's generator for clients and servers, and turns on
    /// [`tonic`](Self::tonic).
    ///
    /// Its options for messages and files belong to [`configure_prost`](Self::configure_prost) or
    /// to `Builder`. Setting one here is an error that says where it goes.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .configure_tonic(|tonic| tonic.generate_default_stubs(true))
    ///     .compile_protos(&["proto/library.proto"], &["proto"])?;
    /// assert!(read("library.rs")?.contains("Status::unimplemented"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[cfg(feature = "tonic")]
    pub fn configure_tonic(
        mut self,
        configure: impl FnOnce(tonic_prost_build::Builder) -> tonic_prost_build::Builder,
    ) -> Self {
        self.tonic = Some(configure(self.tonic.unwrap_or_else(tonic_prost_build::configure)));
        self.tonic(true)
    }
}
