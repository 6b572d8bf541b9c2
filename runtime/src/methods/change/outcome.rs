//! A planned write.

use std::fmt;

use super::secrets::are_equal;
use super::stamps::Stamps;
use crate::error::text::echo;
use crate::error::{Code, Error};
use crate::message::role::role_name;
use crate::message::{Message, flag};
use crate::methods::version::version_of;

/// What a request does to one resource. Nothing has been written yet.
///
/// ```
/// # use change_tests::library::{Book, CreateBookRequest};
/// use prost_aip::change::{Write, new_id};
/// use prost_aip::prelude::*;
///
/// let book = Book { title: "Dune".into(), token: "secret".into(), ..Book::default() };
/// let request = CreateBookRequest { parent: "shelves/a".into(), book: Some(book), ..Default::default() };
/// let change = request.plan_create(new_id)?;
/// assert!(matches!(change.write(), Write::Insert(book) if book.token == "secret"));
///
/// let response = change.into_resource();
/// assert!(response.create_time.is_some() && response.token.is_empty());
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[derive(Clone)]
#[must_use = "nothing is stored until the server writes it"]
pub struct Change<R> {
    pub(super) previous: Option<R>,
    pub(super) resource: R,
    pub(super) action: Action,
    /// `validate_only`.
    pub(super) is_trial: bool,
    /// Whether a trial writes all the same, in a transaction that is rolled back.
    pub(super) is_rehearsed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Create,
    /// An Update with `allow_missing`, of a resource that was not there.
    Upsert,
    Replace,
    /// An Update or an edit that has changed nothing so far.
    Keep,
    Remove,
    /// A Delete with `allow_missing`, of a resource that is gone.
    Skip,
}

/// What the store must do. Each resource here is whole, with its `INPUT_ONLY` fields.
///
/// There will be no further variants, so a store can match them all.
///
/// ```
/// # use change_tests::library::{Book, CreateBookRequest};
/// use std::collections::HashMap;
/// use prost_aip::change::{Change, Write, new_id};
/// use prost_aip::prelude::*;
///
/// fn apply(books: &mut HashMap<String, Book>, change: Change<Book>) -> Result<Book, prost_aip::Error> {
///     match change.write() {
///         Write::Nothing => {}
///         _ if books.get(change.name()) != change.previous() => return Err(change.conflict()),
///         Write::Insert(book) | Write::Replace(book) => drop(books.insert(book.name.clone(), book.clone())),
///         Write::Remove(book) => drop(books.remove(&book.name)),
///         Write::CheckAbsent(_) => {}
///     }
///     Ok(change.into_resource())
/// }
///
/// # let book = Some(Book { title: "Dune".into(), ..Book::default() });
/// let request = CreateBookRequest { parent: "shelves/a".into(), book_id: "dune".into(), book, ..Default::default() };
/// let mut books = HashMap::new();
/// assert!(apply(&mut books, request.plan_create(new_id)?).is_ok());
/// assert!(apply(&mut books, request.plan_create(new_id)?).is_err());
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[derive(Debug, PartialEq)]
pub enum Write<'a, R> {
    /// Store it. If its name is taken, give [`Change::conflict`].
    Insert(&'a R),
    /// Store it over the one that was loaded. If that has changed or gone, give [`Change::conflict`].
    Replace(&'a R),
    /// Remove it. If it has changed or gone since it was loaded, give [`Change::conflict`].
    Remove(&'a R),
    /// An insert under `validate_only`: store nothing, but give [`Change::conflict`] if the name is taken.
    CheckAbsent(&'a R),
    /// The request has `validate_only`, or changes nothing.
    Nothing,
}

impl<R: Message> Change<R> {
    /// What the store must do.
    pub fn write(&self) -> Write<'_, R> {
        match (self.action, self.is_trial && !self.is_rehearsed) {
            (Action::Create | Action::Upsert, false) => Write::Insert(&self.resource),
            (Action::Create | Action::Upsert, true) => Write::CheckAbsent(&self.resource),
            (Action::Replace, false) => Write::Replace(&self.resource),
            (Action::Remove, false) => Write::Remove(&self.resource),
            _ => Write::Nothing,
        }
    }

    /// The resource's name. It is empty after a Delete that found nothing.
    pub fn name(&self) -> &str {
        role_name(&self.resource, flag::NAME)
    }

    /// The resource as it is planned, with its `INPUT_ONLY` fields. For a removal it is the stored one.
    pub fn resource(&self) -> &R {
        &self.resource
    }

    /// For `prost-aip-sqlx`, which rolls back: under `validate_only` it writes too, with the stored etag.
    #[doc(hidden)]
    pub fn rehearsed(self) -> Self {
        Self { is_rehearsed: true, ..self }
    }

    /// The resource as it was loaded, with its `INPUT_ONLY` fields.
    pub fn previous(&self) -> Option<&R> {
        self.previous.as_ref()
    }

    /// The [version](crate::store::version_of) of the resource as it was loaded, for a conditional
    /// write. It digests secrets too, so never show it to a client.
    pub fn previous_version(&self) -> Option<[u8; 32]> {
        self.previous.as_ref().map(version_of)
    }

    /// The error for a write that another came before: `ALREADY_EXISTS` for a Create, and else
    /// `ABORTED`, since what was loaded is stale.
    pub fn conflict(&self) -> Error {
        let name = echo(self.name());
        let error = if self.action == Action::Create {
            Error::new(
                Code::AlreadyExists,
                "RESOURCE_ALREADY_EXISTS",
                format!("{name} already exists"),
            )
        } else {
            let message = format!("another request changed {name} at the same time; try again");
            Error::new(Code::Aborted, "CONCURRENT_CHANGE", message)
        };
        error.with_metadata("name", self.name()).in_domain(R::TABLE.domain)
    }

    /// Lets the server check the planned resource and set fields of its own, such as a state or a
    /// total. It runs under `validate_only` too, but not after a Delete that found nothing to do.
    ///
    /// # Errors
    ///
    /// What `edit` returns. `INTERNAL` if it changes the name.
    pub fn edit(mut self, edit: impl FnOnce(&mut R) -> Result<(), Error>) -> Result<Self, Error> {
        if self.action == Action::Skip {
            return Ok(self);
        }
        let name = self.name().to_owned();
        edit(&mut self.resource)?;
        if self.name() != name {
            let message = format!("the server's edit renamed {}", echo(&name));
            return Err(
                Error::new(Code::Internal, "RESOURCE_RENAMED", message).in_domain(R::TABLE.domain)
            );
        }
        if self.action == Action::Keep { self.settle(false) } else { Ok(self) }
    }

    /// The resource for the response, without its `INPUT_ONLY` fields.
    ///
    /// Under `validate_only` it has the stored etag, since nothing was written.
    pub fn into_resource(mut self) -> R {
        self.resource.clear_input_only();
        self.resource
    }

    /// Turns a `Keep` into a `Replace`, if the resource differs or `must_write`.
    pub(super) fn settle(mut self, must_write: bool) -> Result<Self, Error> {
        if must_write || !self.previous.as_ref().is_some_and(|it| are_equal(it, &self.resource)) {
            let stamps = Stamps::of::<R>();
            stamps.update(&mut self.resource)?;
            self = self.writing(Action::Replace, stamps);
        }
        Ok(self)
    }

    pub(super) fn writing(mut self, action: Action, stamps: Stamps) -> Self {
        if !self.is_trial {
            stamps.renew_etag(&mut self.resource);
        }
        Self { action, ..self }
    }
}

/// It leaves out the resource, which may hold secrets.
impl<R: Message> fmt::Debug for Change<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Change")
            .field("name", &self.name())
            .field("action", &self.action)
            .field("validate_only", &self.is_trial)
            .finish_non_exhaustive()
    }
}
