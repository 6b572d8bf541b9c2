//! The two drivers behind one trait.

use prost_aip::{Dialect, SqlValue, Statement};
use sqlx::query::Query;
use sqlx::{AssertSqlSafe, Database, SqlSafeStr, SqlStr};

/// A database that this crate can use: `sqlx::Sqlite` or `sqlx::Postgres`.
///
/// A server that is generic over it runs on both.
///
/// ```
/// # use change_tests::library::Book;
/// use prost_aip::mask;
/// use prost_aip_sqlx::{Backend, Error, Table};
///
/// fn books<DB: Backend>() -> Result<Table<Book, DB>, Error> {
///     Table::new("books", mask!(Book: labels))
/// }
/// assert!(books::<sqlx::Postgres>()?.schema().contains("jsonb"));
/// assert!(!books::<sqlx::Sqlite>()?.schema().contains("jsonb"));
/// # Ok::<(), Error>(())
/// ```
pub trait Backend: Driver {
    /// For [`ListQuery::to_sql`](prost_aip::ListQuery::to_sql) and [`SqlTable`](prost_aip::SqlTable).
    const DIALECT: Dialect;
}

/// It cannot be named outside the crate, which seals [`Backend`].
#[doc(hidden)]
pub trait Driver: Database {
    /// Starts a transaction that will write.
    const BEGIN: &'static str;

    fn bound<'q>(sql: SqlStr, values: Vec<SqlValue>) -> Query<'q, Self, Self::Arguments>;

    /// Returns how many rows it wrote.
    fn run_bound(
        connection: &mut Self::Connection,
        sql: SqlStr,
        values: Vec<SqlValue>,
    ) -> impl Future<Output = sqlx::Result<u64>> + Send;

    fn fetch_bound(
        connection: &mut Self::Connection,
        sql: SqlStr,
        values: Vec<SqlValue>,
    ) -> impl Future<Output = sqlx::Result<Vec<Self::Row>>> + Send;

    /// Like `fetch_bound`, for a statement that should stop if the future is dropped.
    fn fetch_while_awaited(
        connection: &mut Self::Connection,
        text: String,
        values: Vec<SqlValue>,
    ) -> impl Future<Output = sqlx::Result<Vec<Self::Row>>> + Send;

    fn first_row(
        connection: &mut Self::Connection,
        sql: SqlStr,
        values: Vec<SqlValue>,
    ) -> impl Future<Output = sqlx::Result<Option<Self::Row>>> + Send;

    fn is_null_at(row: &Self::Row, index: usize) -> bool;

    fn bytes_at(row: &Self::Row, index: usize) -> sqlx::Result<&[u8]>;

    fn text_at(row: &Self::Row, index: usize) -> sqlx::Result<&str>;

    fn int_at(row: &Self::Row, index: usize) -> sqlx::Result<i64>;

    fn bool_at(row: &Self::Row, index: usize) -> sqlx::Result<bool>;

    fn float_at(row: &Self::Row, index: usize) -> sqlx::Result<f64>;
}

/// A connection caches 100 statements by default, whatever their size, and clients shape those of List.
#[cfg(any(feature = "postgres", feature = "sqlite"))]
fn may_cache(sql: &SqlStr) -> bool {
    sql.as_str().len() <= 8 << 10
}

/// Calls a method of sqlx's `Query`.
#[cfg(any(feature = "postgres", feature = "sqlite"))]
macro_rules! send {
    (Sqlite, $connection:ident, $sql:ident, $values:ident, $method:ident) => {
        Self::bound($sql, $values).$method($connection).await
    };
    (Postgres, $connection:ident, $sql:ident, $values:ident, $method:ident) => {{
        let route = crate::postgres::route($connection, may_cache(&$sql)).await?;
        let query = Self::bound($sql, $values).persistent(route.is_cached);
        if route.needs_transaction {
            let mut transaction = sqlx::Connection::begin($connection).await?;
            let result = query.$method(&mut *transaction).await?;
            transaction.commit().await.map(|()| result)
        } else {
            query.$method($connection).await
        }
    }};
}

/// A statement, and what stops it when dropped.
#[cfg(any(feature = "postgres", feature = "sqlite"))]
macro_rules! watch {
    (Sqlite, $connection:ident, $text:ident) => {
        crate::sqlite::watch($connection, $text).await?
    };
    // Only the pool can close a connection.
    (Postgres, $connection:ident, $text:ident) => {
        (AssertSqlSafe($text).into_sql_str(), ())
    };
}

#[cfg(any(feature = "postgres", feature = "sqlite"))]
macro_rules! backend {
    ($database:ident, $begin:literal) => {
        impl Backend for sqlx::$database {
            const DIALECT: Dialect = Dialect::$database;
        }

        impl Driver for sqlx::$database {
            const BEGIN: &'static str = $begin;

            fn bound<'q>(sql: SqlStr, values: Vec<SqlValue>) -> Query<'q, Self, Self::Arguments> {
                let is_cached = may_cache(&sql);
                let query = sqlx::query(sql).persistent(is_cached);
                values.into_iter().fold(query, |query, value| match value {
                    SqlValue::Bool(value) => query.bind(value),
                    SqlValue::Int(value) => query.bind(value),
                    SqlValue::Float(value) => query.bind(value),
                    SqlValue::Text(value) => query.bind(value),
                    SqlValue::Bytes(value) => query.bind(value),
                })
            }

            async fn run_bound(
                connection: &mut Self::Connection,
                sql: SqlStr,
                values: Vec<SqlValue>,
            ) -> sqlx::Result<u64> {
                Ok(send!($database, connection, sql, values, execute)?.rows_affected())
            }

            async fn fetch_bound(
                connection: &mut Self::Connection,
                sql: SqlStr,
                values: Vec<SqlValue>,
            ) -> sqlx::Result<Vec<Self::Row>> {
                send!($database, connection, sql, values, fetch_all)
            }

            async fn fetch_while_awaited(
                connection: &mut Self::Connection,
                text: String,
                values: Vec<SqlValue>,
            ) -> sqlx::Result<Vec<Self::Row>> {
                let (sql, _waiter) = watch!($database, connection, text);
                Self::fetch_bound(connection, sql, values).await
            }

            async fn first_row(
                connection: &mut Self::Connection,
                sql: SqlStr,
                values: Vec<SqlValue>,
            ) -> sqlx::Result<Option<Self::Row>> {
                send!($database, connection, sql, values, fetch_optional)
            }

            fn is_null_at(row: &Self::Row, index: usize) -> bool {
                sqlx::Row::try_get_raw(row, index).is_ok_and(|it| sqlx::ValueRef::is_null(&it))
            }

            fn bytes_at(row: &Self::Row, index: usize) -> sqlx::Result<&[u8]> {
                sqlx::Row::try_get(row, index)
            }

            fn text_at(row: &Self::Row, index: usize) -> sqlx::Result<&str> {
                sqlx::Row::try_get(row, index)
            }

            fn int_at(row: &Self::Row, index: usize) -> sqlx::Result<i64> {
                sqlx::Row::try_get(row, index)
            }

            fn bool_at(row: &Self::Row, index: usize) -> sqlx::Result<bool> {
                sqlx::Row::try_get(row, index)
            }

            fn float_at(row: &Self::Row, index: usize) -> sqlx::Result<f64> {
                sqlx::Row::try_get(row, index)
            }
        }
    };
}

#[cfg(feature = "postgres")]
backend!(Postgres, "BEGIN");
// A transaction that has read cannot wait for SQLite's write lock, so it takes that first.
#[cfg(feature = "sqlite")]
backend!(Sqlite, "BEGIN IMMEDIATE");

/// Any of `prost-aip`'s statements as a sqlx query with its values bound, for a schema of your own.
///
/// A statement of over 8 KiB is not cached. Behind a pooler in transaction mode, run it in a transaction.
///
/// ```
/// # use change_tests::library::{Book, ListBooksRequest};
/// use prost_aip::{Dialect, ListQuery, PageTokens, SqlTable};
/// use sqlx::Row;
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let pool = sqlx::SqlitePool::connect("sqlite::memory:").await?;
/// sqlx::raw_sql("CREATE TABLE mine (id TEXT, stars INTEGER); INSERT INTO mine VALUES ('a', 5), ('b', 1)")
///     .execute(&pool)
///     .await?;
/// let table = SqlTable::<Book>::new("mine").column("name", "id")?.column("rating", "stars")?;
/// let request = ListBooksRequest { filter: "rating > 3".into(), ..Default::default() };
/// let sql = ListQuery::new(&request, &PageTokens::new([0; 32]))?.to_sql(&table, Dialect::Sqlite)?;
///
/// let rows = prost_aip_sqlx::query(&sql.select("id")).fetch_all(&pool).await?;
/// assert_eq!(rows.iter().map(|row| row.get(0)).collect::<Vec<&str>>(), ["a"]);
/// # Ok(())
/// # }
/// ```
pub fn query<'q, DB: Backend>(statement: &Statement) -> Query<'q, DB, DB::Arguments> {
    DB::bound(sql(&statement.text), statement.values.clone())
}

/// `text` is ours, and holds nothing from a request.
pub(crate) fn sql(text: impl AsRef<str>) -> SqlStr {
    AssertSqlSafe(text.as_ref()).into_sql_str()
}

/// The placeholder for value `number`, from 1.
pub(crate) fn placeholder(dialect: Dialect, number: usize) -> String {
    if dialect == Dialect::Sqlite { format!("?{number}") } else { format!("${number}") }
}

/// `name` has only letters, digits, `_` and `-`.
pub(crate) fn quoted(dialect: Dialect, name: &str) -> String {
    // SQLite takes a name in double quotes for a string, if there is no such column.
    if dialect == Dialect::Sqlite { format!("`{name}`") } else { format!("\"{name}\"") }
}
