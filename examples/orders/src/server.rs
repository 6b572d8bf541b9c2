//! Opens the database, and serves gRPC and HTTP on one port.

use std::time::Duration;

use prost_aip::PageTokens;
use prost_aip_http::HttpLayer;
use prost_aip_sqlx::{Backend, cancel_on_drop};
use sqlx::postgres::PgPoolOptions;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions};
use sqlx::{AssertSqlSafe, Executor, Pool};
use tokio::net::TcpListener;
use tonic::transport::Server;
use tonic::transport::server::TcpIncoming;

use crate::service::Service;
use crate::store::Store;
use crate::v1::order_service_server::OrderServiceServer;
use crate::{BoxError, FILE_DESCRIPTOR_SET};

/// How long a call waits for a connection before it is `UNAVAILABLE`.
const PATIENCE: Duration = Duration::from_secs(5);

/// Prints the address once it is ready, and serves until the process ends.
///
/// `database` is a `postgres://` URL or a file for `SQLite`, which is in memory without one.
///
/// # Errors
///
/// If the database cannot be opened, or has tables that do not fit.
pub async fn serve(
    listener: TcpListener,
    database: Option<&str>,
    tokens: PageTokens,
) -> Result<(), BoxError> {
    match database {
        Some(url) if url.starts_with("postgres://") || url.starts_with("postgresql://") => {
            let options = cancel_on_drop(PgPoolOptions::new()).acquire_timeout(PATIENCE);
            let pool = options.connect(url).await?;
            // The statements run as one transaction, so servers that start together take turns.
            run(listener, open(pool, "SELECT pg_advisory_xact_lock(1);").await?, tokens).await
        }
        Some(url) if url.contains("://") => {
            Err("the database must be a postgres:// URL or a file".into())
        }
        Some(file) => {
            let options = SqliteConnectOptions::new()
                .filename(file)
                .create_if_missing(true)
                .journal_mode(SqliteJournalMode::Wal);
            let pool =
                SqlitePoolOptions::new().acquire_timeout(PATIENCE).connect_with(options).await?;
            run(listener, open(pool, "").await?, tokens).await
        }
        None => {
            // The data lasts as long as this one connection.
            let options = SqlitePoolOptions::new()
                .max_connections(1)
                .idle_timeout(None)
                .max_lifetime(None)
                .test_before_acquire(false);
            run(listener, open(options.connect("sqlite::memory:").await?, "").await?, tokens).await
        }
    }
}

/// A real server has the schema in its migrations, and only checks here.
async fn open<DB: Backend>(pool: Pool<DB>, lock: &str) -> Result<Store<DB>, BoxError>
where
    for<'c> &'c mut DB::Connection: Executor<'c, Database = DB>,
{
    let store = Store::new(pool)?;
    let mismatch = match store.check().await {
        Ok(()) => return Ok(store),
        Err(error) if error.reason() == "SCHEMA_MISMATCH" => error,
        Err(error) => return Err(error.into()),
    };
    let schema = sqlx::raw_sql(AssertSqlSafe(format!("{lock}{}", store.schema())));
    if let Err(error) = schema.execute(&store.pool).await {
        return Err(format!("{mismatch}\nCreating what is missing failed too: {error}").into());
    }
    store.check().await?;
    Ok(store)
}

async fn run<DB: Backend>(
    listener: TcpListener,
    store: Store<DB>,
    tokens: PageTokens,
) -> Result<(), BoxError> {
    let (pool, requests) = (store.pool.clone(), store.requests.clone());
    tokio::spawn(async move {
        loop {
            if let Err(error) = requests.purge(&pool).await {
                eprintln!("old request ids stay for now: {error}");
            }
            tokio::time::sleep(Duration::from_hours(1)).await;
        }
    });

    let http = HttpLayer::new(FILE_DESCRIPTOR_SET)?;
    println!("listening on {}", listener.local_addr()?);
    let service = OrderServiceServer::new(Service { store, tokens });
    let incoming = TcpIncoming::from(listener).with_nodelay(Some(true));
    Ok(Server::builder()
        .accept_http1(true)
        .layer(http)
        .add_service(service)
        .serve_with_incoming(incoming)
        .await?)
}
