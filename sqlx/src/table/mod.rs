//! A table of resources, and the table of request ids.

// A server's `description` of a table gives its `definition`, by the rules of the `layout`. It may have
// unique `keys`, `references`, `computed` fields and `settings`. `ancestry` reads its patterns.
// Its methods are in `read`, `write`, `list`, `search`, `children` and `fill`. `bounded` reads within its `limits`.
// A `survey` reads a database's `catalog` and the `record` that `fill` keeps, and `check` finds each `fault`.
// `requests` is the table of request ids, which lends a `transaction` to handlers.
pub(crate) mod ancestry;
pub(crate) mod bounded;
mod catalog;
pub(crate) mod check;
pub(crate) mod children;
mod computed;
pub(crate) mod definition;
mod description;
pub(crate) mod fault;
mod fill;
mod keys;
pub(crate) mod layout;
mod limits;
pub(crate) mod list;
pub(crate) mod read;
mod record;
pub(crate) mod references;
pub(crate) mod requests;
pub(crate) mod search;
pub(crate) mod settings;
pub(crate) mod survey;
pub(crate) mod transaction;
pub(crate) mod write;

use std::any::TypeId;
use std::fmt;
use std::marker::PhantomData;

use prost_aip::store::RemovedFields;
use prost_aip::{Mask, Message, QueryFields, SqlTable, SqlValue, store};
use sqlx::{Acquire, SqlStr};

use self::ancestry::Shape;
use self::check::check;
use self::definition::Definition;
use self::description::{Description, LaidOut, Reach};
use self::layout::Statements;
use self::limits::Limits;
use self::settings::Settings;
use crate::backend::Backend;
use crate::error::{Error, about};

/// The resources of type `R` in one table of the database `DB`.
///
/// It holds no connection. Each method takes `&pool`, `&mut connection` or `&mut transaction`.
///
/// ```
/// # use change_tests::library::{Book, CreateBookRequest, Shelf};
/// use prost_aip::change::new_id;
/// use prost_aip::prelude::*;
/// use prost_aip_sqlx::Table;
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let pool = sqlx::SqlitePool::connect("sqlite::memory:").await?;
/// let books = Table::<Book, sqlx::Sqlite>::new("books", mask!(Book: title, rating))?.with_index("rating desc")?;
/// sqlx::raw_sql(sqlx::AssertSqlSafe(books.schema())).execute(&pool).await?;
/// books.check(&pool).await?;
///
/// let book = Some(Book { title: "Dune".into(), ..Book::default() });
/// let request = CreateBookRequest { parent: "shelves/a".into(), book, ..Default::default() };
/// let created = books.apply(&pool, request.plan_create(new_id)?).await?;
/// assert_eq!(books.get(&pool, &created.name).await?, Some(created));
/// # Ok(())
/// # }
/// ```
pub struct Table<R, DB> {
    pub(crate) description: Description<R>,
    pub(crate) definition: Definition,
    pub(crate) statements: Statements,
    /// The name, then the fields in the order of their columns.
    pub(crate) columns: SqlTable<R>,
    /// The same, and then the expressions.
    queried: SqlTable<R>,
    pub(crate) fields: QueryFields<R>,
    pub(crate) settings: Settings,
    /// Whether a given parent is in its table.
    pub(crate) parent_exists: Option<SqlStr>,
    /// The tables that foreign keys lead through, quoted, from the top down to that of the parents. Each
    /// comes with the type of its resources.
    pub(crate) ancestors: Vec<(String, TypeId)>,
    pub(crate) removed: RemovedFields<R>,
    pub(crate) limits: Limits,
    database: PhantomData<fn() -> DB>,
}

impl<R: Message + prost::Message, DB: Backend> Table<R, DB> {
    /// Describes the table called `name`. Each row holds a whole resource.
    ///
    /// Each path of `columns` also gets a column, and so can be filtered, searched and sorted. The
    /// resource's name always can be filtered and sorted. A message, a list or a map is held as JSON.
    ///
    /// # Errors
    ///
    /// If `R` is no resource, or if a path is `*`, is `INPUT_ONLY` or leads through a list. If `name` is
    /// not up to 48 lower-case letters, digits and underscores, or ends in `_layout`.
    pub fn new(name: &str, columns: Mask<R>) -> Result<Self, Error> {
        let mut description =
            Description::new(DB::DIALECT, name, columns).map_err(Error::in_domain_of::<R>)?;
        let LaidOut { definition, columns, queried } =
            description.lay_out(DB::DIALECT).map_err(Error::in_domain_of::<R>)?;
        Ok(Self {
            statements: statements::<R>(&definition),
            fields: description.query_fields()?,
            description,
            definition,
            columns,
            queried,
            settings: Settings::default(),
            parent_exists: None,
            ancestors: Vec::new(),
            removed: RemovedFields::new(),
            limits: Limits::default(),
            database: PhantomData,
        })
    }

    /// Adds the index that makes every page under one parent cheap in this order, such as
    /// `"create_time desc"`. The order by name needs none.
    ///
    /// # Errors
    ///
    /// If `order_by` is not valid, or a key has no column of its own.
    pub fn with_index(self, order_by: &str) -> Result<Self, Error> {
        self.add_index(
            order_by,
            if store::has_parents::<R>() { Reach::Parent } else { Reach::Table },
        )
    }

    /// Like [`with_index`](Self::with_index), but for lists under the wildcard `-`.
    ///
    /// # Errors
    ///
    /// As for that method.
    pub fn with_index_across_parents(self, order_by: &str) -> Result<Self, Error> {
        self.add_index(order_by, Reach::Table)
    }

    /// Like [`with_index`](Self::with_index), but for lists under one `ancestor` with `-` below it. With
    /// the pattern `"orgs/{org}"`, a page of `orgs/acme/projects/-` reads only its own rows.
    ///
    /// # Errors
    ///
    /// As for that method, or if no `R` lies under such an ancestor.
    pub fn with_index_under(self, ancestor: &str, order_by: &str) -> Result<Self, Error> {
        let shape = Shape::parse(ancestor);
        if shape.depth() == 0 || !Shape::all_of::<R>().iter().any(|it| it.has_ancestor(&shape)) {
            return Err(bad_table::<R>(format_args!("{ancestor:?} is no ancestor's pattern")));
        }
        self.add_index(order_by, Reach::Ancestor(shape.depth()))
    }

    fn add_index(mut self, order_by: &str, reach: Reach) -> Result<Self, Error> {
        self.description.orders.push((order_by.to_owned(), reach));
        self.laid_out_again()
    }

    fn laid_out_again(mut self) -> Result<Self, Error> {
        let LaidOut { mut definition, columns, queried } =
            self.description.lay_out(DB::DIALECT).map_err(Error::in_domain_of::<R>)?;
        definition.parent = self.definition.parent;
        let (statements, fields) = (statements::<R>(&definition), self.description.query_fields()?);
        Ok(Self { definition, statements, columns, queried, fields, ..self })
    }

    /// Adds a foreign key, so that every resource here has its parent in `parents`, however requests race.
    ///
    /// Then creating one under a missing parent is `NOT_FOUND`, and removing a parent that has children
    /// is `FAILED_PRECONDITION`. Create `parents` first.
    ///
    /// # Errors
    ///
    /// If any pattern of `R` has no parent, or a parent that is not a `P`.
    pub fn with_parent<P: Message>(mut self, parents: &Table<P, DB>) -> Result<Self, Error> {
        store::check_parent_type::<R, P>().map_err(bad_table::<R>)?;
        self.definition.parent = Some(parents.definition.name.clone());
        self.ancestors.clone_from(&parents.ancestors);
        self.ancestors.push((parents.definition.table(), TypeId::of::<P>()));
        Ok(Self { parent_exists: Some(parents.statements.exists.clone()), ..self })
    }

    /// Says that the field with `number` has been removed from `message`, which is the full name of `R`
    /// or of a message inside it, such as `library.v1.Person`. Each row loses the field at its next write.
    ///
    /// Without this, the field is taken for one that a newer server has added, and is kept. Call it only
    /// once no server uses the field.
    ///
    /// # Errors
    ///
    /// If there is no such message, or if it still has a field with that number.
    pub fn with_removed_field(mut self, message: &str, number: u32) -> Result<Self, Error> {
        self.removed = self.removed.with(message, number).map_err(bad_table::<R>)?;
        Ok(self)
    }

    /// Keeps renamed fields under their earlier names in the database: in the names of columns and indexes,
    /// and inside JSON. The rename then needs no migration, and servers from before it keep working.
    ///
    /// `message` is the full name of `R` or of a message inside it. Each of `names` is a field's number, and
    /// the name that it is stored under. Masks, orders and filters use the names in the protos.
    ///
    /// ```
    /// # use change_tests::newer::Member;
    /// # use prost_aip::mask;
    /// # use prost_aip_sqlx::Table;
    /// // Field 2, `email_address`, was once `email`.
    /// let members = Table::<Member, sqlx::Sqlite>::new("members", mask!(Member: email_address))?
    ///     .with_stored_names("newer.Member", &[(2, "email")])?;
    /// assert!(members.schema().contains("`email` TEXT"));
    /// # Ok::<(), prost_aip_sqlx::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no such message or field, if a name could not be a field's, or if two fields would have
    /// the same one.
    pub fn with_stored_names(
        mut self,
        message: &str,
        names: &[(u32, &'static str)],
    ) -> Result<Self, Error> {
        self.description.add_names(message, names).map_err(Error::in_domain_of::<R>)?;
        self.laid_out_again()
    }

    /// Replaces what a List request may filter, search and sort by, and the limits on its filter. A path
    /// without a column is refused whatever `fields` says.
    #[must_use]
    pub fn with_query_fields(mut self, fields: QueryFields<R>) -> Self {
        (self.description.fields, self.description.max_terms) = (Some(fields.clone()), None);
        Self { fields, ..self }
    }

    /// Refuses a write whose result has more than `bytes` when encoded. By default there is no limit,
    /// but in a [`Store`](crate::Store) it is 1 MiB.
    ///
    /// Updates can grow a resource past what any request could carry, and a gRPC client takes 4 MiB by
    /// default. A delete always passes, and so does a write that makes its resource no larger.
    #[must_use]
    pub fn with_max_resource_bytes(mut self, bytes: usize) -> Self {
        self.limits.resource = Some(bytes);
        self
    }

    /// Sets how many stored bytes one call of [`get_many`](Self::get_many) or
    /// [`read_batch`](Self::read_batch) may give. The default is 16 MiB.
    #[must_use]
    pub fn with_max_batch_bytes(mut self, bytes: usize) -> Self {
        self.limits.batch = bytes;
        self
    }

    /// The statements that create the table, for your migrations. They leave alone what exists.
    #[must_use]
    pub fn schema(&self) -> String {
        self.definition.schema()
    }

    /// Checks that the database has the table as it is described here. Call it at start-up: it reads no
    /// resources, and changes nothing.
    ///
    /// # Errors
    ///
    /// `INTERNAL`, whose `Display` lists each missing or unfilled column, index and key, each renamed
    /// field, and what to run. [`Error::schema_faults`] gives the same as data.
    pub fn check<'c>(
        &self,
        db: impl Acquire<'c, Database = DB> + Send,
    ) -> impl Future<Output = Result<(), Error>> + Send {
        about::<R, _>(async move {
            let find_clash = |recorded: &_| self.description.find_clash(recorded);
            check::<DB>(&mut *db.acquire().await?, &self.definition, &find_clash).await
        })
    }

    /// The name, then the derived columns.
    pub(crate) fn derive(&self, resource: &R) -> Result<Vec<SqlValue>, prost_aip::Error> {
        let mut values = self.columns.values(resource, DB::DIALECT)?;
        values.extend(store::is_deleted(resource).map(SqlValue::from));
        Ok(values)
    }

    pub(crate) fn decode(&self, data: &[u8]) -> Result<R, Error> {
        let mut resource = R::decode(data).map_err(|cause| {
            Error::unreadable(format!("a row of `{}`: {cause}", self.definition.name))
                .in_domain_of::<R>()
        })?;
        store::supply_etag(&mut resource);
        Ok(resource)
    }
}

fn statements<R: Message>(definition: &Definition) -> Statements {
    let has_delete_time = store::is_deleted(&R::default()).is_some();
    Statements::new(definition, has_delete_time, store::etag_number::<R>())
}

fn bad_table<R: Message>(cause: impl fmt::Display) -> Error {
    Error::bad_table(cause).in_domain_of::<R>()
}

impl<R, DB> Clone for Table<R, DB> {
    fn clone(&self) -> Self {
        Self {
            description: self.description.clone(),
            definition: self.definition.clone(),
            statements: self.statements.clone(),
            columns: self.columns.clone(),
            queried: self.queried.clone(),
            fields: self.fields.clone(),
            settings: self.settings,
            parent_exists: self.parent_exists.clone(),
            ancestors: self.ancestors.clone(),
            removed: self.removed.clone(),
            limits: self.limits,
            database: PhantomData,
        }
    }
}

impl<R, DB> fmt::Debug for Table<R, DB> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table").field("name", &self.definition.name).finish_non_exhaustive()
    }
}
