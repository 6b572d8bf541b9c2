//! Which field of an Update request is its mask.

use super::shape::Shape;
use crate::api::forms::Type;
use crate::api::words;
use crate::descriptors::{FIELD_MASK, Field, Kind, Message, ProtoType, Shape as FieldShape};
use crate::options::Role;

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

impl Name {
    fn new(name: &str, subjects: &[Vec<String>]) -> Self {
        let words = words::split(name);
        // `ignore_mask` is not named for an `ignore_rule`.
        let named = subjects.iter().filter(|it| it.last().is_some_and(|last| words.contains(last)));
        let own: Vec<_> = named.flatten().collect();
        let foreign = words.iter().filter(|word| !own.contains(word)).cloned().collect();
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
        let called = |name| Type::Mask.find(pool, self.request, name);
        if let Some(mask) = called("update_mask") {
            return UpdateMasks::settled(Some(mask));
        }

        let subjects = self.subjects();
        let name = |field: &Field| Name::new(&field.name, &subjects);
        let holds_mask = |field: &Field| patch.is_some() && self.holds_mask(field, &subjects);
        let read_mask = self.known.roles.find(self.request, Role::ReadMask);
        let mut candidates: Vec<_> = (self.request.fields.iter())
            .filter(|field| patch.is_none_or(|patch| patch.index != field.index))
            .filter(|field| read_mask.is_none_or(|it| it.index != field.index))
            .filter(|field| self.may_be_mask(field, &subjects) || holds_mask(field))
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

    /// The names for what the RPC updates, as words.
    fn subjects(&self) -> Vec<Vec<String>> {
        let is_subject = |message: &Message| self.is_users(message) && !is_mask_type(message);
        let holders = self.single_messages(is_subject).into_iter().map(|field| field.name.as_str());
        holders.chain([self.noun]).map(words::split).collect()
    }

    fn may_be_mask(&self, field: &Field, subjects: &[Vec<String>]) -> bool {
        let name = Name::new(&field.name, subjects);
        if name.words == ["update", "mask"] {
            return true;
        }
        if name.says_read() || matches!(field.shape, FieldShape::Map(_)) {
            return false;
        }
        let is_text = Type::Text.fits(self.known.pool, field);
        if let Some(message) = self.known.pool.message_of(field).filter(|_| !is_text) {
            let type_name = Name::new(&message.name, subjects);
            return is_mask_type(message)
                && (message.name.ends_with("FieldMask") || type_name.says_nothing_else());
        }
        let is_called_mask = name.says_nothing_else() && has_any(&name.words, MASK_WORDS);
        let lists_fields = has_any(&name.words, &["field", "fields", "paths"]);
        match field.kind {
            _ if is_text => is_called_mask || (lists_fields && name.says_write()),
            Kind::Scalar(ProtoType::String) | Kind::Enum(_) if !field.is_single() => {
                is_called_mask
                    || has_any(&name.words, &["mask"])
                    || lists_fields
                    || (name.says_write() && has_any(&name.words, &["columns"]))
            }
            _ => false,
        }
    }

    /// Whether it is a message of options, with a mask among them.
    fn holds_mask(&self, field: &Field, subjects: &[Vec<String>]) -> bool {
        let holder = self.known.pool.message_of(field).filter(|it| it.resource.is_none());
        let is_update_mask = |inner: &Field| {
            let name = Name::new(&inner.name, subjects);
            has_any(&name.words, MASK_WORDS)
                && name.says_update_mask()
                && self.may_be_mask(inner, subjects)
        };
        field.is_single() && holder.is_some_and(|holder| holder.fields.iter().any(is_update_mask))
    }

    /// Says why there is no `apply_update()`, if `masks` are in doubt. The likeliest comes first.
    pub(super) fn warn_of_unclear(&mut self, masks: &[&Field]) {
        let pool = self.known.pool;
        let cause = match masks {
            [] => return,
            [only] if Type::Mask.fits(pool, only) => {
                format!("`{}` may be the update mask", only.name)
            }
            [only] => format!(
                "`{}` may hold the update mask, but is not a single `{FIELD_MASK}` or string",
                only.name
            ),
            [a, b, ..] => format!("both `{}` and `{}` could be the update mask", a.name, b.name),
        };
        let request = &self.request.full_name;
        let if_it_is = match masks.iter().find(|mask| Type::Mask.fits(pool, mask)) {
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
