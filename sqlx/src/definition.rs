//! A table as its DDL, and what a database lacks of it.
//!
//! Beside each table is one called `<table>_layout`. Its one row has the version of the layout, and the
//! columns that hold a value for every row.

use std::collections::BTreeSet;
use std::fmt::Write;

use prost_aip::{Code, Dialect};

use crate::backend::{Backend, quoted, sql};
use crate::error::Error;

const LAYOUT: i64 = 1;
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
    /// Each one's name, and its columns.
    pub indexes: Vec<(String, String)>,
    /// The table that holds the parents.
    pub parent: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub name: String,
    /// As [`catalog`] gives it.
    pub sql_type: String,
    /// Empty for a field's column, which an older server must be able to leave out.
    pub constraint: &'static str,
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
        Self { name: name.to_owned(), sql_type: sql_type.to_owned(), constraint }
    }

    pub fn is_field(&self) -> bool {
        self.constraint.is_empty()
    }

    fn ddl(&self, dialect: Dialect) -> String {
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

    fn layout_name(&self) -> String {
        format!("{}{LAYOUT_SUFFIX}", self.name)
    }

    pub fn layout_table(&self) -> String {
        quoted(self.dialect, &self.layout_name())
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

    pub fn schema(&self) -> String {
        let mut parts: Vec<_> =
            self.columns.iter().map(|column| column.ddl(self.dialect)).collect();
        parts.push(format!("PRIMARY KEY ({})", self.primary_key));
        parts.extend(self.foreign_key());
        let (table, layout) = (self.table(), self.layout_table());
        let mut schema =
            format!("CREATE TABLE IF NOT EXISTS {table} (\n    {}\n);\n", parts.join(",\n    "));
        for index in &self.indexes {
            let _ = writeln!(schema, "{};", self.create_index(index));
        }
        let _ = write!(
            schema,
            "CREATE TABLE IF NOT EXISTS {layout} (version bigint PRIMARY KEY, filled text NOT NULL);\n\
             INSERT INTO {layout} SELECT {LAYOUT}, '{}' WHERE NOT EXISTS (SELECT 1 FROM {layout});\n",
            self.filled("")
        );
        schema
    }

    /// The name that `PostgreSQL` gives in a violation.
    pub fn foreign_key_name(&self) -> String {
        format!("{}_parent", self.name)
    }

    fn foreign_key(&self) -> Option<String> {
        let [name, parent] =
            [&self.foreign_key_name(), self.parent.as_ref()?].map(|it| quoted(self.dialect, it));
        Some(format!("CONSTRAINT {name} FOREIGN KEY (aip_parent) REFERENCES {parent} (aip_name)"))
    }

    fn create_index(&self, (name, columns): &(String, String)) -> String {
        format!(
            "CREATE INDEX IF NOT EXISTS {} ON {} ({columns})",
            quoted(self.dialect, name),
            self.table()
        )
    }

    pub async fn check<DB: Backend>(&self, connection: &mut DB::Connection) -> Result<(), Error> {
        let found = catalog::<DB>(connection, &self.name).await?;
        let mut faults = Vec::new();
        if found.is_empty() {
            faults.push("it does not exist; run what `schema()` gives".to_owned());
        } else {
            let filled = self.read_layout::<DB>(connection).await?;
            self.compare_columns(&found, &filled, &mut faults);
            self.compare_keys(&found, &mut faults);
        }
        if faults.is_empty() { Ok(()) } else { Err(self.mismatch(&faults.join("\n- "))) }
    }

    /// Returns `filled`, if the layout is ours.
    pub async fn read_layout<DB: Backend>(
        &self,
        connection: &mut DB::Connection,
    ) -> Result<String, Error> {
        let name = self.layout_name();
        let mut rows = Vec::new();
        if !catalog::<DB>(connection, &name).await?.is_empty() {
            let select = sql(format!("SELECT version, filled FROM {}", self.layout_table()));
            rows = DB::fetch_bound(connection, select, Vec::new()).await?;
        }
        let [row] = &rows[..] else {
            return Err(self.mismatch(&format!(
                "`{name}` does not exist, or has not exactly one row; it is part of `schema()`"
            )));
        };
        match DB::int_at(row, 0)? {
            LAYOUT => Ok(DB::text_at(row, 1)?.to_owned()),
            other => Err(self.mismatch(&format!(
                "it has layout {other}, and this release of prost-aip-sqlx knows only layout {LAYOUT}; upgrade it"
            ))),
        }
    }

    fn compare_columns(&self, found: &[Entry], filled: &str, faults: &mut Vec<String>) {
        for column in &self.columns {
            let Column { name, sql_type, .. } = column;
            let add =
                || format!("ALTER TABLE {} ADD COLUMN {}", self.table(), column.ddl(self.dialect));
            match found.iter().find(|it| it.kind == "column" && it.name == *name) {
                None if column.is_field() => {
                    faults.push(format!(
                        "it has no column `{name}`; run {}, then call `fill`",
                        add()
                    ));
                }
                None => {
                    faults
                        .push(format!("it has no column `{name}`, so `schema()` did not make it"));
                }
                Some(other) if !other.sql_type.eq_ignore_ascii_case(sql_type) => {
                    faults.push(format!(
                        "the column `{name}` is {}, and must be {sql_type}{}",
                        other.sql_type,
                        if column.is_field() { "; drop it, and check again" } else { "" }
                    ));
                }
                Some(_) if column.is_field() && !filled.split(',').any(|it| it == name) => {
                    faults.push(format!("the column `{name}` is empty in older rows; call `fill`"));
                }
                Some(_) => {}
            }
        }
    }

    fn compare_keys(&self, found: &[Entry], faults: &mut Vec<String>) {
        let has =
            |kind: &str, name: &str| found.iter().any(|it| it.kind == kind && it.name == name);
        for index in self.indexes.iter().filter(|(name, _)| !has("index", name)) {
            faults.push(format!("it lacks an index; run {}", self.create_index(index)));
        }
        let Some((parent, key)) = self.parent.as_ref().zip(self.foreign_key()) else { return };
        if !has("parent", parent) {
            faults.push(format!("it lacks the foreign key to `{parent}`; {}", self.add_key(&key)));
        }
        if has("off", "foreign_keys") {
            faults
                .push("foreign keys are turned off; connect with `foreign_keys(true)`".to_owned());
        }
    }

    /// What to do about a missing foreign `key`.
    fn add_key(&self, key: &str) -> String {
        if self.dialect == Dialect::Sqlite {
            // Ready statements for that would lose any columns, indexes and triggers of the user's own.
            return format!(
                "SQLite cannot add one to a table, so copy the rows to a new table that has {key}, \
                 by the steps at https://sqlite.org/lang_altertable.html#otheralter"
            );
        }
        let (table, name) = (self.table(), quoted(self.dialect, &self.foreign_key_name()));
        format!("run ALTER TABLE {table} DROP CONSTRAINT IF EXISTS {name}, ADD {key}")
    }

    fn mismatch(&self, faults: &str) -> Error {
        let cause = format!("the table `{}`:\n- {faults}", self.name);
        Error::hiding(
            Code::Internal,
            "SCHEMA_MISMATCH",
            "the database does not fit the server",
            cause,
        )
    }
}

/// A column, an index, the table that a foreign key leads to, or a setting that is off.
struct Entry {
    kind: String,
    name: String,
    sql_type: String,
}

const SQLITE_CATALOG: &str = "\
    SELECT 'column', name, type FROM pragma_table_info(?1)
    UNION ALL SELECT 'index', name, '' FROM pragma_index_list(?1)
    UNION ALL SELECT 'parent', `table`, '' FROM pragma_foreign_key_list(?1) WHERE `from` = 'aip_parent'
    UNION ALL SELECT 'off', 'foreign_keys', '' FROM pragma_foreign_keys
        WHERE NOT foreign_keys AND EXISTS (SELECT 1 FROM pragma_table_info(?1))";

const POSTGRES_CATALOG: &str = r#"
    SELECT 'column', attname::text, format_type(atttypid, atttypmod)
            || CASE WHEN attcollation = '"C"'::regcollation THEN ' COLLATE "C"' ELSE '' END
        FROM pg_attribute WHERE attrelid = to_regclass(quote_ident($1)) AND attnum > 0 AND NOT attisdropped
    UNION ALL SELECT 'index', relname::text, '' FROM pg_index JOIN pg_class ON pg_class.oid = indexrelid
        WHERE indrelid = to_regclass(quote_ident($1)) AND indisvalid
    UNION ALL SELECT 'parent', relname::text, '' FROM pg_constraint JOIN pg_class ON pg_class.oid = confrelid
        WHERE conrelid = to_regclass(quote_ident($1)) AND conname = $1 || '_parent'"#;

/// Empty if there is no such table.
async fn catalog<DB: Backend>(
    connection: &mut DB::Connection,
    table: &str,
) -> Result<Vec<Entry>, Error> {
    let select = if DB::DIALECT == Dialect::Sqlite { SQLITE_CATALOG } else { POSTGRES_CATALOG };
    let rows = DB::fetch_bound(connection, sql(select), vec![table.into()]).await?;
    let entry = |row| {
        let text = |index| DB::text_at(row, index).map(str::to_owned);
        Ok(Entry { kind: text(0)?, name: text(1)?, sql_type: text(2)? })
    };
    rows.iter().map(entry).collect()
}
