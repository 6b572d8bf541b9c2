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

/// Stands on both sides of a value's index, or a constant's text, in a draft. No SQL has it.
pub(super) const MARK: char = '\0';

/// The values of one statement. It is public for `prost-aip-sqlx`.
#[derive(Clone)]
pub struct Bindings {
    pub(super) dialect: Dialect,
    pub values: Vec<SqlValue>,
    /// Equal values share a number, so that no filter reaches `SQLite`'s limit. The key is the `Debug`
    /// form, because floats cannot be hashed.
    numbers: HashMap<String, usize>,
    /// Keeps `SQLite` from planning with the values, and so from compiling again for each page.
    pub(super) is_opaque: bool,
    /// The same for `PostgreSQL`, which plans each call anew if that looks cheaper than its cached plan.
    pub hides_values: bool,
    is_draft: bool,
}

/// Each hidden value is a subquery, so a long list would cost more than planning does.
const MAX_HIDDEN_VALUES: usize = 32;

impl Bindings {
    #[must_use]
    pub fn new(dialect: Dialect) -> Self {
        let (values, numbers) = (Vec::new(), HashMap::new());
        Self { dialect, values, numbers, is_opaque: false, hides_values: false, is_draft: false }
    }

    pub(super) fn for_draft(dialect: Dialect) -> Self {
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
    pub(super) fn constant(&self, sql: impl std::fmt::Display) -> String {
        if self.is_draft { format!("{MARK}={sql}{MARK}") } else { sql.to_string() }
    }

    pub(super) fn placeholder(&self, number: usize) -> String {
        let cast = match self.values[number - 1] {
            _ if self.dialect == Dialect::Sqlite => return format!("?{number}"),
            SqlValue::Bool(_) => "boolean",
            SqlValue::Int(_) => "bigint",
            SqlValue::Float(_) => "float8",
            SqlValue::Text(_) => "text",
            SqlValue::Bytes(_) => "bytea",
        };
        if self.hides_values && number <= MAX_HIDDEN_VALUES {
            format!("(SELECT ${number}::{cast})")
        } else {
            format!("${number}::{cast}")
        }
    }
}
