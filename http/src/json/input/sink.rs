//! Encodes tokens, and keeps a request within its limits.

use base64::Engine as _;
use base64::alphabet::{STANDARD, URL_SAFE};
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use super::mismatch::{expected, expected_message, mismatch};
use super::number::{float, integer};
use super::syntax::all_members;
use super::token::Token;
use crate::api::binding::Binding;
use crate::api::kinds::Form;
use crate::api::schema::Schema;
use crate::api::tables::{Field, Kind, Message, Shape};
use crate::json::output::scalar;
use crate::json::spelling::{Speller, Spelling, paths};
use crate::json::time::{read_duration, read_timestamp};
use crate::refusal::{Refusal, quote};
use crate::settings::Settings;
use crate::wire::buffer::{Buffer, Open};
use crate::wire::records::{Records, WireType};

/// How deep prost decodes. The service would blame itself for a request that it cannot decode.
const PROST_LEVELS: u16 = 100;

const LENIENT: GeneralPurposeConfig = GeneralPurposeConfig::new()
    .with_decode_allow_trailing_bits(true)
    .with_decode_padding_mode(DecodePaddingMode::Indifferent);
static BASE64: [GeneralPurpose; 2] =
    [GeneralPurpose::new(&STANDARD, LENIENT), GeneralPurpose::new(&URL_SAFE, LENIENT)];

/// Where in a request a value stands.
#[derive(Clone, Copy, Default)]
pub struct Level {
    /// How many messages are around it, as prost counts them: a map's entry is one, and an `Any`
    /// starts anew.
    pub depth: u16,
    /// Whether it is in an `INPUT_ONLY` field.
    pub is_secret: bool,
}

impl Level {
    /// A map's key as a step in the path of a refusal. A secret's keys are secret too.
    #[cold]
    pub fn step_to_key(self, key: &str) -> String {
        if self.is_secret { "[…]".to_owned() } else { format!("[{}]", quote(key)) }
    }

    pub fn deeper(self) -> Self {
        Self { depth: self.depth + 1, ..self }
    }

    pub fn within(self, field: &Field) -> Self {
        Self { is_secret: self.is_secret || field.is_input_only, ..self }
    }

    pub fn check(self) -> Result<(), Refusal> {
        if self.depth > PROST_LEVELS { Err(Refusal::too_deep_for_prost()) } else { Ok(()) }
    }
}

pub struct Sink<'a> {
    pub schema: &'a Schema,
    pub binding: &'a Binding,
    pub settings: &'a Settings,
    pub wire: Buffer,
    /// How many messages and paths the current gRPC message holds.
    pub messages: usize,
    max_length: usize,
    /// Where each key of the open maps is in `wire`.
    keys: Vec<(u32, u32)>,
}

impl<'a> Sink<'a> {
    /// For a request of `length` bytes.
    pub fn new(
        schema: &'a Schema,
        binding: &'a Binding,
        settings: &'a Settings,
        length: usize,
    ) -> Self {
        // A list of digits takes 6.5 times its size as `Value`s. Only a field number above 262,143,
        // or a JSON name much shorter than its proto name in a mask, could make a request take more.
        let max_length = (length.saturating_mul(13) / 2).saturating_add(64 << 10);
        let wire = Buffer::new(length + 64);
        Self { schema, binding, settings, wire, messages: 0, max_length, keys: Vec::new() }
    }

    /// Counts a message that has been written at `level`.
    #[inline]
    pub fn count(&mut self, level: Level) -> Result<(), Refusal> {
        self.messages += 1;
        if self.messages > self.settings.max_messages() {
            return Err(Refusal::too_many_messages(self.settings.max_messages()));
        }
        if self.wire.len() > self.max_length {
            return Err(Refusal::too_large(self.max_length));
        }
        level.check()
    }

    /// Writes a field's value, an element of its list, or its map's value. The type is a scalar, or
    /// a message that is written as one.
    #[inline]
    pub fn value(&mut self, field: &Field, token: &Token<'_>, level: Level) -> Result<(), Refusal> {
        let tables = &self.schema.tables;
        let Some(message) = tables.held(field) else {
            let written = self.scalar(field, token);
            return written
                .ok_or_else(|| mismatch(&expected(tables, field.kind), token, level.is_secret));
        };
        let open = self.wire.open(field.number, field.wire_type);
        self.content(message, Some(field), token, level)?;
        self.wire.close(open);
        self.count(level.deeper())
    }

    /// Writes the fields of a wrapper, a time or a mask.
    pub fn content(
        &mut self,
        message: &Message,
        holder: Option<&Field>,
        token: &Token<'_>,
        level: Level,
    ) -> Result<(), Refusal> {
        let written = match (message.form, token) {
            (Form::Wrapper, _) => self.scalar(&message.fields[0], token),
            (Form::Timestamp, Token::Text(text)) => read_timestamp(text).map(|it| self.time(it)),
            (Form::Duration, Token::Text(text)) => read_duration(text).map(|it| self.time(it)),
            (Form::Mask, _) => self.mask(holder, token)?,
            _ => None,
        };
        let tables = &self.schema.tables;
        written.ok_or_else(|| mismatch(&expected_message(tables, message), token, level.is_secret))
    }

    /// `None` if the token is no value of the field's type.
    fn scalar(&mut self, field: &Field, token: &Token<'_>) -> Option<()> {
        match (field.kind, token) {
            (Kind::String, Token::Text(text)) => self.text(field, text.as_bytes()),
            (Kind::Bytes, Token::Text(text)) => {
                self.text(field, &BASE64.iter().find_map(|it| it.decode(&**text).ok())?);
            }
            _ => {
                let bits = self.bits(field.kind, token)?;
                if field.shape == Shape::PackedList {
                    self.wire.bits(field.wire_type, bits);
                } else if bits != 0 || keeps_default(field) {
                    self.wire.number(field.number, field.wire_type, bits);
                }
            }
        }
        Some(())
    }

    /// Writes a string or bytes.
    #[inline]
    pub fn text(&mut self, field: &Field, bytes: &[u8]) {
        if !bytes.is_empty() || keeps_default(field) {
            self.wire.delimited(field.number, bytes);
        }
    }

    fn bits(&self, kind: Kind, token: &Token<'_>) -> Option<u64> {
        let tables = &self.schema.tables;
        let text = match (kind, token) {
            (Kind::Bool, Token::Bool(value)) => return Some((*value).into()),
            (Kind::Enum(id), Token::Null) if tables[id].is_null => return Some(0),
            (_, Token::Number(text)) => text,
            (_, Token::Text(text)) => &**text,
            _ => return None,
        };
        match kind {
            Kind::Double => float(text).map(f64::to_bits),
            Kind::Float => float(text).map(|number: f32| number.to_bits().into()),
            Kind::Enum(id) => {
                let number = tables[id].number(text).map(i128::from);
                let number = number.or_else(|| integer(text));
                // Any other would be written as `null`, and so lost.
                integer_bits(Kind::Int32, number.filter(|it| *it == 0 || !tables[id].is_null)?)
            }
            _ => integer_bits(kind, integer(text)?),
        }
    }

    fn time(&mut self, (seconds, nanos): (i64, i32)) {
        for (number, value) in [(1, seconds), (2, nanos.into())] {
            if value != 0 {
                self.wire.number(number, WireType::Varint, value.cast_unsigned());
            }
        }
    }

    /// Also takes `{"paths": […]}`, which some libraries write. `None` for any other shape.
    fn mask(&mut self, holder: Option<&Field>, token: &Token<'_>) -> Result<Option<()>, Refusal> {
        let mut speller = Speller::new(self.schema, Some(self.binding), holder, Spelling::Proto);
        let mut is_first = true;
        let mut add = |text: &str| {
            paths(text).try_for_each(|path| {
                self.wire.delimited(1, speller.respell(path).as_bytes());
                // The mask itself counts for its first path.
                if std::mem::take(&mut is_first) { Ok(()) } else { self.count(Level::default()) }
            })
        };
        let object = match token {
            Token::Text(text) => return add(text).map(Some),
            Token::Object(object) => object,
            _ => return Ok(None),
        };
        let (mut added, mut is_only_key) = (Ok(()), true);
        let fits = all_members(object, |key, list| {
            (key == "paths" && list.starts_with('[') && std::mem::take(&mut is_only_key))
                && all_members(list, |_, path| {
                    let Ok(Token::Text(path)) = Token::of_json(path) else { return false };
                    added = add(&path);
                    added.is_ok()
                })
        });
        added.map(|()| fits.then_some(()))
    }

    /// Begins a map. `end_map` takes what it returns.
    pub fn begin_map(&self) -> usize {
        self.keys.len()
    }

    /// Writes the key of an entry that has just been opened.
    pub fn key(&mut self, field: &Field, key: &str) -> Result<(), Refusal> {
        let start = self.wire.len();
        if field.kind == Kind::String {
            self.wire.delimited(1, key.as_bytes());
        } else {
            let bits = match field.kind {
                Kind::Bool => key.parse::<bool>().ok().map(u64::from),
                kind => key.parse().ok().and_then(|key| integer_bits(kind, key)),
            };
            let bits = bits.ok_or_else(|| {
                let each = expected(&self.schema.tables, field.kind);
                Refusal::invalid_value(format!("expected an object in which each key is {each}"))
            })?;
            self.wire.number(1, field.wire_type, bits);
        }
        let too_large = |_| Refusal::too_large(u32::MAX as usize);
        let span = (start.try_into(), (self.wire.len() - start).try_into());
        self.keys.push((span.0.map_err(too_large)?, span.1.map_err(too_large)?));
        Ok(())
    }

    /// Closes the entry whose key was the last of its map so far.
    pub fn close_entry(&mut self, entry: Open) {
        let length = self.wire.len();
        self.wire.close(entry);
        // A long entry has moved to make room for its length.
        if let (Some((start, _)), Ok(moved)) =
            (self.keys.last_mut(), u32::try_from(self.wire.len() - length))
        {
            *start = start.saturating_add(moved);
        }
    }

    /// Refuses a key that the map has twice. Sorting takes less memory than a set would.
    pub fn end_map(&mut self, field: &Field, first: usize, level: Level) -> Result<(), Refusal> {
        let bytes = self.wire.bytes();
        let record = |(start, length): &(u32, u32)| &bytes[*start as usize..][..*length as usize];
        let keys = &mut self.keys[first..];
        keys.sort_unstable_by_key(record);
        if let Some([repeated, _]) =
            keys.windows(2).find(|pair| record(&pair[0]) == record(&pair[1]))
        {
            let key = Records(record(repeated)).of_field(1).next();
            return Err(match key.filter(|_| field.kind != Kind::String) {
                _ if level.is_secret => Refusal::invalid_value("a key is given twice"),
                Some(key) => {
                    let key = scalar::integer(field.kind, &key);
                    Refusal::invalid_value(format!("the key {key} is given twice"))
                }
                None => twice(&String::from_utf8_lossy(key.map_or(&[], |key| key.bytes))),
            });
        }
        self.keys.truncate(first);
        Ok(())
    }
}

fn keeps_default(field: &Field) -> bool {
    field.has_presence || field.shape != Shape::Single
}

#[cold]
pub fn twice(key: &str) -> Refusal {
    Refusal::invalid_json(&format!("the key {} is given twice", quote(key)))
}

/// `None` if `kind` is no integer, or cannot hold the number.
#[inline]
fn integer_bits(kind: Kind, number: i128) -> Option<u64> {
    let signed = match kind {
        Kind::Int32 | Kind::Sint32 => i32::try_from(number).ok()?.into(),
        Kind::Int64 | Kind::Sint64 => i64::try_from(number).ok()?,
        Kind::Uint32 => return u32::try_from(number).ok().map(u64::from),
        Kind::Uint64 => return u64::try_from(number).ok(),
        _ => return None,
    };
    let is_zigzag = matches!(kind, Kind::Sint32 | Kind::Sint64);
    Some(if is_zigzag { (signed << 1) ^ (signed >> 63) } else { signed }.cast_unsigned())
}
