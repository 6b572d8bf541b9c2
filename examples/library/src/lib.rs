//! A server for shelves and books. `service.rs` has the handlers, and `tour.rs` a client.

mod exports;
mod schema;
mod service;
mod store;
pub mod tour;

// Generated code finds other packages by relative paths, so the modules nest as the packages do.
#[allow(missing_docs, clippy::pedantic, reason = "prost's and tonic's output")]
mod generated {
    pub mod library {
        pub mod v1 {
            prost_aip::include_proto!("library.v1");
        }
    }
    pub mod google {
        pub mod longrunning {
            prost_aip::include_proto!("google.longrunning");
        }
        pub mod rpc {
            prost_aip::include_proto!("google.rpc");
        }
    }
}

use std::net::{Ipv4Addr, SocketAddr};
use std::path::Path;

pub use generated::google;
pub use generated::library::v1;
use google::longrunning::operations_server::OperationsServer;
use tokio::task::JoinHandle;
use tonic::transport::Server;
use tonic::transport::server::TcpIncoming;
use v1::library_server::LibraryServer;

/// Any error.
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// Starts a server on a loopback port, or on any free one for 0. Without a file it keeps its
/// database in memory. Returns its address, and its task.
///
/// # Errors
///
/// If the file is no database of this program, or the port is taken.
pub fn start(
    port: u16,
    file: Option<&Path>,
) -> Result<(SocketAddr, JoinHandle<Result<(), tonic::transport::Error>>), BoxError> {
    let incoming = TcpIncoming::bind((Ipv4Addr::LOCALHOST, port).into())
        .map_err(|error| format!("cannot listen on port {port}: {error}"))?;
    let address = incoming.local_addr()?;
    let service = service::Service::new(store::Store::open(file)?);
    let server = Server::builder()
        .add_service(OperationsServer::new(service.exports.clone()))
        .add_service(LibraryServer::new(service))
        .serve_with_incoming(incoming.with_nodelay(Some(true)));
    Ok((address, tokio::spawn(server)))
}
