//! The database's tables, and their version.

use std::time::Duration;

use prost_aip::{Error, SqlTable};
use rusqlite::{Connection, TransactionBehavior};

use crate::BoxError;
use crate::v1::Book;

/// Marks a file as ours: "AIPL".
const APPLICATION_ID: i32 = 0x4149_504c;

/// Entry `n` takes a database from version `n` to `n + 1`. Add to the end, and never change one.
///
/// `body` is the encoded resource. The other columns copy what List filters and sorts by.
const MIGRATIONS: &[&str] = &["
    CREATE TABLE shelves (name TEXT PRIMARY KEY, body BLOB NOT NULL) STRICT;
    CREATE TABLE books (
        shelf TEXT NOT NULL REFERENCES shelves ON DELETE CASCADE,
        body BLOB NOT NULL,
        name TEXT PRIMARY KEY, title TEXT, isbn TEXT, rating INTEGER, page_count INTEGER,
        author TEXT, editors TEXT, tags TEXT, labels TEXT, extra TEXT, state INTEGER, reader TEXT,
        etag TEXT, loan_duration INTEGER, create_time INTEGER, update_time INTEGER, delete_time INTEGER
    ) STRICT;
    CREATE INDEX books_by_shelf ON books (shelf, name);
    CREATE TABLE requests (id TEXT PRIMARY KEY, digest TEXT NOT NULL, response BLOB NOT NULL) STRICT;
    CREATE TABLE token_key (key BLOB NOT NULL) STRICT;
    INSERT INTO token_key VALUES (randomblob(32));
"];

/// Each is named as its field is.
pub const BOOK_COLUMNS: [&str; 13] = [
    "name",
    "title",
    "isbn",
    "rating",
    "page_count",
    "author",
    "editors",
    "tags",
    "labels",
    "extra",
    "state",
    "reader",
    "etag",
];
pub const BOOK_TIME_COLUMNS: [&str; 4] =
    ["loan_duration", "create_time", "update_time", "delete_time"];

pub fn books() -> Result<SqlTable<Book>, Error> {
    let table = BOOK_COLUMNS
        .iter()
        .try_fold(SqlTable::new("books"), |table, name| table.column(name, name))?;
    BOOK_TIME_COLUMNS
        .iter()
        .try_fold(table, |table, name| table.time_column(name, name, Duration::from_nanos(1)))
}

/// Brings the database to this version, in one transaction.
pub fn migrate(connection: &mut Connection) -> Result<(), BoxError> {
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    let number = |query| transaction.query_row(query, [], |row| row.get::<_, i64>(0));
    if number("PRAGMA application_id")? != i64::from(APPLICATION_ID)
        && number("SELECT count(*) FROM sqlite_schema")? > 0
    {
        return Err("it is another program's database".into());
    }
    let version = number("PRAGMA user_version")?;
    let pending = usize::try_from(version).ok().and_then(|version| MIGRATIONS.get(version..));
    let pending = pending.ok_or_else(|| {
        format!("it has version {version}, and this server reads up to {}", MIGRATIONS.len())
    })?;
    if !pending.is_empty() {
        pending.iter().try_for_each(|migration| transaction.execute_batch(migration))?;
        transaction.execute_batch(&format!(
            "PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {};",
            MIGRATIONS.len()
        ))?;
    }
    Ok(transaction.commit()?)
}
