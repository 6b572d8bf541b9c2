//! Layout 1 of a table of resources: its columns, the names of its indexes, and its statements.
//!
//! Databases outlive releases, so none of the names or contents here may change without a new layout.

use std::fmt::Write;

use prost_aip::Dialect;
use sha2::{Digest, Sha256};
use sqlx::SqlStr;

use super::definition::{Column, Definition, MAX_IDENTIFIER, Numbered};
use crate::backend::{placeholder, quoted, sql};
use crate::error::Error;

/// `fields` has each one's column, what that holds, and its type. The message comes last, where `SQLite`
/// need not step over it.
pub(crate) fn define(
    dialect: Dialect,
    name: &str,
    fields: impl Iterator<Item = ((String, Vec<Numbered>), &'static str)>,
) -> Result<Definition, Error> {
    let mut definition = Definition::new(dialect, name, "aip_name")?;
    let column =
        |name: &str, sql_type, constraint| Column::new(dialect, name, sql_type, constraint);
    definition.columns = vec![
        column("aip_name", "text", "NOT NULL"),
        column("aip_parent", "text", "NOT NULL"),
        column("aip_deleted", "boolean", "NOT NULL DEFAULT FALSE"),
        column("aip_version", "bytea", "NOT NULL"),
        column("aip_etag_number", "bigint", "NOT NULL DEFAULT 0"),
    ];
    for ((name, holds), sql_type) in fields {
        if definition.columns.iter().any(|earlier| earlier.name.eq_ignore_ascii_case(&name)) {
            return Err(Error::bad_table(format_args!(
                "two fields would have the column `{name}`"
            )));
        }
        definition.columns.push(Column { holds, ..column(&name, sql_type, "") });
    }
    definition.columns.push(column("aip_data", "bytea", "NOT NULL"));
    Ok(definition)
}

/// `PostgreSQL` has these in every table.
const SYSTEM_COLUMNS: [&str; 6] = ["cmax", "cmin", "ctid", "tableoid", "xmax", "xmin"];

/// A path's column: `author.nick` has `author__nick`, and `xmin` has `aip_xmin`.
pub(crate) fn column_name(path: &str) -> Result<String, Error> {
    let name = path.replace('`', "").replace('.', "__");
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-');
    let rule = if !name.bytes().all(is_plain) {
        "its name may have only ASCII letters, digits, `_` and `-`, so list each field or a whole list or map"
    } else if name.len() > MAX_IDENTIFIER {
        "its name would be longer than 63 bytes"
    } else if name.to_ascii_lowercase().starts_with("aip_") {
        "names that start with `aip_` are taken"
    } else if SYSTEM_COLUMNS.contains(&name.as_str()) {
        return Ok(format!("aip_{name}"));
    } else {
        return Ok(name);
    };
    Err(Error::bad_table(format_args!("`{path}` cannot have a column: {rule}")))
}

/// The parent, among the keys of [`index_name`]. A field may be called `parent`, but not this.
pub(crate) const PARENT_KEY: &str = "aip_parent";

/// `keys` says what the index is on. A digest of it keeps long names apart.
pub(crate) fn index_name(table: &str, keys: &[String]) -> String {
    let mut name = format!("{table}_by_{}", keys.join("_"))
        .replace(|it: char| !it.is_ascii_alphanumeric(), "_");
    name.truncate(MAX_IDENTIFIER - 9);
    name.push('_');
    for byte in &Sha256::digest(format!("{table}:{}", keys.join(",")))[..4] {
        let _ = write!(name, "{byte:02x}");
    }
    name
}

pub(crate) const UNLESS_TAKEN: &str = "ON CONFLICT (aip_name) DO NOTHING";

/// Those that are run often. In each, value 1 is the name.
#[derive(Clone, Debug)]
pub(crate) struct Statements {
    pub get: SqlStr,
    pub lock: SqlStr,
    /// Gives the message, and the number of its etag field.
    pub reread: SqlStr,
    pub exists: SqlStr,
    /// Then come the derived columns, the version, the message and the parent.
    pub insert: SqlStr,
    /// The same up to where a `WHERE` can follow, before [`UNLESS_TAKEN`].
    pub insert_start: String,
    /// The same, but the last value is that of the guard.
    pub replace: Guarded,
    /// Value 2 is that of the guard.
    pub remove: Guarded,
    /// Then come the derived columns. `None` if there are none.
    pub fill: Option<SqlStr>,
}

/// A write that happens only if the row still has a given version, or a given message.
#[derive(Clone, Debug)]
pub(crate) struct Guarded {
    pub by_version: SqlStr,
    pub by_data: SqlStr,
}

impl Statements {
    /// The derived columns are those of the fields, then `aip_deleted` if `has_delete_time`. A server
    /// that does not know `delete_time` yet must leave that one alone, and one without an `etag_number`
    /// must leave `aip_etag_number` alone.
    pub fn new(definition: &Definition, has_delete_time: bool, etag_number: Option<u32>) -> Self {
        let (dialect, table) = (definition.dialect, definition.table());
        let value = |number| placeholder(dialect, number);
        let mut derived: Vec<_> = (definition.fields().zip(2..))
            .map(|(column, number)| {
                (quoted(dialect, &column.name), value(number) + &cast(dialect, column))
            })
            .collect();
        if has_delete_time {
            derived.push(("aip_deleted".to_owned(), value(derived.len() + 2)));
        }
        let next = derived.len() + 2;
        let mut written = derived.clone();
        written.extend([
            ("aip_version".to_owned(), value(next)),
            ("aip_data".to_owned(), value(next + 1)),
        ]);
        written
            .extend(etag_number.map(|number| ("aip_etag_number".to_owned(), number.to_string())));

        let pairs = |columns: &[(String, String)], between: &str, separator: &str| {
            let pairs = columns.iter().map(|(column, value)| format!("{column} {between} {value}"));
            pairs.collect::<Vec<_>>().join(separator)
        };
        let named = format!("WHERE aip_name = {}", value(1));
        let guarded = |statement: String, number| {
            let by = |column| sql(format!("{statement} {named} AND {column} = {}", value(number)));
            Guarded { by_version: by("aip_version"), by_data: by("aip_data") }
        };
        let (columns, values): (Vec<_>, Vec<_>) = written.iter().cloned().unzip();
        let insert_start = format!(
            "INSERT INTO {table} (aip_name, {}, aip_parent) SELECT {}, {}, {}",
            columns.join(", "),
            value(1),
            values.join(", "),
            value(next + 2),
        );
        Self {
            get: sql(format!("SELECT aip_data FROM {table} {named}")),
            lock: sql(format!("SELECT aip_data FROM {table} {named}{}", locking(dialect))),
            reread: sql(format!("SELECT aip_data, aip_etag_number FROM {table} {named}")),
            exists: sql(format!("SELECT 1 FROM {table} {named}")),
            // SQLite needs a WHERE, to tell the ON that follows from that of a join.
            insert: sql(format!("{insert_start} WHERE TRUE {UNLESS_TAKEN}")),
            insert_start,
            replace: guarded(
                format!("UPDATE {table} SET {}", pairs(&written, "=", ", ")),
                next + 2,
            ),
            remove: guarded(format!("DELETE FROM {table}"), 2),
            fill: (!derived.is_empty()).then(|| {
                let (set, differs) =
                    (pairs(&derived, "=", ", "), pairs(&derived, "IS DISTINCT FROM", " OR "));
                sql(format!("UPDATE {table} SET {set} {named} AND ({differs})"))
            }),
        }
    }
}

/// What makes a `SELECT` lock its rows against writers, but not against the inserts of their children.
pub(crate) fn locking(dialect: Dialect) -> &'static str {
    if dialect == Dialect::Sqlite { "" } else { " FOR NO KEY UPDATE" }
}

/// Times, intervals and JSON are bound as text.
fn cast(dialect: Dialect, column: &Column) -> String {
    let is_sent_as_text =
        matches!(&*column.sql_type, "timestamp with time zone" | "interval" | "jsonb");
    if dialect == Dialect::Postgres && is_sent_as_text {
        format!("::{}", column.sql_type)
    } else {
        String::new()
    }
}

/// The bounds of the names that start with `name` and a slash. `0` is the byte after the slash.
pub(crate) fn names_under(name: &str) -> [String; 2] {
    [format!("{name}/"), format!("{name}0")]
}
