//! The comments that silence findings: `aip.dev/not-precedent` (AIP-200), and api-linter's.

use std::collections::{HashMap, HashSet};

use super::element::Element;
use super::rules::Rule;
use crate::descriptors::{File, Pool, Site, Syntax};

const NOT_PRECEDENT: &str = "aip.dev/not-precedent";

// Fields of `FileDescriptorProto`.
pub(super) const PACKAGE: usize = 2;
pub(super) const IMPORT: usize = 3;
pub(super) const SYNTAX: usize = 12;

/// What the comments of one element, or those at the top of a file, say.
#[derive(Default)]
struct Marks {
    is_not_precedent: bool,
    /// api-linter's rules and groups of rules, in lower case.
    disabled: HashSet<String>,
}

impl Marks {
    fn read(&mut self, comment: &[u8]) {
        let comment = String::from_utf8_lossy(comment);
        self.is_not_precedent |= comment.contains(NOT_PRECEDENT);
        let directives = comment.lines().flat_map(|line| line.split("api-linter:").skip(1));
        self.disabled.extend(directives.filter_map(|directive| {
            let (rule, value) = directive.split_once('=')?;
            let rule = rule.trim().trim_matches(':').to_lowercase();
            value.trim_start().starts_with("disabled").then_some(rule)
        }));
    }

    fn of_element(file: &File, site: &Site) -> Self {
        let mut marks = Self::default();
        if let Some(location) = file.source.location(&site.path) {
            marks.read(&location.leading_comments);
            marks.read(&location.trailing_comments);
        }
        marks
    }

    fn of_file(file: &File) -> Self {
        let (mut marks, root) = (Self::default(), Site::file(file.id));
        let imports = (0..file.import_names.len()).map(|index| root.child(IMPORT, index));
        let [syntax, package] = [SYNTAX, PACKAGE].map(|number| root.clone().at(number));
        for site in [syntax.clone(), package].into_iter().chain(imports) {
            let Some(location) = file.source.location(&site.path) else { continue };
            for comment in &location.leading_detached_comments {
                marks.read(comment);
            }
            // On a statement that can have a finding, `not-precedent` is for that statement.
            let is_not_precedent = marks.is_not_precedent;
            marks.read(&location.leading_comments);
            if site != syntax || file.written_as == Some(Syntax::Proto2) {
                marks.is_not_precedent = is_not_precedent;
            }
        }
        marks
    }

    fn disables(&self, selectors: &[String]) -> bool {
        selectors.iter().any(|selector| self.disabled.contains(selector))
    }

    /// Beside api-linter's comment, `not-precedent` only gives the reason for it.
    fn covers_all_inside(&self) -> bool {
        self.is_not_precedent && self.disabled.is_empty()
    }
}

pub(super) struct Silences<'a> {
    pool: &'a Pool,
    marks: HashMap<Site, Marks>,
}

impl<'a> Silences<'a> {
    pub fn new(pool: &'a Pool) -> Self {
        Self { pool, marks: HashMap::new() }
    }

    pub fn cover(&mut self, rule: Rule, element: &Element) -> bool {
        let selectors = selectors(rule, element);
        let mut own = outwards(&element.site).chain(element.oneof.clone());
        let mut counterparts = element.counterparts.iter().flat_map(outwards);
        self.marks(element.site.clone()).is_not_precedent
            || own.any(|site| {
                let marks = self.marks(site);
                marks.covers_all_inside() || marks.disables(&selectors)
            })
            || counterparts.any(|site| self.marks(site).disables(&selectors))
    }

    fn marks(&mut self, site: Site) -> &Marks {
        let file = &self.pool[site.file];
        self.marks.entry(site).or_insert_with_key(|site| {
            if site.path.is_empty() { Marks::of_file(file) } else { Marks::of_element(file, site) }
        })
    }
}

/// `site`, the elements around it, and its file.
fn outwards(site: &Site) -> impl Iterator<Item = Site> {
    // Each level adds a field's number and an index.
    let lengths = (0..site.path.len()).step_by(2).chain([site.path.len()]);
    lengths.rev().map(|length| Site { file: site.file, path: site.path[..length].to_vec() })
}

/// Each way for a comment to name the rule. api-linter takes any run of the three parts of
/// `core::0140::prepositions`.
fn selectors(rule: Rule, element: &Element) -> Vec<String> {
    let mut selectors = vec!["all".to_owned(), "core".to_owned()];
    for name in rule.api_linter.split_ascii_whitespace().chain([rule.id]) {
        let (aips, name) = match name.split_once("::") {
            Some((aip, name)) => ([aip.parse().ok(), None], name),
            None => ([Some(rule.aip), element.method_aip], name),
        };
        selectors.push(name.to_owned());
        for aip in aips.into_iter().flatten() {
            for run in [format!("{aip:04}"), format!("{aip:04}::{name}")] {
                selectors.extend([format!("core::{run}"), run]);
            }
        }
    }
    selectors
}
