//! Long-running exports, and the `Operations` service that clients follow them with.
//!
//! They live in memory, so a restart forgets them.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use prost_aip::change::new_id;
use prost_aip::prelude::*;
use prost_aip::{Code, Error};
use tonic::{Request, Response, Status};

use crate::google::longrunning::{
    CancelOperationRequest, DeleteOperationRequest, GetOperationRequest, ListOperationsRequest,
    ListOperationsResponse, Operation, WaitOperationRequest, operations_server,
};
use crate::service::error;
use crate::store::{Mode, Store};
use crate::v1::library_operations::EXPORT_BOOKS;
use crate::v1::{ExportBooksMetadata, ExportBooksResponse, ListBooksRequest};

/// Past this many, the oldest operation is forgotten, which also stops it.
const KEPT: usize = 1000;

#[derive(Clone, Default)]
pub struct Exports(Arc<Mutex<VecDeque<Operation>>>);

impl Exports {
    fn all(&self) -> MutexGuard<'_, VecDeque<Operation>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn get(&self, name: &str) -> Result<Operation, Error> {
        let found = self.all().iter().find(|operation| operation.name == name).cloned();
        found.ok_or_else(|| {
            error(Code::NotFound, "RESOURCE_NOT_FOUND", "there is no such operation")
                .with_metadata("name", name)
        })
    }

    /// Replaces the operation of that name, if it is still running. Returns whether it was.
    fn advance(&self, next: Operation) -> bool {
        let mut all = self.all();
        all.iter_mut()
            .find(|operation| operation.name == next.name && !operation.done)
            .map(|operation| *operation = next)
            .is_some()
    }

    pub fn start(&self, store: Store, parent: String) -> Operation {
        let operation = EXPORT_BOOKS
            .running(format!("operations/{}", new_id()), &ExportBooksMetadata::default());
        let mut all = self.all();
        all.truncate(KEPT - 1);
        all.push_front(operation.clone());
        tokio::spawn(self.clone().export(store, parent, operation.name.clone()));
        operation
    }

    async fn export(self, store: Store, parent: String, name: String) {
        let request = ListBooksRequest { parent, page_size: 1000, ..ListBooksRequest::default() };
        // A pager needs no transport: this one calls the store.
        let mut pages = request
            .paginate(|request| store.transaction(Mode::Read, move |db| db.list_books(&request)))
            .pages();
        let (mut progress, mut lines) = (ExportBooksMetadata::default(), Vec::new());
        while let Some(page) = pages.next().await {
            let state = match page {
                Ok(page) => {
                    lines.extend(
                        page.books.iter().map(|book| format!("{}: {}", book.name, book.title)),
                    );
                    progress.book_count = lines.len().try_into().unwrap_or(i32::MAX);
                    EXPORT_BOOKS.running(&name, &progress)
                }
                Err(error) => EXPORT_BOOKS.failed(&name, &progress, error),
            };
            if !self.advance(state) {
                return;
            }
        }
        self.advance(EXPORT_BOOKS.succeeded(name, &progress, &ExportBooksResponse { lines }));
    }
}

#[tonic::async_trait]
impl operations_server::Operations for Exports {
    async fn get_operation(
        &self,
        request: Request<GetOperationRequest>,
    ) -> Result<Response<Operation>, Status> {
        Ok(Response::new(self.get(&request.get_ref().name)?))
    }

    async fn cancel_operation(
        &self,
        request: Request<CancelOperationRequest>,
    ) -> Result<Response<()>, Status> {
        let operation = EXPORT_BOOKS.read(&self.get(&request.get_ref().name)?)?;
        let progress = operation.metadata()?.unwrap_or_default();
        self.advance(EXPORT_BOOKS.failed(
            operation.name(),
            &progress,
            Status::cancelled("the export was cancelled"),
        ));
        Ok(Response::new(()))
    }

    // The rest of the service is optional (AIP-151).

    async fn list_operations(
        &self,
        _: Request<ListOperationsRequest>,
    ) -> Result<Response<ListOperationsResponse>, Status> {
        Err(Status::unimplemented("operations cannot be listed"))
    }

    async fn delete_operation(
        &self,
        _: Request<DeleteOperationRequest>,
    ) -> Result<Response<()>, Status> {
        Err(Status::unimplemented("operations expire by themselves"))
    }

    async fn wait_operation(
        &self,
        _: Request<WaitOperationRequest>,
    ) -> Result<Response<Operation>, Status> {
        Err(Status::unimplemented("poll with GetOperation"))
    }
}
