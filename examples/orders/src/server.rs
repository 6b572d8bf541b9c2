//! Opens the database, and serves gRPC and HTTP on one port.

use std::time::Duration;

use prost_aip::PageTokens;
use prost_aip_http::HttpLayer;
use prost_aip_sqlx::{Backend, cancel_on_drop};
use sqlx::Pool;
use sqlx::postgres::PgPoolOptions;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions};
use tokio::net::TcpListener;
use tonic::transport::Server;
use tonic::transport::server::TcpIncoming;

use crate::service::Service;
use crate::v1::order_service_server::OrderServiceServer;
use crate::v1::{OPENAPI, order_service_store};
use crate::{BoxError, FILE_DESCRIPTOR_SET, Keys, store};

/// How long a call waits for a connection before it is `UNAVAILABLE`.
const PATIENCE: Duration = Duration::from_secs(5);

/// Prints the address once it is ready, and serves until Ctrl-C. Its jobs then get some time to end.
///
/// `database` is a `postgres://` URL or a file for `SQLite`, which is in memory without one.
///
/// # Errors
///
/// If the database cannot be opened, or has tables that cannot be migrated.
pub async fn serve(
    listener: TcpListener,
    database: Option<&str>,
    tokens: PageTokens,
    keys: Keys,
) -> Result<(), BoxError> {
    match database {
        Some(url) if url.starts_with("postgres://") || url.starts_with("postgresql://") => {
            let options = cancel_on_drop(PgPoolOptions::new()).acquire_timeout(PATIENCE);
            run(listener, options.connect(url).await?, tokens, keys).await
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
            run(listener, pool, tokens, keys).await
        }
        None => {
            // The data lasts as long as this one connection.
            let options = SqlitePoolOptions::new()
                .max_connections(1)
                .idle_timeout(None)
                .max_lifetime(None)
                .test_before_acquire(false);
            run(listener, options.connect("sqlite::memory:").await?, tokens, keys).await
        }
    }
}

async fn run<DB: Backend>(
    listener: TcpListener,
    pool: Pool<DB>,
    tokens: PageTokens,
    keys: Keys,
) -> Result<(), BoxError> {
    let store = store::build(pool, tokens, keys)?;
    order_service_store::check(&store)?;
    store.migrate().await?;

    let (wait, path) =
        ("google.longrunning.Operations.WaitOperation", "/v1/{name=operations/**}:wait");
    let http = HttpLayer::new(FILE_DESCRIPTOR_SET)?.add_binding(wait, "POST", path, "*")?;
    let http = http.openapi("/openapi.json", OPENAPI)?;
    println!("listening on {}", listener.local_addr()?);
    let server = Server::builder()
        .accept_http1(true)
        .layer(http)
        .add_service(OrderServiceServer::new(Service(store.clone())))
        .add_service(store.operations())
        .serve_with_incoming(TcpIncoming::from(listener).with_nodelay(Some(true)));
    tokio::select! {
        served = server => served?,
        () = store.run_until(async { _ = tokio::signal::ctrl_c().await }) => {}
    }
    Ok(())
}
