//! The unknown fields that a server has said it no longer wants.

use std::fmt;
use std::marker::PhantomData;

use crate::error::text::echo;
use crate::error::{Code, Error};
use crate::message::Message;
use crate::message::table::Field;

/// The fields that have been removed from the protos of an `R`, and that stored messages may still have.
///
/// A server cannot tell such a field from one that a newer server has added, so
/// [`keep_unknown_fields`](super::keep_unknown_fields) keeps it unless it is listed here.
///
/// ```
/// # use change_tests::{library::Book, newer};
/// use prost::Message;
/// use prost_aip::store::{RemovedFields, keep_unknown_fields};
///
/// // `prizes` is field 101, which `Book` does not have.
/// let stored = newer::Book { prizes: vec!["Hugo".into()], ..Default::default() }.encode_to_vec();
/// let new = Book::default().encode_to_vec();
/// assert_eq!(keep_unknown_fields::<Book>(&stored, &new, &RemovedFields::new())?, Some(stored.clone()));
///
/// let removed = RemovedFields::<Book>::new().with("library.Book", 101)?;
/// assert_eq!(keep_unknown_fields(&stored, &new, &removed)?, None);
/// # Ok::<(), prost_aip::Error>(())
/// ```
pub struct RemovedFields<R> {
    /// The full name of each one's message, and its number.
    fields: Vec<(&'static str, u32)>,
    resource: PhantomData<fn() -> R>,
}

impl<R: Message> RemovedFields<R> {
    /// An empty list.
    #[must_use]
    pub fn new() -> Self {
        Self { fields: Vec::new(), resource: PhantomData }
    }

    /// Adds the field that had `number` in `message`, which is a full name such as `library.v1.Person`.
    ///
    /// # Errors
    ///
    /// `INTERNAL`, since it is the server's mistake, if `message` is neither `R` nor a message inside
    /// it, or if it still has a field with that number.
    pub fn with(mut self, message: &str, number: u32) -> Result<Self, Error> {
        let refusal = |cause: String| {
            Error::new(Code::Internal, "INVALID_REMOVED_FIELD", cause).in_domain(R::TABLE.domain)
        };
        let table = R::TABLE.find_message(message).ok_or_else(|| {
            let (message, resource) = (echo(message), R::TABLE.name);
            refusal(format!("{message} is not the full name of {resource} or of a message in it"))
        })?;
        if let Some(Field { name, .. }) = table.numbered(number) {
            return Err(refusal(format!("{message} still has field {number}, which is `{name}`")));
        }
        self.fields.push((table.name, number));
        Ok(self)
    }

    pub(super) fn fields(&self) -> &[(&'static str, u32)] {
        &self.fields
    }
}

impl<R: Message> Default for RemovedFields<R> {
    fn default() -> Self {
        Self::new()
    }
}

impl<R> Clone for RemovedFields<R> {
    fn clone(&self) -> Self {
        Self { fields: self.fields.clone(), resource: PhantomData }
    }
}

impl<R> fmt::Debug for RemovedFields<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("RemovedFields").field(&self.fields).finish()
    }
}
