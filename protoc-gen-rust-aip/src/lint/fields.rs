//! The names and types of fields (AIP-140 to AIP-142).

use std::collections::HashMap;

use heck::ToSnakeCase;

use super::element::Element;
use super::linter::{Linter, rename_or};
use super::rules::{self, Rule};
use super::{times, words};
use crate::descriptors::{Field, Kind, Message, ProtoType, Shape};

const ABBREVIATIONS: [(&str, &str); 8] = [
    ("configuration", "config"),
    ("configurations", "configs"),
    ("identifier", "id"),
    ("identifiers", "ids"),
    ("information", "info"),
    ("specification", "spec"),
    ("specifications", "specs"),
    ("statistics", "stats"),
];

const URLS: [(&str, &str); 2] = [("url", "uri"), ("urls", "uris")];

const DISPLAY_NAMES: [&str; 5] =
    ["displayed_name", "friendly_name", "human_name", "human_readable_name", "pretty_name"];

pub(super) fn check(linter: &mut Linter<'_>) {
    for message in linter.messages() {
        let names = message.fields.iter().map(|field| (letters(&field.name), field.index));
        let oneofs = message.oneofs.iter().filter(|name| !name.starts_with('_'));
        let mut taken = oneofs.map(|name| (letters(name), usize::MAX)).chain(names).collect();
        for field in message.fields.iter().filter(|field| !field.deprecated) {
            let words = words::split(&field.name);
            let mut named = Named { linter, message, field, words, taken: &mut taken };
            named.check_spelling();
            named.check_vocabulary();
            named.check_grammar();
            named.check_clashes();
            named.check_time();
            named.check_quantity();
        }
    }
}

/// Two fields that share these may clash in JSON.
fn letters(name: &str) -> String {
    name.replace('_', "").to_lowercase()
}

fn starts_with_digit(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit())
}

fn lookup(table: &[(&str, &'static str)], word: &str) -> Option<&'static str> {
    table.iter().find(|(known, _)| *known == word).map(|(_, other)| *other)
}

struct Named<'r, 'l> {
    linter: &'r mut Linter<'l>,
    message: &'r Message,
    field: &'r Field,
    /// Never empty.
    words: Vec<String>,
    /// The [`letters`] of each name that a field of the message has or was offered, and its index.
    taken: &'r mut HashMap<String, usize>,
}

impl Named<'_, '_> {
    fn report(&mut self, rule: Rule, cause: impl Into<String>, fix: impl Into<String>) {
        self.linter.report(rule, &Element::field(self.message, self.field), cause, fix);
    }

    /// Offers `name` if the field can have it, and else gives `advice`.
    fn rename(&mut self, name: Option<String>, advice: &str) -> String {
        let own = self.field.index;
        let name = name.filter(|name| {
            words::is_snake(name)
                && !name.split('_').any(starts_with_digit)
                && !words::is_keyword(name)
                && *name != self.message.name.to_snake_case()
                && *self.taken.entry(letters(name)).or_insert(own) == own
        });
        rename_or(name, advice)
    }

    fn is_timestamp(&self) -> bool {
        !matches!(self.field.shape, Shape::Map(_))
            && self.linter.pool.holds(self.field, "google.protobuf.Timestamp")
    }

    /// The name of the message that the field holds.
    fn type_name(&self) -> Option<&str> {
        Some(&self.linter.pool.message_of(self.field)?.name)
    }

    /// Whether the field has `word` from the name of its type, which is then the one to mend.
    fn inherits(&self, word: &str) -> bool {
        self.type_name().is_some_and(|name| words::split(name).iter().any(|other| other == word))
    }

    fn check_spelling(&mut self) {
        let name = &self.field.name;
        let mut mended = String::new();
        for word in &self.words {
            if !mended.is_empty() && !starts_with_digit(word) {
                mended.push('_');
            }
            mended += word;
        }
        if mended == *name {
            return;
        }
        let advice = "write lower-case words that start with letters, with one `_` between them";
        let fix = self.rename(Some(mended), advice);
        if name.contains(|c: char| c.is_ascii_uppercase()) {
            self.report(rules::FIELD_CASE, "it is not lower_snake_case", &fix);
        }
        if name.split('_').any(starts_with_digit) {
            self.report(rules::FIELD_DIGIT, "one of its words starts with a digit", &fix);
        }
        if name.split('_').any(str::is_empty) {
            let cause = "it has a leading, trailing or double underscore";
            self.report(rules::FIELD_UNDERSCORE, cause, fix);
        }
    }

    fn check_vocabulary(&mut self) {
        let short = |word| lookup(&ABBREVIATIONS, word);
        let name_words = self.words.iter().map(String::as_str);
        if let Some(word) = name_words.clone().find(|word| short(word).is_some())
            && !self.inherits(word)
        {
            let cause = format!("`{word}` has a well-known short form");
            let mended: Vec<&str> = name_words.map(|word| short(word).unwrap_or(word)).collect();
            let fix =
                self.rename(Some(mended.join("_")), "use the short form, in a name that is free");
            self.report(rules::FIELD_ABBREVIATION, cause, fix);
        }
        // Only a string that ends in it holds one: a `url_map` is about URLs.
        if let Some((last, before)) = self.words.split_last()
            && let Some(uri) = lookup(&URLS, last)
            && self.field.kind == Kind::Scalar(ProtoType::String)
        {
            let mended = [before, &[uri.to_owned()]].concat().join("_");
            let fix = self.rename(Some(mended), "end it in `uri`, in a name that is free");
            self.report(rules::FIELD_URI, "it says `url`, not `uri`", fix);
        }
        let name = self.field.name.as_str();
        if self.field.is_single_string()
            && (name == "displayname" || DISPLAY_NAMES.contains(&name))
            && self.message.field("display_name").is_none()
        {
            let cause = "it looks like a name for people to read";
            let fix = self.rename(Some("display_name".to_owned()), "keep one `display_name`");
            self.report(rules::FIELD_DISPLAY_NAME, cause, fix);
        }
    }

    fn check_grammar(&mut self) {
        let preposition = words::preposition(&self.words);
        // The rule for timestamps has a name to offer for `created_at`.
        let is_time_suffix =
            self.is_timestamp() && self.words.last().is_some_and(|last| last == "at");
        let has_preposition = preposition.is_some();
        if let Some(word) = preposition.filter(|word| !is_time_suffix && !self.inherits(word)) {
            let cause = format!("it has the preposition `{word}`");
            let fix = "name the thing itself, as in `author` for `written_by`";
            self.report(rules::FIELD_PREPOSITION, cause, fix);
        }
        if let Some(rest) = self.field.name.strip_prefix("is_")
            && self.field.kind == Kind::Scalar(ProtoType::Bool)
            && rest.starts_with(|c: char| c.is_ascii_alphabetic())
            && !words::is_keyword(rest)
        {
            let fix =
                self.rename(Some(rest.to_owned()), "name it with an adjective, without `is_`");
            self.report(rules::FIELD_IS_PREFIX, "it starts with `is_`", fix);
        }
        // In a phrase the last word may not be the noun.
        if self.field.shape == Shape::List && !has_preposition && self.is_singular_noun() {
            let fix = self.rename(words::plural(&self.words.join("_")), "end it in a plural noun");
            self.report(rules::FIELD_PLURAL, "the list has a singular name", fix);
        }
    }

    fn is_singular_noun(&self) -> bool {
        let Some(last) = self.words.last() else { return false };
        let element_words = self.type_name().map(words::split).unwrap_or_default();
        if element_words.last() == Some(last) {
            return !words::may_be_plural(last);
        }
        // The plural may come before an adjective, as in `bytes_free`.
        !self.words.iter().any(|word| words::may_be_plural(word)) && !words::may_describe_list(last)
    }

    fn check_clashes(&mut self) {
        let name = &self.field.name;
        if words::is_keyword(name) {
            let is_bool = self.field.kind == Kind::Scalar(ProtoType::Bool);
            let prefixed = (is_bool && words::may_follow_is(name)).then(|| format!("is_{name}"));
            let fix = self.rename(prefixed, "add a word that says what it holds");
            self.report(rules::FIELD_KEYWORD, "it is a keyword in common languages", fix);
        }
        if *name == self.message.name.to_snake_case() {
            let cause = "it has its message's name, which some languages cannot generate";
            self.report(rules::FIELD_MESSAGE_NAME, cause, "name it for its part in the message");
        }
    }

    fn check_time(&mut self) {
        // One case of a value of any type is named for its type: `timestamp_value`.
        let Some(last) = self.words.last().filter(|last| self.is_timestamp() && *last != "value")
        else {
            return;
        };
        let suffix = if self.field.is_single() { "time" } else { "times" };
        let has_suffix = matches!(last.as_str(), "time" | "times");
        let (rule, cause) = if !has_suffix {
            (rules::FIELD_TIME_SUFFIX, format!("the timestamp's name does not end in `_{suffix}`"))
        } else if times::is_past(&self.words) {
            (rules::FIELD_TIME_TENSE, "the timestamp's name is in the past tense".to_owned())
        } else {
            return;
        };
        let advice = format!("name it with a noun or a verb's root, and then `_{suffix}`");
        let fix = self.rename(times::mend(&self.words, suffix), &advice);
        self.report(rule, cause, fix);
    }

    fn check_quantity(&mut self) {
        let name = &self.field.name;
        if let Some(things) =
            ["num_of_", "num_", "number_of_"].iter().find_map(|start| name.strip_prefix(start))
            && self.field.is_single_integer()
        {
            // In `num_pages_per_day`, the last word is not what is counted.
            let is_one_noun = !things.split('_').any(words::is_link)
                && !things
                    .rsplit('_')
                    .skip(1)
                    .any(|word| word.ends_with('s') && words::may_be_plural(word));
            let thing = words::singular(things).filter(|_| is_one_noun);
            let counted = thing.map(|thing| format!("{thing}_count"));
            let fix = self.rename(counted, "end it in `_count` instead");
            self.report(rules::FIELD_COUNT, "it marks a count with a prefix", fix);
        }
        let pool = self.linter.pool;
        let signed = match self.field.kind {
            Kind::Scalar(ProtoType::Uint32 | ProtoType::Fixed32) => "int32",
            Kind::Scalar(ProtoType::Uint64 | ProtoType::Fixed64) => "int64",
            _ if pool.holds(self.field, "google.protobuf.UInt32Value") => {
                "google.protobuf.Int32Value"
            }
            _ if pool.holds(self.field, "google.protobuf.UInt64Value") => {
                "google.protobuf.Int64Value"
            }
            _ => return,
        };
        let cause = "its type is unsigned, which many languages lack";
        self.report(rules::FIELD_UNSIGNED, cause, format!("use `{signed}`"));
    }
}
