//! Calls a replica over gRPC as one user, with no socket between them.

use job_tests::google::longrunning::operations_client::OperationsClient;
use job_tests::press::press_client::PressClient;
use prost::Message;
use tonic::service::interceptor::InterceptedService;
use tonic::service::{Interceptor, Routes};
use tonic::{Request, Response};

use super::*;

#[derive(Clone)]
pub struct User(pub &'static str);

impl Interceptor for User {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        request.metadata_mut().insert("user", self.0.parse().unwrap());
        Ok(request)
    }
}

type Link = InterceptedService<Routes, User>;

#[derive(Clone)]
pub struct Client(pub Link);

impl Client {
    pub fn press(&self) -> PressClient<Link> {
        PressClient::new(self.0.clone())
    }

    pub fn operations(&self) -> OperationsClient<Link> {
        OperationsClient::new(self.0.clone())
    }

    pub async fn print_with(&self, request: PrintBooksRequest) -> Result<Operation, Status> {
        let request = PrintBooksRequest { parent: SHELF.into(), pin: PIN.into(), ..request };
        self.press().print_books(request).await.map(Response::into_inner)
    }

    /// Starts a job that the test steers, and gives its name.
    pub async fn print(&self) -> String {
        self.print_with(PrintBooksRequest::default()).await.unwrap().name
    }

    /// Starts a job that runs by itself, and gives its name.
    pub async fn copy(&self, copies: i32, pause_millis: u32) -> String {
        let request = CopyBooksRequest { parent: SHELF.into(), copies, pause_millis };
        self.press().copy_books(request).await.unwrap().into_inner().name
    }

    /// An operation that is done at once.
    pub async fn count(&self) -> Operation {
        let request = CountBooksRequest { parent: SHELF.into() };
        self.press().count_books(request).await.unwrap().into_inner()
    }

    pub async fn create(&self, id: &str, book: Book) -> Result<Operation, Status> {
        let (parent, book_id, book) = (SHELF.into(), id.into(), Some(book));
        let request = CreateBookRequest { parent, book_id, book, ..Default::default() };
        self.press().create_book(request).await.map(Response::into_inner)
    }

    pub async fn get(&self, name: &str) -> Result<Operation, Status> {
        let request = GetOperationRequest { name: name.into() };
        self.operations().get_operation(request).await.map(Response::into_inner)
    }

    pub async fn cancel(&self, name: &str) -> Result<(), Status> {
        let request = CancelOperationRequest { name: name.into() };
        self.operations().cancel_operation(request).await.map(Response::into_inner)
    }

    pub async fn delete(&self, name: &str) -> Result<(), Status> {
        let request = DeleteOperationRequest { name: name.into() };
        self.operations().delete_operation(request).await.map(Response::into_inner)
    }

    pub async fn wait(&self, name: &str, millis: Option<i32>) -> Result<Operation, Status> {
        let timeout = millis.map(|it| prost_types::Duration {
            seconds: (it / 1000).into(),
            nanos: it % 1000 * 1_000_000,
        });
        let request = WaitOperationRequest { name: name.into(), timeout };
        self.operations().wait_operation(request).await.map(Response::into_inner)
    }

    pub async fn done(&self, name: &str) -> Operation {
        let operation = self.wait(name, None).await.unwrap();
        assert!(operation.done);
        operation
    }

    pub async fn list(
        &self,
        request: ListOperationsRequest,
    ) -> Result<ListOperationsResponse, Status> {
        self.operations().list_operations(request).await.map(Response::into_inner)
    }

    /// The names on each page.
    pub async fn pages(&self, filter: &str, page_size: i32) -> Vec<Vec<String>> {
        let mut request =
            ListOperationsRequest { filter: filter.into(), page_size, ..Default::default() };
        let mut pages = Vec::new();
        loop {
            let page = self.list(request.clone()).await.unwrap();
            pages.push(page.operations.into_iter().map(|it| it.name).collect());
            if page.next_page_token.is_empty() {
                return pages;
            }
            request.page_token = page.next_page_token;
        }
    }

    pub async fn names(&self, filter: &str) -> Vec<String> {
        self.pages(filter, 0).await.concat()
    }
}

#[track_caller]
pub fn response_of<R: Message + Default>(operation: &Operation) -> R {
    let (true, Some(operation::Result::Response(any))) = (operation.done, &operation.result) else {
        panic!("it has not succeeded: {operation:?}");
    };
    R::decode(&*any.value).unwrap()
}

/// Its code, its message, and its details as text.
#[track_caller]
pub fn error_of(operation: &Operation) -> (Code, String, String) {
    let (true, Some(operation::Result::Error(error))) = (operation.done, &operation.result) else {
        panic!("it has not failed: {operation:?}");
    };
    let details = error.details.iter().map(|it| String::from_utf8_lossy(&it.value)).collect();
    (error.code.into(), error.message.clone(), details)
}

pub fn steps_of(operation: &Operation) -> i32 {
    Progress::decode(&*operation.metadata.as_ref().unwrap().value).unwrap().steps
}
