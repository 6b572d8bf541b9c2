//! Carries out a change.

use prost_aip::__private::shorten_input;
use prost_aip::change::{Change, Kind, Write};
use prost_aip::store::internal;
use prost_aip::{Code, Dialect, Message, SqlValue, store};
use sqlx::{Acquire, Connection};

use super::Table;
use super::read::key;
use crate::backend::Backend;
use crate::codes::breaks_foreign_key;
use crate::error::{Error, about};

/// A row that may have fields which this server does not know.
struct Stored {
    data: Vec<u8>,
    /// The number of its etag field, or 0 if none of its writers had one.
    etag_number: u32,
}

impl<R: Message + prost::Message, DB: Backend> Table<R, DB> {
    /// Carries out `change`, and gives the resource for the response, without its `INPUT_ONLY` fields.
    ///
    /// It writes in one statement, and only if the row is still as it was loaded, so it needs no
    /// transaction and no etag. Fields that only a newer server knows are kept. In `PostgreSQL`, a time
    /// that has a column is rounded down to microseconds.
    ///
    /// # Errors
    ///
    /// `ALREADY_EXISTS` if a new name is taken, and `ABORTED` if another write came first.
    /// `INVALID_ARGUMENT` if a column cannot hold its field's value. See also
    /// [`with_parent`](Self::with_parent), [`with_unique`](Self::with_unique) and
    /// [`store::keep_unknown_fields`]. `INTERNAL` if the table has a [reference](Self::with_reference).
    pub fn apply<'c>(
        &self,
        db: impl Acquire<'c, Database = DB> + Send,
        change: Change<R>,
    ) -> impl Future<Output = Result<R, Error>> + Send {
        about::<R, _>(async move {
            if let Some(reference) = self.description.references.first() {
                let field = reference.field.path();
                let cause = format!(
                    "only a `Store` can check the reference `{field}`, so write through one"
                );
                return Err(Error::bad_table(cause));
            }
            let (change, row) = self.prepare(change)?;
            let is_done = matches!(change.write(), Write::Nothing)
                || self.carry_out(&mut *db.acquire().await?, &change, row).await?;
            if is_done { Ok(change.into_resource()) } else { Err(change.conflict().into()) }
        })
    }

    /// The change as it will be stored, and the values that its row starts with.
    pub(crate) fn prepare(
        &self,
        mut change: Change<R>,
    ) -> Result<(Change<R>, Vec<SqlValue>), Error> {
        if let (Kind::SoftDelete | Kind::Undelete, Some(retention)) =
            (change.kind(), self.description.retention)
        {
            change = change.edit(|resource| internal::schedule_purge(resource, retention))?;
        }
        // The values are made under `validate_only` too, which must refuse what a write would.
        let mut row = Vec::new();
        if !matches!(change.write(), Write::Remove(_)) {
            // Rounding can turn a change of nothing into a write, which has a new time and etag.
            change = change.edit(|resource| self.columns.round(resource, DB::DIALECT))?;
            change = change.edit(|resource| {
                row = self.derive(resource)?;
                Ok(())
            })?;
        }
        Ok((self.limits.check_result(change)?, row))
    }

    /// False if another write came first.
    pub(crate) async fn carry_out(
        &self,
        connection: &mut DB::Connection,
        change: &Change<R>,
        row: Vec<SqlValue>,
    ) -> Result<bool, Error> {
        match change.write() {
            Write::Nothing => Ok(true),
            Write::CheckAbsent(new) => self.could_insert(connection, new).await,
            Write::Insert(new) => self.insert(connection, new, row).await,
            Write::Replace(new) => self.replace(connection, change, new, row).await,
            Write::Remove(_) => self.remove(connection, change).await,
        }
    }

    async fn could_insert(&self, connection: &mut DB::Connection, new: &R) -> Result<bool, Error> {
        self.check_parent(connection, new).await?;
        let name = vec![key(store::name_of(new))];
        Ok(DB::first_row(connection, self.statements.exists.clone(), name).await?.is_none())
    }

    async fn check_parent(&self, connection: &mut DB::Connection, new: &R) -> Result<(), Error> {
        let Some(exists) = self.parent_exists.clone() else { return Ok(()) };
        let parent = DB::first_row(connection, exists, vec![key(store::parent_of(new))]).await?;
        parent.map(drop).ok_or_else(|| without_parent(new))
    }

    async fn insert(
        &self,
        connection: &mut DB::Connection,
        new: &R,
        row: Vec<SqlValue>,
    ) -> Result<bool, Error> {
        let error = match self.insert_row(connection, new, row).await {
            Err(error) if self.parent_exists.is_some() && breaks_foreign_key(&error) => error,
            inserted => return inserted.map_err(|error| self.explain(error)),
        };
        if DB::DIALECT == Dialect::Postgres {
            let constraint = error.as_database_error().and_then(|error| error.constraint());
            let is_ours = constraint.is_none_or(|name| name == self.definition.foreign_key_name());
            return Err(if is_ours { without_parent(new) } else { error.into() });
        }
        // SQLite does not say which key it was, so look for the parent. A transaction has the write lock
        // by now. Without one, the parent may have come since, so try again under the lock.
        self.check_parent(connection, new).await?;
        if connection.is_in_transaction() {
            return Err(error.into());
        }
        // This fails in a transaction that sqlx does not know of.
        let Ok(mut transaction) = connection.begin_with(DB::BEGIN).await else {
            return Err(error.into());
        };
        self.check_parent(&mut transaction, new).await?;
        let is_inserted = self.insert_row(&mut transaction, new, self.derive(new)?).await;
        let is_inserted = is_inserted.map_err(|error| self.explain(error))?;
        transaction.commit().await?;
        Ok(is_inserted)
    }

    async fn insert_row(
        &self,
        connection: &mut DB::Connection,
        new: &R,
        row: Vec<SqlValue>,
    ) -> sqlx::Result<bool> {
        let insert = self.statements.insert.clone();
        Ok(DB::run_bound(connection, insert, values_to_insert(new, row)).await? == 1)
    }

    /// A row's version is that of its message only if its writer knew every field. So an equal version
    /// shows both that the row is as it was loaded, and that there are no unknown fields to keep.
    async fn replace(
        &self,
        connection: &mut DB::Connection,
        change: &Change<R>,
        new: &R,
        mut row: Vec<SqlValue>,
    ) -> Result<bool, Error> {
        let Some(loaded) = change.previous_version() else { return Ok(false) };
        let (version, statement) = (store::version_of(new), &self.statements.replace);
        row.extend([version[..].into(), new.encode_to_vec().into(), loaded[..].into()]);
        let explain = |error| self.explain(error);
        if DB::run_bound(connection, statement.by_version.clone(), row).await.map_err(explain)? == 1
        {
            return Ok(true);
        }
        let Some(stored) = self.row_if_unchanged(connection, change.name(), loaded).await? else {
            return Ok(false);
        };
        let data = new.encode_to_vec();
        let (version, data) = match store::keep_unknown_fields(&stored.data, &data, &self.removed)?
        {
            Some(whole) => (&[][..], store::renew_unknown_etag::<R>(&whole, stored.etag_number)),
            None => (&version[..], data),
        };
        let mut row = self.derive(new)?;
        row.extend([version.into(), data.into(), stored.data.into()]);
        Ok(DB::run_bound(connection, statement.by_data.clone(), row).await.map_err(explain)? == 1)
    }

    async fn remove(
        &self,
        connection: &mut DB::Connection,
        change: &Change<R>,
    ) -> Result<bool, Error> {
        let Some(loaded) = change.previous_version() else { return Ok(false) };
        let (name, statement) = (change.name(), &self.statements.remove);
        let explain = |error| {
            if breaks_foreign_key(&error) { with_children::<R>(name) } else { error.into() }
        };
        let values = vec![key(name), loaded[..].into()];
        if DB::run_bound(connection, statement.by_version.clone(), values).await.map_err(explain)?
            == 1
        {
            return Ok(true);
        }
        let Some(stored) = self.row_if_unchanged(connection, name, loaded).await? else {
            return Ok(false);
        };
        let values = vec![key(name), stored.data.into()];
        Ok(DB::run_bound(connection, statement.by_data.clone(), values).await.map_err(explain)?
            == 1)
    }

    /// The row, if all that this server knows of it still has the version `loaded`.
    async fn row_if_unchanged(
        &self,
        connection: &mut DB::Connection,
        name: &str,
        loaded: [u8; 32],
    ) -> Result<Option<Stored>, Error> {
        let Some(row) =
            DB::first_row(connection, self.statements.reread.clone(), vec![key(name)]).await?
        else {
            return Ok(None);
        };
        let data = DB::bytes_at(&row, 0)?;
        let etag_number = DB::int_at(&row, 1)?.try_into().unwrap_or_default();
        let is_unchanged = store::version_of(&self.decode(data)?) == loaded;
        Ok(is_unchanged.then(|| Stored { data: data.to_vec(), etag_number }))
    }
}

/// `row` is what [`Table::prepare`] gave.
pub(crate) fn values_to_insert<R: Message + prost::Message>(
    new: &R,
    mut row: Vec<SqlValue>,
) -> Vec<SqlValue> {
    let version = store::version_of(new);
    row.extend([version[..].into(), new.encode_to_vec().into(), store::parent_of(new).into()]);
    row
}

fn without_parent<R: Message>(resource: &R) -> Error {
    refusal::<R>(Code::NotFound, "RESOURCE_NOT_FOUND", store::parent_of(resource), "does not exist")
}

pub(crate) fn with_children<R: Message>(name: &str) -> Error {
    refusal::<R>(
        Code::FailedPrecondition,
        "RESOURCE_HAS_CHILDREN",
        name,
        "has other resources that depend on it",
    )
}

pub(crate) fn refusal<R: Message>(
    code: Code,
    reason: &'static str,
    name: &str,
    state: &str,
) -> Error {
    let error = prost_aip::Error::new(code, reason, format!("{:?} {state}", shorten_input(name)));
    error.with_metadata("name", name).with_domain(store::domain::<R>()).into()
}
