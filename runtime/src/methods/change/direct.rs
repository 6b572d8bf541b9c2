//! The changes that a server makes with no request, by the same rules as a request's.

use super::outcome::{Action, Change};
use super::plan;
use crate::error::Error;
use crate::message::Message;
use crate::methods::names::NameField;
use crate::methods::store::{internal::check_name, name_of};

impl<R: Message> Change<R> {
    /// Plans to store `resource`, which has its name. The server's times, `uid` and etag are set anew.
    /// Nothing else is checked or cleared, so it may have `OUTPUT_ONLY` fields.
    ///
    /// ```
    /// # use change_tests::library::Book;
    /// use prost_aip::change::{Change, Kind};
    ///
    /// let book = Book { name: "shelves/a/books/dune".into(), ..Book::default() };
    /// let stored = Change::create(book)?.into_resource();
    ///
    /// let change = Change::update(stored, |book| Ok(book.rating += 1))?;
    /// assert_eq!(change.kind(), Kind::Update);
    /// assert_eq!(change.changed().paths(), ["etag", "rating", "update_time"]);
    /// # Ok::<(), prost_aip::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` if the name does not parse, or has the wildcard `-`.
    pub fn create(resource: R) -> Result<Self, Error> {
        check_name::<R>(name_of(&resource))?;
        plan::check_ids::<R>(name_of(&resource), &NameField::new(None, None))?;
        plan::insert(false, resource, Action::Create)
    }

    /// Plans what `edit` does to `stored`. If that is nothing, so is the write.
    ///
    /// # Errors
    ///
    /// What `edit` returns. `FAILED_PRECONDITION` if `stored` is soft-deleted, and `INTERNAL` if `edit`
    /// changes the name.
    pub fn update(
        stored: R,
        edit: impl FnOnce(&mut R) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        plan::check_live(&stored)?;
        plan::replace(false, stored, false, edit)
    }

    /// Plans to remove `stored` for good, whether it is soft-deleted or not.
    pub fn remove(stored: R) -> Self {
        plan::remove(false, stored)
    }

    /// Plans to mark `stored` as deleted (AIP-164).
    ///
    /// # Errors
    ///
    /// `NOT_FOUND` if it is deleted already, and `INTERNAL` if an `R` has no `delete_time`.
    pub fn soft_delete(stored: R) -> Result<Self, Error> {
        plan::soft_delete(false, stored)
    }

    /// Plans to bring back `stored` (AIP-164).
    ///
    /// # Errors
    ///
    /// `ALREADY_EXISTS` if it is not deleted.
    pub fn undelete(stored: R) -> Result<Self, Error> {
        plan::check_deleted(&stored)?;
        plan::restore(false, stored)
    }
}
