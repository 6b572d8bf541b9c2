//! The calls of `google.longrunning.Operations` that following an operation needs.

use prost::Message;
use prost::bytes::Bytes;
use tonic::client::{Grpc, GrpcService};
use tonic::codegen::http::Uri;
use tonic::codegen::http::uri::PathAndQuery;
use tonic::codegen::{Body, StdError};
use tonic::{GrpcMethod, Request, Status};
use tonic_prost::ProstCodec;

use super::wire::{RawOperation, malformed};
use crate::client::routing::header::Header;

/// Any service that a generated tonic client can run over, such as a channel, a channel with an
/// interceptor, or a tower stack.
///
/// Every such service implements it. Use it as a bound, in code that takes any of them:
///
/// ```
/// # use doc_api::library_operations::EXPORT_BOOKS;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), tonic::Status> {
/// use prost_aip::lro::{OperationsClient, Transport};
///
/// async fn export_uri(service: impl Transport, name: &str) -> Result<String, tonic::Status> {
///     let response = EXPORT_BOOKS.resume(name).wait(&mut OperationsClient::new(service)).await?;
///     Ok(response.uri)
/// }
///
/// # let channel = doc_api::services();
/// assert_eq!(export_uri(channel, "operations/1").await?, "exports/1.csv");
/// # Ok(())
/// # }
/// ```
pub trait Transport:
    GrpcService<
        tonic::body::Body,
        ResponseBody: Body<Data = Bytes, Error: Into<StdError> + Send> + Send + 'static,
    >
{
}

impl<T> Transport for T where
    T: GrpcService<
            tonic::body::Body,
            ResponseBody: Body<Data = Bytes, Error: Into<StdError> + Send> + Send + 'static,
        >
{
}

/// A client of `google.longrunning.Operations`, for an [`Operation`](super::Operation) to poll with.
///
/// Give it the service that the API's own client has, so that it sends the same credentials.
///
/// ```
/// # use doc_api::{ExportBooksRequest, library_client::LibraryClient};
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), tonic::Status> {
/// use prost_aip::lro::OperationsClient;
/// use tonic::service::interceptor::InterceptedService;
///
/// # let channel = doc_api::services();
/// let authorized = InterceptedService::new(channel, |mut request: tonic::Request<()>| {
///     request.metadata_mut().insert("authorization", "Bearer 1234".parse().unwrap());
///     Ok(request)
/// });
/// let mut library = LibraryClient::new(authorized.clone());
/// let mut operations = OperationsClient::new(authorized);
///
/// let mut operation = library.export_books_operation(ExportBooksRequest::default()).await?;
/// operation.refresh(&mut operations).await?;
/// assert!(operation.is_done());
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct OperationsClient<T> {
    grpc: Grpc<T>,
}

impl<T: Transport> OperationsClient<T> {
    /// A client that calls through `service`.
    pub fn new(service: T) -> Self {
        Self { grpc: Grpc::new(service) }
    }

    /// A client for a `service` that needs the scheme and authority in each request, as a bare
    /// hyper client does.
    pub fn with_origin(service: T, origin: Uri) -> Self {
        Self { grpc: Grpc::with_origin(service, origin) }
    }

    /// Limits the size of a polled operation, its response included. tonic's default is 4 MiB.
    #[must_use]
    pub fn max_decoding_message_size(self, limit: usize) -> Self {
        Self { grpc: self.grpc.max_decoding_message_size(limit) }
    }

    pub(super) async fn get(&mut self, name: &str) -> Result<RawOperation, Status> {
        self.call("GetOperation", "/google.longrunning.Operations/GetOperation", name).await
    }

    pub(super) async fn cancel(&mut self, name: &str) -> Result<(), Status> {
        self.call("CancelOperation", "/google.longrunning.Operations/CancelOperation", name).await
    }

    async fn call<R: Message + Default + 'static>(
        &mut self,
        method: &'static str,
        path: &'static str,
        name: &str,
    ) -> Result<R, Status> {
        if name.is_empty() {
            return Err(malformed("the operation has no name to ask the server about").into());
        }
        self.grpc.ready().await.map_err(|error| {
            Status::unknown(format!("the service was not ready: {}", error.into()))
        })?;
        let mut header = Header::default();
        header.set("name", name);
        // Both requests hold just the name, as field 1, which is how prost encodes a `String`.
        let mut request = header.attach(Request::new(name.to_owned()));
        request.extensions_mut().insert(GrpcMethod::new("google.longrunning.Operations", method));
        let path = PathAndQuery::from_static(path);
        Ok(self.grpc.unary(request, path, ProstCodec::default()).await?.into_inner())
    }
}
