//! Shelves and books in `SQLite`.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use prost::Message as _;
use prost_aip::change::{Change, Write};
use prost_aip::prelude::*;
use prost_aip::{Code, Dialect, Error, ListQuery, PageTokens, SqlTable, SqlValue};
use rusqlite::types::Value;
use rusqlite::{
    Connection, OptionalExtension, Params, TransactionBehavior, params, params_from_iter,
};

use crate::v1::{Book, BookName, CreateBookRequest, ListBooksRequest, ListBooksResponse, Shelf};
use crate::{BoxError, schema};

#[derive(Clone)]
pub struct Store(Arc<Shared>);

struct Shared {
    connection: Mutex<Connection>,
    books: SqlTable<Book>,
    tokens: PageTokens,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Read,
    /// It has the write lock from its start, so nothing that it loads can go stale.
    Write,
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
            sql.commit().map_err(internal)?;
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

fn decode<M: prost::Message + Default>(body: rusqlite::Result<Vec<u8>>) -> Result<M, Error> {
    M::decode(&body.map_err(internal)?[..]).map_err(internal)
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
        statement.query_map(values, |row| row.get(0)).map_err(internal)?.map(decode).collect()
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

    /// Carries out a change, and gives the response. A shelf is removed with its books.
    pub fn apply_to_shelf(&self, change: Change<Shelf>) -> Result<Shelf, Error> {
        match change.write() {
            Write::Insert(shelf) | Write::CheckAbsent(shelf)
                if self.shelf(&shelf.name)?.is_some() =>
            {
                return Err(change.conflict());
            }
            // `REPLACE` would remove the books.
            Write::Insert(shelf) | Write::Replace(shelf) => self.execute(
                "INSERT INTO shelves VALUES (?1, ?2) ON CONFLICT DO UPDATE SET body = ?2",
                params![shelf.name, shelf.encode_to_vec()],
            )?,
            Write::Remove(shelf) => {
                self.execute("DELETE FROM shelves WHERE name = ?", [&shelf.name])?;
            }
            Write::CheckAbsent(_) | Write::Nothing => {}
        }
        Ok(change.into_resource())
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

    /// Carries out a change, and gives the response.
    pub fn apply(&self, change: Change<Book>) -> Result<Book, Error> {
        // An edit runs under `validate_only` too, which must also refuse what no column can hold.
        let change = change.edit(|book| {
            self.books.round(book, Dialect::Sqlite)?;
            self.books.values(book, Dialect::Sqlite).map(drop)
        })?;
        match change.write() {
            Write::Insert(book) | Write::CheckAbsent(book)
                if self.book(book.parse_name()?)?.is_some() =>
            {
                return Err(change.conflict());
            }
            Write::Insert(book) | Write::Replace(book) => self.save(book)?,
            Write::Remove(book) => {
                self.execute("DELETE FROM books WHERE name = ?", [&book.name])?;
            }
            Write::CheckAbsent(_) | Write::Nothing => {}
        }
        Ok(change.into_resource())
    }

    fn save(&self, book: &Book) -> Result<(), Error> {
        let mut values =
            vec![book.parse_name()?.parent().as_str().into(), book.encode_to_vec().into()];
        values.extend(self.books.values(book, Dialect::Sqlite)?);
        let columns = [&schema::BOOK_COLUMNS[..], &schema::BOOK_TIME_COLUMNS].concat().join(", ");
        let places = vec!["?"; values.len()].join(", ");
        self.execute(
            &format!("REPLACE INTO books (shelf, body, {columns}) VALUES ({places})"),
            bound(values),
        )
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
        // Not cached, since a filter can make it large. Rows are read only until the page is full.
        let mut statement = self.sql.prepare(&page.text).map_err(internal)?;
        let books = statement.query_map(bound(page.values), |row| row.get(0)).map_err(internal)?;
        let mut failure = None;
        let books = books.map_while(|body| decode(body).map_err(|it| failure = Some(it)).ok());
        let response = query.with_total_size(total_size.unsigned_abs()).respond_with_rows(books);
        failure.map_or(response, Err)
    }

    /// Runs `create` once for a request id, and then gives its response again (AIP-155).
    pub fn once(
        &self,
        mut request: CreateBookRequest,
        create: impl FnOnce(&CreateBookRequest) -> Result<Book, Error>,
    ) -> Result<Book, Error> {
        // A trial that was compared with the first request could test a guess at that one's secret.
        if request.request_id.is_empty() || request.validate_only {
            return create(&request);
        }
        request.request_id.make_ascii_lowercase();
        // The stored digests leave out `INPUT_ONLY` fields, so the secret is kept in the stored response
        // and compared by itself. A new schema can use `prost_aip::store::request_digest`, which has them.
        let (id, digest) = (&request.request_id, request.compute_etag());
        let secret = request.book.as_ref().map_or("", |book| &book.secret);
        let query = "SELECT digest, response FROM requests WHERE id = ?";
        let earlier = self.sql.query_row(query, [id], |row| {
            Ok((row.get::<_, String>(0)?, row.get::<_, Vec<u8>>(1)?))
        });
        if let Some((first_digest, response)) = earlier.optional().map_err(internal)? {
            let first = Book::decode(&response[..]).map_err(internal)?;
            if first_digest == digest && first.secret == secret {
                return Ok(first);
            }
            let message = "it was used for another request";
            let error = crate::service::error(Code::InvalidArgument, "REQUEST_ID_REUSED", message);
            return Err(error.with_field("request_id"));
        }
        let book = create(&request)?;
        let response = Book { secret: secret.into(), ..book.clone() }.encode_to_vec();
        self.execute("INSERT INTO requests VALUES (?, ?, ?)", params![id, digest, response])?;
        Ok(book)
    }
}
