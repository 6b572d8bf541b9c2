//! Secret Manager's standard methods, served by a `Store` with no handler.
#![cfg(has_tools)]

use std::sync::mpsc::Sender;

use prost_aip::{PageTokens, mask};
use prost_aip_sqlx::{Access, Anyone, Call, Caller, Store, Table};
use sqlx::{Sqlite, SqlitePool};
use tonic::Status;
use tonic::metadata::MetadataMap;

pub use generated::google::cloud::secretmanager::v1 as api;

use api::{Secret, SecretVersion};

#[allow(
    missing_docs,
    dead_code,
    clippy::all,
    clippy::pedantic,
    reason = "for prost's and tonic's code"
)]
mod generated {
    include!(concat!(env!("OUT_DIR"), "/packages.rs"));
}

/// The descriptor set of [`api`], with its HTTP bindings.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

/// What one call said of where it goes.
#[derive(Clone, Debug)]
pub struct Routed {
    /// The RPC.
    pub method: String,
    /// The name or the parent in its request. Empty if there is none.
    pub name: String,
    /// Its routing header. Empty if there is none.
    pub header: String,
}

/// The routing header among `metadata`.
#[must_use]
pub fn routing_header(metadata: &MetadataMap) -> String {
    let values = metadata.get_all("x-goog-request-params").iter();
    values.map(|value| String::from_utf8_lossy(value.as_bytes())).collect::<Vec<_>>().join("&")
}

/// Lets every call in, and reports it.
struct Recorder(Sender<Routed>);

#[tonic::async_trait]
impl Access for Recorder {
    async fn authorize(&self, call: &Call<'_>) -> Result<Caller, Status> {
        let (method, name) = (call.rpc().to_owned(), call.names().concat());
        _ = self.0.send(Routed { method, name, header: routing_header(call.metadata()) });
        Anyone.authorize(call).await
    }
}

/// The service, in memory and without secrets. It reports each call to `calls`.
///
/// # Errors
///
/// If the tables do not fit the API.
pub async fn open(calls: Sender<Routed>) -> Result<Store<Sqlite>, Box<dyn std::error::Error>> {
    let pool = SqlitePool::connect("sqlite::memory:").await?;
    let store = Store::builder(pool, PageTokens::random()?)
        // A secret's id may have capitals and underscores.
        .table(Table::new("secrets", mask!(Secret: labels, create_time))?.with_any_ids())
        .table(Table::new("versions", mask!(SecretVersion: state, create_time))?)
        .build(Recorder(calls))?;
    api::secret_manager_service_store::check(&store)?;
    store.migrate().await?;
    Ok(store)
}
