//! What a server says of one type of resource.

use std::any::TypeId;
use std::marker::PhantomData;

use prost_aip::change::Change;
use prost_aip::{Filter, Mask, Message};

use super::access::Caller;
use super::work::Work;
use crate::backend::Backend;
use crate::error::Error;

/// Who sees and writes the resources of type `R`, and what else a write does. Each method has a default.
///
/// The hooks run in the call's transaction, and run again if that is retried. So they must have no effect
/// outside the database. An error from one undoes the whole call. A write that changes nothing runs
/// neither `before_write` nor `after_write`.
///
/// ```
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/rustdoc/setup.rs"));
/// use prost_aip::change::{Change, Kind};
/// use prost_aip::{Filter, Mask, mask};
/// use prost_aip_sqlx::{Anyone, Caller, Error, Rules, Work};
/// use sqlx::Sqlite;
///
/// struct BookRules;
///
/// #[tonic::async_trait]
/// impl Rules<Book, Sqlite> for BookRules {
///     fn visible(&self, caller: &Caller) -> Result<Filter<Book>, prost_aip::Error> {
///         Filter::bind("labels.owner = ?", [caller.id()])
///     }
///
///     fn writable(&self, _: &Caller, _: Option<&Book>) -> Mask<Book> {
///         mask!(Book: title, rating)
///     }
///
///     async fn before_write(&self, _: &mut Work<'_, Sqlite>, change: Change<Book>) -> Result<Change<Book>, Error> {
///         if change.kind() == Kind::Update && change.resource().rating > 5 {
///             return Err(tonic::Status::invalid_argument("five stars at most").into());
///         }
///         Ok(change)
///     }
/// }
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Failure> {
/// let store = open(builder().await?.table_with(books()?, BookRules), Anyone).await?;
/// assert!(store.edit(lend(DUNE), |_, book| Ok(book.rating = 6)).await.is_err());
///
/// // Once a book is given away, it is missing.
/// store.edit(lend(DUNE), |_, book| Ok(book.labels.clear())).await?;
/// assert_eq!(store.edit(lend(DUNE), |_, _| Ok(())).await.unwrap_err().code(), tonic::Code::NotFound);
/// # Ok(())
/// # }
/// ```
#[tonic::async_trait]
pub trait Rules<R: Message + prost::Message, DB: Backend>: Send + Sync + 'static {
    /// The resources that `caller` can see. Any other, and all below it, acts as a missing one. By default
    /// all can be seen.
    ///
    /// Each field in the filter needs a column. It is asked at most once in each attempt at a call.
    ///
    /// # Errors
    ///
    /// The answer to the call. A filter that does not parse is `INTERNAL` there.
    fn visible(&self, caller: &Caller) -> Result<Filter<R>, prost_aip::Error> {
        _ = caller;
        Ok(Filter::default())
    }

    /// The fields that `caller` can change in `stored`, or set in a new resource. By default all can be.
    ///
    /// A write outside them is `PERMISSION_DENIED`. An empty mask refuses every kind of write. A list can only
    /// be writable as a whole.
    fn writable(&self, caller: &Caller, stored: Option<&R>) -> Mask<R> {
        _ = (caller, stored);
        Mask::all()
    }

    /// Checks a planned change, and sets the server's fields with [`Change::edit`].
    ///
    /// # Errors
    ///
    /// The answer to the call.
    async fn before_write(
        &self,
        work: &mut Work<'_, DB>,
        change: Change<R>,
    ) -> Result<Change<R>, Error> {
        _ = work;
        Ok(change)
    }

    /// Writes what follows from a change that has been stored, such as a counter or an outbox's row.
    ///
    /// # Errors
    ///
    /// The answer to the call.
    async fn after_write(&self, work: &mut Work<'_, DB>, change: &Change<R>) -> Result<(), Error> {
        _ = change;
        work.session.default_run = Some(default_of::<R, Self>(Hook::AfterWrite));
        Ok(())
    }

    /// Sets computed fields in the `resources` of an answer. They are never stored, filtered or sorted by.
    /// The resources still have their `INPUT_ONLY` fields. In a Get or a List, `work` cannot write.
    ///
    /// # Errors
    ///
    /// The answer to the call.
    async fn decorate(&self, work: &mut Work<'_, DB>, resources: &mut [R]) -> Result<(), Error> {
        _ = resources;
        work.session.default_run = Some(default_of::<R, Self>(Hook::Decorate));
        Ok(())
    }
}

/// For a table without rules.
pub(super) struct Defaults;

impl<R: Message + prost::Message, DB: Backend> Rules<R, DB> for Defaults {}

/// The hooks that would need a Create's transaction to stay open.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Hook {
    AfterWrite,
    Decorate,
}

/// What the default of `hook` leaves behind when it runs. An override cannot call its own default, so one
/// run shows that there is no override.
pub(super) fn default_of<R: 'static, T: ?Sized + 'static>(hook: Hook) -> (TypeId, Hook) {
    (TypeId::of::<(R, PhantomData<T>)>(), hook)
}
