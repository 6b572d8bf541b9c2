//! The databases that we write SQL for.

/// The database to write SQL for. Its encoding must be UTF-8.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// `SQLite` 3.46 or later. Placeholders are `?1`, `?2` and so on.
    Sqlite,
    /// `PostgreSQL` 15 or later. Placeholders are `$1`, `$2` and so on, each cast to its type.
    Postgres,
}
