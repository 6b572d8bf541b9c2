//! A condition whose values have no placeholders yet.
//!
//! `SQLite` takes time for each pair of placeholders, in two ways that a long condition has to avoid.
//! It searches a list of them whenever a number comes again, or a driver asks for one's name. So most
//! values are packed into one blob. And it compares each constant with all before it, unless that is a
//! function's result. So each is made one.

use std::cmp::Reverse;

use super::dialect::Dialect;
use super::values::{Bindings, MARK, SqlValue};

/// Up to this many placeholders, what `SQLite` does for each pair of them costs nothing to speak of.
const FEW: usize = 128;
/// This many of the values that come most often are not packed, since unpacking takes more memory.
const UNPACKED: usize = 32;

#[derive(Clone)]
pub(super) struct Draft {
    text: String,
    values: Vec<SqlValue>,
}

enum Mark<'a> {
    /// An index into the draft's values.
    Value(usize),
    Constant(&'a str),
}

impl Draft {
    pub fn new(text: String, bindings: Bindings) -> Self {
        Self { text, values: bindings.values }
    }

    /// With marks in place of the placeholders.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The SQL, with its values added to `bindings`.
    pub fn finish(&self, bindings: &mut Bindings) -> String {
        let is_long =
            bindings.dialect == Dialect::Sqlite && self.text.matches(MARK).count() > 2 * FEW;
        let constant = |sql: &str| if is_long { as_result(sql) } else { sql.to_owned() };
        let mut written = vec![None; self.values.len()];
        if is_long {
            self.pack(&mut written, bindings);
        }
        let mut sql = String::with_capacity(self.text.len());
        for (text, mark) in self.parts() {
            sql.push_str(text);
            match mark {
                Some(Mark::Constant(literal)) => sql.push_str(&constant(literal)),
                Some(Mark::Value(index)) => {
                    let bind = || constant(&add(self.values[index].clone(), bindings));
                    sql.push_str(written[index].get_or_insert_with(bind));
                }
                None => {}
            }
        }
        sql
    }

    /// Each stretch of plain SQL, and the mark that follows it.
    fn parts(&self) -> impl Iterator<Item = (&str, Option<Mark<'_>>)> {
        let mut parts = self.text.split(MARK);
        std::iter::from_fn(move || {
            let (text, marked) = (parts.next()?, parts.next().unwrap_or_default());
            let index = marked.parse().ok().filter(|index| *index < self.values.len());
            Some((text, index.map(Mark::Value).or(marked.strip_prefix('=').map(Mark::Constant))))
        })
    }

    /// Binds the blob, and sets in `written` the SQL that reads each value that is in it.
    fn pack(&self, written: &mut [Option<String>], bindings: &mut Bindings) {
        let mut uses = vec![0_usize; self.values.len()];
        for (_, mark) in self.parts() {
            if let Some(Mark::Value(index)) = mark {
                uses[index] += 1;
            }
        }
        let mut indexes: Vec<_> = (0..uses.len()).filter(|index| uses[*index] > 0).collect();
        indexes.sort_by_key(|index| Reverse(uses[*index]));
        let Some(packed) = indexes.get(UNPACKED..).filter(|rest| !rest.is_empty()) else { return };

        let place = bindings.values.len();
        let mut blob =
            Blob { placeholder: add(SqlValue::Bytes(None), bindings), bytes: Vec::new() };
        for index in packed {
            written[*index] = blob.push(&self.values[*index], bindings);
        }
        bindings.values[place] = blob.bytes.into();
    }
}

struct Blob {
    placeholder: String,
    bytes: Vec<u8>,
}

impl Blob {
    /// The SQL that reads `value` back, or `None` for the few values that cannot be packed.
    fn push(&mut self, value: &SqlValue, bindings: &mut Bindings) -> Option<String> {
        Some(match value {
            // The `substr` of an empty blob is `NULL`.
            SqlValue::Bytes(Some(bytes)) if !bytes.is_empty() => self.slice(bytes),
            SqlValue::Text(Some(text)) if !text.is_empty() => self.cast(text, "TEXT"),
            SqlValue::Int(Some(number)) => self.cast(&number.to_string(), "INTEGER"),
            SqlValue::Float(Some(number)) if number.is_finite() && *number != 0.0 => {
                // Some versions misread the last bit of a decimal. This product is exact, and there
                // are only so many powers of two to bind.
                let unit = number.abs() - number.abs().next_down();
                let count = self.cast(&format!("{:.0}", number / unit), "INTEGER");
                format!("({count} * {})", bindings.bind(unit))
            }
            _ => return None,
        })
    }

    /// Like a placeholder, it has no affinity, which would convert what it is compared with.
    fn cast(&mut self, text: &str, sql_type: &str) -> String {
        format!("+CAST({} AS {sql_type})", self.slice(text.as_bytes()))
    }

    fn slice(&mut self, bytes: &[u8]) -> String {
        let start = self.bytes.len() + 1;
        self.bytes.extend(bytes);
        format!("substr({}, {start}, {})", self.placeholder, bytes.len())
    }
}

/// A placeholder that nothing outside the draft shares.
fn add(value: SqlValue, bindings: &mut Bindings) -> String {
    bindings.values.push(value);
    bindings.placeholder(bindings.values.len())
}

fn as_result(sql: &str) -> String {
    format!("ifnull({sql}, NULL)")
}
