//! The databases that we write SQL for.

/// The database to write SQL for. Its encoding must be UTF-8.
///
/// ```
/// # use doc_api::Book;
/// # use prost_aip::{Dialect, SqlTable};
/// let table = SqlTable::<Book>::new("books").column("rating", "rating")?.column("labels", "labels")?;
///
/// assert_eq!(table.column_types(Dialect::Sqlite), ["INTEGER", "TEXT"]);
/// assert_eq!(table.column_types(Dialect::Postgres), ["bigint", "jsonb"]);
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// `SQLite` 3.46 or later. Placeholders are `?1`, `?2` and so on.
    Sqlite,
    /// `PostgreSQL` 15 or later. Placeholders are `$1`, `$2` and so on, each cast to its type.
    Postgres,
}
