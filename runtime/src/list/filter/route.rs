//! Checks a path against a message's table, one segment at a time.

use std::borrow::Cow;

use super::scan::{Fault, Word};
use crate::error::text::{echo, nearest, shorten_input};
use crate::message::Key;
use crate::message::flag;
use crate::message::role::WRAPPED;
use crate::message::table::{EnumTable, Field, Kind, MessageTable, Shape, WellKnown};
use crate::message::well_known::{STRUCT, VALUE};

// SQLite joins at most 64 tables, and each list on a path is one.
const MAX_SEGMENTS: usize = 32;
// One path can serve thousands of values, as in `path = (a OR b OR ...)`.
const MAX_LENGTH: usize = 1024;

/// Field numbers in `Struct` and `Value`.
const STRUCT_FIELDS: u32 = 1;
const STRUCT_VALUE: u32 = 5;

/// One step of a [`Path`](super::Path).
///
/// ```
/// # use doc_api::Book;
/// use prost_aip::filter::{Expr, Filter, Segment};
///
/// let filter = Filter::<Book>::parse("labels.genre = scifi")?;
/// let Expr::Restriction(path, _) = filter.expr() else { panic!() };
/// assert_eq!(path.segments(), [Segment::Field("labels"), Segment::Key("genre".into())]);
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Segment {
    /// A field, by its proto name.
    Field(&'static str),
    /// A key of a map or a `Struct`. An integer is in decimal.
    Key(String),
    /// Any element of a list.
    Each,
}

impl Segment {
    pub(super) fn spelling(&self) -> Cow<'_, str> {
        let is_bare = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-');
        match self {
            Self::Field(name) => (*name).into(),
            Self::Key(key) if !key.is_empty() && key.bytes().all(is_bare) => key.into(),
            Self::Key(key) => format!("`{}`", key.replace('`', "``")).into(),
            Self::Each => "*".into(),
        }
    }
}

/// What a path leads to.
#[derive(Clone, Copy)]
pub(crate) enum Type {
    Bool,
    Int32,
    Int64,
    Uint32,
    Uint64,
    Float,
    Double,
    String,
    Bytes,
    Enum(&'static EnumTable),
    Timestamp,
    Duration,
    /// A `google.protobuf.Value`, whose type is known only once it is read.
    Dynamic,
    Message(&'static MessageTable),
    List(Kind),
    /// The kinds of its keys and its values.
    Map(Kind, Kind),
}

impl Type {
    /// A wrapper is still a message here.
    pub fn of(kind: Kind) -> Self {
        match kind {
            Kind::Bool => Self::Bool,
            Kind::Int32 | Kind::Sint32 | Kind::Sfixed32 => Self::Int32,
            Kind::Int64 | Kind::Sint64 | Kind::Sfixed64 => Self::Int64,
            Kind::Uint32 | Kind::Fixed32 => Self::Uint32,
            Kind::Uint64 | Kind::Fixed64 => Self::Uint64,
            Kind::Float => Self::Float,
            Kind::Double => Self::Double,
            Kind::String => Self::String,
            Kind::Bytes => Self::Bytes,
            Kind::Enum(table) => Self::Enum(table),
            Kind::Message(table) | Kind::Foreign(table) => match table.well_known {
                Some(WellKnown::Timestamp) => Self::Timestamp,
                Some(WellKnown::Duration) => Self::Duration,
                Some(WellKnown::Value) => Self::Dynamic,
                _ => Self::Message(table),
            },
        }
    }

    pub fn of_field(field: &Field) -> Self {
        match field.shape {
            Shape::Plain | Shape::Optional => Self::of(field.kind),
            Shape::List => Self::List(field.kind),
            Shape::Map(key) => Self::Map(key, field.kind),
        }
    }

    /// Whether its values have an order.
    pub fn is_scalar(self) -> bool {
        !matches!(self, Self::Dynamic | Self::Message(_) | Self::List(_) | Self::Map(..))
    }
}

/// A step through the accessors. Wrappers and `Struct`s take more moves than segments.
#[derive(Clone)]
pub(crate) enum Move {
    /// To the field with this number, in a message with this table.
    Field(&'static MessageTable, u32),
    Key(Key<'static>),
    Each,
}

#[derive(Clone)]
pub(crate) struct Route {
    pub segments: Vec<Segment>,
    pub moves: Vec<Move>,
    /// As a field mask spells it.
    pub text: String,
    pub leads_to: Type,
    /// Whether the last segment can be unset, rather than zero.
    pub has_presence: bool,
    /// Whether any segment can.
    pub is_nullable: bool,
    is_wrapped: bool,
}

impl Route {
    pub fn root(table: &'static MessageTable) -> Self {
        Self {
            segments: Vec::new(),
            moves: Vec::new(),
            text: String::new(),
            leads_to: Type::Message(table),
            has_presence: false,
            is_nullable: false,
            is_wrapped: false,
        }
    }

    pub fn resolve(table: &'static MessageTable, words: &[Word<'_>]) -> Result<Self, Fault> {
        let mut route = Self::root(table);
        words.iter().try_for_each(|word| route.descend(word))?;
        Ok(route)
    }

    /// For a path that the server wrote.
    #[cfg(feature = "list")]
    pub fn parse(table: &'static MessageTable, path: &str) -> Result<Self, Fault> {
        let mut scanner = super::scan::Scanner::new(path)?;
        let route = Self::resolve(table, &scanner.path()?)?;
        if scanner.peek().is_some() { Err(scanner.unexpected("a dot")) } else { Ok(route) }
    }

    /// The route to a top-level field.
    pub fn to_field(table: &'static MessageTable, field: &'static Field) -> Self {
        let mut route = Self::root(table);
        route.enter_field(table, field);
        route
    }

    pub fn passes_list(&self) -> bool {
        self.segments.contains(&Segment::Each)
    }

    /// Whether rows can be sorted by it.
    pub fn has_order(&self) -> bool {
        self.leads_to.is_scalar() && !self.passes_list()
    }

    pub fn descend(&mut self, word: &Word<'_>) -> Result<(), Fault> {
        if word.text.is_empty() && !word.is_quoted {
            return Err(Fault::new(word.at, "expected the name of a field or a key"));
        }
        if self.segments.len() >= MAX_SEGMENTS || self.text.len() + word.text.len() >= MAX_LENGTH {
            let limits = format!("a path has at most {MAX_SEGMENTS} segments and 1 KiB");
            return Err(Fault::new(word.at, limits));
        }
        self.advance(word).map_err(|cause| Fault::new(word.at, cause))
    }

    fn advance(&mut self, word: &Word<'_>) -> Result<(), String> {
        let name = &*word.text;
        let is_star = name == "*" && !word.is_quoted;
        match self.leads_to {
            Type::List(_) if name.bytes().all(|byte| byte.is_ascii_digit()) => {
                let list = shorten_input(&self.text);
                return Err(format!(
                    "a list has no indexes; `{list}:x` or `{list}.field:x` looks at every element"
                ));
            }
            Type::List(kind) => {
                self.enter_elements(kind);
                return if is_star { Ok(()) } else { self.advance(word) };
            }
            _ if is_star => return Err("`*` stands only for the elements of a list".to_owned()),
            Type::Map(..)
            | Type::Dynamic
            | Type::Message(MessageTable { well_known: Some(WellKnown::Struct), .. })
                if !word.is_quoted && !word.stars.is_empty() =>
            {
                return Err("a key has no wildcards; quote one that has a star in it".to_owned());
            }
            Type::Map(key, value) => {
                let key = parse_key(name, key).ok_or_else(|| {
                    format!("{} cannot be a key of {}", echo(name), echo(&self.text))
                })?;
                self.enter_key(key, value);
            }
            Type::Dynamic => {
                self.moves.push(Move::Field(&VALUE, STRUCT_VALUE));
                self.enter_struct(name);
            }
            Type::Message(MessageTable { well_known: Some(WellKnown::Struct), .. }) => {
                self.enter_struct(name);
            }
            Type::Message(table)
                if !matches!(table.well_known, Some(WellKnown::Any | WellKnown::ListValue)) =>
            {
                if word.is_quoted {
                    return Err("only keys are quoted, not the names of fields".to_owned());
                }
                self.enter_field(table, usable_field(table, name)?);
            }
            _ if self.is_wrapped && name == "value" => self.is_wrapped = false,
            _ => return Err(format!("{} has nothing inside it", echo(&self.text))),
        }
        Ok(())
    }

    pub fn enter_elements(&mut self, kind: Kind) {
        self.push(Segment::Each, Move::Each, Type::of(kind), true);
    }

    fn enter_field(&mut self, table: &'static MessageTable, field: &'static Field) {
        let has_presence = field.is_single()
            && (matches!(field.shape, Shape::Optional) || field.table().is_some());
        let step = Move::Field(table, field.number);
        self.push(Segment::Field(field.name), step, Type::of_field(field), has_presence);
    }

    fn enter_struct(&mut self, key: &str) {
        self.moves.push(Move::Field(&STRUCT, STRUCT_FIELDS));
        self.enter_key(Key::Str(Cow::Owned(key.to_owned())), Kind::Message(&VALUE));
    }

    fn enter_key(&mut self, key: Key<'static>, value: Kind) {
        self.push(Segment::Key(key_text(&key).into_owned()), Move::Key(key), Type::of(value), true);
    }

    fn push(&mut self, segment: Segment, step: Move, leads_to: Type, has_presence: bool) {
        if !self.text.is_empty() {
            self.text.push('.');
        }
        self.text.push_str(&segment.spelling());
        self.segments.push(segment);
        self.moves.push(step);
        self.leads_to = leads_to;
        self.has_presence = has_presence;
        self.is_nullable |= has_presence;
        if let Type::Message(table) = leads_to
            && let (Some(WellKnown::Wrapper), [wrapped]) = (table.well_known, table.fields)
        {
            self.moves.push(Move::Field(table, WRAPPED));
            self.leads_to = Type::of(wrapped.kind);
            self.is_wrapped = true;
        }
    }
}

fn usable_field(table: &'static MessageTable, name: &str) -> Result<&'static Field, String> {
    let is_usable = |field: &&Field| !field.is(flag::INPUT_ONLY);
    if let Some(field) = table.named(name) {
        return Some(field).filter(is_usable).ok_or_else(|| {
            format!("`{}` is INPUT_ONLY, so it cannot be filtered, searched or sorted", field.name)
        });
    }
    let members: Vec<_> = table.members(name).filter(is_usable).map(|field| field.name).collect();
    if !members.is_empty() {
        return Err(format!("`{name}` is a oneof; name a member: {}", members.join(", ")));
    }
    let message = table.short_name();
    let names = table.fields.iter().filter(is_usable).map(|field| field.name);
    let hint = match nearest(name, names) {
        Some(meant) => format!("; did you mean `{meant}`?"),
        None if name.replace('_', "").eq_ignore_ascii_case(message) => {
            "; paths are relative to the resource".to_owned()
        }
        None => String::new(),
    };
    Err(format!("{message} has no field {}{hint}", echo(name)))
}

fn parse_key(text: &str, kind: Kind) -> Option<Key<'static>> {
    Some(match Type::of(kind) {
        Type::Bool => Key::Bool(text.parse().ok()?),
        Type::Int32 => Key::Int(text.parse::<i32>().ok()?.into()),
        Type::Int64 => Key::Int(text.parse().ok()?),
        Type::Uint32 => Key::Uint(text.parse::<u32>().ok()?.into()),
        Type::Uint64 => Key::Uint(text.parse().ok()?),
        _ => Key::Str(Cow::Owned(text.to_owned())),
    })
}

pub(crate) fn key_text<'a>(key: &'a Key<'_>) -> Cow<'a, str> {
    match key {
        Key::Bool(key) => key.to_string().into(),
        Key::Int(key) => key.to_string().into(),
        Key::Uint(key) => key.to_string().into(),
        Key::Str(key) => Cow::Borrowed(key),
    }
}
