//! The forms in which a field can have a role: one rule for its spelling, and one for its type.

use crate::descriptors::{FIELD_MASK, Field, Kind, Message, Pool, ProtoType, Shape};

/// What the field of a role holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Type {
    Scalar,
    Bool,
    Integer,
    Text,
    /// A string or bytes.
    Opaque,
    /// A `FieldMask` or a string.
    Mask,
    Time,
}

impl Type {
    /// A scalar may be bare, `optional` or wrapped.
    pub fn fits(self, pool: &Pool, field: &Field) -> bool {
        use ProtoType::{Bool, Bytes, Double, Float, String};
        let is = |full_name| field.is_single() && pool.holds(field, full_name);
        match (self, scalar(pool, field)) {
            (Self::Scalar, Some(_))
            | (Self::Bool, Some(Bool))
            | (Self::Text | Self::Opaque | Self::Mask, Some(String))
            | (Self::Opaque, Some(Bytes)) => true,
            (Self::Integer, Some(other)) => ![Bool, Bytes, Double, Float, String].contains(&other),
            (Self::Mask, None) => is(FIELD_MASK),
            (Self::Time, None) => field.shape == Shape::Optional && is("google.protobuf.Timestamp"),
            _ => false,
        }
    }

    pub fn describe(self) -> &'static str {
        match self {
            Self::Scalar => "a scalar",
            Self::Bool => "a bool",
            Self::Integer => "an integer",
            Self::Text => "a string",
            Self::Opaque => "a string or bytes",
            Self::Mask => "a `FieldMask` or a string",
            Self::Time => "a `Timestamp`",
        }
    }

    /// The field of this type that is called `name`.
    pub fn find<'a>(self, pool: &Pool, message: &'a Message, name: &str) -> Option<&'a Field> {
        called(message, name, |field| self.fits(pool, field))
    }
}

/// The field that `fits` and is called `name`, in snake case or camel case.
pub(crate) fn called<'a>(
    message: &'a Message,
    name: &str,
    fits: impl Fn(&Field) -> bool,
) -> Option<&'a Field> {
    let alike = message.fields.iter().filter(|it| it.snake_name() == name || it.name == name);
    alike.filter(|field| fits(field)).min_by_key(|field| field.name != name)
}

/// The field called `name` that can hold a resource name. The helpers borrow it, so it is never wrapped.
pub(crate) fn name_called<'a>(message: &'a Message, name: &str) -> Option<&'a Field> {
    called(message, name, Field::is_single_string)
}

/// The type of a single scalar, inside its wrapper if it has one.
pub(crate) fn scalar(pool: &Pool, field: &Field) -> Option<ProtoType> {
    let value = match pool.message_of(field) {
        Some(message) if is_wrapper(message) => message.fields.first()?,
        _ => field,
    };
    match value.kind {
        Kind::Scalar(scalar) if field.is_single() => Some(scalar),
        _ => None,
    }
}

pub(crate) fn is_wrapper(message: &Message) -> bool {
    let name = message.full_name.strip_prefix("google.protobuf.");
    matches!(
        name.and_then(|name| name.strip_suffix("Value")),
        Some(
            "Bool"
                | "Bytes"
                | "Double"
                | "Float"
                | "Int32"
                | "Int64"
                | "String"
                | "UInt32"
                | "UInt64"
        )
    )
}

/// Whether a field has its role in a form that format 2 did not know. The helpers that its message had
/// then must stay, for the programs that call them.
pub(crate) fn is_new_form(pool: &Pool, field: &Field) -> bool {
    field.name != field.snake_name() || pool.message_of(field).is_some_and(is_wrapper)
}
