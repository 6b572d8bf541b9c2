//! The options, and the values that they take.

use super::openapi::OpenApi;
use super::passed::Passed;

/// A part of the output, for [`Builder::only`](crate::Builder::only).
///
/// ```
/// # use prost_aip_build::Builder;
/// use prost_aip_build::Part;
///
/// # let out = tempfile::tempdir()?;
/// # let read = |file| std::fs::read_to_string(out.path().join(file));
/// Builder::new()
/// #   .out_dir(&out)
///     .only(Part::Names)
///     .compile_protos(&["proto/library.proto"], &["proto"])?;
/// # let generated = read("library.aip.rs")?;
/// assert!(generated.contains("pub struct BookName"));
/// assert!(!generated.contains("ListBooksRequest"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// Resource name types. They compile without prost's output.
    Names,
    /// The `parse_<field>()` accessors, and the name types that they return.
    References,
    /// Pagers.
    Pagers,
    /// Masks, validation, filters and standard methods, and the name types that they use.
    Fields,
}

/// What happens when a proto breaks a design rule, for [`Builder::lint`](crate::Builder::lint).
///
/// ```
/// # use prost_aip_build::Builder;
/// use prost_aip_build::Lint;
///
/// # let out = tempfile::tempdir()?;
/// let result = Builder::new()
/// #   .out_dir(&out)
///     .lint(Lint::Deny)
///     .compile_protos(&["proto/library.proto"], &["proto"]);
/// let findings = result.unwrap_err().to_string();
/// assert!(findings.contains("library.Library.ListBooks: it has no HTTP binding"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lint {
    /// The rules are not checked.
    #[default]
    Off,
    /// Each finding is a warning.
    Warn,
    /// Each finding is an error.
    Deny,
}

/// The rules whose findings are errors under [`Lint::Deny`], for
/// [`Builder::lint_rule_set`](crate::Builder::lint_rule_set).
///
/// The rules of a later set only warn, so an upgrade does not fail a build that passes.
///
/// ```
/// # use prost_aip_build::Builder;
/// use prost_aip_build::{Lint, RuleSet};
///
/// # let out = tempfile::tempdir()?;
/// let result = Builder::new()
/// #   .out_dir(&out)
///     .lint(Lint::Deny)
///     .lint_rule_set(RuleSet::V2)
///     .compile_protos(&["proto/library.proto"], &["proto"]);
/// // Under `RuleSet::V1` this finding is only a warning.
/// let findings = result.unwrap_err().to_string();
/// assert!(findings.contains("error: library.Book.create_time: the server sets"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum RuleSet {
    /// The rules of the first release.
    #[default]
    V1,
    /// Those of `V1`, and the rules for plurals, server-set fields, Undelete and the Batch methods.
    V2,
    /// Every rule, so an upgrade can fail the build.
    Latest,
}

#[derive(Clone, Debug, Default)]
#[expect(clippy::struct_excessive_bools, reason = "each is a flag that users set")]
pub(crate) struct Options {
    pub include: bool,
    pub tonic: bool,
    /// With `tonic`: the user generates no clients, so there are none to add methods to.
    pub no_client: bool,
    /// With `tonic`: the user generates no servers.
    pub no_server: bool,
    pub store: bool,
    pub descriptors: bool,
    pub openapi: OpenApi,
    /// The plugin writes prost's code too.
    pub messages: bool,
    /// With `messages`: the file that declares the modules.
    pub include_file: Option<String>,
    /// With `messages`: what the plugin hands on.
    pub passed: Passed,
    /// Empty means every part.
    pub only: Vec<Part>,
    /// Resource types and their Rust identifiers.
    pub renames: Vec<(String, String)>,
    /// Full field names, each with its leading dot.
    pub page_items: Vec<String>,
    /// Resource types, and whether their Delete is soft.
    pub soft_deletes: Vec<(String, String)>,
    /// A request's field and its response's, each by its name or its full name.
    pub page_tokens: Vec<(String, String)>,
    /// Fields, each by its name or its full name, and their roles.
    pub roles: Vec<(String, String)>,
    /// Like the next five, full names with their leading dots.
    pub create_ids: Vec<String>,
    pub server_ids: Vec<String>,
    pub update_patches: Vec<String>,
    pub update_masks: Vec<String>,
    pub no_update_masks: Vec<String>,
    pub custom_methods: Vec<String>,
    pub allow_missing_name_field: bool,
    pub lenient: bool,
    pub lint: Lint,
    pub lint_rule_set: RuleSet,
    pub lint_skip: Vec<String>,
    /// Proto paths, each with its leading dot, and their Rust paths.
    pub extern_paths: Vec<(String, String)>,
    pub compile_well_known_types: bool,
    pub flat_output_dir: bool,
    pub default_package_filename: Option<String>,
}

impl Options {
    /// Whether `part` was asked for, or is needed by one that was.
    pub fn emits(&self, part: Part) -> bool {
        let asked = |part| self.only.is_empty() || self.only.contains(&part);
        match part {
            Part::Names => asked(Part::Names) || asked(Part::References) || asked(Part::Fields),
            Part::References | Part::Pagers | Part::Fields => asked(part),
        }
    }

    /// Whether `tonic` was asked for, or is needed by `store`.
    pub fn has_tonic(&self) -> bool {
        self.tonic || self.store
    }

    /// What stands for the package in the file names of protos that have none.
    pub fn default_stem(&self) -> &str {
        let name = self.default_package_filename.as_deref().unwrap_or("_");
        name.strip_suffix(".rs").unwrap_or(name)
    }

    /// The name of our file for `package`.
    pub fn file_name(&self, package: &str) -> String {
        let stem = if package.is_empty() { self.default_stem() } else { package };
        format!("{stem}.aip.rs")
    }

    /// The name of the OpenAPI document beside it.
    pub fn openapi_file_name(&self, package: &str) -> String {
        format!("{}openapi.json", self.file_name(package).trim_end_matches("aip.rs"))
    }
}
