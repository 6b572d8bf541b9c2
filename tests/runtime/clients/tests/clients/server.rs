//! A shop that tests can script and watch, and a loopback server for it that stops and restarts.

use std::collections::VecDeque;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::{mpsc, Arc, Mutex, MutexGuard};
use std::thread;

use client_tests::server_only::google::longrunning::operations_server::{
    Operations, OperationsServer,
};
use client_tests::server_only::google::longrunning::{
    CancelOperationRequest, DeleteOperationRequest, GetOperationRequest, ListOperationsRequest,
    ListOperationsResponse, Operation, WaitOperationRequest,
};
use client_tests::server_only::shared::v1::{ListTagsRequest, ListTagsResponse, Progress};
use client_tests::server_only::shop::v1::shop_operations::EXPORT_BOOKS;
use client_tests::server_only::shop::v1::shop_server::{Shop, ShopServer};
use client_tests::server_only::shop::v1::{
    Book, ListBooksRequest, ListBooksResponse, ShelfRequest,
};
use tokio::net::TcpSocket;
use tokio::sync::oneshot;
use tokio::time::Instant;
use tonic::metadata::MetadataMap;
use tonic::service::Routes;
use tonic::transport::server::TcpIncoming;
use tonic::transport::{Channel, Server};
use tonic::{Request, Response, Status};

pub const TITLES: [&str; 5] = ["a", "b", "c", "d", "e"];
pub const OPERATION: &str = "operations/1";

/// Lists [`TITLES`] two at a time, and answers for operations from a script.
#[derive(Clone, Default)]
pub struct FakeShop(Arc<Mutex<State>>);

#[derive(Default)]
pub struct State {
    pub calls: Vec<Call>,
    /// The replies to the calls that start or poll an operation. The last one repeats.
    pub script: VecDeque<Result<Operation, Status>>,
    /// Fails the next call.
    pub failure: Option<Status>,
    /// Polls are never answered.
    pub hangs: bool,
}

#[derive(Clone)]
pub struct Call {
    pub method: &'static str,
    pub metadata: MetadataMap,
    pub time: Instant,
}

impl Call {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.metadata.get(name).map(|value| value.to_str().unwrap())
    }
}

pub fn running(percent: i32) -> Operation {
    EXPORT_BOOKS.running(OPERATION, &Progress { percent })
}

impl FakeShop {
    pub fn scripted(script: impl IntoIterator<Item = Result<Operation, Status>>) -> Self {
        let shop = Self::default();
        shop.state().script.extend(script);
        shop
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }

    pub fn calls(&self) -> Vec<Call> {
        self.state().calls.clone()
    }

    /// Both services, which a client can also call without a socket.
    pub fn routes(&self) -> Routes {
        Routes::new(ShopServer::new(self.clone())).add_service(OperationsServer::new(self.clone()))
    }

    fn record<T>(&self, method: &'static str, request: Request<T>) -> Result<T, Status> {
        let (metadata, _, message) = request.into_parts();
        let mut state = self.state();
        state.calls.push(Call { method, metadata, time: Instant::now() });
        state.failure.take().map_or(Ok(message), Err)
    }

    fn next_reply(&self) -> Result<Response<Operation>, Status> {
        let script = &mut self.state().script;
        let reply = if script.len() > 1 { script.pop_front() } else { script.front().cloned() };
        reply.expect("the test gave a script").map(Response::new)
    }
}

fn page(token: &str, skip: usize) -> (Vec<String>, String) {
    let start = token.parse().unwrap_or(0) + skip;
    let titles = TITLES.iter().skip(start).take(2).map(ToString::to_string).collect();
    (titles, if start + 2 < TITLES.len() { (start + 2).to_string() } else { String::new() })
}

#[tonic::async_trait]
impl Shop for FakeShop {
    async fn list_books(
        &self,
        request: Request<ListBooksRequest>,
    ) -> Result<Response<ListBooksResponse>, Status> {
        let request = self.record("ListBooks", request)?;
        let (titles, next_page_token) = page(&request.page_token, request.skip.try_into().unwrap());
        let books = titles.into_iter().map(|title| Book { title }).collect();
        Ok(Response::new(ListBooksResponse {
            books,
            next_page_token,
            total_size: 5,
            unreachable: vec![],
        }))
    }

    async fn list_tags(
        &self,
        request: Request<ListTagsRequest>,
    ) -> Result<Response<ListTagsResponse>, Status> {
        let (tags, next_page_token) = page(&self.record("ListTags", request)?.page_token, 0);
        Ok(Response::new(ListTagsResponse { tags, next_page_token }))
    }

    async fn export_books(
        &self,
        request: Request<ShelfRequest>,
    ) -> Result<Response<Operation>, Status> {
        self.record("ExportBooks", request)?;
        self.next_reply()
    }

    async fn clear_shelf(
        &self,
        request: Request<ShelfRequest>,
    ) -> Result<Response<Operation>, Status> {
        self.record("ClearShelf", request)?;
        self.next_reply()
    }
}

#[tonic::async_trait]
impl Operations for FakeShop {
    async fn get_operation(
        &self,
        request: Request<GetOperationRequest>,
    ) -> Result<Response<Operation>, Status> {
        if self.record("GetOperation", request)?.name != OPERATION {
            return Err(Status::not_found("no such operation"));
        }
        if self.state().hangs {
            std::future::pending::<()>().await;
        }
        self.next_reply()
    }

    async fn cancel_operation(
        &self,
        request: Request<CancelOperationRequest>,
    ) -> Result<Response<()>, Status> {
        let name = self.record("CancelOperation", request)?.name;
        let cancelled =
            EXPORT_BOOKS.failed(name, &Progress::default(), Status::cancelled("as asked"));
        self.state().script = [Ok(cancelled)].into();
        Ok(Response::new(()))
    }

    async fn list_operations(
        &self,
        _: Request<ListOperationsRequest>,
    ) -> Result<Response<ListOperationsResponse>, Status> {
        Err(Status::unimplemented("ListOperations"))
    }

    async fn delete_operation(
        &self,
        _: Request<DeleteOperationRequest>,
    ) -> Result<Response<()>, Status> {
        Err(Status::unimplemented("DeleteOperation"))
    }

    async fn wait_operation(
        &self,
        _: Request<WaitOperationRequest>,
    ) -> Result<Response<Operation>, Status> {
        Err(Status::unimplemented("WaitOperation"))
    }
}

pub struct Loopback {
    shop: FakeShop,
    /// Bound but not listening: while the server is stopped, its port is nobody else's.
    port: TcpSocket,
    running: Option<(oneshot::Sender<()>, thread::JoinHandle<()>)>,
}

fn bind(address: SocketAddr) -> TcpSocket {
    let socket = TcpSocket::new_v4().unwrap();
    socket.set_reuseaddr(true).unwrap();
    #[cfg(unix)]
    socket.set_reuseport(true).unwrap();
    socket.bind(address).unwrap();
    socket
}

impl Loopback {
    pub fn serve(shop: &FakeShop) -> Self {
        let mut server =
            Self { shop: shop.clone(), port: bind((Ipv4Addr::LOCALHOST, 0).into()), running: None };
        server.start();
        server
    }

    pub fn channel(&self) -> Channel {
        Channel::from_shared(format!("http://{}", self.port.local_addr().unwrap()))
            .unwrap()
            .connect_lazy()
    }

    pub fn start(&mut self) {
        let (routes, socket) = (self.shop.routes(), bind(self.port.local_addr().unwrap()));
        let (stop, stopped) = oneshot::channel();
        let (listening, is_listening) = mpsc::channel();
        let thread = thread::spawn(move || {
            let runtime =
                tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
            runtime.block_on(async {
                let incoming =
                    TcpIncoming::from(socket.listen(16).unwrap()).with_nodelay(Some(true));
                listening.send(()).unwrap();
                tokio::spawn(Server::builder().add_routes(routes).serve_with_incoming(incoming));
                stopped.await.unwrap_err();
            });
        });
        is_listening.recv().unwrap();
        self.running = Some((stop, thread));
    }

    /// Drops every connection without a goodbye, as a killed process does.
    pub fn stop(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            thread.join().unwrap();
        }
    }
}

impl Drop for Loopback {
    fn drop(&mut self) {
        self.stop();
    }
}
