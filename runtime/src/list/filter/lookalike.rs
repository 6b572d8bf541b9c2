//! Refuses text that the grammar would search for, but that was meant as something else.

use super::literal::looks_numeric;
use super::route::Type;
use super::scan::{Fault, Scanner, Word};
use super::tree::{Expr, Literal, Test};
use crate::error::text::{nearest, shorten};
use crate::message::table::MessageTable;

/// Other languages' comparators, and ours for each. No search is likely to have these in it.
const SHORT_WORDS: [(&str, &str); 9] = [
    ("eq", "= a"),
    ("ne", "!= a"),
    ("neq", "!= a"),
    ("lt", "< a"),
    ("le", "<= a"),
    ("lte", "<= a"),
    ("gt", "> a"),
    ("ge", ">= a"),
    ("gte", ">= a"),
];

/// More of them, which are plain English too.
const WORDS: [(&str, &str); 12] = [
    ("IN", "= (a OR b)"),
    ("LIKE", "= \"a*\""),
    ("ILIKE", ": \"a*\""),
    ("IS", "= null"),
    ("BETWEEN", ">= a"),
    ("CONTAINS", ": a"),
    ("HAS", ": a"),
    ("EQUALS", "= a"),
    ("EXISTS", ": *"),
    ("MATCHES", "= \"a*\""),
    ("STARTSWITH", "= \"a*\""),
    ("ENDSWITH", "= \"*a\""),
];

/// Symbols that do not end a word, among them ours as a URL or HTML escapes them.
const SYMBOLS: [(&str, &str); 18] = [
    ("!~", "!= \"a*\""),
    ("~", "= \"a*\""),
    ("≠", "!= a"),
    ("≤", "<= a"),
    ("≥", ">= a"),
    ("＝", "= a"),
    ("＜", "< a"),
    ("＞", "> a"),
    ("：", ": a"),
    ("%3D", "= a"),
    ("%21%3D", "!= a"),
    ("!%3D", "!= a"),
    ("%3C", "< a"),
    ("%3E", "> a"),
    ("%3A", ": a"),
    ("&lt;", "< a"),
    ("&gt;", "> a"),
    ("[", ".key = a"),
];

/// Whether `name` is a field or a oneof.
pub(super) fn is_field(table: &MessageTable, name: &str) -> bool {
    table.named(name).is_some() || table.members(name).next().is_some()
}

/// Refuses a path and another language's comparator, if `start` is at one.
pub(super) fn refuse_comparison(table: &MessageTable, start: Scanner<'_>) -> Result<(), Fault> {
    let rest = start.rest();
    let is_in_path = |it: char| it.is_ascii_alphanumeric() || "_.-".contains(it);
    let path = &rest[..rest.find(|it| !is_in_path(it)).unwrap_or(rest.len())];
    let mut ahead = start;
    ahead.eat(path);
    ahead.eat_keyword("NOT");
    ahead.skip_spaces();
    // A URL's spaces.
    while ahead.eat("%20") || ahead.eat("+") {}

    let (at, rest) = (ahead.at, ahead.rest());
    let starts = |it: &str| rest.get(..it.len()).is_some_and(|s| s.eq_ignore_ascii_case(it));
    let symbol = SYMBOLS.iter().find(|(symbol, _)| starts(symbol));
    let word = ahead.name();
    let is_word = |(known, _): &&(&str, &str)| known.eq_ignore_ascii_case(word);
    let sure = symbol.or_else(|| SHORT_WORDS.iter().find(is_word));
    let Some((found, ours)) = sure.or_else(|| WORDS.iter().find(is_word)) else { return Ok(()) };

    let first = path.split('.').next().unwrap_or(path);
    let is_plain = sure.is_some() || word == *found;
    let is_meant = match table.named(first).map(Type::of_field) {
        // A bool is a whole term, which English may follow.
        Some(Type::Bool) => is_plain || ["IS", "EQUALS"].contains(found),
        Some(_) => true,
        None if found == &"[" => false,
        // A slip in the name, or a name that the resource lacks.
        None => {
            let is_near = || nearest(first, table.fields.iter().map(|it| it.name)).is_some();
            is_plain && !path.is_empty() && (path.contains(['.', '_']) || is_near())
        }
    };
    if !is_meant {
        return Ok(());
    }
    let (path, space) = (shorten(path, 160), if ours.starts_with('.') { "" } else { " " });
    let advice = format!("write `{path}{space}{ours}`, or quote the text to search for it");
    Err(Fault::new(at, format!("filters have no {found}; {advice}")))
}

/// Refuses the `false` in `in_print false`. `after` is at the end of the bool's `path`.
pub(super) fn refuse_bare_bool(path: &str, mut after: Scanner<'_>) -> Result<(), Fault> {
    after.skip_spaces();
    match after.value() {
        Ok(word) if word.is_bare("true") || word.is_bare("false") => {
            let (path, value) = (shorten(path, 160), word.text);
            let cause = format!("write `{path} = {value}`, or quote {value} to search for it");
            Err(Fault::new(word.at, cause))
        }
        _ => Ok(()),
    }
}

/// Refuses a `-` before a number, which could be its sign or NOT. `start` is at the `-`.
pub(super) fn refuse_sign(start: Scanner<'_>) -> Result<(), Fault> {
    let mut ahead = start;
    ahead.eat("-");
    let Ok(Word { text, is_quoted: false, .. }) = ahead.value() else { return Ok(()) };
    if !looks_numeric(text.strip_suffix('s').unwrap_or(&text)) && text != "Infinity" {
        return Ok(());
    }
    let text = shorten(&text, 160);
    let cause =
        format!("write `\"-{text}\"` to search for that, or `NOT {text}` to leave {text} out");
    Err(Fault::new(start.at, cause))
}

/// Refuses the bare value in `state = ACTIVE OR LOST`. `start` is at the term that follows `before`.
pub(super) fn refuse_bare_value(before: &Expr, start: Scanner<'_>) -> Result<(), Fault> {
    let Expr::Restriction(path, Test::Compare(comparator, Literal::Enum(first, _))) = before else {
        return Ok(());
    };
    let Type::Enum(table) = path.route.leads_to else { return Ok(()) };
    let mut ahead = start;
    let word = ahead.name();
    ahead.skip_spaces();
    let is_path = ahead.rest().starts_with(['.', ':', '=', '!', '<', '>']);
    if is_path || !table.values.iter().any(|(name, _)| *name == word) {
        return Ok(());
    }
    let comparator = if path.route.passes_list() { ":" } else { comparator.as_str() };
    let path = shorten(path.as_str(), 160).replace(".*", "");
    let advice = format!("write `{path} {comparator} ({first} OR {word})`");
    Err(Fault::new(start.at, format!("{advice}, or quote {word} to search for it")))
}
