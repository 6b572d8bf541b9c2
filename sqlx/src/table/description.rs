//! What a server says of a table, and the columns and indexes that follow from it.

use std::time::Duration;

use prost_aip::__private::Computed;
use prost_aip::{Dialect, Mask, Message, OrderBy, QueryFields, SqlTable, store};

use super::ancestry::prefix_sql;
use super::definition::{Definition, Index, Numbered};
use super::references::Reference;
use super::{keys, layout};
use crate::backend::quoted;
use crate::error::Error;

/// It is kept, since a stored name that is given last changes the columns and indexes before it.
pub(crate) struct Description<R> {
    name: String,
    name_field: &'static str,
    /// It has the stored names, and no column but that of the resource's name.
    base: SqlTable<R>,
    columns: Mask<R>,
    pub orders: Vec<(String, Reach)>,
    /// Each unique key's fields, and whether the parent is part of it.
    pub keys: Vec<(String, bool)>,
    pub references: Vec<Reference>,
    pub computed: Vec<Computed>,
    pub retention: Option<Duration>,
    /// What clients may query, if the server has said.
    pub fields: Option<QueryFields<R>>,
    pub max_terms: Option<usize>,
}

/// The lists that an index serves.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    Parent,
    /// Those under one ancestor, whose name has this many segments.
    Ancestor(usize),
    Table,
}

/// What follows from a description.
pub(crate) struct LaidOut<R> {
    pub definition: Definition,
    /// The name, then the fields in the order of their columns.
    pub columns: SqlTable<R>,
    /// The same, and then the expressions.
    pub queried: SqlTable<R>,
}

impl<R: Message> Description<R> {
    pub fn new(dialect: Dialect, name: &str, columns: Mask<R>) -> Result<Self, Error> {
        let name_field = store::name_field::<R>().ok_or_else(|| {
            Error::bad_table(format_args!("{} is not a resource", std::any::type_name::<R>()))
        })?;
        Ok(Self {
            name: name.to_owned(),
            name_field,
            base: SqlTable::new(quoted(dialect, name)).column(name_field, "aip_name")?,
            columns,
            orders: Vec::new(),
            keys: Vec::new(),
            references: Vec::new(),
            computed: Vec::new(),
            retention: None,
            fields: None,
            max_terms: None,
        })
    }

    pub fn add_names(&mut self, message: &str, names: &[(u32, &'static str)]) -> Result<(), Error> {
        self.base =
            self.base.clone().with_stored_names(message, names).map_err(Error::bad_table)?;
        Ok(())
    }

    pub fn query_fields(&self) -> Result<QueryFields<R>, Error> {
        let fields = self.fields.clone().map_or_else(|| self.fields_of_columns(), Ok)?;
        Ok(self.max_terms.into_iter().fold(fields, QueryFields::with_max_filter_terms))
    }

    fn fields_of_columns(&self) -> Result<QueryFields<R>, Error> {
        let others = self.computed.iter().map(Computed::name).chain([self.name_field]);
        let queried = self.columns.union(&Mask::from_paths(others)?);
        let fields = QueryFields::all().with_filtered(queried.clone()).with_sorted(queried);
        Ok(fields.with_searched(self.columns.clone()))
    }

    pub fn lay_out(&mut self, dialect: Dialect) -> Result<LaidOut<R>, Error> {
        let (mut map, mut fields) = (self.base.clone(), Vec::new());
        for path in self.columns.paths().iter().filter(|path| *path != self.name_field) {
            let column = layout::column_name(&map.stored_path(path))?;
            map = map.column(path, &quoted(dialect, &column))?;
            let holds = map.stored_fields(path).into_iter();
            fields
                .push((column, holds.map(|[numbers, path]| Numbered { numbers, path }).collect()));
        }
        let types = map.column_types(dialect).into_iter().skip(1);
        let mut definition = layout::define(dialect, &self.name, fields.into_iter().zip(types))?;
        let mut queried = map.clone();
        for computed in &self.computed {
            queried = queried.column(computed.name(), &computed.sql).map_err(Error::bad_table)?;
        }

        let named = |key: &str| layout::index_name(&self.name, &[key.to_owned()]);
        if store::has_parents::<R>() {
            definition
                .add_index(Index::new(named(layout::PARENT_KEY), "aip_parent, aip_name".into()));
        }
        for (order_by, reach) in &self.orders {
            definition.add_index(self.index(&queried, dialect, order_by, *reach)?);
        }
        for (fields, is_by_parent) in &self.keys {
            definition.add_index(keys::index(&definition, &map, fields, *is_by_parent)?);
        }
        for reference in &mut self.references {
            if let Some(index) = reference.lay_out(&definition, &map)? {
                definition.add_index(index);
            }
        }
        if self.retention.is_some() {
            let index = Index::new(named("aip_deleted"), "aip_name".into());
            definition.add_index(Index { condition: Some("aip_deleted".into()), ..index });
        }
        Ok(LaidOut { definition, columns: map, queried })
    }

    fn index(
        &self,
        map: &SqlTable<R>,
        dialect: Dialect,
        order_by: &str,
        reach: Reach,
    ) -> Result<Index, Error> {
        let order: OrderBy<R> = order_by.parse().map_err(Error::bad_table)?;
        let columns = map.index_columns(&order, dialect)?;
        let spell = |key: &prost_aip::filter::SortKey| {
            let path = key.path().as_str();
            // Another expression needs another index.
            let computed = self.computed.iter().find(|it| it.name() == path).map(|it| &*it.sql);
            let direction = if key.is_descending() { " desc" } else { "" };
            map.stored_path(path) + computed.unwrap_or_default() + direction
        };
        let (first_key, first_column) = match reach {
            Reach::Parent => Some((layout::PARENT_KEY.to_owned(), "aip_parent".to_owned())),
            Reach::Ancestor(depth) => Some((format!("aip_top{depth}"), prefix_sql(depth, dialect))),
            Reach::Table => None,
        }
        .unzip();
        let keys: Vec<_> = first_key.into_iter().chain(order.keys().iter().map(spell)).collect();
        let columns: Vec<_> = first_column.into_iter().chain([columns]).collect();
        Ok(Index::new(layout::index_name(&self.name, &keys), columns.join(", ")))
    }

    /// The depth of the nearest ancestor, within `depth`, under which an index has `order`.
    pub fn indexed_ancestor(&self, order: &OrderBy<R>, depth: usize) -> Option<usize> {
        let keys = |order: &OrderBy<R>| -> Vec<_> {
            order.keys().iter().map(|key| (key.path().clone(), key.is_descending())).collect()
        };
        let serves = |(text, reach): &(String, Reach)| match *reach {
            Reach::Ancestor(own) if own <= depth => {
                text.parse().is_ok_and(|it| keys(&it) == keys(order)).then_some(own)
            }
            _ => None,
        };
        self.orders.iter().filter_map(serves).max()
    }

    /// As [`FindClash`](super::check::FindClash) asks.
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
        Self {
            name: self.name.clone(),
            base: self.base.clone(),
            columns: self.columns.clone(),
            orders: self.orders.clone(),
            keys: self.keys.clone(),
            references: self.references.clone(),
            computed: self.computed.clone(),
            fields: self.fields.clone(),
            ..*self
        }
    }
}
