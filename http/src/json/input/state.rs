//! What the reader of a body keeps track of: where it is, the keys it has met, and why it stopped.

use serde::de::{Deserializer, Error, IgnoredAny, MapAccess};

use super::leaves::Leaves;
use super::mismatch::rival;
use super::sink::{Level, Sink, twice};
use super::syntax::raw;
use super::token::Token;
use super::url::UrlFields;
use crate::api::tables::{Field, Message};
use crate::refusal::{Refusal, shorten};

/// What has been met of a field, in `Reader::marks`.
const JSON_NAME: u8 = 1;
const PROTO_NAME: u8 = 2;
const VALUE: u8 = 4;

pub struct Reader<'r, 'a> {
    pub sink: &'r mut Sink<'a>,
    pub json: &'a str,
    pub leaves: Option<&'r mut Leaves>,
    /// One for each field of each open message. The innermost message's are last.
    pub marks: Vec<u8>,
    /// How many bytes have been read twice, to find the `@type` of an `Any`.
    pub looked_ahead: usize,
    /// serde's errors hold only text, so the cause of one waits here.
    pub refusal: Option<Refusal>,
}

#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub level: Level,
    /// What the URL has given to the message here.
    pub url: Option<&'a UrlFields>,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// A request whose patch's leaves are wanted.
    Request,
    /// That patch or a message in it, and whether that is in an `INPUT_ONLY` field of the patch.
    Patch(bool),
    InAny,
}

/// What a value turned out to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Got {
    Null,
    /// `{}` or `""`.
    Blank,
    Other,
}

impl Place<'_> {
    pub fn deeper(self) -> Self {
        Self { level: self.level.deeper(), ..self }
    }
}

impl<'a> Reader<'_, 'a> {
    #[cold]
    pub fn fail<E: Error>(&mut self, refusal: Refusal) -> E {
        self.refusal = Some(refusal);
        E::custom("")
    }

    #[inline]
    pub fn check<T, E: Error>(&mut self, result: Result<T, Refusal>) -> Result<T, E> {
        result.map_err(|refusal| self.fail(refusal))
    }

    /// Adds a step to the path of the refusal that is on its way out.
    #[cold]
    pub fn blame(&mut self, step: &str) {
        self.refusal = self.refusal.take().map(|refusal| refusal.at_field(step));
    }

    pub fn token<D: Deserializer<'a>>(&mut self, parser: D) -> Result<Token<'a>, D::Error> {
        self.check(Token::of_json(raw(parser)?))
    }

    /// Writes a message as a value of `field`, with `read` for its fields.
    pub fn enclose<E: Error>(
        &mut self,
        field: &Field,
        place: Place<'a>,
        read: impl FnOnce(&mut Self, Place<'a>) -> Result<Got, E>,
    ) -> Result<Got, E> {
        let open = self.sink.wire.open(field.number, field.wire_type);
        let got = read(self, place.deeper())?;
        self.sink.wire.close(open);
        let counted = self.sink.count(place.level.deeper());
        self.check(counted).map(|()| got)
    }

    /// Skips or refuses a member that is not a field. An `Any` has `has_type`.
    pub fn other_key<A: MapAccess<'a>>(
        &mut self,
        object: &mut A,
        key: &str,
        message: &Message,
        has_type: Option<&mut bool>,
    ) -> Result<(), A::Error> {
        match has_type.filter(|_| key == "@type") {
            Some(true) => return Err(self.fail(twice(key))),
            Some(has_type) => *has_type = true,
            None if self.sink.settings.ignore_unknown_fields => {}
            None => {
                let refusal = Refusal::unknown("UNKNOWN_FIELD", &message.descriptor, key);
                return Err(self.fail(refusal.inside(&shorten(key))));
            }
        }
        object.next_value::<IgnoredAny>().map(drop)
    }

    /// The role of what `field` holds. If it is a field of the patch, also whether it is a secret.
    #[inline]
    pub fn enter(&mut self, field: &Field, role: Role) -> (Role, Option<bool>) {
        match (role, &mut self.leaves) {
            (Role::Request, Some(leaves)) if leaves.patch == field.number => {
                (Role::Patch(false), None)
            }
            (Role::Patch(in_secret), Some(leaves)) if field.descriptor.is_some() => {
                leaves.enter(&field.name);
                let is_secret = in_secret || field.is_input_only;
                let has_leaves = self.sink.schema.tables.nested(field).is_some();
                (if has_leaves { Role::Patch(is_secret) } else { Role::Plain }, Some(is_secret))
            }
            (Role::InAny, _) => (Role::InAny, None),
            _ => (Role::Plain, None),
        }
    }

    /// Ends a field of the patch that `enter` has begun.
    pub fn leave(&mut self, field: &Field, got: Got, is_set: bool, is_secret: bool) {
        // `{}` has no leaves. It says something only as a choice or a marker.
        let is_leaf = self.sink.schema.tables.nested(field).is_none_or(|inner| {
            got == Got::Null
                || (got == Got::Blank && field.oneof.is_some())
                || inner.descriptor.fields().len() == 0
        });
        // A client cannot read a secret, so a blank one is no wish to erase it.
        let is_blank = got != Got::Other || !is_set;
        if let Some(leaves) = &mut self.leaves {
            leaves.leave(&field.name, is_leaf && !(is_secret && is_blank));
        }
    }

    /// Refuses a second key for the field at `index` of the innermost message.
    #[inline]
    pub fn mark<E: Error>(
        &mut self,
        message: &Message,
        index: usize,
        key: &str,
        is_json_name: bool,
    ) -> Result<(), E> {
        let at = self.marks.len() - message.fields.len() + index;
        let mark = if is_json_name { JSON_NAME } else { PROTO_NAME };
        match std::mem::replace(&mut self.marks[at], mark) {
            0 => Ok(()),
            earlier if earlier & mark != 0 => Err(self.fail(twice(key))),
            _ => {
                let field = &message.fields[index];
                let description = format!("it is given as {:?} too", field.json_name);
                Err(self.fail(Refusal::invalid_value(description).inside(&field.name)))
            }
        }
    }

    /// Refuses a second member of a oneof of the innermost message.
    pub fn choose<E: Error>(
        &mut self,
        message: &Message,
        index: usize,
        place: Place<'a>,
    ) -> Result<(), E> {
        let (fields, marks) = (&message.fields, self.marks.len() - message.fields.len());
        self.marks[marks + index] |= VALUE;
        let is_in_url = |it: &Field| place.url.is_some_and(|url| url.get(it.number).is_some());
        let is_set = |it: &usize| self.marks[marks + it] & VALUE != 0 || is_in_url(&fields[*it]);
        match message.rivals(index).find(is_set) {
            Some(other) => Err(self.fail(rival(&fields[other]).inside(&fields[index].name))),
            None => Ok(()),
        }
    }
}
