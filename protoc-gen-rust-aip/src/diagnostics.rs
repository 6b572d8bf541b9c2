//! Errors and warnings about the user's protos, collected so that one run reports them all.

use std::collections::HashSet;
use std::fmt;

use crate::descriptors::{Pool, Site};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Severity {
    Error,
    Warning,
}

/// Prints on one line, as `file:line:column: severity: element: cause; fix`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Diagnostic {
    /// Empty if the fault is in an option.
    file: String,
    position: Option<(u32, u32)>,
    pub severity: Severity,
    element: String,
    cause: String,
    fix: String,
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = match self.position {
            Some((line, column)) => format!("{}:{line}:{column}: ", self.file),
            None if self.file.is_empty() => String::new(),
            None => format!("{}: ", self.file),
        };
        let severity = match self.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
        };
        // A line break in the user's text would start a new instruction to Cargo.
        for c in
            format!("{place}{severity}: {}: {}; {}", self.element, self.cause, self.fix).chars()
        {
            if c.is_control() { write!(f, "{}", c.escape_debug())? } else { write!(f, "{c}")? }
        }
        Ok(())
    }
}

pub(crate) struct Diagnostics<'a> {
    pool: &'a Pool,
    found: Vec<Diagnostic>,
    is_muted: bool,
    is_lenient: bool,
    topics: HashSet<String>,
}

impl<'a> Diagnostics<'a> {
    pub fn new(pool: &'a Pool, is_lenient: bool) -> Self {
        Self { pool, found: Vec::new(), is_muted: false, is_lenient, topics: HashSet::new() }
    }

    /// For files outside the run, whose faults are not the user's to mend.
    pub fn muted(pool: &'a Pool) -> Self {
        Self { is_muted: true, ..Self::new(pool, false) }
    }

    /// Whether the user asked for the file of `site`, which was then not only imported.
    pub fn is_users(&self, site: &Site) -> bool {
        self.pool[site.file].requested
    }

    /// True only once for each `topic`, for a fault that shows in many places.
    pub fn is_first(&mut self, topic: &str) -> bool {
        !self.is_muted && self.topics.insert(topic.to_owned())
    }

    /// An annotation that cannot be followed. It is an error in the user's own file, unless that
    /// asked for `lenient`. Otherwise it is a warning, which also says the `loss`.
    pub fn malformed(&mut self, site: &Site, element: &str, cause: &str, loss: &str, fix: &str) {
        if self.is_lenient || !self.is_users(site) {
            self.warn(site, element, format!("{cause}, so {loss}"), fix);
        } else {
            let fix = format!("{fix} (the option `lenient` makes this a warning)");
            self.report(Severity::Error, site, element, cause, fix);
        }
    }

    pub fn warn(
        &mut self,
        site: &Site,
        element: &str,
        cause: impl Into<String>,
        fix: impl Into<String>,
    ) {
        self.report(Severity::Warning, site, element, cause, fix);
    }

    pub fn report(
        &mut self,
        severity: Severity,
        site: &Site,
        element: &str,
        cause: impl Into<String>,
        fix: impl Into<String>,
    ) {
        if self.is_muted {
            return;
        }
        let file = &self.pool[site.file];
        self.found.push(Diagnostic {
            file: file.name.clone(),
            position: file.source.position(&site.path),
            severity,
            element: element.to_owned(),
            cause: cause.into(),
            fix: fix.into(),
        });
    }

    /// A fault in `option` that shows only beside the protos.
    pub fn report_option(
        &mut self,
        severity: Severity,
        option: &str,
        cause: impl Into<String>,
        fix: impl Into<String>,
    ) {
        self.found.push(Diagnostic {
            file: String::new(),
            position: None,
            severity,
            element: format!("option `{option}`"),
            cause: cause.into(),
            fix: fix.into(),
        });
    }

    /// In the order of files and lines, each once.
    pub fn finish(mut self) -> Vec<Diagnostic> {
        self.found.sort();
        self.found.dedup();
        self.found
    }
}
