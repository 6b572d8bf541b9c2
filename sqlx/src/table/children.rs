//! The resources under a name, for a Delete with `force` (AIP-135).

use std::any::TypeId;

use prost_aip::change::{Change, Write};
use prost_aip::{Code, Dialect, Message, SqlValue, store};
use sqlx::{Acquire, Connection};

use super::Table;
use super::layout::names_under;
use super::read::key;
use super::write::with_children;
use crate::backend::{Backend, placeholder, sql};
use crate::error::{Error, about};

impl<R: Message + prost::Message, DB: Backend> Table<R, DB> {
    /// Whether any resource here lies under `name`, at any depth. Soft-deleted ones count, and `-` is no
    /// wildcard.
    ///
    /// # Errors
    ///
    /// If the database fails.
    pub fn has_children_of<'c>(
        &self,
        db: impl Acquire<'c, Database = DB> + Send,
        name: impl AsRef<str>,
    ) -> impl Future<Output = Result<bool, Error>> + Send {
        let name = name.as_ref().to_owned();
        about::<R, _>(async move { self.has_under(&mut *db.acquire().await?, &name, &[]).await })
    }

    /// Removes for good every resource here that lies under `name`, and returns how many there were.
    ///
    /// # Errors
    ///
    /// `FAILED_PRECONDITION` if a foreign key shows that one has children, or a failure of the database.
    pub fn remove_children_of<'c>(
        &self,
        db: impl Acquire<'c, Database = DB> + Send,
        name: impl AsRef<str>,
    ) -> impl Future<Output = Result<u64, Error>> + Send {
        let name = name.as_ref().to_owned();
        about::<R, _>(async move { self.remove_under(&mut *db.acquire().await?, &name).await })
    }

    /// Does this table's part of `delete`, which is planned for an ancestor of its resources. Call it
    /// before that is applied, in the same transaction, and for the deepest table first.
    ///
    /// With `force`, the children are removed if their ancestor is. They stay under `validate_only`, and
    /// after a soft delete, so that an Undelete finds them. If the tables are joined by
    /// [`with_parent`](Self::with_parent), a request that creates a child meanwhile waits for the
    /// transaction, and then finds no parent.
    ///
    /// The ancestor's own singletons need no `force`, and are removed when it is (AIP-135).
    ///
    /// # Errors
    ///
    /// `FAILED_PRECONDITION` if there are other children and no `force`, or a failure of the database.
    /// `INTERNAL` if `db` is not in a transaction, since the children could then go while their ancestor stays.
    /// `ABORTED` if it finds that another request has removed the ancestor.
    pub fn cascade<'c, P: Message + Sync>(
        &self,
        db: impl Acquire<'c, Database = DB> + Send,
        delete: &Change<P>,
        force: bool,
    ) -> impl Future<Output = Result<(), Error>> + Send {
        about::<R, _>(async move {
            let (name, mut connection) = (delete.name(), db.acquire().await?);
            if !connection.is_in_transaction() {
                let cause = "`cascade` needs the transaction in which the Delete is applied";
                let message = "the server cannot delete safely";
                return Err(Error::hiding(Code::Internal, "NO_TRANSACTION", message, cause));
            }
            let is_live = delete.previous().is_some_and(|it| store::is_deleted(it) != Some(true));
            let is_removal = matches!(delete.write(), Write::Remove(_));
            if force && is_removal {
                self.lock_ancestors(&mut connection, delete).await?;
                self.remove_under(&mut connection, name).await?;
            } else if !force && (is_live || is_removal) {
                let singletons = store::singletons_of::<R>(name);
                if self.has_under(&mut connection, name, &singletons).await? {
                    return Err(with_children::<P>(name));
                }
                if is_removal && !singletons.is_empty() {
                    self.lock_ancestors(&mut connection, delete).await?;
                    self.remove_each(&mut connection, &singletons).await?;
                }
            }
            Ok(())
        })
    }

    pub(crate) async fn has_under(
        &self,
        connection: &mut DB::Connection,
        name: &str,
        except: &[String],
    ) -> Result<bool, Error> {
        let (table, (mut under, mut values)) = (self.definition.table(), under(DB::DIALECT, name));
        for name in except {
            values.push(key(name));
            under = format!("{under} AND aip_name <> {}", placeholder(DB::DIALECT, values.len()));
        }
        let select = sql(format!("SELECT 1 FROM {table} WHERE {under} ORDER BY aip_name LIMIT 1"));
        Ok(DB::first_row(connection, select, values).await?.is_some())
    }

    async fn remove_each(
        &self,
        connection: &mut DB::Connection,
        names: &[String],
    ) -> Result<(), Error> {
        let (table, value) = (self.definition.table(), placeholder(DB::DIALECT, 1));
        let delete = sql(format!("DELETE FROM {table} WHERE aip_name = {value}"));
        for name in names {
            DB::run_bound(connection, delete.clone(), vec![key(name)]).await?;
        }
        Ok(())
    }

    pub(crate) async fn remove_under(
        &self,
        connection: &mut DB::Connection,
        name: &str,
    ) -> Result<u64, Error> {
        let (table, (under, bounds)) = (self.definition.table(), under(DB::DIALECT, name));
        Ok(DB::run_bound(connection, sql(format!("DELETE FROM {table} WHERE {under}")), bounds)
            .await?)
    }

    /// Locks what is deleted and all that lies between it and this table, so that none gains a child.
    ///
    /// An insert holds a share of its parent's key. So each level waits for the inserts that have begun,
    /// and going from the top lets the next statement see their rows. `SQLite` has one writer at a time.
    async fn lock_ancestors<P: Message>(
        &self,
        connection: &mut DB::Connection,
        delete: &Change<P>,
    ) -> Result<(), Error> {
        if DB::DIALECT == Dialect::Sqlite {
            return Ok(());
        }
        let name = delete.name();
        let (under, mut values) = under(DB::DIALECT, name);
        values.push(key(name));
        for (table, resource) in &self.ancestors {
            let rows = format!("SELECT 1 FROM {table} WHERE ({under}) OR aip_name = $3 FOR UPDATE");
            let lock = sql(format!("SELECT 1 FROM ({rows}) AS locked HAVING count(*) > 0"));
            let is_any_locked = DB::first_row(connection, lock, values.clone()).await?.is_some();
            // Nothing keeps its name from being created again, with children that are not to be removed.
            if !is_any_locked && *resource == TypeId::of::<P>() {
                return Err(delete.conflict().into());
            }
        }
        Ok(())
    }
}

/// The condition that a row lies under `name`, and its two values.
fn under(dialect: Dialect, name: &str) -> (String, Vec<SqlValue>) {
    let [low, high] = [1, 2].map(|number| placeholder(dialect, number));
    let bounds = names_under(name).iter().map(|bound| key(bound)).collect();
    (format!("aip_name > {low} AND aip_name < {high}"), bounds)
}
