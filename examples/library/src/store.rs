//! Shelves and books in `SQLite`.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use prost::Message as _;
use prost_aip::prelude::*;
use prost_aip::{Code, Dialect, Error, ListQuery, PageTokens, SqlTable, SqlValue};
use rusqlite::types::Value;
use rusqlite::{
    Connection, OptionalExtension, Params, TransactionBehavior, params, params_from_iter,
};

use crate::v1::{Book, BookName, ListBooksRequest, ListBooksResponse, Shelf};
use crate::{BoxError, schema};

#[derive(Clone)]
pub struct Store(Arc<Shared>);

struct Shared {
    connection: Mutex<Connection>,
    books: SqlTable<Book>,
    tokens: PageTokens,
}

/// What becomes of a transaction that succeeds.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Read,
    Write,
    /// It writes, and is rolled back.
    Rehearse,
}

impl Mode {
    pub fn write_unless(validate_only: bool) -> Self {
        if validate_only { Self::Rehearse } else { Self::Write }
    }
}

impl Store {
    pub fn open(file: Option<&Path>) -> Result<Self, BoxError> {
        let open = || {
            let mut connection = file.map_or_else(Connection::open_in_memory, Connection::open)?;
            connection.pragma_update(None, "foreign_keys", true)?;
            schema::migrate(&mut connection)?;
            // The key is in the database, so that tokens outlive the process and work on any replica.
            let tokens =
                PageTokens::new(
                    connection.query_row("SELECT key FROM token_key", [], |row| row.get(0))?,
                );
            Ok(Self(Arc::new(Shared {
                connection: Mutex::new(connection),
                books: schema::books()?,
                tokens,
            })))
        };
        open().map_err(|error: BoxError| {
            format!("cannot open {}: {error}", file.unwrap_or(Path::new("a database")).display())
                .into()
        })
    }

    /// Runs `work` as one transaction, off the async threads.
    pub async fn transaction<T: Send + 'static>(
        &self,
        mode: Mode,
        work: impl FnOnce(&Transaction<'_>) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let shared = self.0.clone();
        let task = tokio::task::spawn_blocking(move || {
            // A panic rolls its transaction back, so the connection is still sound.
            let mut connection = shared.connection.lock().unwrap_or_else(PoisonError::into_inner);
            let behavior = if mode == Mode::Read {
                TransactionBehavior::Deferred
            } else {
                TransactionBehavior::Immediate
            };
            let sql = connection.transaction_with_behavior(behavior).map_err(internal)?;
            let result =
                work(&Transaction { sql: &sql, books: &shared.books, tokens: &shared.tokens })?;
            if mode == Mode::Write { sql.commit() } else { sql.rollback() }.map_err(internal)?;
            Ok(result)
        });
        task.await.map_err(internal)?
    }
}

/// The cause goes to the log, not to the client.
fn internal(cause: impl std::fmt::Display) -> Error {
    eprintln!("storage failed: {cause}");
    crate::service::error(Code::Internal, "STORAGE_FAILED", "the database failed")
}

fn bound(values: impl IntoIterator<Item = SqlValue>) -> impl Params {
    params_from_iter(values.into_iter().map(|value| match value {
        SqlValue::Bool(value) => Value::from(value),
        SqlValue::Int(value) => value.into(),
        SqlValue::Float(value) => value.into(),
        SqlValue::Text(value) => value.into(),
        SqlValue::Bytes(value) => value.into(),
    }))
}

pub struct Transaction<'a> {
    sql: &'a Connection,
    books: &'a SqlTable<Book>,
    pub tokens: &'a PageTokens,
}

impl Transaction<'_> {
    /// The messages that are encoded in the first column.
    fn select<M: prost::Message + Default>(
        &self,
        query: &str,
        values: impl Params,
    ) -> Result<Vec<M>, Error> {
        let mut statement = self.sql.prepare_cached(query).map_err(internal)?;
        let bodies =
            statement.query_map(values, |row| row.get::<_, Vec<u8>>(0)).map_err(internal)?;
        bodies.map(|body| M::decode(&body.map_err(internal)?[..]).map_err(internal)).collect()
    }

    fn execute(&self, statement: &str, values: impl Params) -> Result<(), Error> {
        self.sql
            .prepare_cached(statement)
            .and_then(|mut statement| statement.execute(values))
            .map(drop)
            .map_err(internal)
    }

    pub fn shelf(&self, name: impl AsRef<str>) -> Result<Option<Shelf>, Error> {
        Ok(self.select("SELECT body FROM shelves WHERE name = ?", [name.as_ref()])?.pop())
    }

    pub fn shelves(&self) -> Result<Vec<Shelf>, Error> {
        self.select("SELECT body FROM shelves", [])
    }

    pub fn add_shelf(&self, shelf: &Shelf) -> Result<(), Error> {
        self.execute(
            "INSERT INTO shelves VALUES (?, ?)",
            params![shelf.name, shelf.encode_to_vec()],
        )
    }

    /// With its books.
    pub fn remove_shelf(&self, name: impl AsRef<str>) -> Result<(), Error> {
        self.execute("DELETE FROM shelves WHERE name = ?", [name.as_ref()])
    }

    pub fn has_books(&self, shelf: impl AsRef<str>) -> Result<bool, Error> {
        Ok(!self
            .select::<Book>("SELECT body FROM books WHERE shelf = ? LIMIT 1", [shelf.as_ref()])?
            .is_empty())
    }

    /// Deleted or not.
    pub fn book(&self, name: BookName<&str>) -> Result<Option<Book>, Error> {
        Ok(self.select("SELECT body FROM books WHERE name = ?", [name.as_str()])?.pop())
    }

    /// Gives the book a new update time and etag, and stores it.
    pub fn save(&self, mut book: Book) -> Result<Book, Error> {
        book.update_time = Some(SystemTime::now().into());
        book.create_time = book.create_time.or(book.update_time);
        self.books.round(&mut book, Dialect::Sqlite)?;
        book.etag = book.compute_etag();
        let mut values =
            vec![book.parse_name()?.parent().as_str().into(), book.encode_to_vec().into()];
        values.extend(self.books.values(&book, Dialect::Sqlite)?);
        let columns = [&schema::BOOK_COLUMNS[..], &schema::BOOK_TIME_COLUMNS].concat().join(", ");
        let places = vec!["?"; values.len()].join(", ");
        self.execute(
            &format!("REPLACE INTO books (shelf, body, {columns}) VALUES ({places})"),
            bound(values),
        )?;
        Ok(book)
    }

    pub fn list_books(&self, request: &ListBooksRequest) -> Result<ListBooksResponse, Error> {
        let (parent, query) = (request.parent_name()?, ListQuery::new(request, self.tokens)?);
        let mut sql = query.to_sql(self.books, Dialect::Sqlite)?;
        if !parent.has_wildcard() {
            let shelf = sql.bind(parent.as_str());
            sql.and(format!("shelf = {shelf}"));
        }
        if !request.show_deleted {
            sql.and("delete_time IS NULL");
        }
        let (count, page) = (sql.count(), sql.select("body"));
        let total_size = self
            .sql
            .query_row(&count.text, bound(count.values), |row| row.get::<_, i64>(0))
            .map_err(internal)?;
        query
            .with_total_size(total_size.unsigned_abs())
            .respond_with_rows(self.select(&page.text, bound(page.values))?)
    }

    /// Runs `create` once for a request id, and then gives its response again (AIP-155). `digest`
    /// tells a retry from another request with the same id.
    pub fn once(
        &self,
        id: &str,
        digest: &str,
        create: impl FnOnce() -> Result<Book, Error>,
    ) -> Result<Book, Error> {
        if id.is_empty() {
            return create();
        }
        let query = "SELECT digest, response FROM requests WHERE id = ?";
        let earlier = self.sql.query_row(query, [id], |row| {
            Ok((row.get::<_, String>(0)?, row.get::<_, Vec<u8>>(1)?))
        });
        match earlier.optional().map_err(internal)? {
            Some((first, response)) if first == digest => {
                Book::decode(&response[..]).map_err(internal)
            }
            Some(_) => Err(crate::service::error(
                Code::InvalidArgument,
                "REQUEST_ID_REUSED",
                "it was used for another request",
            )
            .with_field("request_id")),
            None => {
                let book = create()?;
                self.execute(
                    "INSERT INTO requests VALUES (?, ?, ?)",
                    params![id, digest, book.encode_to_vec()],
                )?;
                Ok(book)
            }
        }
    }
}
