//! Compares a table's definition with what a database has.

use prost_aip::Dialect;

use super::definition::{Column, Definition, Index, Numbered};
use super::fault::SchemaFault;
use super::survey::Survey;
use crate::backend::{Backend, quoted};
use crate::error::Error;

/// Finds a field on a recorded path that the server would store under another name. It gives what has
/// happened, and the change of code that leaves the database as it is.
pub(crate) type FindClash<'a> = &'a (dyn Fn(&Numbered) -> Option<String> + Sync);

pub(crate) async fn check<DB: Backend>(
    connection: &mut DB::Connection,
    definition: &Definition,
    find_clash: FindClash<'_>,
) -> Result<(), Error> {
    let found = Survey::read::<DB>(connection, definition).await?;
    let faults = Comparison { definition, found: &found, find_clash }.faults();
    if !faults.is_empty() {
        return Err(definition.mismatch(faults));
    }
    if let Some(column) = definition.fields().find(|column| !found.knows_all_of(column)) {
        tracing::warn!(
            table = definition.name,
            column = column.name,
            "a field's number is not on record, so `check` would not see it renamed; call `fill`"
        );
    }
    Ok(())
}

pub(crate) struct Comparison<'a> {
    pub definition: &'a Definition,
    pub found: &'a Survey,
    pub find_clash: FindClash<'a>,
}

impl Comparison<'_> {
    pub fn faults(&self) -> Vec<SchemaFault> {
        let Definition { columns, indexes, .. } = self.definition;
        let mut faults: Vec<_> = columns.iter().filter_map(|it| self.of_column(it)).collect();
        faults.extend(self.of_primary_key());
        faults.extend(indexes.iter().filter_map(|index| self.of_index(index)));
        faults.extend(self.of_foreign_key());
        if self.definition.parent.is_some() && self.found.catalog.ignores_foreign_keys() {
            let prose = "foreign keys are turned off; connect with `foreign_keys(true)`";
            faults.push(SchemaFault::new(prose));
        }
        faults
    }

    fn quoted(&self, name: &str) -> String {
        quoted(self.definition.dialect, name)
    }

    fn alter(&self, action: &str) -> String {
        format!("ALTER TABLE {} {action}", self.definition.table())
    }

    fn of_column(&self, column: &Column) -> Option<SchemaFault> {
        let Column { name, sql_type, .. } = column;
        if let Some(fault) = self.of_moved_field(column).or_else(|| self.of_contents(column)) {
            return Some(fault.of_rename());
        }
        Some(match self.found.catalog.column_type(name) {
            None if column.is_field() => self.of_missing_column(column),
            None => SchemaFault::new(format!(
                "it has no column `{name}`, so `schema()` did not make it"
            )),
            Some(other) if !other.eq_ignore_ascii_case(sql_type) => {
                let advice = if column.is_field() { "; drop it, and check again" } else { "" };
                SchemaFault::new(format!(
                    "the column `{name}` is {other}, and must be {sql_type}{advice}"
                ))
            }
            Some(_) if column.is_field() && !self.found.is_filled(name) => {
                SchemaFault::new(format!("the column `{name}` is empty in older rows")).then_fill()
            }
            Some(_) => return None,
        })
    }

    fn of_missing_column(&self, column: &Column) -> SchemaFault {
        let (name, found) = (&column.name, self.found);
        // A table from before the record was kept can only hint at a rename.
        let is_suspect = |other: &&str| {
            !self.definition.has_column(other)
                && found.fields_in(other).next().is_none()
                && found.catalog.column_type(other) == Some(&column.sql_type)
        };
        let suspects =
            found.filled.split(',').filter(is_suspect).collect::<Vec<_>>().join("` or `");
        let hint = if suspects.is_empty() {
            String::new()
        } else {
            format!(" (if its field was `{suspects}` before, use `with_stored_names` instead)")
        };
        // One that was dropped would pass for filled as soon as it is back.
        let mut statements =
            Vec::from_iter(found.is_listed(name).then(|| self.definition.unfill(name)));
        statements.push(self.alter(&format!("ADD COLUMN {}", column.ddl(self.definition.dialect))));
        SchemaFault::new(format!("it has no column `{name}`{hint}")).run(statements).then_fill()
    }

    /// The field has a column under another name, with whatever indexes and constraints are on that.
    fn of_moved_field(&self, column: &Column) -> Option<SchemaFault> {
        let name = &column.name;
        let mut columns = self.found.columns_of(&column.holds.first()?.numbers);
        let (former, field) = columns.find(|(other, _)| other != name)?;
        let clash = (self.find_clash)(field)?;
        let prose = format!("the column `{former}` holds the field of `{name}`: {clash}");
        if self.found.catalog.column_type(name).is_none() {
            let rename = format!("RENAME COLUMN {} TO {}", self.quoted(former), self.quoted(name));
            let statements = vec![self.alter(&rename), self.definition.unfill(former)];
            let prose = format!("{prose}, or else stop the older servers");
            return Some(SchemaFault::new(prose).run(statements).then_fill());
        }
        // Where fields have swapped their names, it is the contents of both columns that are wrong.
        (!self.definition.has_column(former)).then(|| {
            SchemaFault::new(format!(
                "{prose}, or else drop one of the two columns and check again"
            ))
        })
    }

    /// The column holds another field, or has JSON with other keys.
    fn of_contents(&self, column: &Column) -> Option<SchemaFault> {
        let (name, mut clashes) = (&column.name, Vec::new());
        for clash in self.found.fields_in(name).filter_map(self.find_clash) {
            if !clashes.contains(&clash) {
                clashes.push(clash);
            }
        }
        if clashes.is_empty() {
            let (theirs, ours) = (self.found.fields_in(name).next()?, column.holds.first()?);
            // As `a.b` and `a__b` are.
            (theirs.numbers != ours.numbers)
                .then(|| clashes.push(format!("it is `{}`", theirs.path)))?;
        }
        let prose = format!(
            "the column `{name}` was filled for other fields: {}, or else stop the older servers",
            clashes.join(", and ")
        );
        Some(SchemaFault::new(prose).run(vec![self.definition.unfill(name)]).then_fill())
    }

    /// Any unique index on its columns will do.
    fn of_primary_key(&self) -> Option<SchemaFault> {
        let (Definition { name, primary_key: key, dialect, .. }, catalog) =
            (self.definition, &self.found.catalog);
        let indexes = catalog.keys_on(key.split(", "));
        if let Some(index) = indexes.iter().find(|index| catalog.is_deferrable(index)) {
            let prose =
                format!("its key `{index}` must not be DEFERRABLE; drop it, and check again");
            return Some(SchemaFault::new(prose));
        }
        let statement = if !indexes.is_empty() {
            return None;
        } else if *dialect == Dialect::Sqlite || catalog.has_primary_key() {
            let (index, table) = (self.quoted(&format!("{name}_by_key")), self.definition.table());
            format!("CREATE UNIQUE INDEX {index} ON {table} ({key})")
        } else {
            self.alter(&format!("ADD PRIMARY KEY ({key})"))
        };
        Some(SchemaFault::new(format!("it lacks its primary key, ({key})")).run(vec![statement]))
    }

    fn of_index(&self, index: &Index) -> Option<SchemaFault> {
        let (name, catalog) = (&index.name, &self.found.catalog);
        let drop =
            catalog.has_invalid_index(name).then(|| format!("DROP INDEX {}", self.quoted(name)));
        let statements = drop.into_iter().chain([self.definition.create_index(index)]).collect();
        (!catalog.has_index(name)).then(|| SchemaFault::new("it lacks an index").run(statements))
    }

    fn of_foreign_key(&self) -> Option<SchemaFault> {
        let (parent, key) = self.definition.parent.as_ref().zip(self.definition.foreign_key())?;
        if self.found.catalog.has_key_to(parent) {
            return None;
        }
        let prose = format!("it lacks the foreign key to `{parent}`");
        if self.definition.dialect == Dialect::Sqlite {
            // Ready statements for that would lose any columns, indexes and triggers of the user's own.
            return Some(SchemaFault::new(format!(
                "{prose}; SQLite cannot add one to a table, so copy the rows to a new table that has {key}, \
                 by the steps at https://sqlite.org/lang_altertable.html#otheralter"
            )));
        }
        let name = self.quoted(&self.definition.foreign_key_name());
        let statement = self.alter(&format!("DROP CONSTRAINT IF EXISTS {name}, ADD {key}"));
        Some(SchemaFault::new(prose).run(vec![statement]))
    }
}
