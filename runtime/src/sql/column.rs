//! The columns of a table, whatever its message.

use std::sync::Arc;

use crate::error::{Code, Error};
use crate::list::filter::Path;

#[derive(Clone, Debug, Default)]
pub(super) struct Columns(pub Vec<Arc<Column>>);

#[derive(Debug)]
pub(super) struct Column {
    pub path: Path,
    /// Fit to stand beside any operator.
    pub sql: String,
    /// In nanoseconds, for a time that is held as an integer.
    pub unit: Option<i128>,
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
