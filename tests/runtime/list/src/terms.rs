//! The terms of the filter grammar: each kind of field, with each comparator and kind of value.

use prost_aip::Filter;

use crate::library::v1::Book;

/// Stands for what differs from one term of a filter to the next.
const HOLE: char = '#';

/// One for each kind of field, and for each way into one.
const PATHS: [&str; 21] = [
    "title",
    "rating",
    "price",
    "in_print",
    "state",
    "cover",
    "create_time",
    "loan",
    "edition",
    "author",
    "author.given_name",
    "labels",
    "labels.#",
    "translators.#.age",
    "extra.#",
    "extra.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0",
    "tags",
    "scores",
    "editors.age",
    "editors.pupils.aliases",
    "notes.#",
];
const COMPARATORS: [&str; 7] = ["=", "!=", "<", "<=", ">", ">=", ":"];
/// The shortest come first, since a filter holds most of those.
const VALUES: [&str; 14] = [
    "#",
    "w#",
    "#s",
    "*",
    "null",
    "true",
    "LOST",
    "#*",
    "*#",
    "*#*",
    "a*#*b",
    "*#*a*",
    "*#*\u{fffd}*",
    "2000-01-01T00:00:00.#1Z",
];

/// A restriction or a bare word, of which a filter can have any number of distinct copies.
#[derive(Clone, Debug)]
pub struct Term {
    /// The path and the comparator. Empty for a bare word.
    subject: String,
    value: &'static str,
}

impl Term {
    /// Every combination that the parser takes.
    pub fn all() -> impl Iterator<Item = Self> {
        let subjects = PATHS.into_iter().flat_map(|path| COMPARATORS.map(|it| [path, it].concat()));
        (subjects.chain([String::new()]))
            .flat_map(|subject| VALUES.map(|value| Self { subject: subject.clone(), value }))
            .filter(|term| Filter::<Book>::parse(&term.around(&term.copy("1"))).is_ok())
    }

    /// The copy with `filling` for its key if it has one, else in its value. It is for [`Self::around`].
    pub fn copy(&self, filling: &str) -> String {
        if self.subject.contains(HOLE) {
            self.subject.replace(HOLE, filling) + &self.value.replace(HOLE, "1")
        } else {
            self.value.replace(HOLE, filling)
        }
    }

    /// The filter for `copies`. They share their subject if they can, so that more of them fit.
    pub fn around(&self, copies: &str) -> String {
        let shared = if self.subject.contains(HOLE) { "" } else { &self.subject };
        format!("{shared}({copies})")
    }
}

impl std::fmt::Display for Term {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{}", self.subject, self.value)
    }
}
