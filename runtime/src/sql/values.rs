//! Bound values and their placeholders.

use std::collections::HashMap;

use super::dialect::Dialect;

/// A value to bind. `None` is a `NULL` of that type, which drivers for typed databases need.
///
/// There will be no further variants, so a driver's adapter can match them all.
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

#[derive(Clone)]
pub(super) struct Bindings {
    pub dialect: Dialect,
    pub values: Vec<SqlValue>,
    /// Each value is bound once, so that no filter reaches `SQLite`'s limit of 32,766. The key is its
    /// `Debug` form, because floats cannot be hashed.
    numbers: HashMap<String, usize>,
    /// Keeps `SQLite` from planning with the values, and so from compiling again for each page.
    pub is_opaque: bool,
}

impl Bindings {
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, values: Vec::new(), numbers: HashMap::new(), is_opaque: false }
    }

    pub fn bind(&mut self, value: impl Into<SqlValue>) -> String {
        let value = value.into();
        let cast = match value {
            SqlValue::Bool(_) => "boolean",
            SqlValue::Int(_) => "bigint",
            SqlValue::Float(_) => "float8",
            SqlValue::Text(_) => "text",
            SqlValue::Bytes(_) => "bytea",
        };
        let number = *self.numbers.entry(format!("{value:?}")).or_insert_with(|| {
            self.values.push(value);
            self.values.len()
        });
        match self.dialect {
            Dialect::Sqlite if self.is_opaque => format!("+?{number}"),
            Dialect::Sqlite => format!("?{number}"),
            Dialect::Postgres => format!("${number}::{cast}"),
        }
    }
}
