//! Resources by name.

use std::collections::HashMap;

use prost_aip::{BatchNamesRequest, Dialect, Message, ReadRequest, SqlValue, TargetRequest};
use sqlx::{Acquire, SqlStr};

use super::Table;
use super::bounded::{self, Selection};
use crate::backend::{Backend, placeholder, sql};
use crate::error::{Error, about};

pub(super) const NAMES_PER_STATEMENT: usize = 1024;

/// No stored name has NUL, and `PostgreSQL` would refuse to look for one.
pub(crate) fn key(name: &str) -> SqlValue {
    SqlValue::Text((!name.contains('\0')).then(|| name.to_owned()))
}

/// The rows that have one of some names.
pub(super) struct Named<'a> {
    dialect: Dialect,
    table: &'a str,
    names: &'a [String],
    /// What else they must meet. Its values come first.
    condition: Option<&'a str>,
    further_values: Vec<SqlValue>,
}

impl<'a> Named<'a> {
    pub fn new(dialect: Dialect, table: &'a str, names: &'a [String]) -> Self {
        Self { dialect, table, names, condition: None, further_values: Vec::new() }
    }

    pub fn select(&self, columns: &str) -> (String, Vec<SqlValue>) {
        let (mut values, before) = (self.further_values.clone(), self.further_values.len());
        values.extend(self.names.iter().map(|name| key(name)));
        // Few lengths, so that they do not crowd the connection's cache of statements.
        values.resize(before + self.names.len().next_power_of_two(), SqlValue::Text(None));
        let list: Vec<_> =
            (before + 1..=values.len()).map(|number| placeholder(self.dialect, number)).collect();
        let (table, list) = (self.table, list.join(", "));
        let condition = self.condition.map(|it| format!(" AND ({it})")).unwrap_or_default();
        (format!("SELECT {columns} FROM {table} WHERE aip_name IN ({list}){condition}"), values)
    }
}

impl Selection for Named<'_> {
    const MAY_BE_SLOW: bool = false;

    fn further_columns(&self) -> Vec<(String, String)> {
        vec![("aip_name".to_owned(), "aip_found".to_owned())]
    }

    fn most_rows(&self) -> usize {
        self.names.len()
    }

    fn bind(&mut self, value: i64) -> String {
        self.further_values.push(value.into());
        placeholder(self.dialect, self.further_values.len())
    }

    fn statement(&self, columns: &str) -> (String, Vec<SqlValue>) {
        self.select(columns)
    }
}

impl<R: Message + prost::Message, DB: Backend> Table<R, DB> {
    /// The resource as it is stored, for a `plan_` method, even if it is soft-deleted.
    ///
    /// **It returns secrets**: the `INPUT_ONLY` fields are still set, so never send the result to a client
    /// as it is. To answer a Get, use [`read`](Self::read), which clears them.
    ///
    /// # Errors
    ///
    /// If the database fails.
    pub fn get<'c>(
        &self,
        db: impl Acquire<'c, Database = DB> + Send,
        name: impl AsRef<str>,
    ) -> impl Future<Output = Result<Option<R>, Error>> + Send {
        self.load(db, &self.statements.get, key(name.as_ref()))
    }

    /// Like [`get`](Self::get), but other writers of this resource then wait until the transaction ends,
    /// instead of racing it. In `SQLite`, that takes a transaction begun with `BEGIN IMMEDIATE`.
    ///
    /// # Errors
    ///
    /// If the database fails.
    pub fn lock<'c>(
        &self,
        db: impl Acquire<'c, Database = DB> + Send,
        name: impl AsRef<str>,
    ) -> impl Future<Output = Result<Option<R>, Error>> + Send {
        self.load(db, &self.statements.lock, key(name.as_ref()))
    }

    fn load<'c>(
        &self,
        db: impl Acquire<'c, Database = DB> + Send,
        select: &SqlStr,
        name: SqlValue,
    ) -> impl Future<Output = Result<Option<R>, Error>> + Send {
        about::<R, _>(async move {
            let row = DB::first_row(&mut *db.acquire().await?, select.clone(), vec![name]).await?;
            row.map(|row| self.decode(DB::bytes_at(&row, 0)?)).transpose()
        })
    }

    /// [`get`](Self::get) for each of `names`, in their order. Up to 1,024 are read at once.
    ///
    /// # Errors
    ///
    /// `RESOURCE_EXHAUSTED` past [`with_max_batch_bytes`](Self::with_max_batch_bytes), where a resource
    /// counts each time that it is named, or a failure of the database.
    pub fn get_many<'c>(
        &self,
        db: impl Acquire<'c, Database = DB> + Send,
        names: impl IntoIterator<Item: AsRef<str>>,
    ) -> impl Future<Output = Result<Vec<Option<R>>, Error>> + Send {
        let names: Vec<String> = names.into_iter().map(|name| name.as_ref().to_owned()).collect();
        about::<R, _>(
            async move { self.get_where(&mut *db.acquire().await?, &names, None, &[]).await },
        )
    }

    /// A row that fails `condition`, which has `values`, counts as missing.
    pub(crate) async fn get_where(
        &self,
        connection: &mut DB::Connection,
        names: &[String],
        condition: Option<&str>,
        values: &[SqlValue],
    ) -> Result<Vec<Option<R>>, Error> {
        let mut found = Vec::with_capacity(names.len());
        let (table, mut bytes) = (self.definition.table(), 0_usize);
        for names in names.chunks(NAMES_PER_STATEMENT) {
            let named = Named::new(DB::DIALECT, &table, names);
            let named = Named { condition, further_values: values.to_vec(), ..named };
            let rows =
                bounded::fetch::<DB, _>(connection, &table, named, self.limits.batch).await?;
            let entries = rows.iter().map(|row| Ok((DB::text_at(row, 1)?, DB::bytes_at(row, 0)?)));
            let stored: HashMap<_, _> = entries.collect::<sqlx::Result<_>>()?;
            let stored = names.iter().map(|name| stored.get(name.as_str()));
            // If any row was left unread, those that were read are already too many bytes.
            bytes = stored.clone().flatten().fold(bytes, |sum, it| sum.saturating_add(it.len()));
            self.limits.check_batch::<R>(bytes)?;
            for data in stored {
                found.push(data.map(|data| self.decode(data)).transpose()?);
            }
        }
        Ok(found)
    }

    /// Locks the rows that have one of `names`, in the order of their names.
    pub(crate) async fn lock_all(
        &self,
        connection: &mut DB::Connection,
        names: &[String],
        lock: &str,
    ) -> Result<(), Error> {
        let (select, values) = Named::new(DB::DIALECT, &self.definition.table(), names).select("1");
        DB::fetch_bound(connection, sql(format!("{select} ORDER BY aip_name{lock}")), values)
            .await?;
        Ok(())
    }

    /// Answers a Get request: the resource under the read mask, without its `INPUT_ONLY` fields. A
    /// soft-deleted one is given too (AIP-164).
    ///
    /// The client chooses that mask, so decide nothing from the result. To check who may see a resource,
    /// check what [`get`](Self::get) gives, and then call the request's `apply_read_mask`.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` if the request is invalid, `NOT_FOUND`, or a failure of the database.
    pub fn read<'c, Q: ReadRequest<Resource = R> + TargetRequest + Sync>(
        &self,
        db: impl Acquire<'c, Database = DB> + Send,
        request: &Q,
    ) -> impl Future<Output = Result<R, Error>> + Send {
        async move {
            request.validate_request()?;
            let name = key(request.target_name()?.as_ref());
            let Some(mut resource) = self.load(db, &self.statements.get, name).await? else {
                return Err(prost_aip::Error::not_found(&request.target_name()?).into());
            };
            request.apply_read_mask(&mut resource)?;
            Ok(resource)
        }
    }

    /// Answers a `BatchGet` request: each resource as [`read`](Self::read) gives it, in the order of the
    /// names.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` if the request is invalid, `NOT_FOUND` if any is missing, or as for
    /// [`get_many`](Self::get_many).
    pub fn read_batch<'c, Q: ReadRequest<Resource = R> + BatchNamesRequest + Sync>(
        &self,
        db: impl Acquire<'c, Database = DB> + Send,
        request: &Q,
    ) -> impl Future<Output = Result<Vec<R>, Error>> + Send {
        async move {
            let names: Vec<_> =
                request.batch_names()?.iter().map(|name| name.as_ref().to_owned()).collect();
            let mut resources = Vec::new();
            for (index, stored) in self.get_many(db, names).await?.into_iter().enumerate() {
                let Some(mut resource) = stored else {
                    return Err(prost_aip::Error::not_found(&request.batch_names()?[index]).into());
                };
                request.apply_read_mask(&mut resource)?;
                resources.push(resource);
            }
            Ok(resources)
        }
    }
}
