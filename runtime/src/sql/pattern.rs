//! Wildcards and substring searches.

use super::dialect::Dialect;
use super::operand::Operand;
use super::storage::hex;
use super::values::Bindings;
use crate::list::filter::Pattern;

/// `part` is in lower case. Under the operand's collation `lower` changes only ASCII.
pub(super) fn contains(operand: &Operand, part: &str, bindings: &mut Bindings) -> String {
    let find = match bindings.dialect {
        Dialect::Sqlite => "instr",
        Dialect::Postgres if part.contains('\0') => return operand.never(),
        Dialect::Postgres => "strpos",
    };
    format!("{find}(lower({}), {}) > 0", operand.sql, bindings.bind(part))
}

pub(super) fn matches(operand: &Operand, pattern: &Pattern, bindings: &mut Bindings) -> String {
    match bindings.dialect {
        Dialect::Sqlite => in_sqlite(operand, pattern, bindings),
        Dialect::Postgres => in_postgres(operand, pattern, bindings),
    }
}

fn in_postgres(operand: &Operand, pattern: &Pattern, bindings: &mut Bindings) -> String {
    let middle = pattern.middle().iter().map(String::as_str);
    let parts = [pattern.prefix()].into_iter().chain(middle).chain([pattern.suffix()]);
    let escape = |part: &str| part.replace('\\', "\\\\").replace('%', "\\%").replace('_', "\\_");
    let like = parts.map(escape).collect::<Vec<_>>().join("%");
    if like.contains('\0') {
        return operand.never();
    }
    format!("{} LIKE {}", operand.sql, bindings.bind(like))
}

/// Works on bytes, because GLOB stops at a NUL, takes U+FFFF for U+FFFD, and fails on a pattern of
/// over 50,000 bytes.
fn in_sqlite(operand: &Operand, pattern: &Pattern, bindings: &mut Bindings) -> String {
    let (text, prefix, suffix) = (&operand.sql, pattern.prefix(), pattern.suffix());
    let bytes = format!("CAST({text} AS BLOB)");
    let ends = prefix.len() + suffix.len();
    // A range, so that an index can serve it.
    let mut tests = vec![format!("{text} >= {}", bindings.bind(prefix))];
    if let Some(end) = first_without_prefix(prefix) {
        tests.push(format!("{text} < {}", bindings.bind(end)));
    }
    if !suffix.is_empty() {
        let (length, suffix) = (suffix.len(), bindings.bind(suffix.as_bytes()));
        tests.push(format!("length({bytes}) >= {ends} AND substr({bytes}, -{length}) = {suffix}"));
    }
    let between = if ends == 0 {
        bytes
    } else {
        format!("substr({bytes}, {}, max(length({bytes}) - {ends}, 0))", prefix.len() + 1)
    };
    match pattern.middle() {
        [] => {}
        [only] => tests.push(format!("instr({between}, {}) > 0", bindings.bind(only.as_bytes()))),
        several => tests.push(has_in_order(&between, several, bindings)),
    }
    format!("({})", tests.join(" AND "))
}

/// Finds each part in what is left after the one before.
fn has_in_order(bytes: &str, parts: &[String], bindings: &mut Bindings) -> String {
    let quoted: Vec<_> = parts.iter().map(|part| format!("\"{}\"", hex(part.as_bytes()))).collect();
    let part = format!("unhex({} ->> aip_found)", bindings.bind(format!("[{}]", quoted.join(","))));
    format!(
        "EXISTS (WITH RECURSIVE aip_scan (aip_found, aip_rest) AS (SELECT 0, {bytes} UNION ALL \
         SELECT aip_found + 1, substr(aip_rest, instr(aip_rest, {part}) + length({part})) \
         FROM aip_scan WHERE instr(aip_rest, {part}) > 0) \
         SELECT 1 FROM aip_scan WHERE aip_found = {})",
        parts.len()
    )
}

/// The least text that sorts after all that start with `prefix`, if there is any.
fn first_without_prefix(prefix: &str) -> Option<String> {
    let mut text = prefix.trim_end_matches(char::MAX).to_owned();
    let next = (text.pop()?..=char::MAX).nth(1)?;
    text.push(next);
    Some(text)
}
