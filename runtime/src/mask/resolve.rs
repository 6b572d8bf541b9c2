//! What one segment of a path means at one place in a message.
//!
//! This is `const`, so that `mask!` refuses at compile time just what `Mask::parse` refuses.

use std::borrow::Cow;

use super::syntax::Segment;
use super::tree::{NodeId, Nodes, Step, Tree};
use crate::message::Key;
use crate::message::table::{Field, Kind, MessageTable, Shape, WellKnown, same_text};
use crate::message::well_known::{STRUCT, VALUE};

/// Where the segments so far lead.
#[derive(Clone, Copy)]
pub(super) enum At {
    Message(&'static MessageTable),
    Collection(&'static Field),
    Scalar,
}

#[derive(Clone, Copy)]
pub(super) enum Move {
    Field(&'static Field),
    /// The segment's text is the key.
    Key,
    Int(i64),
    Uint(u64),
    StructKey,
    /// A key of the `Struct` that a `Value` holds.
    ValueKey,
    Each,
    /// The segment means the same as the path before it.
    Stay,
}

#[derive(Clone, Copy)]
pub(super) enum Fault {
    UnknownField(&'static MessageTable),
    KeyOfMessage(&'static MessageTable),
    IntoList(&'static Field),
    BadKey(&'static Field),
    NoInside,
    MisplacedWildcard,
}

impl At {
    #[inline]
    const fn element_of(field: &Field) -> Self {
        match field.table() {
            Some(table) => Self::Message(table),
            None => Self::Scalar,
        }
    }

    #[inline]
    pub const fn inside(field: &'static Field) -> Self {
        if field.is_single() { Self::element_of(field) } else { Self::Collection(field) }
    }

    /// The field that a bare segment names here. What else it may mean, `advance` knows.
    #[inline]
    pub const fn field(self, name: &str) -> Option<&'static Field> {
        match self {
            Self::Message(
                table @ MessageTable {
                    well_known:
                        None | Some(WellKnown::Duration | WellKnown::FieldMask | WellKnown::Timestamp),
                    ..
                },
            ) => table.named(name),
            _ => None,
        }
    }

    #[inline]
    pub const fn advance(self, segment: Segment<'_>, is_last: bool) -> Result<(Move, Self), Fault> {
        match (self, segment) {
            (
                Self::Scalar
                | Self::Message(MessageTable {
                    well_known: Some(WellKnown::Any | WellKnown::ListValue),
                    ..
                }),
                _,
            ) => Err(Fault::NoInside),
            (_, Segment::Wildcard) if is_last => Ok((Move::Stay, Self::Scalar)),
            (Self::Collection(field), Segment::Wildcard) => {
                Ok((Move::Each, Self::element_of(field)))
            }
            (Self::Message(_), Segment::Wildcard) => Err(Fault::MisplacedWildcard),
            (Self::Collection(field), Segment::Bare(text) | Segment::Quoted(text)) => {
                match field.shape {
                    Shape::Map(kind) => match key_move(kind, text) {
                        Some(step) => Ok((step, Self::element_of(field))),
                        None => Err(Fault::BadKey(field)),
                    },
                    _ => Err(Fault::IntoList(field)),
                }
            }
            (Self::Message(table), _) => match (table.well_known, segment) {
                (Some(WellKnown::Struct), _) => Ok((Move::StructKey, Self::Message(&VALUE))),
                (Some(WellKnown::Value), _) => Ok((Move::ValueKey, Self::Message(&VALUE))),
                (Some(WellKnown::Wrapper), Segment::Bare(name)) if same_text(name, "value") => {
                    Ok((Move::Stay, Self::Scalar))
                }
                (_, Segment::Bare(name)) => match self.field(name) {
                    Some(field) => Ok((Move::Field(field), Self::inside(field))),
                    None => Err(Fault::UnknownField(table)),
                },
                _ => Err(Fault::KeyOfMessage(table)),
            },
        }
    }
}

#[inline]
const fn key_move(kind: Kind, text: &str) -> Option<Move> {
    macro_rules! parse {
        ($narrow:ty, $wide:ty, $variant:ident) => {
            match <$narrow>::from_str_radix(text, 10) {
                Ok(key) => Some(Move::$variant(key as $wide)),
                Err(_) => None,
            }
        };
    }
    match kind {
        Kind::String => Some(Move::Key),
        Kind::Int32 | Kind::Sint32 | Kind::Sfixed32 => parse!(i32, i64, Int),
        Kind::Int64 | Kind::Sint64 | Kind::Sfixed64 => parse!(i64, i64, Int),
        Kind::Uint32 | Kind::Fixed32 => parse!(u32, u64, Uint),
        Kind::Uint64 | Kind::Fixed64 => parse!(u64, u64, Uint),
        _ => None,
    }
}

/// `Struct.fields`.
pub(super) fn struct_fields() -> &'static Field {
    &STRUCT.fields[0]
}

/// `Value.struct_value`.
pub(super) fn struct_value() -> &'static Field {
    &VALUE.fields[4]
}

impl Move {
    /// Makes this move from `node`. `key` gives the segment's text.
    #[inline]
    pub fn make<'t>(
        self,
        tree: &mut Tree<'t, impl Nodes<'t>>,
        mut node: NodeId,
        key: impl FnOnce() -> Cow<'t, str>,
    ) -> NodeId {
        if let Self::ValueKey | Self::StructKey = self {
            let hidden = [struct_value(), struct_fields()];
            for &field in &hidden[usize::from(matches!(self, Self::StructKey))..] {
                node = tree.descend(node, Step::Field(field));
            }
        }
        let step = match self {
            Self::Field(field) => Step::Field(field),
            Self::Key | Self::StructKey | Self::ValueKey => Step::Key(Key::Str(key())),
            Self::Int(key) => Step::Key(Key::Int(key)),
            Self::Uint(key) => Step::Key(Key::Uint(key)),
            Self::Each => Step::Each,
            Self::Stay => return node,
        };
        tree.descend(node, step)
    }
}
