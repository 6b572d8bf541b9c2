//! Unique keys: their indexes, and the error for a value that is taken.

use prost_aip::{Code, Dialect, Message, OrderBy, SqlTable, store};

use super::Table;
use super::definition::{Definition, Index};
use super::layout::{self, PARENT_KEY};
use crate::backend::{Backend, quoted};
use crate::error::Error;

#[derive(Clone, Debug)]
pub(crate) struct Key {
    /// As the protos spell them.
    paths: Vec<String>,
    is_by_parent: bool,
    /// How `SQLite` names its columns when it is broken.
    listed: String,
}

impl<R: Message + prost::Message, DB: Backend> Table<R, DB> {
    /// Lets no two resources under one parent have the same value in `fields`, such as `"isbn"`, or the same
    /// values in all of `"series, volume"`.
    ///
    /// A write that would is `ALREADY_EXISTS`, and blames the first field. A resource in which one of them is
    /// empty or unset takes no part. A soft-deleted resource keeps its key.
    ///
    /// # Errors
    ///
    /// If a field is no scalar with a column of its own.
    pub fn with_unique(self, fields: &str) -> Result<Self, Error> {
        self.add_key(fields, store::has_parents::<R>())
    }

    /// Like [`with_unique`](Self::with_unique), but in the whole table. So a client can learn that a resource
    /// of another tenant has the value.
    ///
    /// # Errors
    ///
    /// As for that method.
    pub fn with_unique_across_parents(self, fields: &str) -> Result<Self, Error> {
        self.add_key(fields, false)
    }

    fn add_key(mut self, fields: &str, is_by_parent: bool) -> Result<Self, Error> {
        self.description.keys.push((fields.to_owned(), is_by_parent));
        self.laid_out_again()
    }

    /// The error of a write. The database's own would show the other row's values.
    pub(crate) fn explain(&self, error: sqlx::Error) -> Error {
        let cause = error.as_database_error().filter(|cause| cause.is_unique_violation());
        let broken = cause.and_then(|cause| {
            self.definition.indexes.iter().find_map(|index| {
                index.key.as_ref().filter(|key| match cause.constraint() {
                    Some(name) => name == index.name,
                    None => cause.message().split_once(": ").is_some_and(|it| it.1 == key.listed),
                })
            })
        });
        let Some(Key { paths, is_by_parent, .. }) = broken else { return error.into() };
        let place = if *is_by_parent { " under the same parent" } else { "" };
        let message = format!("another resource{place} has the same `{}`", paths.join("` and `"));
        let error = prost_aip::Error::new(Code::AlreadyExists, "VALUE_TAKEN", message);
        error.with_field(&paths[0]).with_domain(store::domain::<R>()).into()
    }
}

pub(super) fn index<R: Message>(
    definition: &Definition,
    map: &SqlTable<R>,
    fields: &str,
    is_by_parent: bool,
) -> Result<Index, Error> {
    let order: OrderBy<R> = fields.parse().map_err(Error::bad_table)?;
    if order.keys().is_empty() || order.keys().iter().any(prost_aip::filter::SortKey::is_descending)
    {
        return Err(Error::bad_table(format_args!("the key {fields:?} must be a list of fields")));
    }
    let mut names = Vec::from_iter(is_by_parent.then(|| PARENT_KEY.to_owned()));
    let (mut paths, mut conditions) = (Vec::new(), Vec::new());
    for path in order.keys().iter().map(prost_aip::filter::SortKey::path) {
        let name = layout::column_name(&map.stored_path(path.as_str()))?;
        let column = definition.fields().find(|column| column.name == name).ok_or_else(|| {
            Error::bad_table(format_args!("`{path}` needs a column of its own to be in a key"))
        })?;
        let sql = quoted(definition.dialect, &name);
        conditions.push(match column.sql_type.split(' ').next().unwrap_or_default() {
            "text" | "TEXT" => format!("{sql} <> ''"),
            "bytea" | "BLOB" => format!("length({sql}) > 0"),
            _ if path.has_presence() => format!("{sql} IS NOT NULL"),
            "boolean" => sql,
            _ => format!("{sql} <> 0"),
        });
        names.push(name);
        paths.push(path.as_str().to_owned());
    }
    let joined = |spell: &dyn Fn(Dialect, &str) -> String| {
        names.iter().map(|name| spell(definition.dialect, name)).collect::<Vec<_>>().join(", ")
    };
    let listed = joined(&|_, name| format!("{}.{name}", definition.name));
    let name =
        layout::index_name(&definition.name, &[&["aip_unique".to_owned()], &*names].concat());
    Ok(Index {
        condition: Some(conditions.join(" AND ")),
        key: Some(Key { paths, is_by_parent, listed }),
        ..Index::new(name, joined(&quoted))
    })
}
