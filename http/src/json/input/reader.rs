//! Encodes a body while `serde_json` reads it.

use std::borrow::Cow;
use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::leaves::Leaves;
use super::mismatch::{expected_message, mismatch};
use super::sink::{Level, Sink, twice};
use super::state::{Got, Place, Reader, Role};
use super::syntax::{Key, explain, is_number_in_disguise, look_ahead, parser, raw, start_of};
use super::token::{Token, unescape};
use super::url::UrlFields;
use crate::api::kinds::Form;
use crate::api::tables::{Field, Kind, Message, Shape};
use crate::refusal::Refusal;
use crate::wire::records::WireType;

/// Servers compare what `Any`s hold as bytes, so the order of its keys should not show there. That
/// takes a copy, which a larger message is spared.
const LARGEST_SORTED: usize = 16 << 10;

/// Each `Any` whose `@type` comes last has all inside it read once more. This bounds the time that takes.
const MAX_LOOKS_AHEAD: usize = 8;

/// A shorter body counts as this long in that bound, as it is quick to read many times.
const LEAST_COUNTED_LENGTH: usize = 16 << 10;

/// Writes the request that `json` is, or else the request's field at the index `part`. It leaves out
/// what `url` has given.
pub fn read<'a>(
    sink: &mut Sink<'a>,
    json: &'a str,
    part: Option<usize>,
    url: &'a UrlFields,
    leaves: Option<&mut Leaves>,
) -> Result<(), Refusal> {
    let request = &sink.schema.tables[sink.binding.request];
    let role = if leaves.is_some() { Role::Request } else { Role::Plain };
    let place = Place { level: Level::default(), url: Some(url), role };
    let mut reader = Reader {
        sink,
        json,
        leaves,
        marks: Vec::with_capacity(128),
        looked_ahead: 0,
        refusal: None,
    };
    let mut parser = parser(json);
    let outcome = match part {
        None if request.form == Form::Wrapper && url.get(1).is_some() => {
            reader.seed(Step::Skip, place).deserialize(&mut parser).map(drop)
        }
        None => reader.seed(Step::Message(request), place).deserialize(&mut parser).map(drop),
        Some(index) => {
            reader.marks.resize(request.fields.len(), 0);
            reader.member(request, index, place, |seed| seed.deserialize(&mut parser))
        }
    };
    match outcome.and_then(|()| parser.end()) {
        Ok(()) => reader.sink.count(place.level),
        Err(error) => Err(reader.refusal.unwrap_or_else(|| explain(json, &error))),
    }
}

/// What the next JSON value is read as.
#[derive(Clone, Copy)]
enum Step<'a> {
    Skip,
    /// All that a field holds.
    Field(&'a Field),
    /// An element of a field's list, or the value of an entry.
    Element(&'a Field),
    /// The fields of a message whose record is open.
    Message(&'a Message),
    /// One string of a field, and whether `null` stands for none. It is quicker than a token.
    Text(&'a Field, bool),
}

struct Seed<'s, 'r, 'a> {
    reader: &'s mut Reader<'r, 'a>,
    step: Step<'a>,
    place: Place<'a>,
}

impl<'r, 'a> Reader<'r, 'a> {
    fn seed<'s>(&'s mut self, step: Step<'a>, place: Place<'a>) -> Seed<'s, 'r, 'a> {
        Seed { reader: self, step, place }
    }

    /// Reads one value of `field`. With `may_be_unset`, `null` stands for none.
    fn value<D: Deserializer<'a>>(
        &mut self,
        parser: D,
        field: &'a Field,
        place: Place<'a>,
        may_be_unset: bool,
    ) -> Result<Got, D::Error> {
        if field.kind == Kind::String {
            return parser.deserialize_any(self.seed(Step::Text(field, may_be_unset), place));
        }
        let tables = &self.sink.schema.tables;
        if let Some(message) = tables.held(field).filter(|it| !it.form.is_scalar()) {
            if may_be_unset && message.form != Form::Value {
                return parser.deserialize_option(self.seed(Step::Element(field), place));
            }
            return self.enclose(field, place, |reader, place| {
                reader.seed(Step::Message(message), place).deserialize(parser)
            });
        }
        let token = self.token(parser)?;
        let got = match &token {
            Token::Null => Got::Null,
            Token::Text(text) if text.is_empty() => Got::Blank,
            _ => Got::Other,
        };
        let takes_null = || matches!(field.kind, Kind::Enum(id) if tables[id].is_null);
        if got != Got::Null || !may_be_unset || takes_null() {
            let written = self.sink.value(field, &token, place.level);
            self.check(written)?;
        }
        Ok(got)
    }

    /// Reads the members of an object, whose `first_key` has been read already.
    fn fields<A: MapAccess<'a>>(
        &mut self,
        mut object: A,
        message: &'a Message,
        place: Place<'a>,
        mut first_key: Option<Cow<'a, str>>,
        is_any: bool,
    ) -> Result<Got, A::Error> {
        let (marks, start) = (self.marks.len(), self.sink.wire.len());
        self.marks.resize(marks + message.fields.len(), 0);
        let mut has_type = false;
        let (mut got, mut previous, mut is_sorted) = (Got::Blank, 0, true);
        while let Some(key) = next_key(&mut first_key, &mut object)? {
            got = Got::Other;
            let Some((index, is_json_name)) = message.find(&key) else {
                self.other_key(&mut object, &key, message, is_any.then_some(&mut has_type))?;
                continue;
            };
            self.mark(message, index, &key, is_json_name)?;
            self.member(message, index, place, |seed| object.next_value_seed(seed))?;
            is_sorted &= previous <= index;
            previous = index;
        }
        if place.role == Role::InAny && !is_sorted && self.sink.wire.len() - start <= LARGEST_SORTED
        {
            self.sink.wire.sort_from(start);
        }
        self.marks.truncate(marks);
        Ok(got)
    }

    /// Has `read` read the field at `index` of the innermost message.
    fn member<E: Error>(
        &mut self,
        message: &'a Message,
        index: usize,
        place: Place<'a>,
        read: impl FnOnce(Seed<'_, 'r, 'a>) -> Result<Got, E>,
    ) -> Result<(), E> {
        let field = &message.fields[index];
        let given = place.url.and_then(|url| url.get(field.number));
        if given.is_some_and(|given| !given.values.is_empty()) {
            return read(self.seed(Step::Skip, place)).map(drop);
        }
        let (role, secrecy) = self.enter(field, place.role);
        let url = given.map(|given| &given.fields);
        let inner = Place { level: place.level.within(field), url, role };
        let start = self.sink.wire.len();
        let got = read(self.seed(Step::Field(field), inner));
        let got = got.inspect_err(|_| self.blame(&field.name))?;
        let is_set = self.sink.wire.len() > start;

        if is_set && field.oneof.is_some() {
            self.choose(message, index, place)?;
        }
        if let Some(is_secret) = secrecy {
            self.leave(field, if given.is_some() { Got::Other } else { got }, is_set, is_secret);
        }
        Ok(())
    }

    fn list<A: SeqAccess<'a>>(
        &mut self,
        mut array: A,
        field: &'a Field,
        place: Place<'a>,
    ) -> Result<Got, A::Error> {
        let is_packed = field.shape == Shape::PackedList;
        let open = is_packed.then(|| self.sink.wire.open(field.number, field.wire_type));
        let mut index = 0_usize;
        while array
            .next_element_seed(self.seed(Step::Element(field), place))
            .inspect_err(|_| self.blame(&format!("[{index}]")))?
            .is_some()
        {
            index += 1;
        }
        match open {
            Some(open) if index == 0 => self.sink.wire.discard(open),
            Some(open) => self.sink.wire.close(open),
            None => {}
        }
        Ok(Got::Other)
    }

    fn map<A: MapAccess<'a>>(
        &mut self,
        mut object: A,
        field: &'a Field,
        place: Place<'a>,
        mut first_key: Option<Cow<'a, str>>,
    ) -> Result<Got, A::Error> {
        let Shape::Map(entry) = field.shape else {
            return Err(self.fail(mismatch("an array", &Token::Object(""), true)));
        };
        let (entry, place) = (&self.sink.schema.tables[entry], place.deeper());
        let (first, mut got) = (self.sink.begin_map(), Got::Blank);
        while let Some(key) = next_key(&mut first_key, &mut object)? {
            got = Got::Other;
            let open = self.sink.wire.open(field.number, field.wire_type);
            let written = place.level.check().and_then(|()| self.sink.key(&entry.fields[0], &key));
            self.check(written)?;
            let value = object.next_value_seed(self.seed(Step::Element(&entry.fields[1]), place));
            value.inspect_err(|_| self.blame(&place.level.step_to_key(&key)))?;
            self.sink.close_entry(open);
        }
        let ended = self.sink.end_map(&entry.fields[0], first, place.level);
        self.check(ended).map(|()| got)
    }

    /// `@type` may be anywhere in the object, so a second parser looks ahead for it.
    fn any<A: MapAccess<'a>>(&mut self, mut object: A, place: Place<'a>) -> Result<Got, A::Error> {
        let Some(first_key) = object.next_key::<&RawValue>()? else { return Ok(Got::Blank) };
        let type_url = look_ahead(self.json, first_key.get(), "@type");
        self.looked_ahead +=
            type_url.map_or(0, |it| it.as_ptr().addr() - first_key.get().as_ptr().addr());
        if self.looked_ahead > MAX_LOOKS_AHEAD * self.json.len().max(LEAST_COUNTED_LENGTH) {
            let advice = "it is in too many Anys whose \"@type\" comes late: put that member first";
            return Err(self.fail(Refusal::invalid_value(advice)));
        }
        let type_url = type_url.map(Token::of_json);
        let Some(Token::Text(type_url)) = self.check(type_url.transpose())? else {
            let advice = "expected an object with a type's URL in \"@type\"";
            return Err(self.fail(Refusal::invalid_value(advice)));
        };
        let payload = self.sink.schema.tables.payload(&type_url).map_err(|why| {
            let hidden = "its \"@type\" is not known, and is not shown because it is input only";
            Refusal::invalid_value(if place.level.is_secret { hidden } else { &why })
        });
        let payload = self.check(payload)?;
        let first_key = Some(self.check(unescape(first_key.get()))?);

        self.sink.wire.delimited(1, type_url.as_bytes());
        let open = self.sink.wire.open(2, WireType::Bytes);
        let start = self.sink.wire.len();
        let level = Level { depth: 0, ..place.level };
        let place = Place { level, url: None, role: Role::InAny };
        // Some libraries give `Empty` a `value` too.
        if payload.form == Form::Fields && payload.descriptor.full_name() != "google.protobuf.Empty"
        {
            self.fields(object, payload, place, first_key, true)?;
        } else {
            self.wrapped(object, payload, place, first_key)?;
        }
        if self.sink.wire.len() == start {
            self.sink.wire.discard(open);
        } else {
            self.sink.wire.close(open);
        }
        Ok(Got::Other)
    }

    /// Reads an `Any` that has its payload in the member `value`.
    fn wrapped<A: MapAccess<'a>>(
        &mut self,
        mut object: A,
        payload: &'a Message,
        place: Place<'a>,
        mut first_key: Option<Cow<'a, str>>,
    ) -> Result<(), A::Error> {
        let (mut has_type, mut has_value) = (false, false);
        while let Some(key) = next_key(&mut first_key, &mut object)? {
            if key == "value" {
                if std::mem::replace(&mut has_value, true) {
                    return Err(self.fail(twice(&key)));
                }
                object.next_value_seed(self.seed(Step::Message(payload), place))?;
            } else if payload.find(&key).is_some() && !self.sink.settings.ignore_unknown_fields {
                has_value = false;
                break;
            } else {
                self.other_key(&mut object, &key, payload, Some(&mut has_type))?;
            }
        }
        if has_value || payload.form == Form::Fields {
            return Ok(());
        }
        let advice = format!("expected the {} in \"value\"", payload.descriptor.name());
        Err(self.fail(Refusal::invalid_value(advice)))
    }
}

#[inline]
fn next_key<'a, A: MapAccess<'a>>(
    first_key: &mut Option<Cow<'a, str>>,
    object: &mut A,
) -> Result<Option<Cow<'a, str>>, A::Error> {
    if first_key.is_some() { Ok(first_key.take()) } else { object.next_key_seed(Key) }
}

impl<'a> DeserializeSeed<'a> for Seed<'_, '_, 'a> {
    type Value = Got;

    #[inline]
    fn deserialize<D: Deserializer<'a>>(self, parser: D) -> Result<Got, D::Error> {
        match self.step {
            Step::Skip => raw(parser).map(|_| Got::Other),
            Step::Field(field) if field.shape == Shape::Single => {
                self.reader.value(parser, field, self.place, true)
            }
            Step::Element(field) => self.reader.value(parser, field, self.place, false),
            Step::Message(message) if message.form.is_scalar() => {
                let token = self.reader.token(parser)?;
                let written = self.reader.sink.content(message, None, &token, self.place.level);
                self.reader.check(written).map(|()| Got::Other)
            }
            Step::Field(_) | Step::Message(_) | Step::Text(..) => parser.deserialize_any(self),
        }
    }
}

impl Seed<'_, '_, '_> {
    fn is_free_value(&self) -> bool {
        matches!(self.step, Step::Message(message) if message.form == Form::Value)
    }

    #[cold]
    fn refuse<E: Error>(self, token: &Token<'_>) -> E {
        let expected = match self.step {
            Step::Message(message) => expected_message(&self.reader.sink.schema.tables, message),
            Step::Field(field) if field.shape.is_list() => "an array".to_owned(),
            Step::Text(..) => "a string".to_owned(),
            _ => "an object".to_owned(),
        };
        self.reader.fail(mismatch(&expected, token, self.place.level.is_secret))
    }

    /// Writes the member `number` of a `Value`, or else refuses `token`.
    fn member<E: Error>(self, number: u32, token: &Token<'_>, got: Got) -> Result<Got, E> {
        let Step::Message(value @ Message { form: Form::Value, .. }) = self.step else {
            return Err(self.refuse(token));
        };
        let field = &value.fields[number as usize - 1];
        let written = self.reader.sink.value(field, token, self.place.level);
        self.reader.check(written).map(|()| got)
    }

    fn number<E: Error>(self, value: f64, shown: &dyn fmt::Debug) -> Result<Got, E> {
        if !self.is_free_value() {
            return Err(self.refuse(&Token::Number(&format!("{shown:?}"))));
        }
        self.reader.sink.wire.number(2, WireType::Fixed64, value.to_bits());
        Ok(Got::Other)
    }
}

#[expect(clippy::cast_precision_loss, reason = "a `Value` has only doubles")]
impl<'a> Visitor<'a> for Seed<'_, '_, 'a> {
    type Value = Got;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("JSON")
    }

    fn visit_none<E: Error>(self) -> Result<Got, E> {
        Ok(Got::Null)
    }

    fn visit_some<D: Deserializer<'a>>(self, parser: D) -> Result<Got, D::Error> {
        self.deserialize(parser)
    }

    fn visit_unit<E: Error>(self) -> Result<Got, E> {
        match self.step {
            Step::Field(_) | Step::Text(_, true) => Ok(Got::Null),
            _ => self.member(1, &Token::Null, Got::Null),
        }
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<Got, E> {
        self.number(value as f64, &value)
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<Got, E> {
        self.number(value as f64, &value)
    }

    fn visit_f64<E: Error>(self, value: f64) -> Result<Got, E> {
        self.number(value, &value)
    }

    fn visit_str<E: Error>(self, value: &str) -> Result<Got, E> {
        let got = if value.is_empty() { Got::Blank } else { Got::Other };
        if let Step::Text(field, _) = self.step {
            self.reader.sink.text(field, value.as_bytes());
            return Ok(got);
        }
        self.member(3, &Token::Text(value.into()), got)
    }

    fn visit_bool<E: Error>(self, value: bool) -> Result<Got, E> {
        self.member(4, &Token::Bool(value), Got::Other)
    }

    fn visit_seq<A: SeqAccess<'a>>(self, array: A) -> Result<Got, A::Error> {
        let Self { step, place, .. } = self;
        match step {
            Step::Field(field) if field.shape.is_list() => self.reader.list(array, field, place),
            Step::Message(list @ Message { form: Form::ListValue, .. }) => {
                self.reader.list(array, &list.fields[0], place)
            }
            Step::Message(value @ Message { form: Form::Value, .. }) => {
                let Some(list) = self.reader.sink.schema.tables.held(&value.fields[5]) else {
                    return Ok(Got::Null);
                };
                self.reader.enclose(&value.fields[5], place, |reader, place| {
                    reader.list(array, &list.fields[0], place)
                })
            }
            _ => Err(self.refuse(&Token::Array(&start_of(array)?))),
        }
    }

    fn visit_map<A: MapAccess<'a>>(self, mut object: A) -> Result<Got, A::Error> {
        let Self { step, place, .. } = self;
        if matches!(step, Step::Message(Message { form: Form::Any, .. })) {
            return self.reader.any(object, place);
        }
        let key = object.next_key_seed(Key)?;
        if key.as_ref().is_some_and(|key| is_number_in_disguise(self.reader.json, key)) {
            let text: String = object.next_value()?;
            return match text.parse::<f64>() {
                Ok(value) if value.is_finite() => self.number(value, &value),
                _ => Err(self.reader.fail(Refusal::invalid_json("a number is out of range"))),
            };
        }
        match step {
            Step::Field(field) => self.reader.map(object, field, place, key),
            Step::Message(message) => match message.form {
                Form::Fields => self.reader.fields(object, message, place, key, false),
                Form::Value => {
                    let field = &message.fields[4];
                    let Some(inner) = self.reader.sink.schema.tables.held(field) else {
                        return Ok(Got::Null);
                    };
                    self.reader.enclose(field, place, |reader, place| {
                        reader.map(object, &inner.fields[0], place, key)
                    })
                }
                _ => self.reader.map(object, &message.fields[0], place, key),
            },
            _ => Err(self.refuse(&Token::Object(""))),
        }
    }
}
