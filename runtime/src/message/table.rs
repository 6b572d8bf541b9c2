//! The static description of a message, which generated code fills in through `__message!`.

use super::flag::{self, Flags};
use crate::error::trail::Named;
use crate::name::NameSpec;

/// How deep any walk goes. prost decodes 100 levels, so only a message built in process is deeper.
pub(crate) const MAX_DEPTH: u32 = 256;

pub struct MessageTable {
    /// The full proto name.
    pub name: &'static str,
    /// For `ErrorInfo`.
    pub domain: &'static str,
    /// The behaviors, formats and update shapes found in this message at any depth.
    pub holds: Flags,
    /// The members of oneofs come last.
    pub fields: &'static [Field],
    /// Field numbers, and the names that those fields hold.
    pub references: &'static [(u32, &'static NameSpec)],
    pub well_known: Option<WellKnown>,
    /// Whether it is from a file of format 1 or 2, which carries only some of the roles.
    pub is_legacy: bool,
    /// Leads from a name to its field, as `lookup` describes. It may be empty.
    pub index: &'static [u8],
    /// For each role, where its first field is. [`MessageTable::with_roles`] fills it.
    pub roles: Roles,
}

#[derive(Clone, Copy)]
pub struct Roles([u16; flag::ROLES]);

impl Roles {
    /// Past every field, since protobuf allows a message 65,535.
    pub const NONE: Self = Self([u16::MAX; flag::ROLES]);
}

/// The types that masks and filters treat as more than their fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WellKnown {
    Any,
    Duration,
    Empty,
    FieldMask,
    ListValue,
    Struct,
    Timestamp,
    Value,
    /// `StringValue` and its kin. The value is field 1.
    Wrapper,
}

#[derive(Clone, Copy)]
pub struct Field {
    pub number: u32,
    pub name: &'static str,
    pub json_name: &'static str,
    /// The name of its oneof, or empty.
    pub oneof: &'static str,
    pub shape: Shape,
    /// For a map, the type of its values.
    pub kind: Kind,
    pub flags: Flags,
}

// Explicit tags are quicker to read than ones that hide in a field.
#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Shape {
    /// Always has a value: a proto3 scalar, or a proto2 `required` field.
    Plain,
    /// May be unset: `optional`, a message, or a member of a oneof.
    Optional,
    List,
    /// With keys of this kind.
    Map(Kind),
}

#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Kind {
    Bool,
    Int32,
    Int64,
    Sint32,
    Sint64,
    Sfixed32,
    Sfixed64,
    Uint32,
    Uint64,
    Fixed32,
    Fixed64,
    Float,
    Double,
    String,
    Bytes,
    Enum(&'static EnumTable),
    /// A message with generated accessors.
    Message(&'static MessageTable),
    /// A message from outside the run, well-known types included.
    Foreign(&'static MessageTable),
}

pub struct EnumTable {
    /// The full proto name.
    pub name: &'static str,
    /// In the order of declaration, aliases included. The first is the default.
    pub values: &'static [(&'static str, i32)],
}

impl MessageTable {
    /// Whether a field at any depth has one of `flags`.
    #[inline]
    pub(crate) fn holds(&self, flags: Flags) -> bool {
        self.holds & flags != 0
    }

    /// Notes where its roles are, while the generated code is compiled.
    #[must_use]
    #[expect(clippy::cast_possible_truncation, reason = "see `Roles::NONE`")]
    pub const fn with_roles(mut self) -> Self {
        let mut rest = self.fields;
        while let [earlier @ .., field] = rest {
            let mut roles = field.flags >> flag::FIRST_ROLE;
            while roles != 0 {
                self.roles.0[roles.trailing_zeros() as usize] = earlier.len() as u16;
                roles &= roles - 1;
            }
            rest = earlier;
        }
        self
    }

    /// The first field with the flag of one `role`. `find` also knows the roles of older formats.
    #[inline]
    pub(super) const fn flagged(&self, role: Flags) -> Option<&'static Field> {
        let place = self.roles.0[(role.trailing_zeros() - flag::FIRST_ROLE) as usize] as usize;
        if place < self.fields.len() { Some(&self.fields[place]) } else { None }
    }

    pub(crate) fn numbered(&self, number: u32) -> Option<&'static Field> {
        self.fields.iter().find(|field| field.number == number)
    }

    /// The members of the oneof called `oneof`. None, if that is empty.
    pub(crate) fn members(&self, oneof: &str) -> impl Iterator<Item = &'static Field> {
        let candidates = if oneof.is_empty() { &[] } else { self.fields };
        candidates.iter().filter(move |field| field.oneof == oneof)
    }

    /// The name without its package or outer messages.
    pub(crate) fn short_name(&self) -> &'static str {
        self.name.rsplit('.').next().unwrap_or(self.name)
    }
}

impl Field {
    /// Whether it has one of `flags`.
    #[inline]
    pub(crate) const fn is(&self, flags: Flags) -> bool {
        self.flags & flags != 0
    }

    /// The table of the messages that it holds, singly or not.
    #[inline]
    pub(crate) const fn table(&self) -> Option<&'static MessageTable> {
        match self.kind {
            Kind::Message(table) | Kind::Foreign(table) => Some(table),
            _ => None,
        }
    }

    /// Its table, if a field in there has one of `flags` at any depth.
    #[inline]
    pub(crate) fn table_holding(&self, flags: Flags) -> Option<&'static MessageTable> {
        self.table().filter(|table| table.holds(flags))
    }

    /// Whether validation has anything to look for in it.
    #[inline]
    pub(crate) fn is_checked(&self) -> bool {
        self.is(flag::CHECKED) || self.table_holding(flag::CHECKED).is_some()
    }

    pub(crate) fn well_known(&self) -> Option<WellKnown> {
        self.table()?.well_known
    }

    #[inline]
    pub(crate) fn holds_bytes(&self) -> bool {
        matches!(self.kind, Kind::Bytes)
    }

    /// Neither a list nor a map.
    #[inline]
    pub(crate) const fn is_single(&self) -> bool {
        matches!(self.shape, Shape::Plain | Shape::Optional)
    }

    #[inline]
    pub(crate) const fn in_oneof(&self) -> bool {
        !self.oneof.is_empty()
    }
}

impl Named for Field {
    fn name(&self) -> &'static str {
        self.name
    }

    fn is_secret(&self) -> bool {
        self.is(flag::INPUT_ONLY)
    }
}

/// `==`, which a `const fn` cannot call.
#[inline]
pub(crate) const fn same_text(a: &str, b: &str) -> bool {
    let (a, b) = (a.as_bytes(), b.as_bytes());
    if a.len() != b.len() {
        return false;
    }
    let mut index = 0;
    while index < a.len() && a[index] == b[index] {
        index += 1;
    }
    index == a.len()
}

/// `==`, without a call to `memcmp` for up to 16 bytes.
#[inline]
pub(crate) fn same_short(a: &[u8], b: &[u8]) -> bool {
    #[inline]
    fn same_ends<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        a.first_chunk::<N>() == b.first_chunk() && a.last_chunk::<N>() == b.last_chunk()
    }
    a.len() == b.len()
        && match a.len() {
            4..8 => same_ends::<4>(a, b),
            8..=16 => same_ends::<8>(a, b),
            _ => a == b,
        }
}
