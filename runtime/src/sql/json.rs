//! Writes what a JSON column holds.
//!
//! This is not proto3's JSON, whose omitted defaults, quoted integers and times of varying length a
//! database could not compare.

use std::fmt::Write;

use super::dialect::Dialect;
use super::storage::{Fit, Storage};
use super::stored_names::StoredNames;
use super::values::SqlValue;
use crate::list::filter::datum::Datum;
use crate::list::filter::route::{Type, key_text};
use crate::message::flag;
use crate::message::table::{Field, MAX_DEPTH, MessageTable, WellKnown};
use crate::message::well_known::VALUE;
use crate::message::{Fields, Value};

/// `None` if the database could not hold something in `value`.
pub(super) fn document(
    value: Value<'_>,
    of_type: Type,
    names: &StoredNames,
    dialect: Dialect,
) -> Option<String> {
    let mut writer = Writer { out: String::new(), names, dialect };
    writer.value(value, of_type, 0)?;
    Some(writer.out)
}

/// With `\u` for every escape, the one form that `SQLite`'s paths take as well.
pub(super) fn quote(text: &str, out: &mut String) {
    out.push('"');
    for character in text.chars() {
        if character < ' ' || matches!(character, '"' | '\\') {
            let _ = write!(out, "\\u{:04x}", u32::from(character));
        } else {
            out.push(character);
        }
    }
    out.push('"');
}

struct Writer<'a> {
    out: String,
    names: &'a StoredNames,
    dialect: Dialect,
}

impl Writer<'_> {
    fn value(&mut self, value: Value<'_>, of_type: Type, depth: u32) -> Option<()> {
        let depth = Some(depth + 1).filter(|depth| *depth <= MAX_DEPTH)?;
        match (of_type, value) {
            (Type::List(kind), _) => {
                self.out.push('[');
                for index in 0..value.count() {
                    self.separate();
                    self.value(value.element(index), Type::of(kind), depth)?;
                }
                self.out.push(']');
            }
            (Type::Map(_, kind), Value::Map(map)) => {
                self.out.push('{');
                for (key, value) in map.sorted_entries() {
                    self.member(&key_text(&key), value, Type::of(kind), depth)?;
                }
                self.out.push('}');
            }
            (Type::Message(table), _) => self.message(&*value.open(table)?, table, depth)?,
            (Type::Dynamic, _) => {
                let dynamic = value.open(&VALUE)?;
                // The first member is `null_value`.
                match VALUE.fields[1..].iter().find(|field| dynamic.has(field)) {
                    Some(field) => self.field_value(&*dynamic, field, depth)?,
                    None => self.out.push_str("null"),
                }
            }
            _ => self.scalar(&Datum::of(value, of_type), Storage::in_json(of_type))?,
        }
        Some(())
    }

    fn message(&mut self, message: &dyn Fields, table: &MessageTable, depth: u32) -> Option<()> {
        if let (Some(WellKnown::Wrapper | WellKnown::Struct | WellKnown::ListValue), [only]) =
            (table.well_known, table.fields)
        {
            return self.field_value(message, only, depth);
        }
        self.out.push('{');
        for field in table.fields.iter().filter(|field| !field.is(flag::INPUT_ONLY)) {
            let value = message.get(field);
            if !value.is_unset() {
                self.member(self.names.of(table, field), value, Type::of_field(field), depth)?;
            }
        }
        self.out.push('}');
        Some(())
    }

    fn field_value(&mut self, message: &dyn Fields, field: &Field, depth: u32) -> Option<()> {
        self.value(message.get(field), Type::of_field(field), depth)
    }

    fn member(&mut self, name: &str, value: Value<'_>, of_type: Type, depth: u32) -> Option<()> {
        // SQLite's paths take a key to end at a NUL, and PostgreSQL refuses it.
        if name.contains('\0') {
            return None;
        }
        self.separate();
        quote(name, &mut self.out);
        self.out.push(':');
        self.value(value, of_type, depth)
    }

    fn separate(&mut self) {
        if !self.out.ends_with(['[', '{']) {
            self.out.push(',');
        }
    }

    fn scalar(&mut self, datum: &Datum<'_>, storage: Storage) -> Option<()> {
        let Fit::Exactly(stored) = storage.fit(datum, self.dialect) else { return None };
        match stored {
            SqlValue::Bool(Some(value)) => write!(self.out, "{value}").ok(),
            SqlValue::Int(Some(value)) => write!(self.out, "{value}").ok(),
            SqlValue::Float(Some(value)) if value.is_finite() => write!(self.out, "{value:?}").ok(),
            SqlValue::Text(Some(value)) => {
                quote(&value, &mut self.out);
                Some(())
            }
            _ => None,
        }
    }
}
