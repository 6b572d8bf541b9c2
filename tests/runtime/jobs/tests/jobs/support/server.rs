//! The press's callers, rules and handlers.

use std::sync::{Arc, Mutex};

use job_tests::press::press_store::PressHandlers;
use job_tests::press::press_store::jobs::*;
use prost_aip::change::Change;
use prost_aip::{Filter, Mask};
use prost_aip_sqlx::{Access, Backend, Call, Caller, Error, Owners, Rules, Store, Work};
use tonic::{Request, Response};

use super::*;

#[derive(Clone)]
struct Admin;

#[derive(Clone, Copy)]
pub enum Callers {
    /// [`Header`].
    Known,
    /// The same without `resume`.
    Forgotten,
    Anyone,
}

fn caller(user: &str) -> Caller {
    if user == "root" { Caller::new(user).with(Admin) } else { Caller::new(user) }
}

/// Trusts the header `user`, and notes each call. `root` is an admin, and `nobody` is refused.
pub struct Header(pub Arc<Mutex<Vec<String>>>);

#[tonic::async_trait]
impl Access for Header {
    async fn authorize(&self, call: &Call<'_>) -> Result<Caller, Status> {
        let line =
            format!("{}/{} {:?} {:?}", call.service(), call.rpc(), call.verb(), call.names());
        self.0.lock().unwrap().push(line);
        match call.metadata().get("user").and_then(|it| it.to_str().ok()) {
            None | Some("nobody") => Err(Status::unauthenticated("who are you?")),
            Some(user) => Ok(caller(user)),
        }
    }

    async fn resume(&self, id: &str) -> Result<Caller, Status> {
        if id == "leaver" { Err(Status::permission_denied("they left")) } else { Ok(caller(id)) }
    }

    fn operation_owners(&self, caller: &Caller) -> Owners {
        match caller.id() {
            "root" => Owners::All,
            "lead" => Owners::Only(vec!["lead".into(), "ann".into(), String::new()]),
            "blind" => Owners::Only(Vec::new()),
            id => Owners::Only(vec![id.into()]),
        }
    }
}

pub struct Forgetful(pub Header);

#[tonic::async_trait]
impl Access for Forgetful {
    async fn authorize(&self, call: &Call<'_>) -> Result<Caller, Status> {
        self.0.authorize(call).await
    }
}

/// Only its owner and an admin see a book that has an owner, and `reader` writes none.
pub struct BookRules;

#[tonic::async_trait]
impl<DB: Backend> Rules<Book, DB> for BookRules {
    fn visible(&self, caller: &Caller) -> Result<Filter<Book>, prost_aip::Error> {
        if caller.get::<Admin>().is_some() {
            return Ok(Filter::default());
        }
        Filter::bind(r#"owner = "" OR owner = ?"#, [caller.id()])
    }

    fn writable(&self, caller: &Caller, _: Option<&Book>) -> Mask<Book> {
        if caller.id() == "reader" { prost_aip::mask!(Book:) } else { Mask::all() }
    }

    /// The title `print` starts a job, and `misprint` fails once it has started one.
    async fn after_write(
        &self,
        work: &mut Work<'_, DB>,
        change: &Change<Book>,
    ) -> Result<(), Error> {
        let title = &change.resource().title;
        if title.ends_with("print") {
            let request = PrintBooksRequest { parent: SHELF.into(), ..Default::default() };
            work.start(PRINT_BOOKS, &request, Progress { steps: 7, pin: PIN.into() }).await?;
        }
        if title == "misprint" { Err(Status::out_of_range("smudged").into()) } else { Ok(()) }
    }
}

pub struct Service<DB: Backend>(pub Store<DB>);

type Started = Result<Response<Operation>, Status>;

#[tonic::async_trait]
impl<DB: Backend> PressHandlers for Service<DB> {
    type Database = DB;

    fn store(&self) -> &Store<DB> {
        &self.0
    }

    async fn update_shelf(&self, request: Request<UpdateShelfRequest>) -> Started {
        self.0.start(UPDATE_SHELF, request).await
    }

    async fn print_books(&self, request: Request<PrintBooksRequest>) -> Started {
        self.0.start(PRINT_BOOKS, request).await
    }

    async fn copy_books(&self, request: Request<CopyBooksRequest>) -> Started {
        let started = self.0.write(request, async |work, request| {
            work.get::<Shelf>(&request.parent).await?.ok_or(Status::not_found("no such shelf"))?;
            work.start(COPY_BOOKS, request, Progress::default()).await
        });
        started.await
    }

    async fn count_books(&self, request: Request<CountBooksRequest>) -> Started {
        let counted = self.0.write(request, async |work, request| {
            let books = work.find::<Book>(&request.parent, &Filter::default(), 100).await?;
            let (count, sample) = (books.len().try_into().unwrap(), books.first().cloned());
            let receipt = Receipt { count, pin: PIN.into(), sample };
            work.succeed(COUNT_BOOKS, Progress { steps: 1, pin: PIN.into() }, receipt).await
        });
        counted.await
    }
}
