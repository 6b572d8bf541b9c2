//! Refuses text that the grammar would search for, but that was meant as something else.

use super::literal::looks_numeric;
use super::route::{Route, Type};
use super::scan::{Fault, Scanner, Word};
use super::tree::{Comparator, Expr, Literal, Test};
use crate::error::text::{nearest, shorten_input};
use crate::message::flag;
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
const SYMBOLS: [(&str, &str); 25] = [
    ("!~", "!= \"a*\""),
    ("!:", ": a"),
    ("~", "= \"a*\""),
    ("≠", "!= a"),
    ("≤", "<= a"),
    ("≥", ">= a"),
    ("≦", "<= a"),
    ("≧", ">= a"),
    ("！＝", "!= a"),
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
    ("&le;", "<= a"),
    ("&ge;", ">= a"),
    ("&ne;", "!= a"),
    ("[", ".key = a"),
];

/// Whether `name` is a field or a oneof.
pub(super) fn is_field(table: &MessageTable, name: &str) -> bool {
    table.named(name).is_some() || table.members(name).next().is_some()
}

/// Whether a lone path that starts with no field was meant for a bool, as `in_prnt` and
/// `book.in_print` are. A plain word never is.
pub(super) fn is_slip(table: &'static MessageTable, words: &[Word<'_>]) -> bool {
    let [first, rest @ ..] = words else { return false };
    let is_hump = |pair: &[u8]| pair[0].is_ascii_lowercase() && pair[1].is_ascii_uppercase();
    let is_compound = first.text.contains('_') || first.text.as_bytes().windows(2).any(is_hump);
    if rest.is_empty() && !is_compound {
        return false;
    }
    let initial = |name: &str| name.bytes().next().map(|it| it.to_ascii_lowercase());
    let names = table.fields.iter().map(|field| field.name);
    let meant = nearest(&first.text, names.filter(|name| initial(name) == initial(&first.text)));
    let mut route = match meant.and_then(|name| table.named(name)) {
        _ if first.text.replace('_', "").eq_ignore_ascii_case(table.short_name()) => {
            Route::root(table)
        }
        Some(field) if !field.is(flag::INPUT_ONLY) => Route::to_field(table, field),
        _ => return false,
    };
    rest.iter().all(|word| route.descend(word).is_ok()) && matches!(route.leads_to, Type::Bool)
}

/// Refuses a path and another language's comparator, if `start` is at one. As the grammar reads it,
/// the path ends at the byte `end`.
pub(super) fn refuse_comparison(
    table: &MessageTable,
    start: Scanner<'_>,
    end: usize,
) -> Result<(), Fault> {
    let whole = &start.rest()[..end - start.at];
    // The grammar takes an unknown symbol for a part of the last name.
    let is_in_name = |it: char| it.is_ascii_alphanumeric() || "_.-".contains(it);
    let plain = &whole[..whole.find(|it| !is_in_name(it)).unwrap_or(whole.len())];
    refuse_comparator(table, start, plain)?;
    match plain.split_once('.') {
        Some((first, _)) if plain != whole && is_field(table, first) => {
            refuse_comparator(table, start, whole)
        }
        _ => Ok(()),
    }
}

/// Takes a word and the spaces after it, which may be a URL's.
fn word<'t>(ahead: &mut Scanner<'t>) -> &'t str {
    let name = { *ahead }.name();
    let name = name.split('+').next().unwrap_or(name);
    let name = name.split("%20").next().unwrap_or(name);
    ahead.eat(name);
    skip_spaces(ahead);
    name
}

fn skip_spaces(ahead: &mut Scanner<'_>) {
    ahead.skip_spaces();
    while ahead.eat("%20") || ahead.eat("+") {}
}

/// `start` is at `path`.
fn refuse_comparator(table: &MessageTable, start: Scanner<'_>, path: &str) -> Result<(), Fault> {
    let mut ahead = start;
    ahead.eat(path);
    let mut is_negated = ahead.eat_keyword("NOT");
    skip_spaces(&mut ahead);

    let (at, rest) = (ahead.at, ahead.rest());
    let starts = |it: &str| rest.get(..it.len()).is_some_and(|s| s.eq_ignore_ascii_case(it));
    let symbol = SYMBOLS.iter().find(|(symbol, _)| starts(symbol));
    let next = word(&mut ahead);
    let is_word = |(known, _): &&(&str, &str)| known.eq_ignore_ascii_case(next);
    let sure = symbol.or_else(|| SHORT_WORDS.iter().find(is_word));
    let Some((found, ours)) = sure.or_else(|| WORDS.iter().find(is_word)) else { return Ok(()) };

    let first = path.split('.').next().unwrap_or(path);
    let is_plain = sure.is_some() || next == *found;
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
    let mut ours = *ours;
    is_negated ^= *found == "!:";
    if *found == "IS" {
        let mut value = word(&mut ahead);
        if value.eq_ignore_ascii_case("NOT") {
            is_negated = !is_negated;
            value = word(&mut ahead);
        }
        if !value.eq_ignore_ascii_case("NULL") {
            ours = "= a";
        }
    }
    let not = if is_negated { "NOT " } else { "" };
    let (path, space) = (shorten_input(path), if ours.starts_with('.') { "" } else { " " });
    let advice = format!("write `{not}{path}{space}{ours}`, or quote the text to search for it");
    Err(Fault::new(at, format!("filters have no {found}; {advice}")))
}

/// Refuses the `false` in `in_print false`. `after` is at the end of the bool's `path`.
pub(super) fn refuse_bare_bool(path: &str, mut after: Scanner<'_>) -> Result<(), Fault> {
    after.skip_spaces();
    let Ok(Word { at, text, is_quoted: false, .. }) = after.value() else { return Ok(()) };
    let Some(value) = ["true", "false"].into_iter().find(|it| it.eq_ignore_ascii_case(&text))
    else {
        return Ok(());
    };
    let path = shorten_input(path);
    Err(Fault::new(at, format!("write `{path} = {value}`, or quote {text} to search for it")))
}

/// Refuses a `-` before a number, which could be its sign or NOT. `start` is at the `-`.
pub(super) fn refuse_sign(start: Scanner<'_>) -> Result<(), Fault> {
    let mut ahead = start;
    ahead.eat("-");
    let Ok(Word { text, is_quoted: false, .. }) = ahead.value() else { return Ok(()) };
    if !looks_numeric(text.strip_suffix('s').unwrap_or(&text)) && text != "Infinity" {
        return Ok(());
    }
    let text = shorten_input(&text);
    let cause =
        format!("write `\"-{text}\"` to search for that, or `NOT {text}` to leave {text} out");
    Err(Fault::new(start.at, cause))
}

/// Refuses the bare value in `state = ACTIVE OR LOST`, `state != ACTIVE AND LOST` or
/// `rating = 1 OR 2`. `start` is at the term that `keyword` joins to `before`.
pub(super) fn refuse_bare_value(
    before: &Expr,
    keyword: &str,
    start: Scanner<'_>,
) -> Result<(), Fault> {
    let (not, before) =
        if let Expr::Not(inner) = before { ("NOT ", &**inner) } else { ("", before) };
    let Expr::Restriction(path, Test::Compare(comparator, literal)) = before else {
        return Ok(());
    };
    let is_set_of_values =
        *comparator == if keyword == "OR" { Comparator::Equal } else { Comparator::NotEqual };
    let mut ahead = start;
    let (first, word) = match (literal, path.route.leads_to) {
        (Literal::Enum(first, _), Type::Enum(table)) if is_set_of_values || keyword == "OR" => {
            let word = ahead.name();
            if !table.values.iter().any(|(name, _)| *name == word) {
                return Ok(());
            }
            (*first, word.into())
        }
        (Literal::Int(_) | Literal::Uint(_) | Literal::Float(_), _) if is_set_of_values => {
            match ahead.value() {
                Ok(Word { text, is_quoted: false, .. }) if looks_numeric(&text) => ("a", text),
                _ => return Ok(()),
            }
        }
        _ => return Ok(()),
    };
    ahead.skip_spaces();
    if ahead.rest().starts_with(['.', ':', '=', '!', '<', '>']) {
        return Ok(());
    }
    let comparator = if path.route.passes_list() { ":" } else { comparator.as_str() };
    let (path, word) = (shorten_input(path.as_str()).replace(".*", ""), shorten_input(&word));
    let advice = format!("write `{not}{path} {comparator} ({first} {keyword} {word})`");
    Err(Fault::new(start.at, format!("{advice}, or quote {word} to search for it")))
}
