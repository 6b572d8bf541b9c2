//! [`Builder`], and the methods that set its options.

use std::path::{Path, PathBuf};

use crate::options::{Lint, Options, Part, RuleSet};

/// Compiles protos in a build script, and writes prost's, tonic's and our code for them.
///
/// It needs no `protoc`, and the `google/api` annotations are built in.
///
/// ```no_run
/// fn main() -> Result<(), prost_aip_build::Error> {
///     prost_aip_build::Builder::new().compile_protos(&["proto/library/v1/library.proto"], &["proto"])
/// }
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
    /// Generates every part, without tonic, into `OUT_DIR`.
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

    /// Whether prost's file for a package includes ours. Unlike in the plugin, it does by default.
    pub fn include(mut self, enable: bool) -> Self {
        self.options.include = enable;
        self
    }

    /// Generates tonic's clients and servers, our methods on the clients, and the routing functions.
    ///
    /// For [`compile_protos`](Self::compile_protos), turn on this crate's feature `tonic`.
    pub fn tonic(mut self, enable: bool) -> Self {
        self.options.tonic = enable;
        self
    }

    /// With [`tonic`](Self::tonic), leaves out the clients.
    pub fn no_client(mut self, enable: bool) -> Self {
        self.options.no_client = enable;
        self
    }

    /// With [`tonic`](Self::tonic), leaves out the servers.
    pub fn no_server(mut self, enable: bool) -> Self {
        self.options.no_server = enable;
        self
    }

    /// Generates `part` and what it needs, instead of everything. Call it once for each part.
    pub fn only(mut self, part: Part) -> Self {
        self.options.only.push(part);
        self
    }

    /// Chooses the identifier of a resource's name type: `rename("library.example.com/Book", "Title")`.
    pub fn rename(mut self, resource_type: impl Into<String>, name: impl Into<String>) -> Self {
        self.options.renames.push((resource_type.into(), name.into()));
        self
    }

    /// Chooses the field that a pager takes its items from: `".library.v1.ListBooksResponse.books"`.
    pub fn page_items(mut self, field: impl Into<String>) -> Self {
        self.options.page_items.push(field.into());
        self
    }

    /// Chooses whether a resource's Delete only sets `delete_time`, where the API does not show it:
    /// `soft_delete("library.example.com/Book", true)`.
    pub fn soft_delete(mut self, resource_type: impl Into<String>, is_soft: bool) -> Self {
        self.options.soft_deletes.push((resource_type.into(), is_soft.to_string()));
        self
    }

    /// Names the page tokens of requests and of their responses: `page_tokens("cursor", "next_cursor")`.
    ///
    /// A full name, such as `".library.v1.ListBooksRequest.cursor"`, limits it to one message.
    pub fn page_tokens(
        mut self,
        in_request: impl Into<String>,
        in_response: impl Into<String>,
    ) -> Self {
        self.options.page_tokens.push((in_request.into(), in_response.into()));
        self
    }

    /// Chooses the field that holds the id of a new resource: `".library.v1.CreateBookRequest.isbn"`,
    /// or `".library.v1.CreateBookRequest.book.isbn"` for one inside the resource.
    pub fn create_id(mut self, field: impl Into<String>) -> Self {
        self.options.create_ids.push(field.into());
        self
    }

    /// Says that no field of a Create request holds the id: `".library.v1.CreateBookRequest"`.
    pub fn server_id(mut self, request: impl Into<String>) -> Self {
        self.options.server_ids.push(request.into());
        self
    }

    /// Chooses the field that an Update's mask applies to: `".library.v1.UpdateBookRequest.details"`.
    pub fn update_patch(mut self, field: impl Into<String>) -> Self {
        self.options.update_patches.push(field.into());
        self
    }

    /// Says that an RPC is no standard method, despite its verb: `".library.v1.Library.UpdateIndex"`.
    pub fn custom_method(mut self, rpc: impl Into<String>) -> Self {
        self.options.custom_methods.push(rpc.into());
        self
    }

    /// Makes a malformed annotation or a missing name field a warning, and generates the rest.
    pub fn lenient(mut self, enable: bool) -> Self {
        self.options.lenient = enable;
        self
    }

    /// Lets a resource message without a string name field pass with a warning and a name type only.
    pub fn allow_missing_name_field(mut self, enable: bool) -> Self {
        self.options.allow_missing_name_field = enable;
        self
    }

    /// Checks the protos that were asked for against the API design rules.
    pub fn lint(mut self, level: Lint) -> Self {
        self.options.lint = level;
        self
    }

    /// Chooses the rules that [`Lint::Deny`] makes errors. Rules of a later set only warn.
    pub fn lint_rule_set(mut self, set: RuleSet) -> Self {
        self.options.lint_rule_set = set;
        self
    }

    /// Turns off one rule of [`lint`](Self::lint).
    pub fn lint_skip(mut self, rule: impl Into<String>) -> Self {
        self.options.lint_skip.push(rule.into());
        self
    }

    /// Says that the package or type `proto_path` is generated elsewhere, at `rust_path`.
    ///
    /// See [`prost_build::Config::extern_path`].
    pub fn extern_path(
        mut self,
        proto_path: impl Into<String>,
        rust_path: impl Into<String>,
    ) -> Self {
        self.options.extern_paths.push((proto_path.into(), rust_path.into()));
        self
    }

    /// Stops mapping `google.protobuf` to `prost-types`: it is generated, or has an
    /// [`extern_path`](Self::extern_path).
    pub fn compile_well_known_types(mut self, enable: bool) -> Self {
        self.options.compile_well_known_types = enable;
        self
    }

    /// Puts the protos that have no package in `<name>.rs` and `<name>.aip.rs`. The default is `_`.
    pub fn default_package_filename(mut self, name: impl Into<String>) -> Self {
        self.options.default_package_filename = Some(name.into());
        self
    }

    /// Writes into `folder`, which is created if need be, instead of `OUT_DIR`.
    pub fn out_dir(mut self, folder: impl AsRef<Path>) -> Self {
        self.out_dir = Some(folder.as_ref().to_owned());
        self
    }

    /// Also writes a file that declares a module for each package and includes its code.
    ///
    /// A relative `path` starts at the output folder.
    pub fn include_file(mut self, path: impl AsRef<Path>) -> Self {
        self.include_file = Some(path.as_ref().to_owned());
        self
    }

    /// Also writes the encoded `FileDescriptorSet`, as gRPC reflection and `pbjson-build` read it.
    ///
    /// A relative `path` starts at the output folder.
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
    /// let builder = prost_aip_build::Builder::new().configure_prost(|config| {
    ///     config.btree_map(["."]).bytes([".library.v1.Book.cover"]);
    /// });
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
    /// let builder = prost_aip_build::Builder::new()
    ///     .configure_tonic(|tonic| tonic.generate_default_stubs(true));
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
