//! Reaches a message from outside the run: through our accessors if it is a well-known type of
//! prost's, and else through its encoding.

use super::element::{Element, copy_or_reset, message_in, way};
use super::value::{Fields, Place, Value};
use prost_types::{Duration, FieldMask, ListValue, Struct, Timestamp};
use std::any::Any;

impl<M: prost::Message + Clone + Default + 'static> Element<way::Foreign> for M {
    #[inline]
    fn value(&self) -> Value<'_> {
        accessors(self).map_or(Value::Wire(self), Value::Message)
    }

    fn assign(&mut self, value: &Value<'_>) {
        copy_or_reset(self, message_in(value));
    }

    #[inline]
    fn place(&mut self) -> Place<'_> {
        if accessors(self).is_some() {
            accessors_mut(self).map_or(Place::None, Place::Message)
        } else {
            Place::Wire(self)
        }
    }
}

// Callers know the type, so these comparisons fold away.
macro_rules! with_accessors {
    ($($rust:ty),*) => {
        #[inline]
        fn accessors<M: Any>(message: &M) -> Option<&dyn Fields> {
            let any: &dyn Any = message;
            $(if let Some(known) = any.downcast_ref::<$rust>() {
                return Some(known);
            })*
            None
        }

        #[inline]
        fn accessors_mut<M: Any>(message: &mut M) -> Option<&mut dyn Fields> {
            let any: &mut dyn Any = message;
            $(if any.is::<$rust>() {
                return Some(any.downcast_mut::<$rust>()?);
            })*
            None
        }
    };
}

with_accessors!(
    Timestamp,
    Duration,
    FieldMask,
    prost_types::Any,
    Struct,
    ListValue,
    prost_types::Value,
    bool,
    Vec<u8>,
    f64,
    f32,
    i32,
    i64,
    String,
    u32,
    u64
);
