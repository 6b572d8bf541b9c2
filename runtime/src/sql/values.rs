//! Bound values and their placeholders.

use std::collections::HashMap;

use super::dialect::Dialect;

/// A value to bind. `None` is a `NULL` of that type, which drivers for typed databases need.
///
/// There will be no further variants, so a driver's adapter can match them all.
///
/// ```
/// use prost_aip::SqlValue;
///
/// // Write such a function once, for the parameter trait of your driver. Here that is `Debug`.
/// fn parameter(value: &SqlValue) -> &dyn std::fmt::Debug {
///     match value {
///         SqlValue::Bool(value) => value,
///         SqlValue::Int(value) => value,
///         SqlValue::Float(value) => value,
///         SqlValue::Text(value) => value,
///         SqlValue::Bytes(value) => value,
///     }
/// }
///
/// assert_eq!(format!("{:?}", parameter(&SqlValue::from(4))), "Some(4)");
/// ```
#[derive(Clone, Debug, PartialEq)]
pub enum SqlValue {
    /// A `boolean`; 0 or 1 in `SQLite`.
    Bool(Option<bool>),
    /// A `bigint`.
    Int(Option<i64>),
    /// A `double precision`.
    Float(Option<f64>),
    /// A `text`. Times, intervals and JSON are sent as text and cast.
    Text(Option<String>),
    /// A `bytea` or a blob.
    Bytes(Option<Vec<u8>>),
}

macro_rules! conversions {
    ($($rust:ty: $variant:ident),*) => {$(
        impl From<$rust> for SqlValue {
            fn from(value: $rust) -> Self {
                Self::$variant(Some(value.into()))
            }
        }
    )*};
}

conversions!(bool: Bool, i32: Int, i64: Int, f64: Float, &str: Text, String: Text, &[u8]: Bytes, Vec<u8>: Bytes);

/// Stands on both sides of a value's index, or a constant's text, in a [`Draft`]. No SQL has it.
const MARK: char = '\0';
/// Up to this many placeholders, what `SQLite` does for each pair of them costs nothing to speak of.
const FEW: usize = 256;
/// `SQLite` takes 32,766 values. The rest are left for the server and the cursor.
const MAX_COPIES: usize = 24_000;
const MAX_COPIED_BYTES: usize = 64;

#[derive(Clone)]
pub(super) struct Bindings {
    pub dialect: Dialect,
    pub values: Vec<SqlValue>,
    /// Equal values share a number, so that no filter reaches `SQLite`'s limit. The key is the `Debug`
    /// form, because floats cannot be hashed.
    numbers: HashMap<String, usize>,
    /// Keeps `SQLite` from planning with the values, and so from compiling again for each page.
    pub is_opaque: bool,
    is_draft: bool,
}

impl Bindings {
    pub fn new(dialect: Dialect) -> Self {
        let (values, numbers) = (Vec::new(), HashMap::new());
        Self { dialect, values, numbers, is_opaque: false, is_draft: false }
    }

    pub fn for_draft(dialect: Dialect) -> Self {
        Self { is_draft: true, ..Self::new(dialect) }
    }

    pub fn bind(&mut self, value: impl Into<SqlValue>) -> String {
        let value = value.into();
        let number = *self.numbers.entry(format!("{value:?}")).or_insert_with(|| {
            self.values.push(value);
            self.values.len()
        });
        match self.dialect {
            _ if self.is_draft => format!("{MARK}{}{MARK}", number - 1),
            Dialect::Sqlite if self.is_opaque => format!("+?{number}"),
            _ => self.placeholder(number),
        }
    }

    /// For our own `sql` of a literal that is passed to a function.
    pub fn constant(&self, sql: impl std::fmt::Display) -> String {
        if self.is_draft { format!("{MARK}={sql}{MARK}") } else { sql.to_string() }
    }

    fn placeholder(&self, number: usize) -> String {
        let cast = match self.values[number - 1] {
            _ if self.dialect == Dialect::Sqlite => return format!("?{number}"),
            SqlValue::Bool(_) => "boolean",
            SqlValue::Int(_) => "bigint",
            SqlValue::Float(_) => "float8",
            SqlValue::Text(_) => "text",
            SqlValue::Bytes(_) => "bytea",
        };
        format!("${number}::{cast}")
    }
}

/// SQL whose values have no numbers yet.
#[derive(Clone)]
pub(super) struct Draft {
    text: String,
    values: Vec<SqlValue>,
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
    ///
    /// `SQLite` takes time for each pair of placeholders, in two ways that a long filter has to avoid.
    /// It searches those that it has seen for any number that is not the highest yet, so a value that
    /// comes again is bound again. And it compares each constant with all before it, unless that is a
    /// function's result.
    pub fn finish(&self, bindings: &mut Bindings) -> String {
        let is_long =
            bindings.dialect == Dialect::Sqlite && self.text.matches(MARK).count() > 2 * FEW;
        let mut copies = if is_long { MAX_COPIES.saturating_sub(self.values.len()) } else { 0 };
        let mut numbers = vec![0; self.values.len()];
        let mut sql = String::with_capacity(self.text.len());
        let (before, after) = if is_long { ("ifnull(", ", NULL)") } else { ("", "") };
        let mut parts = self.text.split(MARK);
        while let Some(text) = parts.next() {
            sql.push_str(text);
            let marked = parts.next().unwrap_or_default();
            if let Some(constant) = marked.strip_prefix('=') {
                sql.extend([before, constant, after]);
                continue;
            }
            let index = marked.parse::<usize>().ok();
            let Some(index) = index.filter(|index| *index < numbers.len()) else { continue };
            let (value, number) = (&self.values[index], &mut numbers[index]);
            let is_copied = *number > FEW && copies > 0 && is_small(value);
            if *number == 0 || is_copied {
                copies -= usize::from(is_copied);
                bindings.values.push(value.clone());
                *number = bindings.values.len();
            }
            sql.extend([before, &bindings.placeholder(*number), after]);
        }
        sql
    }
}

fn is_small(value: &SqlValue) -> bool {
    match value {
        SqlValue::Text(Some(text)) => text.len() <= MAX_COPIED_BYTES,
        SqlValue::Bytes(Some(bytes)) => bytes.len() <= MAX_COPIED_BYTES,
        _ => true,
    }
}
