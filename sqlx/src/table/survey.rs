//! Reads what a database has of a table: its catalog, and the two tables beside it.

use std::collections::HashSet;

use super::catalog::{Catalog, texts};
use super::definition::{Column, Definition, LAYOUT, Numbered};
use super::fault::SchemaFault;
use crate::backend::{Backend, sql};
use crate::error::Error;

pub(crate) struct Survey {
    pub catalog: Catalog,
    /// The columns that hold a value for every row, with commas between them.
    pub filled: String,
    /// Each field on record, with its column, in the order of their numbers. So a column's own comes
    /// before those inside it. A record counts only while its column [is filled](Self::is_filled).
    fields: Vec<(String, Numbered)>,
}

impl Survey {
    /// It fails if there is no table, or if its layout is not ours.
    pub async fn read<DB: Backend>(
        connection: &mut DB::Connection,
        definition: &Definition,
    ) -> Result<Self, Error> {
        let catalog = Catalog::read::<DB>(connection, &definition.name).await?;
        if !catalog.has_table() {
            let fault = SchemaFault::new("it does not exist; run what `schema()` gives");
            return Err(definition.mismatch(vec![fault.with_statements(definition.statements())]));
        }
        let filled = read_filled::<DB>(connection, definition).await?;
        let mut fields = Vec::new();
        if Catalog::read::<DB>(connection, &definition.fields_name()).await?.can_be_read() {
            let select = sql(format!(
                "SELECT column_name, numbers, path FROM {}",
                definition.fields_table()
            ));
            for row in DB::fetch_bound(connection, select, Vec::new()).await? {
                let [column, numbers, path] = texts::<DB>(&row)?;
                fields.push((column, Numbered { numbers, path }));
            }
        }
        fields.sort_unstable();
        let mut survey = Self { catalog, filled, fields: Vec::new() };
        fields.retain(|(column, _)| survey.is_filled(column));
        survey.fields = fields;
        Ok(survey)
    }

    pub fn is_listed(&self, column: &str) -> bool {
        self.filled.split(',').any(|it| it == column)
    }

    pub fn is_filled(&self, column: &str) -> bool {
        self.is_listed(column) && self.catalog.column_type(column).is_some()
    }

    pub fn fields_in(&self, column: &str) -> impl Iterator<Item = &Numbered> {
        self.fields.iter().filter(move |it| it.0 == column).map(|it| &it.1)
    }

    /// The columns that are on record as those of the field with `numbers`.
    pub fn columns_of(&self, numbers: &str) -> impl Iterator<Item = (&str, &Numbered)> {
        let own = self.fields.chunk_by(|a, b| a.0 == b.0).map(|it| (&*it[0].0, &it[0].1));
        own.filter(move |(_, field)| field.numbers == numbers)
    }

    pub fn knows_all_of(&self, column: &Column) -> bool {
        let known: HashSet<_> = self.fields_in(&column.name).collect();
        column.holds.iter().all(|field| known.contains(field))
    }
}

async fn read_filled<DB: Backend>(
    connection: &mut DB::Connection,
    definition: &Definition,
) -> Result<String, Error> {
    let (name, mut rows) = (definition.layout_name(), Vec::new());
    if Catalog::read::<DB>(connection, &name).await?.has_table() {
        let select = sql(format!("SELECT version, filled FROM {}", definition.layout_table()));
        rows = DB::fetch_bound(connection, select, Vec::new()).await?;
    }
    let refusal = |prose: String| definition.mismatch(vec![SchemaFault::new(prose)]);
    let [row] = &rows[..] else {
        return Err(refusal(format!(
            "`{name}` does not exist, or has not exactly one row; it is part of `schema()`"
        )));
    };
    match DB::int_at(row, 0)? {
        LAYOUT => Ok(DB::text_at(row, 1)?.to_owned()),
        other => Err(refusal(format!(
            "it has layout {other}, and this release of prost-aip-sqlx knows only layout {LAYOUT}; upgrade it"
        ))),
    }
}
