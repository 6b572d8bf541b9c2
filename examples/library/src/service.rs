//! The handlers. Each is one transaction, so an error changes nothing.

use std::time::SystemTime;

use prost_aip::prelude::*;
use prost_aip::{Code, Error, ListQuery, Message};
use tonic::{Request, Response, Status};

use crate::exports::Exports;
use crate::google::longrunning::Operation;
use crate::store::{Mode, Store, Transaction};
use crate::v1::book::State;
use crate::v1::{
    BatchGetBooksRequest, BatchGetBooksResponse, Book, BookName, BookParentName, CreateBookRequest,
    CreateShelfRequest, DeleteBookRequest, DeleteShelfRequest, ExportBooksRequest, GetBookRequest,
    GetShelfRequest, LendBookRequest, ListBooksRequest, ListBooksResponse, ListShelvesRequest,
    ListShelvesResponse, Shelf, UndeleteBookRequest, UpdateBookRequest, library_server,
};

const MAX_BATCH: usize = 1000;

type Reply<T> = Result<Response<T>, Status>;

pub struct Service {
    store: Store,
    pub exports: Exports,
}

impl Service {
    pub fn new(store: Store) -> Self {
        Self { store, exports: Exports::default() }
    }

    /// Runs `handle` in a transaction, and keeps `INPUT_ONLY` fields out of its response.
    async fn answer<Q: Send + 'static, R: Message + Send>(
        &self,
        mode: Mode,
        request: Request<Q>,
        handle: fn(&Transaction<'_>, Q) -> Result<R, Error>,
    ) -> Reply<R> {
        let mut response =
            self.store.transaction(mode, move |db| handle(db, request.into_inner())).await?;
        response.clear_input_only();
        Ok(Response::new(response))
    }
}

#[tonic::async_trait]
impl library_server::Library for Service {
    async fn get_shelf(&self, request: Request<GetShelfRequest>) -> Reply<Shelf> {
        self.answer(Mode::Read, request, |db, request| {
            let name = request.target_name()?;
            db.shelf(name)?.ok_or_else(|| Error::not_found(&name))
        })
        .await
    }

    // Shelves are few, so they are paged in memory. Books are paged in SQL.
    async fn list_shelves(
        &self,
        request: Request<ListShelvesRequest>,
    ) -> Reply<ListShelvesResponse> {
        self.answer(Mode::Read, request, |db, request| {
            ListQuery::new(&request, db.tokens)?.respond(db.shelves()?)
        })
        .await
    }

    async fn create_shelf(&self, request: Request<CreateShelfRequest>) -> Reply<Shelf> {
        self.answer(Mode::Write, request, |db, request| {
            let shelf = request.into_resource(new_id)?;
            if db.shelf(&shelf.name)?.is_some() {
                return Err(Error::already_exists(&shelf.parse_name()?));
            }
            db.add_shelf(&shelf).map(|()| shelf)
        })
        .await
    }

    async fn delete_shelf(&self, request: Request<DeleteShelfRequest>) -> Reply<()> {
        let request = request.into_inner();
        let delete = self.store.transaction(Mode::Write, move |db| {
            let name = request.target_name()?;
            if db.shelf(name)?.is_none() && !request.allow_missing {
                return Err(Error::not_found(&name));
            }
            if db.has_books(name)? && !request.force {
                return Err(error(
                    Code::FailedPrecondition,
                    "SHELF_NOT_EMPTY",
                    "the shelf has books; set `force`",
                ));
            }
            db.remove_shelf(name)
        });
        Ok(Response::new(delete.await?))
    }

    async fn get_book(&self, request: Request<GetBookRequest>) -> Reply<Book> {
        self.answer(Mode::Read, request, |db, request| {
            let mut book = existing(db, request.target_name()?)?;
            request.apply_read_mask(&mut book).map(|()| book)
        })
        .await
    }

    async fn batch_get_books(
        &self,
        request: Request<BatchGetBooksRequest>,
    ) -> Reply<BatchGetBooksResponse> {
        self.answer(Mode::Read, request, |db, request| {
            request.validate_request()?;
            if request.names.len() > MAX_BATCH {
                return Err(error(
                    Code::InvalidArgument,
                    "BATCH_TOO_LARGE",
                    "there are more than 1000",
                )
                .with_field("names"));
            }
            let (parent, names) = (request.parse_parent()?, request.parse_names()?);
            if let Some(index) =
                names.iter().position(|name| !parent.has_wildcard() && name.parent() != parent)
            {
                return Err(error(
                    Code::InvalidArgument,
                    "OTHER_PARENT",
                    "it is not under `parent`",
                )
                .with_field(format!("names[{index}]")));
            }
            Ok(BatchGetBooksResponse {
                books: names
                    .into_iter()
                    .map(|name| existing(db, name))
                    .collect::<Result<_, _>>()?,
            })
        })
        .await
    }

    async fn list_books(&self, request: Request<ListBooksRequest>) -> Reply<ListBooksResponse> {
        self.answer(Mode::Read, request, |db, request| {
            check_shelf(db, request.parent_name()?)?;
            db.list_books(&request)
        })
        .await
    }

    async fn create_book(&self, request: Request<CreateBookRequest>) -> Reply<Book> {
        self.answer(
            Mode::write_unless(request.get_ref().validate_only),
            request,
            |db, mut request| {
                request.request_id.make_ascii_lowercase();
                let (id, digest) = (request.request_id.clone(), request.compute_etag());
                let book = request.into_resource(new_id)?;
                db.once(&id, &digest, || add(db, book))
            },
        )
        .await
    }

    async fn update_book(&self, request: Request<UpdateBookRequest>) -> Reply<Book> {
        self.answer(Mode::write_unless(request.get_ref().validate_only), request, |db, request| {
            let Some(mut book) = db.book(request.target_name()?)? else {
                return add(db, request.into_missing_resource()?);
            };
            check_not_deleted(&book)?;
            if request.apply_update(&mut book)? { db.save(book) } else { Ok(book) }
        })
        .await
    }

    async fn delete_book(&self, request: Request<DeleteBookRequest>) -> Reply<Book> {
        self.answer(Mode::Write, request, |db, request| {
            let name = request.target_name()?;
            match db.book(name)? {
                Some(book) if book.delete_time.is_none() => {
                    request.check_etag(&book)?;
                    db.save(Book { delete_time: Some(SystemTime::now().into()), ..book })
                }
                gone if request.allow_missing => Ok(gone.unwrap_or_default()),
                _ => Err(Error::not_found(&name)),
            }
        })
        .await
    }

    async fn undelete_book(&self, request: Request<UndeleteBookRequest>) -> Reply<Book> {
        self.answer(Mode::Write, request, |db, request| {
            let name = request.parse_name()?;
            let book = existing(db, name)?;
            if book.delete_time.is_none() {
                return Err(Error::already_exists(&name));
            }
            request.check_etag(&book)?;
            db.save(Book { delete_time: None, ..book })
        })
        .await
    }

    async fn lend_book(&self, request: Request<LendBookRequest>) -> Reply<Book> {
        self.answer(Mode::Write, request, |db, request| {
            request.validate_request()?;
            let book = existing(db, request.parse_name()?)?;
            request.check_etag(&book)?;
            check_not_deleted(&book)?;
            if book.state() == State::Lent {
                return Err(error(
                    Code::FailedPrecondition,
                    "BOOK_LENT",
                    "the book is lent already",
                ));
            }
            db.save(Book { state: State::Lent.into(), reader: request.reader, ..book })
        })
        .await
    }

    async fn export_books(&self, request: Request<ExportBooksRequest>) -> Reply<Operation> {
        let parent = request.get_ref().parent.clone();
        self.store
            .transaction(Mode::Read, move |db| check_shelf(db, request.get_ref().parse_parent()?))
            .await?;
        Ok(Response::new(self.exports.start(self.store.clone(), parent)))
    }
}

pub fn error(code: Code, reason: &'static str, message: &str) -> Error {
    Error::new(code, reason, message).with_domain("library.example.com")
}

pub fn new_id() -> String {
    format!("id-{:016x}", fastrand::u64(..))
}

fn existing(db: &Transaction<'_>, name: BookName<&str>) -> Result<Book, Error> {
    db.book(name)?.ok_or_else(|| Error::not_found(&name))
}

fn add(db: &Transaction<'_>, book: Book) -> Result<Book, Error> {
    let name = book.parse_name()?;
    if db.shelf(name.parent())?.is_none() {
        return Err(error(Code::FailedPrecondition, "SHELF_MISSING", "the shelf does not exist")
            .with_metadata("name", name.parent()));
    }
    if db.book(name)?.is_some() {
        return Err(Error::already_exists(&name));
    }
    db.save(Book { state: State::Active.into(), ..book })
}

fn check_shelf(db: &Transaction<'_>, shelf: BookParentName<&str>) -> Result<(), Error> {
    if shelf.has_wildcard() || db.shelf(shelf)?.is_some() {
        Ok(())
    } else {
        Err(Error::not_found(&shelf))
    }
}

fn check_not_deleted(book: &Book) -> Result<(), Error> {
    match book.delete_time {
        Some(_) => Err(error(
            Code::FailedPrecondition,
            "BOOK_DELETED",
            "the book is deleted; undelete it first",
        )),
        None => Ok(()),
    }
}
