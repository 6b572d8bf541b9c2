//! Wildcards and substring searches.

use super::dialect::Dialect;
use super::operand::Operand;
use super::values::Bindings;
use crate::list::filter::Pattern;

/// `GLOB` recurses for each wildcard, and fails on a pattern of over 50,000 bytes.
const MAX_GLOB: usize = 1024;
/// `GLOB` stops at the first, and takes the others for one character.
const UNFIT_FOR_GLOB: [char; 4] = ['\0', '\u{fffd}', '\u{fffe}', '\u{ffff}'];
/// Starts the subquery for a pattern that `GLOB` cannot take.
pub(super) const SCAN: &str = "WITH RECURSIVE aip_scan";

/// `part` is in lower case.
pub(super) fn contains(operand: &Operand, part: &str, bindings: &mut Bindings) -> String {
    let find = match bindings.dialect {
        Dialect::Sqlite => "instr",
        Dialect::Postgres if part.contains('\0') => return operand.never(),
        Dialect::Postgres => "strpos",
    };
    format!("{find}({}, {}) > 0", operand.in_lower_case().sql, bindings.bind(part))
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

/// Works on bytes where it can, since those have no limit on their length or their contents.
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
        let start = bindings.constant(format_args!("-{}", suffix.len()));
        let suffix = bindings.bind(suffix.as_bytes());
        tests.push(format!("length({bytes}) >= {ends} AND substr({bytes}, {start}) = {suffix}"));
    }
    let between = if ends == 0 {
        bytes
    } else {
        let [start, zero] = [prefix.len() + 1, 0].map(|number| bindings.constant(number));
        format!("substr({bytes}, {start}, max(length({bytes}) - {ends}, {zero}))")
    };
    match pattern.middle() {
        [] => {}
        [only] => tests.push(format!("instr({between}, {}) > 0", bindings.bind(only.as_bytes()))),
        several => tests.push(match glob_for(several) {
            Some(glob) => {
                format!("{} GLOB {}", without_nul(&between, bindings), bindings.bind(glob))
            }
            None => has_in_order(&between, several, bindings),
        }),
    }
    format!("({})", tests.join(" AND "))
}

/// A pattern for text that has `parts` in order, if `GLOB` would read it rightly.
fn glob_for(parts: &[String]) -> Option<String> {
    let escape = |part: &String| part.replace('[', "[[]").replace('*', "[*]").replace('?', "[?]");
    let glob = format!("*{}*", parts.iter().map(escape).collect::<Vec<_>>().join("*"));
    (glob.len() <= MAX_GLOB && !glob.contains(UNFIT_FOR_GLOB)).then_some(glob)
}

/// `bytes` as text, with U+FFFD for each NUL. `replace` cannot look for a NUL, but can for its escape.
fn without_nul(bytes: &str, bindings: &Bindings) -> String {
    let replace = |text: String, escapes: (&str, &str)| {
        format!(
            "replace({text}, {}, {})",
            bindings.constant(escapes.0),
            bindings.constant(escapes.1)
        )
    };
    let escapes = [(r"'\\'", r"'\u005c'"), (r"'\u0000'", r"'\ufffd'")];
    let json = escapes.into_iter().fold(format!("json_quote(CAST({bytes} AS TEXT))"), replace);
    format!("json_extract({json}, {})", bindings.constant("'$'"))
}

/// Finds each part in what is left after the one before. They are bound as one value, in which each
/// follows five digits that give its length.
fn has_in_order(bytes: &str, parts: &[String], bindings: &mut Bindings) -> String {
    let packed = parts.iter().flat_map(|part| format!("{:05}{part}", part.len()).into_bytes());
    let packed: Vec<_> = packed.collect();
    let (end, packed) = (packed.len() + 1, bindings.bind(packed));
    let length = format!("CAST(substr({packed}, aip_at, 5) AS INTEGER)");
    let found = format!("instr(aip_rest, substr({packed}, aip_at + 5, {length}))");
    format!(
        "EXISTS ({SCAN} (aip_at, aip_rest) AS (SELECT 1, {bytes} UNION ALL \
         SELECT aip_at + 5 + {length}, substr(aip_rest, {found} + {length}) \
         FROM aip_scan WHERE aip_at < {end} AND {found} > 0) \
         SELECT 1 FROM aip_scan WHERE aip_at = {end})"
    )
}

/// The least text that sorts after all that start with `prefix`, if there is any.
fn first_without_prefix(prefix: &str) -> Option<String> {
    let mut text = prefix.trim_end_matches(char::MAX).to_owned();
    let next = (text.pop()?..=char::MAX).nth(1)?;
    text.push(next);
    Some(text)
}
