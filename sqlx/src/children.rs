//! The resources under a name, for a Delete with `force` (AIP-135).

use prost_aip::change::{Change, Write};
use prost_aip::{Message, SqlValue};
use sqlx::{Acquire, SqlStr};

use crate::backend::{Backend, placeholder, sql};
use crate::error::Error;
use crate::layout::names_under;
use crate::read::key;
use crate::table::Table;
use crate::write::with_children;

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
        let (select, bounds) = self.under(name.as_ref(), "SELECT 1", " ORDER BY aip_name LIMIT 1");
        async move { Ok(DB::first_row(&mut *db.acquire().await?, select, bounds).await?.is_some()) }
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
        let (delete, bounds) = self.under(name.as_ref(), "DELETE", "");
        async move { Ok(DB::run_bound(&mut *db.acquire().await?, delete, bounds).await?) }
    }

    /// Does this table's part of `delete`, which is planned for an ancestor of its resources. Call it
    /// before that is applied, in the same transaction, and for the deepest table first.
    ///
    /// With `force`, the children are removed if their ancestor is. They stay under `validate_only`, and
    /// after a soft delete, so that an Undelete finds them.
    ///
    /// # Errors
    ///
    /// `FAILED_PRECONDITION` if there are children and no `force`, or a failure of the database.
    pub fn cascade<'c, P: Message + Sync>(
        &self,
        db: impl Acquire<'c, Database = DB> + Send,
        delete: &Change<P>,
        force: bool,
    ) -> impl Future<Output = Result<(), Error>> + Send {
        async move {
            let name = delete.name();
            let is_live =
                delete.previous().is_some_and(|it| prost_aip::store::is_deleted(it) != Some(true));
            let is_removal = matches!(delete.write(), Write::Remove(_));
            if force && is_removal {
                self.remove_children_of(db, name).await?;
            } else if !force && (is_live || is_removal) && self.has_children_of(db, name).await? {
                return Err(with_children::<P>(name));
            }
            Ok(())
        }
    }

    fn under(&self, name: &str, verb: &str, rest: &str) -> (SqlStr, Vec<SqlValue>) {
        let (table, [low, high]) =
            (self.definition.table(), [1, 2].map(|it| placeholder(DB::DIALECT, it)));
        let statement =
            format!("{verb} FROM {table} WHERE aip_name > {low} AND aip_name < {high}{rest}");
        (sql(statement), names_under(name).iter().map(|bound| key(bound)).collect())
    }
}
