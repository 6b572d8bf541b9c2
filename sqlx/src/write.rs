//! Carries out a change.

use prost_aip::__private::shorten_input;
use prost_aip::change::{Change, Write};
use prost_aip::{Code, Dialect, Message, SqlValue, store};
use sqlx::{Acquire, Connection};

use crate::backend::Backend;
use crate::codes::breaks_foreign_key;
use crate::error::{Error, about};
use crate::read::key;
use crate::table::Table;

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
    /// [`with_parent`](Self::with_parent) and [`store::keep_unknown_fields`].
    pub fn apply<'c>(
        &self,
        db: impl Acquire<'c, Database = DB> + Send,
        change: Change<R>,
    ) -> impl Future<Output = Result<R, Error>> + Send {
        about::<R, _>(async move {
            // The values are made under `validate_only` too, which must refuse what a write would.
            let mut row = Vec::new();
            let is_removal = matches!(change.write(), Write::Remove(_));
            let change = if is_removal {
                change
            } else {
                // Rounding can turn a change of nothing into a write, which has a new time and etag.
                let change = change.edit(|resource| self.columns.round(resource, DB::DIALECT))?;
                change.edit(|resource| {
                    row = self.derive(resource)?;
                    Ok(())
                })?
            };
            let change = self.limits.check_result(change)?;
            let is_done = match change.write() {
                Write::Nothing => true,
                Write::CheckAbsent(new) => {
                    self.could_insert(&mut *db.acquire().await?, new).await?
                }
                Write::Insert(new) => self.insert(&mut *db.acquire().await?, new, row).await?,
                Write::Replace(new) => {
                    self.replace(&mut *db.acquire().await?, &change, new, row).await?
                }
                Write::Remove(_) => self.remove(&mut *db.acquire().await?, &change).await?,
            };
            if is_done { Ok(change.into_resource()) } else { Err(change.conflict().into()) }
        })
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
            inserted => return Ok(inserted?),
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
        let is_inserted = self.insert_row(&mut transaction, new, self.derive(new)?).await?;
        transaction.commit().await?;
        Ok(is_inserted)
    }

    async fn insert_row(
        &self,
        connection: &mut DB::Connection,
        new: &R,
        mut row: Vec<SqlValue>,
    ) -> sqlx::Result<bool> {
        row.extend([
            store::version_of(new)[..].into(),
            new.encode_to_vec().into(),
            store::parent_of(new).into(),
        ]);
        Ok(DB::run_bound(connection, self.statements.insert.clone(), row).await? == 1)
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
        if DB::run_bound(connection, statement.by_version.clone(), row).await? == 1 {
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
        Ok(DB::run_bound(connection, statement.by_data.clone(), row).await? == 1)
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

fn refusal<R: Message>(code: Code, reason: &'static str, name: &str, state: &str) -> Error {
    let error = prost_aip::Error::new(code, reason, format!("{:?} {state}", shorten_input(name)));
    error.with_metadata("name", name).with_domain(store::domain::<R>()).into()
}
