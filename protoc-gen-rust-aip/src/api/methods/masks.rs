//! Which fields of a request are its masks.

use heck::ToSnakeCase;

use super::shape::Shape;
use crate::descriptors::{Field, Kind, Message, Pool, ProtoType};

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
const NEUTRAL_WORDS: &[&str] = &["field", "fields", "mask", "masks", "path", "paths", "to"];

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

/// What the words of a field's name say.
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
    fn new(field: &Field, own_words: &[String]) -> Self {
        let words = words_of(&field.name);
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
        let is_known = |word: &str| NEUTRAL_WORDS.contains(&word) || WRITE_WORDS.contains(&word);
        self.foreign.iter().all(|word| is_known(word))
    }

    /// `result_mask` may be for the response, even in `UpdateResult`.
    fn says_update_mask(&self) -> bool {
        self.says_nothing_else() && (self.says_write() || !has_any(&self.words, READ_WORDS))
    }
}

impl<'a> Shape<'_, 'a> {
    pub(super) fn update_masks(&self) -> UpdateMasks<'a> {
        let pool = self.known.pool;
        if let Some(chosen) = self.choices.masks(self.request) {
            return UpdateMasks::settled(chosen.first().copied());
        }
        let fields = || self.request.fields.iter();
        let called = |name: &str| fields().find(|field| field.name.to_snake_case() == name);
        let is_readable = |field: &&Field| is_mask(pool, field);
        if let Some(mask) = called("update_mask") {
            return UpdateMasks { sure: Some(mask).filter(is_readable), candidates: vec![mask] };
        }

        let own_words = self.own_words();
        let name = |field: &Field| Name::new(field, &own_words);
        let candidates: Vec<_> = fields().filter(|it| self.may_be_mask(it, &name(it))).collect();
        let sure = match (called("field_mask").filter(is_readable), &candidates[..]) {
            (Some(mask), _) if candidates.iter().all(|it| !name(it).says_write()) => Some(mask),
            (None, &[only]) if only.is_single() && pool.holds(only, FIELD_MASK) => {
                Some(only).filter(|only| name(only).says_update_mask())
            }
            _ => None,
        };
        if sure.is_some() { UpdateMasks::settled(sure) } else { UpdateMasks { sure, candidates } }
    }

    /// The words that name what the RPC updates.
    fn own_words(&self) -> Vec<String> {
        let is_subject = |message: &Message| self.is_users(message) && !is_field_mask(message);
        let holders = self.single_messages(is_subject).into_iter().map(|field| field.name.as_str());
        holders.chain([self.noun]).flat_map(words_of).collect()
    }

    fn may_be_mask(&self, field: &Field, name: &Name) -> bool {
        let message = self.known.pool.message_of(field);
        if name.says_read() || message.is_some_and(|message| message.resource.is_some()) {
            return false;
        }
        let lists_fields = has_any(&name.words, &["fields", "paths"])
            && (name.says_write() || (!field.is_single() && name.words[0].starts_with("field")));
        let is_named_so = name.says_nothing_else()
            && (lists_fields || has_any(&name.words, &["mask", "masks"]))
            && field.kind != Kind::Scalar(ProtoType::Bool);
        let holds_mask = |inner: &Message| {
            field.is_single() && mask_field(self.known.pool, inner, "update_mask").is_some()
        };
        is_named_so || message.is_some_and(|message| is_field_mask(message) || holds_mask(message))
    }

    /// Says why there is no `apply_update()`, if `masks` are in doubt.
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

/// Google's `FieldMask`, or an API's own.
fn is_field_mask(message: &Message) -> bool {
    message.name.ends_with("FieldMask")
}
