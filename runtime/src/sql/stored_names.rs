//! The names that fields have in a database, which outlive a rename in the protos.
//!
//! A path is spelt here in two ways, such as `editors.*.nick` and `8.*.1`. Both leave keys as they are.

use std::borrow::Cow;
use std::collections::{HashSet, VecDeque};
use std::sync::Arc;

use crate::error::text::echo;
use crate::list::filter::route::{Move, Type};
use crate::list::filter::{Path, Segment};
use crate::message::flag;
use crate::message::table::{Field, MessageTable, WellKnown};

/// Each has a message's full name, a field's number and its stored name. Other fields have their own.
#[derive(Clone, Debug, Default)]
pub(super) struct StoredNames(Arc<Vec<(&'static str, u32, &'static str)>>);

/// A field that a database has under one name, and the server under another.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NameClash {
    pub message: &'static str,
    /// Of the server's field.
    pub number: u32,
    /// As the database has it.
    pub name: String,
    /// Whether the database has that name for a field that is gone, rather than for this one.
    pub is_reused: bool,
}

impl StoredNames {
    pub fn with(
        mut self,
        root: &'static MessageTable,
        message: &str,
        names: &[(u32, &'static str)],
    ) -> Result<Self, String> {
        let table = root.find_message(message).filter(|table| table.well_known.is_none());
        let table = table.ok_or_else(|| {
            let (message, root) = (echo(message), root.name);
            format!("{message} is not the full name of {root} or of a message of yours in it")
        })?;
        for &(number, name) in names {
            if table.numbered(number).is_none() {
                return Err(format!("{message} has no field {number}"));
            }
            if !is_identifier(name) {
                return Err(format!("{} cannot be the name of a field", echo(name)));
            }
            if self.0.iter().any(|earlier| (earlier.0, earlier.1) == (table.name, number)) {
                return Err(format!("field {number} of {message} has a stored name already"));
            }
            Arc::make_mut(&mut self.0).push((table.name, number, name));
        }
        let mut taken = HashSet::new();
        let mut stored = table.fields.iter().map(|field| self.of(table, field));
        match stored.find(|name| !taken.insert(*name)) {
            Some(name) => Err(format!("two fields of {message} would be stored as `{name}`")),
            None => Ok(self),
        }
    }

    pub fn of(&self, table: &MessageTable, field: &Field) -> &'static str {
        self.given(table, field.number).unwrap_or(field.name)
    }

    fn given(&self, table: &MessageTable, number: u32) -> Option<&'static str> {
        self.0.iter().find(|it| it.1 == number && it.0 == table.name).map(|it| it.2)
    }

    /// The segments of `path`, with stored names.
    pub fn segments<'p>(&self, path: &'p Path) -> Cow<'p, [Segment]> {
        if self.0.is_empty() {
            return path.segments().into();
        }
        // The moves into these types have no segment.
        let is_named = |table: &MessageTable| {
            !matches!(
                table.well_known,
                Some(WellKnown::Wrapper | WellKnown::Struct | WellKnown::Value)
            )
        };
        let mut given = path.route.moves.iter().filter_map(|step| match step {
            Move::Field(table, number) if is_named(table) => Some(self.given(table, *number)),
            _ => None,
        });
        let stored = path.segments().iter().map(|segment| match segment {
            Segment::Field(name) => Segment::Field(given.next().flatten().unwrap_or(name)),
            other => other.clone(),
        });
        stored.collect()
    }

    /// `path` by numbers and by stored names, and what it leads to.
    pub fn spell(&self, root: &'static MessageTable, path: &str) -> ([String; 2], Option<Type>) {
        let (mut numbers, mut names, mut at) = (Vec::new(), Vec::new(), Some(Type::Message(root)));
        for segment in split(path) {
            let field = own_message(at).and_then(|table| Some((table, table.named(segment)?)));
            numbers.push(field.map_or(segment.to_owned(), |(_, field)| field.number.to_string()));
            names.push(field.map_or(segment, |(table, field)| self.of(table, field)));
            at = field.map(|(_, field)| Type::of_field(field)).or(element(at));
        }
        ([numbers.join("."), names.join(".")], at)
    }

    /// `path`, and then the fields that its JSON can hold, each by numbers and by stored names.
    ///
    /// Where several paths end in the same field, only the shortest is followed. So the list is short
    /// even if messages hold themselves.
    pub fn spell_all(&self, root: &'static MessageTable, path: &str) -> Vec<[String; 2]> {
        let (own, leads_to) = self.spell(root, path);
        let (mut all, mut followed) = (vec![own.clone()], HashSet::new());
        let mut queue = VecDeque::from([(own, leads_to)]);
        while let Some(([numbers, names], at)) = queue.pop_front() {
            if let Some(element) = element(at) {
                queue.push_back(([format!("{numbers}.*"), format!("{names}.*")], Some(element)));
            }
            let Some(table) = own_message(at) else { continue };
            for field in table.fields.iter().filter(|field| !field.is(flag::INPUT_ONLY)) {
                let (number, name) = (field.number, self.of(table, field));
                let inner = [format!("{numbers}.{number}"), format!("{names}.{name}")];
                if followed.insert((table.name, number)) {
                    queue.push_back((inner.clone(), Some(Type::of_field(field))));
                }
                all.push(inner);
            }
        }
        all
    }

    /// The first field on the way that is not stored as it was when the path was spelt.
    pub fn clash(
        &self,
        root: &'static MessageTable,
        [numbers, names]: [&str; 2],
    ) -> Option<NameClash> {
        let mut at = Some(Type::Message(root));
        for (number, name) in split(numbers).zip(split(names)) {
            let Some(table) = own_message(at) else {
                at = element(at);
                continue;
            };
            let stored = || table.fields.iter().filter(|field| !field.is(flag::INPUT_ONLY));
            let same = stored().find(|field| number.parse() == Ok(field.number));
            let field = same.or_else(|| stored().find(|field| self.of(table, field) == name))?;
            if same.is_none() || self.of(table, field) != name {
                let (message, number, name) = (table.name, field.number, name.to_owned());
                return Some(NameClash { message, number, name, is_reused: same.is_none() });
            }
            at = Some(Type::of_field(field));
        }
        None
    }
}

/// Such a name stands in SQL as it is.
fn is_identifier(name: &str) -> bool {
    name.starts_with(|first: char| !first.is_ascii_digit())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// A key in backticks may have dots.
fn split(path: &str) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    path.split(move |symbol| {
        is_quoted ^= symbol == '`';
        symbol == '.' && !is_quoted
    })
}

/// The fields of well-known types are never renamed.
fn own_message(at: Option<Type>) -> Option<&'static MessageTable> {
    match at? {
        Type::Message(table) if table.well_known.is_none() => Some(table),
        _ => None,
    }
}

fn element(at: Option<Type>) -> Option<Type> {
    match at? {
        Type::List(kind) | Type::Map(_, kind) => Some(Type::of(kind)),
        _ => None,
    }
}
