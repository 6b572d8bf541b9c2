//! How many bytes a table reads and writes.

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Limits {}
