//! What the user asked for, from the plugin's parameter or from `Builder`.

/// A part of the output that `only=` can choose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Names,
    References,
    Pagers,
    Fields,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Lint {
    #[default]
    Off,
    Warn,
    Deny,
}

#[derive(Clone, Debug, Default)]
#[expect(clippy::struct_excessive_bools, reason = "each is a flag that users set")]
pub(crate) struct Options {
    pub include: bool,
    pub tonic: bool,
    /// With `tonic`: the user generates no clients, so there are none to add methods to.
    pub no_client: bool,
    /// Empty means every part.
    pub only: Vec<Part>,
    /// Resource types and their Rust identifiers.
    pub renames: Vec<(String, String)>,
    /// Full field names, each with its leading dot.
    pub page_items: Vec<String>,
    pub allow_missing_name_field: bool,
    pub lint: Lint,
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
}
