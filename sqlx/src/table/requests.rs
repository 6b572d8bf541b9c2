//! Answers a retry with the first response (AIP-155).

use std::fmt;
use std::marker::PhantomData;
use std::time::Duration;

use prost_aip::{Code, Dialect, Message, SqlValue, change, store};
use sqlx::{Acquire, Pool, SqlStr};

use super::check::check;
use super::definition::{Column, Definition, Index};
use super::layout::index_name;
use super::transaction::Tx;
use crate::backend::{Backend, placeholder, sql};
use crate::codes::{SERIALIZATION_FAILURE, has_code};
use crate::error::Error;

const DEFAULT_TTL: Duration = Duration::from_hours(24);
const MAX_REQUEST_ID: usize = 256;
/// Each but the last has waited for a transaction that wrote the entry, and there is seldom a second.
const MAX_CLAIMS: usize = 8;

/// One request's row, but for its response.
pub(crate) struct Entry {
    /// The caller and the id.
    key: [SqlValue; 2],
    expiry: i64,
    digest: [u8; 32],
}

impl Entry {
    fn with_response(&self, response: Vec<u8>) -> Vec<SqlValue> {
        let rest = [self.expiry.into(), self.digest[..].into(), response.into()];
        self.key.iter().cloned().chain(rest).collect()
    }
}

enum Start<DB: Backend> {
    New(Tx<DB>),
    /// With the first response.
    Retry(Vec<u8>),
}

/// The table of the `request_id`s that have been answered, and the transaction around a handler.
///
/// ```
/// # use change_tests::library::{Book, CreateBookRequest};
/// use prost_aip::change::new_id;
/// use prost_aip::prelude::*;
/// use prost_aip_sqlx::{RequestLog, Table};
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let pool = sqlx::SqlitePool::connect("sqlite::memory:").await?;
/// let books = Table::<Book, sqlx::Sqlite>::new("books", mask!(Book: title))?;
/// let log = RequestLog::new("requests")?;
/// sqlx::raw_sql(sqlx::AssertSqlSafe(books.schema() + &log.schema())).execute(&pool).await?;
///
/// # let (parent, book) = ("shelves/a".into(), Some(Book { title: "Dune".into(), ..Book::default() }));
/// let request = CreateBookRequest { parent, book, request_id: "r1".into(), ..Default::default() };
/// let create = async || {
///     let answer = log.once(&pool, "alice", "CreateBook", &request, async |tx| {
///         books.apply(tx, request.plan_create(new_id)?).await
///     });
///     answer.await
/// };
/// // The second call makes no second book with an id of its own.
/// assert_eq!(create().await?, create().await?);
/// # Ok(())
/// # }
/// ```
pub struct RequestLog<DB> {
    pub(crate) definition: Definition,
    ttl: Duration,
    /// In these three, values 1 and 2 are the caller and the id. In the two that write, the rest of the
    /// row follows.
    claim: SqlStr,
    recall: SqlStr,
    record: SqlStr,
    database: PhantomData<fn() -> DB>,
}

impl<DB: Backend> RequestLog<DB> {
    /// Describes the table called `name`. Its entries last 24 hours.
    ///
    /// # Errors
    ///
    /// If `name` is not up to 48 lower-case letters, digits and underscores, or ends in `_layout`.
    pub fn new(name: &str) -> Result<Self, Error> {
        let mut definition = Definition::new(DB::DIALECT, name, "caller, request_id")?;
        let columns = [
            ("caller", "text"),
            ("request_id", "text"),
            ("expire_micros", "bigint"),
            ("digest", "bytea"),
            ("response", "bytea"),
        ];
        definition.columns = columns
            .map(|(name, sql_type)| Column::new(DB::DIALECT, name, sql_type, "NOT NULL"))
            .into();
        let index = index_name(name, &["expiry".to_owned()]);
        definition.add_index(Index::new(index, "expire_micros".to_owned()));

        let table = definition.table();
        let [caller, id, expiry, digest, response, now] =
            [1, 2, 3, 4, 5, 6].map(|it| placeholder(DB::DIALECT, it));
        let entry = format!("WHERE caller = {caller} AND request_id = {id}");
        let upsert = format!(
            "INSERT INTO {table} (caller, request_id, expire_micros, digest, response) \
             VALUES ({caller}, {id}, {expiry}, {digest}, {response}) ON CONFLICT (caller, request_id) DO UPDATE"
        );
        Ok(Self {
            // It waits for a transaction that holds the same entry, and then locks it whatever it finds.
            claim: sql(format!(
                "{upsert} SET expire_micros = {expiry}, digest = {digest} WHERE {table}.expire_micros <= {now}"
            )),
            recall: sql(format!("SELECT digest, response FROM {table} {entry}")),
            // An UPDATE would search, and under SERIALIZABLE that conflicts with the claims of other ids.
            record: sql(format!("{upsert} SET response = {response}")),
            definition,
            ttl: DEFAULT_TTL,
            database: PhantomData,
        })
    }

    /// Sets how long a new entry lasts. After that, its id is a new request again.
    #[must_use]
    pub fn with_ttl(self, ttl: Duration) -> Self {
        Self { ttl, ..self }
    }

    /// The statements that create the table, for your migrations. They leave alone what exists.
    #[must_use]
    pub fn schema(&self) -> String {
        self.definition.schema()
    }

    /// Checks that the database has the table, as [`Table::check`](crate::Table::check) does.
    ///
    /// # Errors
    ///
    /// As for that method.
    pub fn check<'c>(
        &self,
        db: impl Acquire<'c, Database = DB> + Send,
    ) -> impl Future<Output = Result<(), Error>> + Send {
        async move { check::<DB>(&mut *db.acquire().await?, &self.definition, &|_| None).await }
    }

    /// Runs `handler` in a transaction, unless `caller` has had an answer for this `request_id`. Then it
    /// gives that answer, and waits for it if the first call is still running, at any isolation level.
    ///
    /// The response is recorded in the same transaction as the handler's writes, and an error rolls back
    /// both. A request without an id gets only the transaction. Under `validate_only` the id is neither
    /// looked up nor recorded, and the transaction is rolled back. Do all of the handler's work on that
    /// transaction, since the pool may have no other connection.
    ///
    /// `caller` is whom the server has authenticated: it alone gets this response again, without the
    /// handler's checks. `method` is the RPC's name, such as `"CreateBook"`. It tells apart two RPCs that
    /// take the same type of request, and must be the same on every server that shares the table.
    ///
    /// # Errors
    ///
    /// What `handler` returns, or a failure of the database. `INVALID_ARGUMENT` if the id was used for
    /// another request or method, has a control character or is longer than 256 bytes.
    pub async fn once<Q: Message, T: prost::Message + Default>(
        &self,
        pool: &Pool<DB>,
        caller: &str,
        method: &str,
        request: &Q,
        handler: impl AsyncFnOnce(&mut Tx<DB>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.answer(pool, caller, method, request, handler).await.map_err(Error::in_domain_of::<Q>)
    }

    async fn answer<Q: Message, T: prost::Message + Default>(
        &self,
        pool: &Pool<DB>,
        caller: &str,
        method: &str,
        request: &Q,
        handler: impl AsyncFnOnce(&mut Tx<DB>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let entry = self.entry(caller, method, request)?;
        let mut transaction = match self.start::<Q>(pool, entry.as_ref()).await? {
            Start::New(transaction) => transaction,
            Start::Retry(first) => return replay(&first),
        };
        let response = handler(&mut transaction).await?;
        if store::is_validate_only(request) {
            transaction.0.rollback().await?;
            return Ok(response);
        }
        if let Some(entry) = entry {
            self.record(&mut transaction, &entry, response.encode_to_vec()).await?;
        } else if DB::DIALECT == Dialect::Postgres {
            // After an error that the handler has swallowed, COMMIT would roll back and report success.
            DB::run_bound(&mut transaction, SqlStr::from_static("SELECT 1"), Vec::new()).await?;
        }
        transaction.0.commit().await?;
        Ok(response)
    }

    /// `None` if the request has no id that counts.
    pub(crate) fn entry<Q: Message>(
        &self,
        caller: &str,
        method: &str,
        request: &Q,
    ) -> Result<Option<Entry>, Error> {
        // A trial that was compared with the first request would test a guess at that one's secrets.
        let key = key_of(caller, request)?.filter(|_| !store::is_validate_only(request));
        let ttl = self.ttl.as_micros().try_into().unwrap_or(i64::MAX);
        Ok(key.map(|key| Entry {
            key,
            expiry: now_micros().saturating_add(ttl),
            digest: store::request_digest(method, request),
        }))
    }

    pub(crate) async fn record(
        &self,
        connection: &mut DB::Connection,
        entry: &Entry,
        response: Vec<u8>,
    ) -> Result<(), Error> {
        DB::run_bound(connection, self.record.clone(), entry.with_response(response)).await?;
        Ok(())
    }

    /// Above `READ COMMITTED`, a transaction cannot see the entry that it has waited for. The next one can.
    async fn start<Q: Message>(
        &self,
        pool: &Pool<DB>,
        entry: Option<&Entry>,
    ) -> Result<Start<DB>, Error> {
        let is_unseen = |error: &sqlx::Error| has_code(error, SERIALIZATION_FAILURE);
        let mut claims = 1;
        loop {
            let mut transaction = Tx(pool.begin_with(DB::BEGIN).await?);
            let Some(entry) = entry else { return Ok(Start::New(transaction)) };
            match self.claim::<Q>(&mut transaction, entry).await {
                Err(error) if claims < MAX_CLAIMS && error.sqlx_cause().is_some_and(is_unseen) => {
                    transaction.0.rollback().await?;
                    claims += 1;
                }
                first => return Ok(first?.map_or(Start::New(transaction), Start::Retry)),
            }
        }
    }

    /// Makes the entry ours, or else gives its response.
    pub(crate) async fn claim<Q: Message>(
        &self,
        connection: &mut DB::Connection,
        entry: &Entry,
    ) -> Result<Option<Vec<u8>>, Error> {
        let mut values = entry.with_response(Vec::new());
        values.push(now_micros().into());
        if DB::run_bound(connection, self.claim.clone(), values).await? == 1 {
            return Ok(None);
        }
        let row = DB::first_row(connection, self.recall.clone(), entry.key.to_vec()).await?;
        let row = row.ok_or(sqlx::Error::RowNotFound)?;
        if DB::bytes_at(&row, 0)? != entry.digest {
            return Err(bad_id::<Q>("REQUEST_ID_REUSED", "it was used for another request"));
        }
        Ok(Some(DB::bytes_at(&row, 1)?.to_vec()))
    }

    /// Removes the entries that have expired, and returns how many there were. Call it now and then,
    /// since each holds a response.
    ///
    /// # Errors
    ///
    /// If the database fails.
    pub fn purge<'c>(
        &self,
        db: impl Acquire<'c, Database = DB> + Send,
    ) -> impl Future<Output = Result<u64, Error>> + Send {
        async move { self.purge_on(&mut *db.acquire().await?).await }
    }

    pub(crate) async fn purge_on(&self, connection: &mut DB::Connection) -> Result<u64, Error> {
        let (table, now) = (self.definition.table(), placeholder(DB::DIALECT, 1));
        let delete = sql(format!("DELETE FROM {table} WHERE expire_micros <= {now}"));
        Ok(DB::run_bound(connection, delete, vec![now_micros().into()]).await?)
    }
}

pub(crate) fn replay<T: prost::Message + Default>(first: &[u8]) -> Result<T, Error> {
    T::decode(first).map_err(|cause| Error::unreadable(format!("a recorded response: {cause}")))
}

fn key_of<Q: Message>(caller: &str, request: &Q) -> Result<Option<[SqlValue; 2]>, Error> {
    let id = store::request_id(request);
    if id.len() > MAX_REQUEST_ID || id.contains(char::is_control) {
        let rule = format!("it must have at most {MAX_REQUEST_ID} bytes, and no control character");
        return Err(bad_id::<Q>("INVALID_REQUEST_ID", &rule));
    }
    Ok((!id.is_empty()).then(|| [caller.into(), id.into_owned().into()]))
}

fn bad_id<Q: Message>(reason: &'static str, cause: &str) -> Error {
    let error = prost_aip::Error::new(Code::InvalidArgument, reason, cause);
    error.with_field("request_id").with_domain(store::domain::<Q>()).into()
}

fn now_micros() -> i64 {
    let now = change::now();
    now.seconds.saturating_mul(1_000_000).saturating_add((now.nanos / 1000).into())
}

impl<DB> Clone for RequestLog<DB> {
    fn clone(&self) -> Self {
        Self {
            definition: self.definition.clone(),
            claim: self.claim.clone(),
            recall: self.recall.clone(),
            record: self.record.clone(),
            ..*self
        }
    }
}

impl<DB> fmt::Debug for RequestLog<DB> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut log = f.debug_struct("RequestLog");
        log.field("name", &self.definition.name).field("ttl", &self.ttl).finish_non_exhaustive()
    }
}
