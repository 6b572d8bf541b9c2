//! A table as its DDL.
//!
//! Beside each table is one called `<table>_layout`. Its one row has the version of the layout, and the
//! columns that hold a value for every row. Another, `<table>_layout_fields`, has the numbers of the fields
//! in those columns. It is no part of layout 1, so a database may lack it and a server may ignore it.

use std::collections::BTreeSet;

use prost_aip::{Code, Dialect};

use super::fault::{Mismatch, SchemaFault};
use super::keys::Key;
use crate::backend::quoted;
use crate::error::Error;

pub(crate) const LAYOUT: i64 = 1;
const LAYOUT_SUFFIX: &str = "_layout";

/// `PostgreSQL` cuts names short there.
pub(crate) const MAX_IDENTIFIER: usize = 63;
const MAX_TABLE_NAME: usize = 48;

#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub dialect: Dialect,
    pub name: String,
    pub columns: Vec<Column>,
    pub primary_key: &'static str,
    pub indexes: Vec<Index>,
    /// The table that holds the parents.
    pub parent: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Index {
    pub name: String,
    pub columns: String,
    /// Which rows it has, if not all.
    pub condition: Option<String>,
    /// What it keeps unique.
    pub key: Option<Key>,
}

impl Index {
    pub fn new(name: String, columns: String) -> Self {
        Self { name, columns, condition: None, key: None }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub name: String,
    /// As the database's catalog gives it.
    pub sql_type: String,
    /// Empty for a field's column, which an older server must be able to leave out.
    pub constraint: &'static str,
    /// Its field, and then those inside its JSON.
    pub holds: Vec<Numbered>,
}

/// The way from the resource to a field.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Numbered {
    /// Such as `8.*.1`.
    pub numbers: String,
    /// With stored names, such as `editors.*.nick`.
    pub path: String,
}

impl Column {
    /// `sql_type` is `PostgreSQL`'s, or already that of `dialect`.
    pub fn new(dialect: Dialect, name: &str, sql_type: &str, constraint: &'static str) -> Self {
        let sql_type = match (dialect, sql_type) {
            (Dialect::Sqlite, "text") => "TEXT",
            (Dialect::Sqlite, "bytea") => "BLOB",
            (Dialect::Sqlite, "boolean" | "bigint") => "INTEGER",
            // Byte order, so that plain indexes serve the order of List and ranges of names.
            (_, "text") => "text COLLATE \"C\"",
            _ => sql_type,
        };
        Self { name: name.to_owned(), sql_type: sql_type.to_owned(), constraint, holds: Vec::new() }
    }

    pub fn is_field(&self) -> bool {
        self.constraint.is_empty()
    }

    pub fn ddl(&self, dialect: Dialect) -> String {
        let name = if self.is_field() { &quoted(dialect, &self.name) } else { &self.name };
        format!("{name} {} {}", self.sql_type, self.constraint).trim_end().to_owned()
    }
}

impl Definition {
    pub fn new(dialect: Dialect, name: &str, primary_key: &'static str) -> Result<Self, Error> {
        let is_plain = |byte: u8| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_');
        if !(1..=MAX_TABLE_NAME).contains(&name.len()) || !name.bytes().all(is_plain) {
            return Err(Error::bad_table(format_args!(
                "the name {name:?} must be from 1 to {MAX_TABLE_NAME} lower-case letters, digits and underscores"
            )));
        }
        if name.ends_with(LAYOUT_SUFFIX) {
            return Err(Error::bad_table(format_args!(
                "the name {name:?} must not end in `{LAYOUT_SUFFIX}`, as the table beside each table does"
            )));
        }
        Ok(Self {
            dialect,
            name: name.to_owned(),
            columns: Vec::new(),
            primary_key,
            indexes: Vec::new(),
            parent: None,
        })
    }

    pub fn table(&self) -> String {
        quoted(self.dialect, &self.name)
    }

    pub fn layout_name(&self) -> String {
        format!("{}{LAYOUT_SUFFIX}", self.name)
    }

    pub fn layout_table(&self) -> String {
        quoted(self.dialect, &self.layout_name())
    }

    pub fn fields_name(&self) -> String {
        self.layout_name() + "_fields"
    }

    pub fn fields_table(&self) -> String {
        quoted(self.dialect, &self.fields_name())
    }

    pub fn has_column(&self, name: &str) -> bool {
        self.columns.iter().any(|column| column.name == name)
    }

    pub fn fields(&self) -> impl Iterator<Item = &Column> {
        self.columns.iter().filter(|column| column.is_field())
    }

    /// What `filled` says once every field's column is. Those in `earlier` may be another server's.
    pub fn filled(&self, earlier: &str) -> String {
        let ours = self.fields().map(|column| column.name.as_str());
        let all: BTreeSet<_> = earlier.split_terminator(',').chain(ours).collect();
        Vec::from_iter(all).join(",")
    }

    /// The statement that takes `column` out of `filled`.
    pub fn unfill(&self, column: &str) -> String {
        let (layout, column) = (self.layout_table(), literal(&format!(",{column},")));
        format!(
            "UPDATE {layout} SET filled = trim(replace(',' || filled || ',', {column}, ','), ',')"
        )
    }

    pub fn schema(&self) -> String {
        self.statements().join(";\n") + ";\n"
    }

    pub fn statements(&self) -> Vec<String> {
        let mut parts: Vec<_> =
            self.columns.iter().map(|column| column.ddl(self.dialect)).collect();
        parts.push(format!("PRIMARY KEY ({})", self.primary_key));
        parts.extend(self.foreign_key());
        let (table, layout, fields) = (self.table(), self.layout_table(), self.fields_table());
        let mut statements =
            vec![format!("CREATE TABLE IF NOT EXISTS {table} (\n    {}\n)", parts.join(",\n    "))];
        statements.extend(self.indexes.iter().map(|index| self.create_index(index)));
        let filled = literal(&self.filled(""));
        statements.extend([
            format!("CREATE TABLE IF NOT EXISTS {layout} (version bigint PRIMARY KEY, filled text NOT NULL)"),
            format!("INSERT INTO {layout} SELECT {LAYOUT}, {filled} WHERE NOT EXISTS (SELECT 1 FROM {layout})"),
        ]);
        if self.fields().next().is_some() {
            let rows = self.field_rows();
            statements.extend([
                self.create_fields_table(),
                format!("INSERT INTO {fields} SELECT * FROM ({rows}\n) AS fields WHERE NOT EXISTS (SELECT 1 FROM {fields})"),
            ]);
        }
        statements
    }

    pub fn create_fields_table(&self) -> String {
        format!(
            "CREATE TABLE IF NOT EXISTS {} (column_name text NOT NULL, numbers text NOT NULL, \
             path text NOT NULL, PRIMARY KEY (column_name, numbers))",
            self.fields_table()
        )
    }

    /// The `VALUES` of that table. There must be a field.
    pub fn field_rows(&self) -> String {
        let rows = self.fields().flat_map(|column| {
            column.holds.iter().map(|Numbered { numbers, path }| {
                format!(
                    "\n    ({})",
                    [&column.name, numbers, path].map(|it| literal(it)).join(", ")
                )
            })
        });
        format!("VALUES{}", rows.collect::<Vec<_>>().join(","))
    }

    /// The name that `PostgreSQL` gives in a violation.
    pub fn foreign_key_name(&self) -> String {
        format!("{}_parent", self.name)
    }

    pub fn foreign_key(&self) -> Option<String> {
        let [name, parent] =
            [&self.foreign_key_name(), self.parent.as_ref()?].map(|it| quoted(self.dialect, it));
        Some(format!("CONSTRAINT {name} FOREIGN KEY (aip_parent) REFERENCES {parent} (aip_name)"))
    }

    pub fn add_index(&mut self, index: Index) {
        if self.indexes.iter().all(|earlier| earlier.name != index.name) {
            self.indexes.push(index);
        }
    }

    pub fn create_index(&self, Index { name, columns, condition, key }: &Index) -> String {
        let unique = if key.is_some() { " UNIQUE" } else { "" };
        let rows = condition.as_ref().map(|it| format!(" WHERE {it}")).unwrap_or_default();
        let (name, table) = (quoted(self.dialect, name), self.table());
        format!("CREATE{unique} INDEX IF NOT EXISTS {name} ON {table} ({columns}){rows}")
    }

    pub fn mismatch(&self, faults: Vec<SchemaFault>) -> Error {
        let cause = Mismatch { table: self.name.clone(), faults };
        let message = "the database does not fit the server";
        Error::hiding(Code::Internal, "SCHEMA_MISMATCH", message, cause)
    }
}

fn literal(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}
