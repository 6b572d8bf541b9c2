//! What a server says of a table, and the columns and indexes that follow from it.

use prost_aip::{Dialect, Mask, Message, OrderBy, SqlTable, store};

use crate::backend::quoted;
use crate::definition::{Definition, Numbered};
use crate::error::Error;
use crate::layout;

/// It is kept, since a stored name that is given last changes the columns and indexes before it.
pub(crate) struct Description<R> {
    name: String,
    pub name_field: &'static str,
    /// It has the stored names, and no column but that of the resource's name.
    base: SqlTable<R>,
    paths: Vec<String>,
    /// Each index's order, and whether the parent comes first.
    orders: Vec<(String, bool)>,
}

impl<R: Message> Description<R> {
    pub fn new(dialect: Dialect, name: &str, columns: &Mask<R>) -> Result<Self, Error> {
        let name_field = store::name_field::<R>().ok_or_else(|| {
            Error::bad_table(format_args!("{} is not a resource", std::any::type_name::<R>()))
        })?;
        Ok(Self {
            name: name.to_owned(),
            name_field,
            base: SqlTable::new(quoted(dialect, name)).column(name_field, "aip_name")?,
            paths: columns.paths().into_iter().filter(|path| path != name_field).collect(),
            orders: Vec::new(),
        })
    }

    pub fn add_index(&mut self, order_by: &str, by_parent: bool) {
        self.orders.push((order_by.to_owned(), by_parent));
    }

    pub fn add_names(&mut self, message: &str, names: &[(u32, &'static str)]) -> Result<(), Error> {
        self.base =
            self.base.clone().with_stored_names(message, names).map_err(Error::bad_table)?;
        Ok(())
    }

    /// The map has the name, then the fields in the order of their columns.
    pub fn lay_out(&self, dialect: Dialect) -> Result<(Definition, SqlTable<R>), Error> {
        let (mut map, mut fields) = (self.base.clone(), Vec::new());
        for path in &self.paths {
            let column = layout::column_name(&map.stored_path(path))?;
            map = map.column(path, &quoted(dialect, &column))?;
            let holds = map.stored_fields(path).into_iter();
            fields
                .push((column, holds.map(|[numbers, path]| Numbered { numbers, path }).collect()));
        }
        let types = map.column_types(dialect).into_iter().skip(1);
        let mut definition = layout::define(dialect, &self.name, fields.into_iter().zip(types))?;
        if store::has_parents::<R>() {
            let name = layout::index_name(&self.name, &[layout::PARENT_KEY.to_owned()]);
            definition.indexes.push((name, "aip_parent, aip_name".to_owned()));
        }
        for (order_by, by_parent) in &self.orders {
            let index = self.index(&map, dialect, order_by, *by_parent)?;
            if definition.indexes.iter().all(|(earlier, _)| *earlier != index.0) {
                definition.indexes.push(index);
            }
        }
        Ok((definition, map))
    }

    /// Its name, and its columns.
    fn index(
        &self,
        map: &SqlTable<R>,
        dialect: Dialect,
        order_by: &str,
        by_parent: bool,
    ) -> Result<(String, String), Error> {
        let order: OrderBy<R> = order_by.parse().map_err(Error::bad_table)?;
        let mut columns = map.index_columns(&order, dialect)?;
        let spell = |key: &prost_aip::filter::SortKey| {
            map.stored_path(key.path().as_str()) + if key.is_descending() { " desc" } else { "" }
        };
        let mut keys: Vec<_> = order.keys().iter().map(spell).collect();
        if by_parent {
            columns.insert_str(0, "aip_parent, ");
            keys.insert(0, layout::PARENT_KEY.to_owned());
        }
        Ok((layout::index_name(&self.name, &keys), columns))
    }

    /// As [`FindClash`](crate::check::FindClash) asks.
    pub fn find_clash(&self, recorded: &Numbered) -> Option<String> {
        let clash = self.base.name_clash(&recorded.numbers, &recorded.path)?;
        let (message, number, name) = (clash.message, clash.number, clash.name);
        let (state, stored) = if clash.is_reused {
            (format!("has the name of an earlier field, `{name}`"), format!("{name}_{number}"))
        } else {
            (format!("is stored as `{name}`"), name)
        };
        Some(format!(
            "field {number} of {message} {state}, so add `.with_stored_names({message:?}, &[({number}, {stored:?})])`"
        ))
    }
}

impl<R> Clone for Description<R> {
    fn clone(&self) -> Self {
        let Self { name, base, paths, orders, .. } = self;
        Self {
            name: name.clone(),
            base: base.clone(),
            paths: paths.clone(),
            orders: orders.clone(),
            ..*self
        }
    }
}
