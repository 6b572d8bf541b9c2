//! The two databases. What is not generic here is compiled once, and not with each change to a test.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use prost_aip::change::new_id;
use prost_aip_sqlx::{Backend, Store};
use sqlx::pool::PoolOptions;
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqliteSynchronous};
use sqlx::{AssertSqlSafe, Pool, Postgres, Row, Sqlite};

use crate::layout::Layout;
use crate::server::Service;
use crate::tracker::tracker_server::Tracker;

#[tonic::async_trait]
pub trait Db: Backend {
    /// An empty database, whose files if any are in `folder`.
    async fn create(folder: &Path) -> Pool<Self>;

    /// Runs statements, and gives the last column of each row as text.
    async fn run_sql(connection: &mut Self::Connection, sql: &str) -> sqlx::Result<Vec<String>>;

    fn layout() -> Layout<Self>;

    fn serve(store: Store<Self>) -> Arc<dyn Tracker>;
}

macro_rules! implement {
    ($db:ty, $create:ident) => {
        #[tonic::async_trait]
        impl Db for $db {
            async fn create(folder: &Path) -> Pool<Self> {
                $create(folder).await
            }

            async fn run_sql(link: &mut Self::Connection, sql: &str) -> sqlx::Result<Vec<String>> {
                let rows = sqlx::raw_sql(AssertSqlSafe(sql)).fetch_all(link).await?;
                Ok(rows.iter().map(|row| row.get_unchecked(row.len() - 1)).collect())
            }

            fn layout() -> Layout<Self> {
                Layout::default()
            }

            fn serve(store: Store<Self>) -> Arc<dyn Tracker> {
                Arc::new(Service(store))
            }
        }
    };
}

implement!(Sqlite, create_file);
implement!(Postgres, create_schema);

async fn create_file(folder: &Path) -> Pool<Sqlite> {
    let options = SqliteConnectOptions::new()
        .filename(folder.join("test.db"))
        .create_if_missing(true)
        .journal_mode(SqliteJournalMode::Wal)
        .synchronous(SqliteSynchronous::Off)
        .busy_timeout(Duration::from_mins(1));
    Pool::connect_with(options).await.unwrap()
}

async fn create_schema(_: &Path) -> Pool<Postgres> {
    let schema = new_id();
    let pool = PoolOptions::new().max_connections(4).connect_lazy_with(postgres(&schema));
    let create = format!("CREATE SCHEMA {schema}");
    sqlx::raw_sql(AssertSqlSafe(create)).execute(&pool).await.unwrap();
    pool
}

/// The way to `schema` on the tests' server.
pub fn postgres(schema: &str) -> PgConnectOptions {
    let address = std::env::var("TEST_POSTGRES").expect("run this under scripts/with-postgres");
    let part = |key| address.split(' ').find_map(|it| it.strip_prefix(key)).unwrap();
    PgConnectOptions::new()
        .host(part("host="))
        .port(part("port=").parse().unwrap())
        .username(part("user="))
        .password(part("password="))
        .database(part("dbname="))
        .ssl_mode(PgSslMode::Disable)
        .options([("search_path", schema)])
}
