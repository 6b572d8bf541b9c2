//! The options that say which faults in the protos fail the build.

use super::config::Builder;
use crate::options::{Lint, RuleSet};

/// # Options that say which faults fail the build
impl Builder {
    /// Turns a malformed annotation or a missing name field from an error into a warning, and generates
    /// the rest. Use it for protos that are not yours to mend.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .lenient(true)
    ///     .compile_protos(&["proto/tags.proto"], &["proto"])?;
    /// assert!(read("_.aip.rs")?.contains("pub struct TagName"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn lenient(mut self, enable: bool) -> Self {
        self.options.lenient = enable;
        self
    }

    /// Accepts a resource message that has no string field for its name. It gets a warning and a name
    /// type, but no helpers that need the field.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .allow_missing_name_field(true)
    ///     .compile_protos(&["proto/tags.proto"], &["proto"])?;
    /// assert!(read("_.aip.rs")?.contains("pub struct TagName"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn allow_missing_name_field(mut self, enable: bool) -> Self {
        self.options.allow_missing_name_field = enable;
        self
    }

    /// Checks the protos that you list, but not their imports, against the API design rules. [`Lint`] has
    /// an example.
    pub fn lint(mut self, level: Lint) -> Self {
        self.options.lint = level;
        self
    }

    /// Chooses the rules whose findings are errors under [`Lint::Deny`]. The rules of a later set only
    /// warn. [`RuleSet`] has an example.
    pub fn lint_rule_set(mut self, set: RuleSet) -> Self {
        self.options.lint_rule_set = set;
        self
    }

    /// Turns off one rule of [`lint`](Self::lint). Each finding ends with the id of its rule.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// use prost_aip_build::Lint;
    ///
    /// # let out = tempfile::tempdir()?;
    /// let result = Builder::new()
    /// #   .out_dir(&out)
    ///     .lint(Lint::Deny)
    ///     .lint_skip("http-binding") // this API is gRPC only
    ///     .compile_protos(&["proto/library.proto"], &["proto"]);
    /// let findings = result.unwrap_err().to_string();
    /// assert!(findings.contains("comment-missing") && !findings.contains("http-binding"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn lint_skip(mut self, rule: impl Into<String>) -> Self {
        self.options.lint_skip.push(rule.into());
        self
    }
}
