//! Giving a request its id (AIP-155).

use super::entropy::new_uuid;
use crate::message::role::{role_text, set_role};
use crate::message::{Message, Value, flag};

/// Gives a request an id, by which a server knows a retry of it (AIP-155).
///
/// ```
/// # use change_tests::library::CreateBookRequest;
/// use prost_aip::prelude::*;
///
/// let request = CreateBookRequest::default().with_request_id();
/// assert_eq!(request.request_id.len(), 36);
/// assert_eq!(request.clone().with_request_id(), request);
/// ```
///
/// The message must have a string `request_id` outside any oneof, or the call does not build:
///
/// ```compile_fail,E0080
/// # use change_tests::library::Book;
/// # use prost_aip::prelude::*;
/// let _ = Book::default().with_request_id();
/// ```
pub trait WithRequestId: Message {
    /// Fills an empty `request_id` with a new UUID4, and leaves one that is set.
    ///
    /// Call it once, and send a clone of the result for each try.
    ///
    /// # Panics
    ///
    /// If the operating system gives no random bytes, as `HashMap::new` does.
    #[must_use]
    fn with_request_id(self) -> Self;
}

// Not a provided method of `Message`: `-C link-dead-code` would build that, and so fail, for every message.
impl<Q: Message> WithRequestId for Q {
    fn with_request_id(mut self) -> Self {
        const {
            // Setting a member of a oneof would drop another.
            assert!(
                matches!(Q::TABLE.find(flag::REQUEST_ID), Some(field) if !field.in_oneof()),
                "`with_request_id` needs a message with a string `request_id` outside any oneof",
            );
        }
        if role_text(&self, flag::REQUEST_ID).is_empty() {
            set_role(&mut self, flag::REQUEST_ID, Value::Str(&new_uuid()));
        }
        self
    }
}
