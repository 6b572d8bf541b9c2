//! An empty database of either kind.

use std::time::Duration;

use prost_aip::change::new_id;
use prost_aip_sqlx::Backend;
use sqlx::pool::PoolOptions;
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqliteSynchronous};
use sqlx::{AssertSqlSafe, Pool, Postgres, Row, Sqlite};
use tempfile::TempDir;

/// Longer than a busy machine takes for anything here.
pub const PATIENCE: Duration = Duration::from_mins(3);

#[tonic::async_trait]
pub trait Db: Backend {
    fn pool(database: &Database, connections: u32) -> Pool<Self>;

    /// Runs statements, and gives the last column of each row, which must be text.
    async fn run(connection: &mut Self::Connection, sql: &str) -> sqlx::Result<Vec<String>>;
}

macro_rules! implement {
    ($db:ident) => {
        #[tonic::async_trait]
        impl Db for $db {
            fn pool(database: &Database, connections: u32) -> Pool<Self> {
                let Database::$db(pool, _) = database else { panic!("it is of the other kind") };
                connect((*pool.connect_options()).clone(), connections)
            }

            async fn run(link: &mut Self::Connection, sql: &str) -> sqlx::Result<Vec<String>> {
                let rows = sqlx::raw_sql(AssertSqlSafe(sql)).fetch_all(link).await?;
                Ok(rows.iter().map(|row| row.get_unchecked(row.len() - 1)).collect())
            }
        }
    };
}

implement!(Sqlite);
implement!(Postgres);

/// Its own pool is for looking on. Each server gets another from [`Db::pool`].
pub enum Database {
    Sqlite(Pool<Sqlite>, TempDir),
    /// With the name of its schema.
    Postgres(Pool<Postgres>, String),
}

impl Database {
    pub fn sqlite() -> Self {
        let folder = TempDir::new().unwrap();
        let options = SqliteConnectOptions::new()
            .filename(folder.path().join("test.db"))
            .create_if_missing(true)
            .journal_mode(SqliteJournalMode::Wal)
            .synchronous(SqliteSynchronous::Off)
            .busy_timeout(PATIENCE);
        Self::Sqlite(connect(options, 1), folder)
    }

    pub async fn postgres() -> Self {
        let database = Self::in_schema(new_id());
        database.sql(&format!("CREATE SCHEMA {}", database.schema())).await;
        database
    }

    /// One that exists on the tests' server.
    pub fn in_schema(schema: String) -> Self {
        let address = std::env::var("TEST_POSTGRES").expect("run this under scripts/with-postgres");
        let part = |key| address.split(' ').find_map(|it| it.strip_prefix(key)).unwrap();
        let options = PgConnectOptions::new()
            .host(part("host="))
            .port(part("port=").parse().unwrap())
            .username(part("user="))
            .password(part("password="))
            .database(part("dbname="))
            .ssl_mode(PgSslMode::Disable)
            .application_name(&schema)
            .options([("search_path", &schema)]);
        Self::Postgres(connect(options, 1), schema)
    }

    pub fn schema(&self) -> &str {
        match self {
            Self::Sqlite(..) => "main",
            Self::Postgres(_, schema) => schema,
        }
    }

    /// As [`Db::run`]. It takes no part in the conflicts of `SERIALIZABLE` transactions.
    pub async fn sql(&self, sql: &str) -> Vec<String> {
        let rows = match self {
            // A connection learns of another's DDL only when it reads.
            Self::Sqlite(pool, _) => {
                let sql = format!("SELECT 1 FROM sqlite_schema LIMIT 0; {sql}");
                Sqlite::run(&mut pool.acquire().await.unwrap(), &sql).await
            }
            Self::Postgres(pool, _) => {
                let mut connection = pool.acquire().await.unwrap();
                let level = "SET default_transaction_isolation = 'read committed'";
                Postgres::run(&mut connection, level).await.unwrap();
                Postgres::run(&mut connection, sql).await
            }
        };
        rows.unwrap_or_else(|error| panic!("{sql}: {error}"))
    }

    /// The number that `SELECT {expression} FROM {rest}` gives.
    pub async fn number(&self, expression: &str, rest: &str) -> i64 {
        let select = format!("SELECT CAST({expression} AS text) FROM {rest}");
        self.sql(&select).await[0].parse().unwrap()
    }

    pub async fn count(&self, rest: &str) -> i64 {
        self.number("count(*)", rest).await
    }
}

fn connect<DB: Backend>(
    options: <DB::Connection as sqlx::Connection>::Options,
    connections: u32,
) -> Pool<DB> {
    let pool = PoolOptions::new().max_connections(connections).acquire_timeout(PATIENCE);
    pool.connect_lazy_with(options)
}
