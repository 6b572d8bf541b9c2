//! The names and types of fields (AIP-140 to AIP-142).

use heck::ToSnakeCase;

use super::linter::{Element, Linter, rename_to};
use super::rules::{self, Rule};
use super::words;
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

/// What names say to mean a point in time.
const TIME_WORDS: [&str; 11] = [
    "at",
    "date",
    "dates",
    "datetime",
    "on",
    "time",
    "times",
    "timestamp",
    "timestamps",
    "to",
    "ts",
];

/// Verbs that are common in the names of timestamps, and their roots.
const PAST_TENSES: [(&str, &str); 16] = [
    ("changed", "change"),
    ("closed", "close"),
    ("completed", "complete"),
    ("created", "create"),
    ("deleted", "delete"),
    ("ended", "end"),
    ("expired", "expire"),
    ("finished", "finish"),
    ("modified", "update"),
    ("published", "publish"),
    ("purged", "purge"),
    ("received", "receive"),
    ("sent", "send"),
    ("started", "start"),
    ("submitted", "submit"),
    ("updated", "update"),
];

pub(super) fn check(linter: &mut Linter<'_>) {
    for (message, field) in linter.fields() {
        let mut named = Named { linter, message, field, words: words::split(&field.name) };
        named.check_spelling();
        named.check_vocabulary();
        named.check_grammar();
        named.check_clashes();
        named.check_time();
        named.check_quantity();
    }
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
}

impl Named<'_, '_> {
    fn report(&mut self, rule: Rule, cause: impl Into<String>, fix: impl Into<String>) {
        self.linter.report(rule, &Element::field(self.message, self.field), cause, fix);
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
        let starts_with_digit = |word: &str| word.starts_with(|c: char| c.is_ascii_digit());
        let mut mended = String::new();
        for word in &self.words {
            if !mended.is_empty() && !starts_with_digit(word) {
                mended.push('_');
            }
            mended += word;
        }
        let fix = if starts_with_digit(&mended) {
            "start it with a letter".to_owned()
        } else {
            rename_to(&mended)
        };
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
            self.report(rules::FIELD_ABBREVIATION, cause, rename_to(&mended.join("_")));
        }
        // Only a string that ends in it holds one: a `url_map` is about URLs.
        if let Some((last, before)) = self.words.split_last()
            && let Some(uri) = lookup(&URLS, last)
            && self.field.kind == Kind::Scalar(ProtoType::String)
        {
            let mended = [before, &[uri.to_owned()]].concat().join("_");
            self.report(rules::FIELD_URI, "it says `url`, not `uri`", rename_to(&mended));
        }
        let name = self.field.name.as_str();
        if self.field.is_single_string()
            && (name == "displayname" || DISPLAY_NAMES.contains(&name))
            && self.message.field("display_name").is_none()
        {
            let cause = "it looks like a name for people to read";
            self.report(rules::FIELD_DISPLAY_NAME, cause, rename_to("display_name"));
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
            self.report(rules::FIELD_IS_PREFIX, "it starts with `is_`", rename_to(rest));
        }
        // In a phrase the last word may not be the noun.
        if self.field.shape == Shape::List && !has_preposition && self.is_singular_noun() {
            let fix = rename_to(&words::plural(&self.words.join("_")));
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
            let fix = match self.field.kind {
                Kind::Scalar(ProtoType::Bool) => rename_to(&format!("is_{name}")),
                _ => "add a word that says what it holds".to_owned(),
            };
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
        let stem = self.words.iter().map(String::as_str);
        let mut mended: Vec<&str> = stem.filter(|word| !TIME_WORDS.contains(word)).collect();
        let root = mended.last().and_then(|verb| lookup(&PAST_TENSES, verb));
        if let Some(root) = root {
            mended.pop();
            mended.push(root);
        }
        mended.push(suffix);
        let fix = rename_to(&mended.join("_"));
        if !has_suffix {
            let cause = format!("the timestamp's name does not end in `_{suffix}`");
            self.report(rules::FIELD_TIME_SUFFIX, cause, fix);
        } else if root.is_some() {
            self.report(rules::FIELD_TIME_TENSE, "the timestamp's name is in the past tense", fix);
        }
    }

    fn check_quantity(&mut self) {
        let name = &self.field.name;
        if let Some(things) =
            ["num_of_", "num_", "number_of_"].iter().find_map(|start| name.strip_prefix(start))
            && self.field.is_single_integer()
        {
            let fix = match words::singular(things) {
                Some(thing) => rename_to(&format!("{thing}_count")),
                None => "end it in `_count` instead".to_owned(),
            };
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
