//! The path of the standard methods, for the server's own methods and tasks.

use std::convert::identity;

use prost_aip::{EditRequest, Filter, ListRequest, Message};
use tonic::{Request, Response, Status};

use super::Store;
use super::access::Caller;
use super::admission::Route;
use super::session::Mode;
use super::steps::{Edit, Targeted};
use super::work::Work;
use crate::backend::Backend;
use crate::error::Error;

/// Each method that takes a request has [`Access`](crate::Access) judge it first, unless generated code has
/// done so. The call's verb is then `Custom`, its service is empty, and its RPC is the request's type without
/// `Request`.
impl<DB: Backend> Store<DB> {
    /// Answers a custom method that changes the resource which its request names (AIP-136).
    ///
    /// It is served as an Update is, with `edit` in place of the patch. `edit` may set any field, unless
    /// `writable` is empty. It runs again if the transaction is retried.
    ///
    /// ```
    /// # use change_tests::library::{Book, LendBookRequest};
    /// # use tonic::{Request, Response, Status};
    /// # type Store = prost_aip_sqlx::Store<sqlx::Sqlite>;
    /// async fn lend_book(store: &Store, request: Request<LendBookRequest>) -> Result<Response<Book>, Status> {
    ///     store.edit(request, |_, book| Ok(_ = book.labels.insert("lent".into(), "yes".into()))).await
    /// }
    /// ```
    ///
    /// # Errors
    ///
    /// What `edit` returns, or as for an Update.
    pub async fn edit<Q>(
        &self,
        request: Request<Q>,
        edit: impl Fn(&Q, &mut Q::Resource) -> Result<(), prost_aip::Error> + Send + Sync,
    ) -> Result<Response<Q::Resource>, Status>
    where
        Q: EditRequest<Resource: prost::Message> + prost::Message,
    {
        let method = |admission, request| async move {
            let settings = self.0.tables.of::<Q::Resource>()?.table.settings;
            let step = Edit(Targeted::new(&request, settings)?, edit);
            self.0.answer_one((&admission, &request), &step, identity).await
        };
        self.serve(Route::Custom, request, method).await
    }

    /// Answers any other custom method in one transaction, as its caller.
    ///
    /// The request is validated, and its `request_id` and `validate_only` work as in a Create. `body` runs
    /// again if the transaction is retried. Its response is stored for a replay, so [`show`](Work::show) the
    /// resources in it.
    ///
    /// ```
    /// # use change_tests::library::{Book, LendBookRequest};
    /// # use tonic::{Request, Response, Status};
    /// # type Store = prost_aip_sqlx::Store<sqlx::Sqlite>;
    /// async fn copy_book(store: &Store, request: Request<LendBookRequest>) -> Result<Response<Book>, Status> {
    ///     store.write(request, async |work, request| {
    ///         let book: Book = work.get(&request.name).await?.ok_or(Status::not_found("no such book"))?;
    ///         work.insert(Book { name: format!("{}-copy", book.name), ..book }).await
    ///     })
    ///     .await
    /// }
    /// ```
    ///
    /// # Errors
    ///
    /// What `body` returns, `INVALID_ARGUMENT`, or a failure of the database.
    pub async fn write<Q, T>(
        &self,
        request: Request<Q>,
        body: impl AsyncFnOnce(&mut Work<'_, DB>, &Q) -> Result<T, Error> + Clone + Send,
    ) -> Result<Response<T>, Status>
    where
        Q: Message + prost::Message,
        T: prost::Message + Default,
    {
        let method = |admission, request: Q| async move {
            request.validate_request()?;
            request.validate_nested_references()?;
            let (ticket, request) = (self.0.ticket(&admission, &request)?, &request);
            let body = async move |work: &mut Work<'_, DB>| body(work, request).await;
            self.0.answer::<Q, T>(&admission, &ticket, body).await
        };
        self.serve(Route::Custom, request, method).await
    }

    /// Answers a paged custom method as a List. `scope` gives the parent to list under, and a filter that the
    /// resources must pass beside the request's own. The same request must give the same two for every page.
    ///
    /// ```
    /// # use change_tests::library::{ListBooksRequest, ListBooksResponse};
    /// # use prost_aip::Filter;
    /// # use tonic::{Request, Response, Status};
    /// # type Store = prost_aip_sqlx::Store<sqlx::Sqlite>;
    /// async fn best(store: &Store, request: Request<ListBooksRequest>) -> Result<Response<ListBooksResponse>, Status> {
    ///     store.search(request, |request, _caller| Ok((request.parent.clone(), Filter::parse("rating = 5")?))).await
    /// }
    /// ```
    ///
    /// # Errors
    ///
    /// What `scope` returns, or as for a List.
    pub async fn search<Q>(
        &self,
        request: Request<Q>,
        scope: impl FnOnce(&Q, &Caller) -> Result<(String, Filter<Q::Resource>), prost_aip::Error>
        + Send,
    ) -> Result<Response<Q::Response>, Status>
    where
        Q: ListRequest<Resource: prost::Message> + prost::Message,
    {
        let method = |admission: super::admission::Admission, request: Q| async move {
            request.validate_request()?;
            let (parent, filter) = scope(&request, &admission.caller)?;
            self.0.list(&admission, &request, &parent, Some(&filter)).await
        };
        self.serve(Route::Custom, request, method).await
    }

    /// Runs a task of the server's in one transaction, with no caller's rules. `body` runs again if the
    /// transaction is retried. A hook must use its own `Work` instead, or it would wait for itself.
    ///
    /// # Errors
    ///
    /// What `body` returns, `DEADLINE_EXCEEDED` past the store's time limit, or a failure of the database.
    pub async fn work<T>(
        &self,
        body: impl AsyncFnOnce(&mut Work<'_, DB>) -> Result<T, Error> + Clone + Send,
    ) -> Result<T, Error> {
        self.0.in_time(self.0.attempt((Mode::Write, ""), &Caller::server(), body)).await
    }
}
