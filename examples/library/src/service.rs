//! The handlers. Each is one transaction, so an error changes nothing.

use prost_aip::change::{Change, new_id};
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

type Reply<T> = Result<Response<T>, Status>;

/// A batch may name one large book a thousand times.
const MAX_BATCH_BYTES: usize = 16 << 20;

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
            db.apply_to_shelf(request.plan_create(new_id)?)
        })
        .await
    }

    async fn delete_shelf(&self, request: Request<DeleteShelfRequest>) -> Reply<()> {
        let request = request.into_inner();
        let delete = self.store.transaction(Mode::Write, move |db| {
            let name = request.target_name()?;
            let change = request.plan_delete(db.shelf(name)?)?;
            if db.has_books(name)? && !request.force {
                return Err(unmet("SHELF_NOT_EMPTY", "the shelf has books; set `force`"));
            }
            db.apply_to_shelf(change).map(drop)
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
            let (mut books, mut bytes) = (Vec::new(), 0);
            for name in request.batch_names()? {
                let book = existing(db, name)?;
                bytes += prost::Message::encoded_len(&book);
                if bytes > MAX_BATCH_BYTES {
                    let message = "the books are too large for one batch; name fewer at once";
                    return Err(error(Code::ResourceExhausted, "BATCH_TOO_LARGE", message));
                }
                books.push(book);
            }
            Ok(BatchGetBooksResponse { books })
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
        self.answer(Mode::Write, request, |db, request| {
            db.once(request, |request| shelve(db, request.plan_create(new_id)?))
        })
        .await
    }

    async fn update_book(&self, request: Request<UpdateBookRequest>) -> Reply<Book> {
        self.answer(Mode::Write, request, |db, request| {
            shelve(db, request.plan_update(db.book(request.target_name()?)?)?)
        })
        .await
    }

    async fn delete_book(&self, request: Request<DeleteBookRequest>) -> Reply<Book> {
        self.answer(Mode::Write, request, |db, request| {
            db.apply(request.plan_delete(db.book(request.target_name()?)?)?)
        })
        .await
    }

    async fn undelete_book(&self, request: Request<UndeleteBookRequest>) -> Reply<Book> {
        self.answer(Mode::Write, request, |db, request| {
            db.apply(request.plan_undelete(db.book(request.target_name()?)?)?)
        })
        .await
    }

    async fn lend_book(&self, request: Request<LendBookRequest>) -> Reply<Book> {
        self.answer(Mode::Write, request, |db, request| {
            db.apply(request.plan_edit(db.book(request.target_name()?)?, |book| {
                if book.state() == State::Lent {
                    return Err(unmet("BOOK_LENT", "the book is lent already"));
                }
                book.set_state(State::Lent);
                book.reader.clone_from(&request.reader);
                Ok(())
            })?)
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

fn unmet(reason: &'static str, message: &str) -> Error {
    error(Code::FailedPrecondition, reason, message)
}

fn existing(db: &Transaction<'_>, name: BookName<&str>) -> Result<Book, Error> {
    db.book(name)?.ok_or_else(|| Error::not_found(&name))
}

/// Applies a change that may add a book. A new one needs its shelf, and starts as `ACTIVE`.
fn shelve(db: &Transaction<'_>, change: Change<Book>) -> Result<Book, Error> {
    if change.previous().is_some() {
        return db.apply(change);
    }
    db.apply(change.edit(|book| {
        book.set_state(State::Active);
        let shelf = book.parse_name()?.parent();
        let missing =
            || unmet("SHELF_MISSING", "the shelf does not exist").with_metadata("name", shelf);
        db.shelf(shelf)?.map(drop).ok_or_else(missing)
    })?)
}

fn check_shelf(db: &Transaction<'_>, shelf: BookParentName<&str>) -> Result<(), Error> {
    if shelf.has_wildcard() || db.shelf(shelf)?.is_some() {
        Ok(())
    } else {
        Err(Error::not_found(&shelf))
    }
}
