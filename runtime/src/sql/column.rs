//! The columns of a table, whatever its message.

use std::sync::Arc;

use super::stored_names::StoredNames;
use crate::error::{Code, Error};
use crate::list::filter::Path;

#[derive(Clone, Debug, Default)]
pub(super) struct Columns(pub Vec<Arc<Column>>);

#[derive(Clone, Debug)]
pub(super) struct Column {
    pub path: Path,
    /// Fit to stand beside any operator.
    pub sql: String,
    /// In nanoseconds, for a time that is held as an integer.
    pub unit: Option<i128>,
    /// The keys of its JSON.
    pub names: StoredNames,
}

impl Column {
    /// Whether it is a literal, which `ORDER BY` would refuse or take for a position.
    pub fn is_literal(&self) -> bool {
        let text = self.sql.trim_matches(|it: char| it.is_whitespace() || "()+-".contains(it));
        let is_word = text.chars().all(|it| it.is_ascii_alphanumeric() || "._".contains(it));
        let quoted = text.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\''));
        (text.starts_with(|it: char| it.is_ascii_digit() || it == '.')
            && (is_word || text.parse::<f64>().is_ok()))
            || quoted.is_some_and(|inside| !inside.replace("''", "").contains('\''))
            || ["NULL", "TRUE", "FALSE"].iter().any(|word| word.eq_ignore_ascii_case(text))
    }
}

impl Columns {
    /// The column for `path` itself, else the nearest JSON column that it lies in.
    pub fn find(&self, path: &Path) -> Option<&Arc<Column>> {
        let holders = self.0.iter().filter(|it| path.segments().starts_with(it.path.segments()));
        holders.max_by_key(|column| column.path.segments().len())
    }
}

pub(super) fn bad_table(message: String) -> Error {
    Error::new(Code::Internal, "INVALID_SQL_TABLE", message)
}
