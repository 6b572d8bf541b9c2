//! Which fields of a request are its masks.

use heck::ToSnakeCase;

use super::shape::Shape;
use crate::descriptors::{Field, Kind, Message, Pool, ProtoType, Shape as FieldShape};

const FIELD_MASK: &str = "google.protobuf.FieldMask";

/// A mask with one of these words in its name is about the response.
const READ_WORDS: &[&str] = &[
    "output",
    "projection",
    "read",
    "reply",
    "response",
    "result",
    "return",
    "returned",
    "select",
    "selected",
    "view",
];
const WRITE_WORDS: &[&str] = &["changed", "modified", "patch", "update", "updated", "write"];
/// These say nothing of what a mask is for.
const NEUTRAL_WORDS: &[&str] = &["field", "fields", "path", "paths", "to"];
const MASK_WORDS: &[&str] = &["fieldmask", "mask", "masks", "updatemask"];

/// Whether the runtime can read paths from it.
pub(super) fn is_mask(pool: &Pool, field: &Field) -> bool {
    field.is_single_string() || (field.is_single() && pool.holds(field, FIELD_MASK))
}

/// The field called `name`, if it is a `FieldMask` or a string.
pub(in crate::api) fn mask_field<'a>(
    pool: &Pool,
    message: &'a Message,
    name: &str,
) -> Option<&'a Field> {
    message.field(name).filter(|field| is_mask(pool, field))
}

/// The fields that may say what an Update writes. To overlook one would write fields that the client
/// left out of its mask, and to take a wrong one could write just those that it meant to keep.
pub(super) struct UpdateMasks<'a> {
    /// Set where there is no doubt. It is then the only candidate.
    pub sure: Option<&'a Field>,
    pub candidates: Vec<&'a Field>,
}

impl<'a> UpdateMasks<'a> {
    fn settled(mask: Option<&'a Field>) -> Self {
        Self { sure: mask, candidates: mask.into_iter().collect() }
    }
}

/// What the words of a name say.
struct Name {
    words: Vec<String>,
    /// Those that are not from the name of what is updated.
    foreign: Vec<String>,
}

fn has_any(words: &[String], wanted: &[&str]) -> bool {
    words.iter().any(|word| wanted.contains(&word.as_str()))
}

fn words_of(name: &str) -> Vec<String> {
    name.to_snake_case().split('_').map(str::to_owned).collect()
}

impl Name {
    fn new(name: &str, own_words: &[String]) -> Self {
        let words = words_of(name);
        let foreign = words.iter().filter(|word| !own_words.contains(word)).cloned().collect();
        Self { words, foreign }
    }

    fn says_write(&self) -> bool {
        has_any(&self.words, WRITE_WORDS)
    }

    fn says_read(&self) -> bool {
        self.words == ["read", "mask"] || (has_any(&self.foreign, READ_WORDS) && !self.says_write())
    }

    /// Whether it has no word like `ignore` or `subnet`, which could make it anything.
    fn says_nothing_else(&self) -> bool {
        let known = [MASK_WORDS, NEUTRAL_WORDS, WRITE_WORDS];
        self.foreign.iter().all(|word| known.iter().any(|list| list.contains(&word.as_str())))
    }

    /// `result_mask` may be for the response, even in `UpdateResult`.
    fn says_update_mask(&self) -> bool {
        self.says_nothing_else() && (self.says_write() || !has_any(&self.words, READ_WORDS))
    }
}

impl<'a> Shape<'_, 'a> {
    /// Until the `patch` is known, no other message is searched for a mask, since it may be the patch.
    pub(super) fn update_masks(&self, patch: Option<&Field>) -> UpdateMasks<'a> {
        let pool = self.known.pool;
        if let Some(chosen) = self.choices.masks(self.request) {
            return UpdateMasks::settled(chosen.first().copied());
        }
        let called = |name: &str| {
            let mut fields = self.request.fields.iter();
            fields.find(|field| field.name.to_snake_case() == name && is_mask(pool, field))
        };
        if let Some(mask) = called("update_mask") {
            return UpdateMasks::settled(Some(mask));
        }

        let own_words = self.own_words();
        let name = |field: &Field| Name::new(&field.name, &own_words);
        let holds_mask = |field: &Field| patch.is_some() && self.holds_mask(field, &own_words);
        let mut candidates: Vec<_> = (self.request.fields.iter())
            .filter(|field| patch.is_none_or(|patch| patch.index != field.index))
            .filter(|field| self.may_be_mask(field, &own_words) || holds_mask(field))
            .collect();
        let is_for_writing = |field: &Field| name(field).says_write() || holds_mask(field);
        let sure = match (called("field_mask"), &candidates[..]) {
            (Some(mask), _) if !candidates.iter().any(|it| is_for_writing(it)) => Some(mask),
            (None, &[only]) if only.is_single() && pool.holds(only, FIELD_MASK) => {
                Some(only).filter(|only| name(only).says_update_mask())
            }
            _ => None,
        };
        if sure.is_some() {
            return UpdateMasks::settled(sure);
        }
        // In a flat request, a mask may be one of the new values.
        let subject = self.subject();
        candidates.retain(|field| is_for_writing(field) || !self.subject_has(&subject, field));
        candidates.sort_by_key(|field| !is_for_writing(field));
        UpdateMasks { sure, candidates }
    }

    /// The words that name what the RPC updates.
    fn own_words(&self) -> Vec<String> {
        let is_subject = |message: &Message| self.is_users(message) && !is_mask_type(message);
        let holders = self.single_messages(is_subject).into_iter().map(|field| field.name.as_str());
        holders.chain([self.noun]).flat_map(words_of).collect()
    }

    fn may_be_mask(&self, field: &Field, own_words: &[String]) -> bool {
        let name = Name::new(&field.name, own_words);
        if name.words == ["update", "mask"] {
            return true;
        }
        if name.says_read() || matches!(field.shape, FieldShape::Map(_)) {
            return false;
        }
        if let Some(message) = self.known.pool.message_of(field) {
            let type_name = Name::new(&message.name, own_words);
            return is_mask_type(message)
                && (message.name.ends_with("FieldMask") || type_name.says_nothing_else());
        }
        let is_called_mask = name.says_nothing_else() && has_any(&name.words, MASK_WORDS);
        let lists_fields = has_any(&name.words, &["field", "fields", "paths"]);
        match field.kind {
            Kind::Scalar(ProtoType::String) if field.is_single() => {
                is_called_mask || (lists_fields && name.says_write())
            }
            Kind::Scalar(ProtoType::String) | Kind::Enum(_) if !field.is_single() => {
                is_called_mask
                    || lists_fields
                    || (name.says_write() && has_any(&name.words, &["columns"]))
            }
            _ => false,
        }
    }

    /// Whether it is a message of options, with a mask among them.
    fn holds_mask(&self, field: &Field, own_words: &[String]) -> bool {
        let holder = self.known.pool.message_of(field).filter(|it| it.resource.is_none());
        let is_update_mask = |inner: &Field| {
            let name = Name::new(&inner.name, own_words);
            has_any(&name.words, MASK_WORDS)
                && name.says_update_mask()
                && self.may_be_mask(inner, own_words)
        };
        field.is_single() && holder.is_some_and(|holder| holder.fields.iter().any(is_update_mask))
    }

    /// Says why there is no `apply_update()`, if `masks` are in doubt. The likeliest comes first.
    pub(super) fn warn_of_unclear(&mut self, masks: &[&Field]) {
        let pool = self.known.pool;
        let cause = match masks {
            [] => return,
            [only] if is_mask(pool, only) => format!("`{}` may be the update mask", only.name),
            [only] => format!(
                "`{}` may hold the update mask, but is not a single `{FIELD_MASK}` or string",
                only.name
            ),
            [a, b, ..] => format!("both `{}` and `{}` could be the update mask", a.name, b.name),
        };
        let request = &self.request.full_name;
        let if_it_is = match masks.iter().find(|mask| is_mask(pool, mask)) {
            Some(mask) => format!(
                "if `{0}` lists the fields to write, pass the option `update_mask=.{request}.{0}`",
                mask.name
            ),
            None => format!("declare the mask in the request as `{FIELD_MASK} update_mask`"),
        };
        self.warn(
            format!("{cause}, so there is no `apply_update()`"),
            format!(
                "{if_it_is}; if the request has no mask, pass `no_update_mask=.{request}`; \
                 to do without the helper, pass `custom_method=.{}`",
                self.method.full_name
            ),
        );
    }
}

/// Google's `FieldMask`, or what may be an API's own.
fn is_mask_type(message: &Message) -> bool {
    message.resource.is_none() && message.name.ends_with("Mask")
}
