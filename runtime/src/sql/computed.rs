//! For `prost-aip-sqlx`: fields whose values come from SQL expressions.

use prost_types::Timestamp;

use super::column::bad_table;
use super::dialect::Dialect;
use super::storage::Storage;
use super::values::SqlValue;
use crate::error::Error;
use crate::list::filter::route::{Route, Type};
use crate::message::role::set_scalar;
use crate::message::table::Field;
use crate::message::{Fields, Message, Value, flag};

/// A top-level `OUTPUT_ONLY` field, and the expression that gives it.
#[derive(Clone)]
pub struct Computed {
    field: &'static Field,
    holds: Type,
    /// Of the type that the field's column would have.
    pub sql: String,
    /// The same for a `SELECT`. It gives the variant that `kind` is.
    pub selected: String,
    pub kind: SqlValue,
}

impl Computed {
    pub fn new<M: Message>(name: &str, expression: &str, dialect: Dialect) -> Result<Self, Error> {
        let refusal = |cause: &str| {
            bad_table(format!("`{name}` cannot come from an expression: {cause}"))
                .in_domain(M::TABLE.domain)
        };
        let field =
            M::TABLE.named(name).ok_or_else(|| refusal("there is no such top-level field"))?;
        if !field.is(flag::OUTPUT_ONLY) || field.in_oneof() || field.flags >= flag::NAME {
            return Err(refusal("it must be OUTPUT_ONLY, in no oneof, and set by no plan"));
        }
        let route = Route::to_field(M::TABLE, field);
        let (kind, zero) = match route.leads_to {
            Type::Bool => (SqlValue::Bool(None), "FALSE"),
            Type::Int32 | Type::Int64 | Type::Uint32 | Type::Uint64 | Type::Enum(_) => {
                (SqlValue::Int(None), "0")
            }
            Type::Double => (SqlValue::Float(None), "0"),
            Type::String | Type::Timestamp => (SqlValue::Text(None), "''"),
            _ => {
                return Err(refusal(
                    "it must be a bool, an integer, an enum, a double, a string or a Timestamp",
                ));
            }
        };
        let sql_type = Storage::of_column(route.leads_to, None, dialect).column_type(dialect);
        // The line break ends a comment in the server's SQL.
        let mut sql = format!("CAST(({expression}\n) AS {sql_type})");
        if !route.is_nullable {
            sql = format!("coalesce({sql}, CAST({zero} AS {sql_type}))");
        }
        let selected = match (route.leads_to, dialect) {
            (Type::Timestamp, Dialect::Postgres) => {
                format!(r#"to_char({sql} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"')"#)
            }
            _ => sql.clone(),
        };
        Ok(Self { field, holds: route.leads_to, sql, selected, kind })
    }

    #[must_use]
    pub fn name(&self) -> &'static str {
        self.field.name
    }

    /// `None` if the field cannot hold `value`.
    pub fn set(&self, message: &mut dyn Fields, value: &SqlValue) -> Option<()> {
        let value = match (value, self.holds) {
            (SqlValue::Text(Some(text)), Type::Timestamp) => {
                let time: Timestamp = text.parse().ok()?;
                return crate::message::role::set_time(message, self.field, time).ok();
            }
            (SqlValue::Text(Some(text)), _) => Value::Str(text),
            (SqlValue::Bool(Some(value)), _) => Value::Bool(*value),
            (SqlValue::Float(Some(value)), _) => Value::Float(*value),
            (&SqlValue::Int(Some(value)), Type::Int64) => Value::Int(value),
            (&SqlValue::Int(Some(value)), Type::Uint64) => Value::Uint(value.try_into().ok()?),
            (&SqlValue::Int(Some(value)), Type::Uint32) => {
                Value::Uint(u32::try_from(value).ok()?.into())
            }
            (&SqlValue::Int(Some(value)), _) => Value::Int(i32::try_from(value).ok()?.into()),
            _ => Value::Unset,
        };
        set_scalar(message, self.field, value);
        Some(())
    }
}
