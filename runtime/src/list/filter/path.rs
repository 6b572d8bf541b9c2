//! A checked path, and how to follow it through a message.

use std::fmt;
use std::sync::Arc;

use super::datum::Datum;
use super::route::{Move, Route, Segment, Type};
use crate::message::{Fields, Value};

/// A path that is valid for some message. It prints as a field mask spells it.
///
/// ```
/// # use doc_api::Book;
/// use prost_aip::filter::{Expr, Filter};
///
/// let filter = Filter::<Book>::parse("author.givenName = Frank")?;
/// let Expr::Restriction(path, _) = filter.expr() else { panic!() };
/// assert_eq!(path.as_str(), "author.given_name");
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[derive(Clone)]
pub struct Path {
    /// The number of the top-level field, here so that evaluation need not look for it.
    pub(super) first: u32,
    /// Whether that field's value is the one to test.
    pub(super) is_flat: bool,
    pub(crate) route: Arc<Route>,
}

impl Path {
    pub(crate) fn new(route: Route) -> Self {
        let first = if let [Move::Field(_, number), ..] = route.moves[..] { number } else { 0 };
        let is_flat = route.moves.len() == 1 && !matches!(route.leads_to, Type::Dynamic);
        Self { first, is_flat, route: Arc::new(route) }
    }

    /// As a field mask spells it, such as `editors.*.given_name`.
    #[must_use]
    pub fn as_str(&self) -> &str {
        &self.route.text
    }

    /// Its steps. A wrapper such as `Int32Value` counts as the value that it wraps.
    #[must_use]
    pub fn segments(&self) -> &[Segment] {
        &self.route.segments
    }

    /// Whether the last step can be unset. If not, it is a plain scalar, a list or a map.
    #[must_use]
    pub fn has_presence(&self) -> bool {
        self.route.has_presence
    }

    /// The scalar that it leads to in `message`.
    #[inline(always)]
    #[expect(clippy::inline_always, reason = "most callers know the message's type")]
    pub(crate) fn read<'a>(&self, message: &'a dyn Fields) -> Datum<'a> {
        let (value, leads_to) = (message.get_field(self.first), self.route.leads_to);
        if self.is_flat { Datum::of(value, leads_to) } else { read(value, self.rest(), leads_to) }
    }

    /// The moves after the top-level field.
    #[inline]
    pub(super) fn rest(&self) -> &[Move] {
        self.route.moves.get(1..).unwrap_or_default()
    }
}

fn read<'a>(mut value: Value<'a>, mut moves: &[Move], leads_to: Type) -> Datum<'a> {
    while let [step, rest @ ..] = moves {
        value = match (step, value) {
            (Move::Field(_, number), Value::Message(fields)) => fields.get_field(*number),
            (Move::Field(table, number), _) => {
                return value.open(table).map_or(Datum::Null, |decoded| {
                    read(decoded.get_field(*number), rest, leads_to).into_owned()
                });
            }
            (Move::Key(key), _) => value.entry(key),
            (Move::Each, _) => Value::Unset,
        };
        moves = rest;
    }
    Datum::of(value, leads_to)
}

/// Whether `moves` lead from `value` to something that is set and passes `test`.
pub(crate) fn any(
    mut value: Value<'_>,
    mut moves: &[Move],
    test: &mut impl FnMut(Value<'_>) -> bool,
) -> bool {
    while let [step, rest @ ..] = moves {
        value = match (step, value) {
            (Move::Field(_, number), Value::Message(fields)) => fields.get_field(*number),
            (Move::Field(table, number), _) => {
                let decoded = value.open(table);
                return decoded.is_some_and(|decoded| any(decoded.get_field(*number), rest, test));
            }
            (Move::Key(key), _) => value.entry(key),
            (Move::Each, _) => {
                return (0..value.count()).any(|index| any(value.element(index), rest, test));
            }
        };
        moves = rest;
    }
    !value.is_unset() && test(value)
}

impl PartialEq for Path {
    fn eq(&self, other: &Self) -> bool {
        self.as_str() == other.as_str()
    }
}

impl Eq for Path {}

impl fmt::Debug for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}
