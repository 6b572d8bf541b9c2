//! One value of a field: a scalar or a message.

use std::any::Any;

use prost::bytes::Bytes;

use super::typed::Message;
use super::value::{Edit, Fields, Place, Value};

/// How a field's values are reached.
///
/// `String` is a scalar in one field and a `StringValue` in another, so the Rust type cannot tell.
pub mod way {
    /// Through accessors.
    pub struct Local;
    /// Through the wire encoding.
    pub struct Foreign;
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` has no generated AIP code in scope",
    note = "include the `.aip.rs` file of its package in the same module as prost's file"
)]
pub trait Element<Way>: Clone + Default + 'static {
    fn value(&self) -> Value<'_>;

    /// Anything but a value of this type resets it.
    fn assign(&mut self, value: &Value<'_>);

    #[inline]
    fn place(&mut self) -> Place<'_> {
        Place::None
    }

    #[inline]
    fn edit(&mut self, edit: Edit<'_>) -> Place<'_> {
        match edit {
            Edit::Set(value) => {
                self.assign(value);
                Place::None
            }
            Edit::Open => self.place(),
        }
    }
}

macro_rules! numbers {
    ($($number:ty: $variant:ident),*) => {$(
        impl Element<way::Local> for $number {
            #[inline]
            fn value(&self) -> Value<'_> {
                Value::$variant((*self).into())
            }

            #[inline]
            #[allow(clippy::cast_possible_truncation, reason = "the value was read from this type")]
            fn assign(&mut self, value: &Value<'_>) {
                *self = if let Value::$variant(value) = *value { value as Self } else { Self::default() };
            }
        }
    )*};
}

numbers!(bool: Bool, i32: Int, i64: Int, u32: Uint, u64: Uint, f32: Float, f64: Float);

impl Element<way::Local> for String {
    #[inline]
    fn value(&self) -> Value<'_> {
        Value::Str(self)
    }

    #[inline]
    fn assign(&mut self, value: &Value<'_>) {
        value.as_str().clone_into(self);
    }
}

impl Element<way::Local> for Vec<u8> {
    #[inline]
    fn value(&self) -> Value<'_> {
        Value::Bytes(self)
    }

    fn assign(&mut self, value: &Value<'_>) {
        value.as_bytes().clone_into(self);
    }
}

impl Element<way::Local> for Bytes {
    #[inline]
    fn value(&self) -> Value<'_> {
        Value::Bytes(self)
    }

    fn assign(&mut self, value: &Value<'_>) {
        *self = Self::copy_from_slice(value.as_bytes());
    }
}

/// Makes `target` a copy of `source` if that has its type, and else its default.
#[inline]
pub(super) fn copy_or_reset<T: Clone + Default + 'static>(
    target: &mut T,
    source: Option<&dyn Any>,
) {
    match source.and_then(<dyn Any>::downcast_ref) {
        Some(source) => target.clone_from(source),
        None => *target = T::default(),
    }
}

#[inline]
pub(super) fn message_in<'a>(value: &Value<'a>) -> Option<&'a dyn Any> {
    match *value {
        Value::Message(fields) => Some(fields),
        Value::Wire(wire) => Some(wire),
        _ => None,
    }
}

#[diagnostic::do_not_recommend]
impl<M: Message> Element<way::Local> for M {
    #[inline]
    fn value(&self) -> Value<'_> {
        Value::Message(self)
    }

    fn assign(&mut self, value: &Value<'_>) {
        copy_or_reset(self, message_in(value));
    }

    #[inline]
    fn place(&mut self) -> Place<'_> {
        Place::Message(self)
    }
}

impl<M: Fields> Fields for Box<M> {
    #[inline]
    fn get_field(&self, number: u32) -> Value<'_> {
        M::get_field(self, number)
    }

    #[inline]
    fn edit_field(&mut self, number: u32, edit: Edit<'_>) -> Place<'_> {
        M::edit_field(self, number, edit)
    }

    #[inline]
    fn is_plainly_valid(&self, depth: u32) -> bool {
        M::is_plainly_valid(self, depth)
    }
}
