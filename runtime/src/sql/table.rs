//! Which column holds which field.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;
use std::time::Duration;

use super::column::{Column, Columns, bad_table};
use super::dialect::Dialect;
use super::keyset::Order;
use super::storage::{Fit, Storage};
use super::stored_names::{NameClash, StoredNames};
use super::values::{Bindings, SqlValue};
use super::{condition, json, round};
use crate::error::Error;
use crate::error::text::echo;
use crate::list::filter::path::any;
use crate::list::filter::route::{Route, Type};
use crate::list::filter::{Expr, Filter, Path};
use crate::list::order_by::OrderBy;
use crate::message::{Message, Value};

/// Says which columns of a database hold the fields of `M` that can be filtered and sorted.
///
/// When you write a row, [`SqlTable::values`] gives what each of these columns has to hold. When you
/// list rows, give the table to [`ListQuery::to_sql`](crate::ListQuery::to_sql).
///
/// ```
/// # use doc_api::Book;
/// use prost_aip::{Dialect, SqlTable};
///
/// let table = SqlTable::<Book>::new("books")
///     .column("name", "name")?
///     .column("rating", "stars")?
///     .column("labels", "labels")?;
///
/// let labels = [("genre".into(), "scifi".into())].into();
/// let book = Book { name: "shelves/fiction/books/dune".into(), rating: 5, labels, ..Default::default() };
/// assert_eq!(
///     table.values(&book, Dialect::Sqlite)?,
///     ["shelves/fiction/books/dune".into(), 5.into(), r#"{"genre":"scifi"}"#.into()],
/// );
/// # Ok::<(), prost_aip::Error>(())
/// ```
pub struct SqlTable<M> {
    pub(super) from: String,
    pub(super) columns: Columns,
    names: StoredNames,
    message: PhantomData<fn() -> M>,
}

impl<M: Message> SqlTable<M> {
    /// A table with no columns yet. `from` is what follows `FROM`: a table's name, or a join.
    #[must_use]
    pub fn new(from: impl Into<String>) -> Self {
        let (columns, names) = (Columns::default(), StoredNames::default());
        Self { from: from.into(), columns, names, message: PhantomData }
    }

    /// Maps `path` to `column`, which is SQL: a column's name or an expression.
    ///
    /// The column of a message, list, map or `Struct` holds JSON, and serves every path inside it.
    /// The [key](crate::QueryFields::with_key), which is a resource's name by default, must be mapped.
    ///
    /// # Errors
    ///
    /// `INTERNAL`, since it is the server's mistake, if the path is not one of `M`, is mapped
    /// already, goes through a list or is `INPUT_ONLY`.
    pub fn column(self, path: &str, column: &str) -> Result<Self, Error> {
        self.add(path, column, None)
    }

    /// Maps a timestamp or a duration to an integer column that counts `unit`s, from the Unix epoch
    /// for a timestamp.
    ///
    /// # Errors
    ///
    /// As for [`SqlTable::column`], and if the field has another type or the unit is zero.
    pub fn time_column(self, path: &str, column: &str, unit: Duration) -> Result<Self, Error> {
        self.add(path, column, Some(unit.as_nanos().cast_signed()))
    }

    fn add(mut self, path: &str, column: &str, unit: Option<i128>) -> Result<Self, Error> {
        let refusal = |cause: &dyn fmt::Display| {
            bad_table(format!("cannot map {}: {cause}", echo(path))).in_domain(M::TABLE.domain)
        };
        let route =
            Route::parse(M::TABLE, path).map_err(|fault| refusal(&fault.into_error("", path)))?;
        let is_time = matches!(route.leads_to, Type::Timestamp | Type::Duration);
        if route.passes_list() {
            return Err(refusal(&"it goes through a list; map the list to a JSON column"));
        }
        if unit.is_some_and(|unit| unit == 0 || !is_time) {
            return Err(refusal(&"it needs a Timestamp or a Duration, and a unit above zero"));
        }
        let path = Path::new(route);
        if self.columns.0.iter().any(|earlier| earlier.path == path) {
            return Err(refusal(&"it is mapped already"));
        }
        let is_name = column.chars().all(|it| it.is_alphanumeric() || "_.\"`".contains(it));
        let sql = if is_name { column.to_owned() } else { format!("({column})") };
        self.columns.0.push(Arc::new(Column { path, sql, unit, names: self.names.clone() }));
        Ok(self)
    }

    /// Gives fields of `message` other keys in JSON columns than their names, so that a field can be
    /// renamed while its rows stay as they are. Filters and orders use the names in the protos.
    ///
    /// `message` is the full name of `M` or of a message inside it. Each of `names` is a field's number,
    /// and its key.
    ///
    /// ```
    /// # use doc_api::{Book, Person};
    /// # use prost_aip::{Dialect, SqlTable};
    /// // `given_name` was once `first_name`.
    /// let table = SqlTable::<Book>::new("books")
    ///     .column("author", "author")?
    ///     .with_stored_names("library.v1.Person", &[(1, "first_name")])?;
    ///
    /// let book = Book { author: Some(Person { given_name: "Frank".into() }), ..Default::default() };
    /// assert_eq!(table.values(&book, Dialect::Sqlite)?, [r#"{"first_name":"Frank"}"#.into()]);
    /// # Ok::<(), prost_aip::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `INTERNAL` if there is no such message or field, if a name could not be a field's, or if two fields
    /// would have the same one.
    pub fn with_stored_names(
        mut self,
        message: &str,
        names: &[(u32, &'static str)],
    ) -> Result<Self, Error> {
        let names = self.names.with(M::TABLE, message, names);
        self.names = names.map_err(|cause| bad_table(cause).in_domain(M::TABLE.domain))?;
        for column in &mut self.columns.0 {
            Arc::make_mut(column).names = self.names.clone();
        }
        Ok(self)
    }

    /// For `prost-aip-sqlx`: `path` with the stored names of its fields.
    #[doc(hidden)]
    #[must_use]
    pub fn stored_path(&self, path: &str) -> String {
        let ([_, names], _) = self.names.spell(M::TABLE, path);
        names
    }

    /// For `prost-aip-sqlx`: `path` and then the fields in its JSON, by numbers and by stored names.
    #[doc(hidden)]
    #[must_use]
    pub fn stored_fields(&self, path: &str) -> Vec<[String; 2]> {
        self.names.spell_all(M::TABLE, path)
    }

    /// For `prost-aip-sqlx`: how this table differs from one that gave this pair among its `stored_fields`.
    #[doc(hidden)]
    #[must_use]
    pub fn name_clash(&self, numbers: &str, names: &str) -> Option<NameClash> {
        self.names.clash(M::TABLE, [numbers, names])
    }

    /// For `prost-aip-sqlx`: `filter` as a condition on these columns. `None` if it is blank.
    #[doc(hidden)]
    pub fn condition(
        &self,
        filter: &Filter<M>,
        bindings: &mut Bindings,
    ) -> Result<Option<String>, Error> {
        let draft = condition::of_filter(filter.expr(), &self.columns, bindings.dialect)?;
        Ok(draft.map(|draft| draft.finish(bindings)))
    }

    /// For `prost-aip-sqlx`: the first path in `expr` that no column holds.
    #[doc(hidden)]
    #[must_use]
    pub fn unmapped<'e>(&self, expr: &'e Expr) -> Option<&'e Path> {
        let is_unmapped = |path: &&Path| self.columns.find(path).is_none();
        match expr {
            Expr::And(terms) | Expr::Or(terms) => terms.iter().find_map(|term| self.unmapped(term)),
            Expr::Not(inner) => self.unmapped(inner),
            Expr::Restriction(path, _) => Some(path).filter(is_unmapped),
            Expr::Search(paths, _) | Expr::SearchPattern(paths, _) => {
                paths.iter().find(is_unmapped)
            }
        }
    }

    /// The SQL type to declare for each column, in the order in which they were mapped. Each type can hold
    /// whatever [`SqlTable::values`] gives for its column.
    ///
    /// `PostgreSQL`'s types are spelt as its function `format_type` spells them.
    #[must_use]
    pub fn column_types(&self, dialect: Dialect) -> Vec<&'static str> {
        let of_column = |column: &Arc<Column>| match (column.path.route.leads_to, dialect) {
            (holds, _) if holds.is_scalar() => {
                Storage::of_column(holds, column.unit, dialect).column_type(dialect)
            }
            (_, Dialect::Sqlite) => "TEXT",
            (_, Dialect::Postgres) => "jsonb",
        };
        self.columns.0.iter().map(of_column).collect()
    }

    /// Rounds each time in `resource` down to what its column holds: microseconds in `PostgreSQL`, or
    /// the unit of a [`SqlTable::time_column`].
    ///
    /// Call it before you store or return the resource. Otherwise clients see more precise times than the
    /// columns have. A filter for a time that a client has read then finds nothing, and rows can seem to be
    /// out of order.
    ///
    /// ```
    /// # use doc_api::Book;
    /// # use prost_aip::{Dialect, SqlTable};
    /// # use std::time::Duration;
    /// let table = SqlTable::<Book>::new("books")
    ///     .time_column("create_time", "created_ms", Duration::from_millis(1))?;
    ///
    /// let mut book = Book { create_time: Some("2024-01-15T10:30:00.123456Z".parse()?), ..Default::default() };
    /// table.round(&mut book, Dialect::Sqlite)?;
    /// assert_eq!(book.create_time.unwrap().to_string(), "2024-01-15T10:30:00.123Z");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` if a message without accessors, which holds such a time, does not decode
    /// from its own encoding.
    pub fn round(&self, resource: &mut M, dialect: Dialect) -> Result<(), Error> {
        let mut columns = self.columns.0.iter();
        columns
            .try_for_each(|column| round::to_column(resource, column, dialect))
            .map_err(|error| error.in_domain(M::TABLE.domain))
    }

    /// What the columns hold for `resource`, in the order in which they were mapped.
    ///
    /// A time is rounded down to what its column can hold, as [`SqlTable::round`] does to the resource.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` that blames the field, if its column cannot hold its value: NaN in
    /// `SQLite`, say, or NUL in `PostgreSQL`'s text.
    pub fn values(&self, resource: &M, dialect: Dialect) -> Result<Vec<SqlValue>, Error> {
        let value = |column: &Arc<Column>| {
            column.value(resource, dialect).ok_or_else(|| {
                Error::invalid("VALUE_NOT_STORABLE", unstorable(column.path.route.leads_to))
                    .with_field(column.path.as_str())
                    .in_domain(M::TABLE.domain)
            })
        };
        self.columns.0.iter().map(value).collect()
    }

    /// The columns of the index that makes every page in `order` equally cheap, for
    /// `CREATE INDEX ... ON table (...)`.
    ///
    /// ```
    /// # use doc_api::Book;
    /// # use prost_aip::{Dialect, SqlTable};
    /// let table = SqlTable::<Book>::new("books").column("name", "name")?.column("create_time", "created")?;
    ///
    /// let columns = table.index_columns(&"create_time desc".parse()?, Dialect::Postgres)?;
    /// assert_eq!(columns, r#"created DESC NULLS LAST, name COLLATE "C""#);
    /// # Ok::<(), prost_aip::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `INTERNAL` if a key has no column of its own.
    pub fn index_columns(&self, order: &OrderBy<M>, dialect: Dialect) -> Result<String, Error> {
        let tie_breakers = order.tie_breakers()?;
        let keys = order.total_keys(tie_breakers.clone());
        let has_own = |path| self.columns.find(path).is_some_and(|column| column.path == *path);
        if let Some(key) = keys.iter().find(|key| !has_own(key.path())) {
            let message = format!("`{}` has no column of its own to index", key.path());
            return Err(bad_table(message).in_domain(M::TABLE.domain));
        }
        Ok(Order::new(&keys, &tie_breakers, &self.columns)?
            .index_columns(&mut Bindings::new(dialect)))
    }
}

impl Column {
    fn value<M: Message>(&self, resource: &M, dialect: Dialect) -> Option<SqlValue> {
        let route = &self.path.route;
        if route.leads_to.is_scalar() {
            let storage = Storage::of_column(route.leads_to, self.unit, dialect);
            let fit = storage.fit_stored(&self.path.read(resource), dialect);
            return if let Fit::Exactly(value) = fit { Some(value) } else { None };
        }
        let mut stored = Some(SqlValue::Text(None));
        any(Value::Message(resource), &route.moves, &mut |value| {
            stored =
                json::document(value, route.leads_to, &self.names, dialect).map(SqlValue::from);
            true
        });
        stored
    }
}

fn unstorable(leads_to: Type) -> &'static str {
    match leads_to {
        Type::Float | Type::Double => "NaN cannot be stored",
        Type::String => "text with NUL in it cannot be stored",
        _ if leads_to.is_scalar() => "the value is out of the range that can be stored",
        _ => "it holds NUL, NaN, an infinity or a value out of range, or is nested too deeply",
    }
}

impl<M> Clone for SqlTable<M> {
    fn clone(&self) -> Self {
        let Self { from, columns, names, .. } = self;
        Self {
            from: from.clone(),
            columns: columns.clone(),
            names: names.clone(),
            message: PhantomData,
        }
    }
}

impl<M> fmt::Debug for SqlTable<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SqlTable")
            .field("from", &self.from)
            .field("columns", &self.columns.0)
            .field("names", &self.names)
            .finish()
    }
}
