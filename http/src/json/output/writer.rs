//! Writes an encoded message as JSON.

use super::fault::Fault;
use super::gather::{Span, Stack};
use super::scalar::{self, Style, integer, low, serialize, text};
use super::selection::Wanted;
use crate::api::binding::Binding;
use crate::api::kinds::Form;
use crate::api::schema::Schema;
use crate::api::tables::{Field, Kind, Message, Shape};
use crate::json::spelling::{Speller, Spelling, paths};
use crate::json::time::{write_duration, write_timestamp};
use crate::settings::DEEPEST;
use crate::wire::records::{Record, Records};

/// What a request may hold still fits inside a page or an operation.
const LEVELS: usize = DEEPEST + 8;

/// An entry of a map. Its key is `number` or `text`, and the other is zero or empty.
struct Entry<'a> {
    number: i128,
    text: &'a [u8],
    value: Span,
}

pub struct Writer<'a> {
    schema: &'a Schema,
    /// It tells what masks are about.
    binding: Option<&'a Binding>,
    style: Style,
    json: &'a mut Vec<u8>,
    stack: Stack<'a>,
    /// Those of the map that is being written, above those of the maps around it.
    entries: Vec<Entry<'a>>,
    levels_left: usize,
}

impl<'a> Writer<'a> {
    /// It appends to `json`. After a fault, what it has appended is not whole.
    pub fn new(
        schema: &'a Schema,
        binding: Option<&'a Binding>,
        style: Style,
        json: &'a mut Vec<u8>,
    ) -> Self {
        let (stack, entries) = (Stack(Vec::with_capacity(32)), Vec::new());
        Self { schema, binding, style, json, stack, entries, levels_left: LEVELS }
    }

    /// Writes `message`, or else only the value of its field `part`.
    pub fn write(
        mut self,
        message: &Message,
        part: Option<&Field>,
        encoded: &'a [u8],
        wanted: &Wanted<'_>,
    ) -> Result<(), Fault> {
        let whole = self.stack.push(encoded);
        let Some(part) = part else { return self.message(message, None, whole, wanted) };
        let mut records = self.stack.gather(message, whole)?;
        records.start +=
            self.stack.0[records.clone()].partition_point(|it| it.number < part.number);
        let records = self.stack.take(&mut records, part.number);
        // An unset message is `{}`, but an unset time is not 1970.
        if records.is_empty() && part.has_presence && self.schema.tables.nested(part).is_none() {
            return serialize(&(), self.json);
        }
        self.field(part, records, wanted).map_err(|fault| fault.inside(&part.name))
    }

    /// Writes an `Any` that holds `value`.
    pub fn write_any(mut self, type_url: &str, value: &'a [u8]) -> Result<(), Fault> {
        self.any(type_url, value, &Wanted::default())
    }

    /// Ends an object or an array, each of whose members has a comma after it.
    #[inline]
    fn end(&mut self, bracket: u8) {
        match self.json.last_mut() {
            Some(last @ b',') => *last = bracket,
            _ => self.json.push(bracket),
        }
    }

    fn message(
        &mut self,
        message: &Message,
        holder: Option<&Field>,
        parts: Span,
        wanted: &Wanted<'_>,
    ) -> Result<(), Fault> {
        // A `Value` adds no level to the JSON, and can hold itself only through a type that does.
        let level = usize::from(message.form != Form::Value);
        let left = self.levels_left.checked_sub(level);
        self.levels_left = left.ok_or_else(|| Fault::new("it is nested too deep"))?;
        let records = self.stack.gather(message, parts)?;
        let start = records.start;
        match message.form {
            Form::Fields => {
                self.json.push(b'{');
                self.fields(message, records, wanted)?;
                self.end(b'}');
            }
            Form::Wrapper | Form::Struct | Form::ListValue => {
                self.field(&message.fields[0], records, wanted)?;
            }
            Form::Timestamp | Form::Duration => self.time(message, records)?,
            Form::Mask => self.mask(holder, records)?,
            Form::Value => self.free_value(message, records, wanted)?,
            Form::Any => {
                let [type_url, value] = self.stack.pair(records);
                self.any(text(type_url.bytes)?, value.bytes, wanted)?;
            }
        }
        self.stack.0.truncate(start);
        self.levels_left += level;
        Ok(())
    }

    fn fields(
        &mut self,
        message: &Message,
        mut records: Span,
        wanted: &Wanted<'_>,
    ) -> Result<(), Fault> {
        if self.style.prints_defaults {
            for field in &message.fields {
                let own = self.stack.take(&mut records, field.number);
                if !own.is_empty() || (!field.has_presence && field.descriptor.is_some()) {
                    self.member(field, own, wanted)?;
                }
            }
        }
        while !records.is_empty() {
            let number = self.stack.0[records.start].number;
            let own = self.stack.take(&mut records, number);
            let Some(index) = message.index_of(number) else { continue };
            let (field, last) = (&message.fields[index], self.stack.last(&own));
            let is_default = last.bytes.is_empty()
                && !field.has_presence
                && field.shape == Shape::Single
                && integer(field.kind, &last) == 0;
            if !is_default {
                self.member(field, own, wanted)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn member(&mut self, field: &Field, records: Span, wanted: &Wanted<'_>) -> Result<(), Fault> {
        let narrowed;
        let wanted = if wanted.is_everything() {
            wanted
        } else {
            let Some(rest) = wanted.member(&[&field.json_name, &field.name]) else { return Ok(()) };
            narrowed = rest;
            &narrowed
        };
        let key = &field.keys[usize::from(self.style.uses_proto_names)];
        self.json.extend_from_slice(key.as_bytes());
        self.field(field, records, wanted).map_err(|fault| fault.inside(&field.name))?;
        self.json.push(b',');
        Ok(())
    }

    #[inline]
    fn field(&mut self, field: &Field, records: Span, wanted: &Wanted<'_>) -> Result<(), Fault> {
        match field.shape {
            Shape::Single => self.value(field, records, wanted),
            Shape::List | Shape::PackedList => self.list(field, records, &wanted.elements()),
            Shape::Map(entry) => self.map(&self.schema.tables[entry], records, wanted),
        }
    }

    /// A message is all of `records` merged, and a scalar is the last of them.
    #[inline]
    fn value(&mut self, field: &Field, records: Span, wanted: &Wanted<'_>) -> Result<(), Fault> {
        match self.schema.tables.held(field) {
            Some(message) => self.message(message, Some(field), records, wanted),
            None => self.scalar(field.kind, &self.stack.last(&records)),
        }
    }

    #[inline]
    fn scalar(&mut self, kind: Kind, record: &Record<'_>) -> Result<(), Fault> {
        scalar::write(&self.schema.tables, self.style, kind, record, self.json)
    }

    fn list(&mut self, field: &Field, records: Span, wanted: &Wanted<'_>) -> Result<(), Fault> {
        self.json.push(b'[');
        for at in records {
            let record = self.stack.0[at];
            if record.wire_type == field.wire_type {
                self.value(field, at..at + 1, wanted)?;
                self.json.push(b',');
                continue;
            }
            let mut packed = Records(record.bytes);
            while !packed.0.is_empty() {
                self.scalar(field.kind, &packed.value(field.number, field.wire_type)?)?;
                self.json.push(b',');
            }
        }
        self.end(b']');
        Ok(())
    }

    /// The keys are sorted, so that equal messages have equal JSON. The last entry of a key counts.
    fn map(&mut self, entry: &Message, records: Span, wanted: &Wanted<'_>) -> Result<(), Fault> {
        let (key_kind, value_field) = (entry.fields[0].kind, &entry.fields[1]);
        let (first, height) = (self.entries.len(), self.stack.0.len());
        for at in records {
            let mut records = self.stack.gather(entry, at..at + 1)?;
            let key = self.stack.last(&self.stack.take(&mut records, 1));
            let value = self.stack.take(&mut records, 2);
            self.entries.push(Entry { number: integer(key_kind, &key), text: key.bytes, value });
        }
        let key = |entry: &Entry<'a>| (entry.number, entry.text);
        self.entries[first..].sort_by_key(key);

        self.json.push(b'{');
        for at in first..self.entries.len() {
            let entry = &self.entries[at];
            if self.entries.get(at + 1).is_some_and(|next| key(next) == key(entry)) {
                continue;
            }
            let digits;
            let name = match key_kind {
                Kind::String => text(entry.text)?,
                Kind::Bool if entry.number == 0 => "false",
                Kind::Bool => "true",
                _ => {
                    digits = entry.number.to_string();
                    &digits
                }
            };
            let Some(wanted) = wanted.member(&[name]) else { continue };
            scalar::string(name.as_bytes(), self.json)?;
            self.json.push(b':');
            self.value(value_field, entry.value.clone(), &wanted)?;
            self.json.push(b',');
        }
        self.end(b'}');
        self.entries.truncate(first);
        self.stack.0.truncate(height);
        Ok(())
    }

    fn time(&mut self, message: &Message, records: Span) -> Result<(), Fault> {
        let [seconds, nanos] = self.stack.pair(records);
        let (seconds, nanos) = (seconds.bits.cast_signed(), low(&nanos).cast_signed());
        let write = if message.form == Form::Timestamp { write_timestamp } else { write_duration };
        write(seconds, nanos, self.json).ok_or_else(|| {
            let name = message.descriptor.name();
            Fault::new(format!("{seconds} seconds and {nanos} nanos are not a valid {name}"))
        })
    }

    fn mask(&mut self, holder: Option<&Field>, records: Span) -> Result<(), Fault> {
        let mut speller = Speller::new(self.schema, self.binding, holder, Spelling::Json);
        let mut joined = String::new();
        for record in &self.stack.0[records] {
            for path in paths(text(record.bytes)?) {
                joined.extend([speller.respell(path), ","]);
            }
        }
        joined.pop();
        serialize(&joined, self.json)
    }

    fn free_value(
        &mut self,
        value: &Message,
        records: Span,
        wanted: &Wanted<'_>,
    ) -> Result<(), Fault> {
        let last = self.stack.last(&records);
        let Some(index) = value.index_of(last.number) else { return serialize(&(), self.json) };
        let field = &value.fields[index];
        if field.kind == Kind::Double && !f64::from_bits(last.bits).is_finite() {
            return Err(Fault::new("JSON cannot hold NaN or an infinity in a Value"));
        }
        self.value(field, records, wanted)
    }

    fn any(&mut self, type_url: &str, value: &'a [u8], wanted: &Wanted<'_>) -> Result<(), Fault> {
        self.json.push(b'{');
        if !type_url.is_empty() || !value.is_empty() {
            let payload = self.schema.tables.payload(type_url).map_err(Fault::new)?;
            self.json.extend_from_slice(b"\"@type\":");
            serialize(type_url, self.json)?;
            self.json.push(b',');
            let whole = self.stack.push(value);
            if payload.form == Form::Fields {
                let records = self.stack.gather(payload, whole)?;
                self.fields(payload, records, wanted)?;
            } else if let Some(wanted) = wanted.member(&["value"]) {
                self.json.extend_from_slice(b"\"value\":");
                self.message(payload, None, whole, &wanted)?;
            }
        }
        self.end(b'}');
        Ok(())
    }
}
