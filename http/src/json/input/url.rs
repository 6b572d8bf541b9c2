//! The values that the path and the query give to a request's fields.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::mismatch::rival;
use super::sink::{Level, Sink};
use super::token::Token;
use crate::api::tables::{Field, Kind, Message, Shape};
use crate::refusal::Refusal;

/// Those of one message, by field number and in that order.
#[derive(Default)]
pub struct UrlFields(Vec<(u32, Given)>);

/// What one field is given. Only the part that fits its type is in use.
#[derive(Default)]
pub struct Given {
    /// A single value, or the elements of a list.
    pub values: Vec<String>,
    pub entries: BTreeMap<String, String>,
    pub fields: UrlFields,
}

impl UrlFields {
    #[inline]
    pub fn get(&self, number: u32) -> Option<&Given> {
        self.0.iter().find(|(own, _)| *own == number).map(|(_, given)| given)
    }

    /// The field `number` of the message that the fields `outer` lead to.
    pub fn entry(&mut self, outer: impl Iterator<Item = u32>, number: u32) -> &mut Given {
        outer.fold(self, |fields, number| &mut fields.own_entry(number).fields).own_entry(number)
    }

    fn own_entry(&mut self, number: u32) -> &mut Given {
        let at = self.0.binary_search_by_key(&number, |(own, _)| *own).unwrap_or_else(|at| {
            self.0.insert(at, (number, Given::default()));
            at
        });
        &mut self.0[at].1
    }

    pub fn write(
        &self,
        sink: &mut Sink<'_>,
        message: &Message,
        level: Level,
    ) -> Result<(), Refusal> {
        for (at, (number, given)) in self.0.iter().enumerate() {
            let Some(index) = message.index_of(*number) else { continue };
            let field = &message.fields[index];
            let mut rivals = message.rivals(index).map(|rival| &message.fields[rival]);
            let is_later = |it: &&Field| self.0[at..].iter().any(|(own, _)| *own == it.number);
            match rivals.find(is_later) {
                Some(other) => Err(rival(other)),
                None => given.write(sink, field, level.within(field)),
            }
            .map_err(|refusal| refusal.at_field(&field.name))?;
        }
        Ok(())
    }
}

impl Given {
    fn write(&self, sink: &mut Sink<'_>, field: &Field, level: Level) -> Result<(), Refusal> {
        let tables = &sink.schema.tables;
        if let Some(message) = tables.nested(field) {
            let open = sink.wire.open(field.number, field.wire_type);
            self.fields.write(sink, message, level.deeper())?;
            sink.wire.close(open);
            return sink.count(level.deeper());
        }
        if let Shape::Map(entry) = field.shape {
            return self.write_map(sink, field, &tables[entry], level.deeper());
        }
        let is_packed = field.shape == Shape::PackedList;
        let open = is_packed.then(|| sink.wire.open(field.number, field.wire_type));
        for (index, text) in self.values.iter().enumerate() {
            write_value(sink, field, text, level).map_err(|refusal| match field.shape {
                Shape::Single => refusal,
                _ => refusal.at_field(&format!("[{index}]")),
            })?;
        }
        if let Some(open) = open {
            sink.wire.close(open);
        }
        Ok(())
    }

    fn write_map(
        &self,
        sink: &mut Sink<'_>,
        field: &Field,
        entry: &Message,
        level: Level,
    ) -> Result<(), Refusal> {
        level.check()?;
        let first = sink.begin_map();
        for (key, text) in &self.entries {
            let open = sink.wire.open(field.number, field.wire_type);
            sink.key(&entry.fields[0], key)?;
            write_value(sink, &entry.fields[1], text, level)
                .map_err(|refusal| refusal.at_field(&level.step_to_key(key)))?;
            sink.close_entry(open);
        }
        sink.end_map(&entry.fields[0], first, level)
    }
}

/// A piece of a URL is read as a JSON string would be, except that it can be a bool.
fn write_value(
    sink: &mut Sink<'_>,
    field: &Field,
    text: &str,
    level: Level,
) -> Result<(), Refusal> {
    let token = match sink.schema.tables.unwrapped(field.kind) {
        Kind::Bool if text.eq_ignore_ascii_case("true") => Token::Bool(true),
        Kind::Bool if text.eq_ignore_ascii_case("false") => Token::Bool(false),
        _ => Token::Text(Cow::Borrowed(text)),
    };
    sink.value(field, &token, level)
}
