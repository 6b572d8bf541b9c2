//! Stores a new resource. The statement checks its guards itself, so a Create can be that one statement.

use prost_aip::__private::Bindings;
use prost_aip::change::Change;
use prost_aip::store::internal;
use prost_aip::{Message, SqlValue};
use sqlx::SqlStr;

use super::entry::Entry;
use super::events::Event;
use super::guards::{GUARDS_PER_STATEMENT, Lock};
use super::refusals;
use super::rules::Hook;
use super::work::Work;
use super::write::Origin;
use crate::backend::{Backend, placeholder, sql};
use crate::error::Error;
use crate::table::layout::UNLESS_TAKEN;
use crate::table::write::values_to_insert;

impl<DB: Backend> Work<'_, DB> {
    pub(super) async fn insert_row<R: Message + prost::Message>(
        &mut self,
        entry: &Entry<R, DB>,
        change: &Change<R>,
        row: Vec<SqlValue>,
        origin: Origin,
    ) -> Result<(), Error> {
        if self.session.pending.len() > GUARDS_PER_STATEMENT {
            self.settle().await?;
        }
        let insert = self.guarded_insert(entry, values_to_insert(change.resource(), row))?;
        let is_alone = origin.is_alone
            && self.session.can_write_alone(self.store)
            && entry.is_default(Hook::AfterWrite)
            && entry.is_default(Hook::Decorate)
            && !entry.table.has_expressions()
            && self.store.tables.singletons(change.name()).is_empty();
        let inserted = if is_alone {
            self.session
                .write_alone(self.store, self.client.caller, insert, Event::of(change))
                .await
        } else {
            let connection = self.session.link(self.store).await?;
            DB::run_bound(connection, insert.0, insert.1).await.map(|rows| rows == 1)
        };
        if matches!(inserted, Ok(false)) {
            return Err(self.why_not_inserted(entry, change).await?);
        }
        self.session.steps += 1;
        let guards = std::mem::take(&mut self.session.pending);
        inserted.map_err(|error| entry.table.explain(error).within_if_blamed(origin.body))?;
        if !is_alone {
            for guard in &guards {
                self.hold(guard);
            }
            self.session.written.push(Event::of(change));
        }
        Ok(())
    }

    fn guarded_insert<R: Message + prost::Message>(
        &self,
        entry: &Entry<R, DB>,
        values: Vec<SqlValue>,
    ) -> Result<(SqlStr, Vec<SqlValue>), Error> {
        let mut bindings = Bindings::new(DB::DIALECT);
        bindings.values = values;
        let mut text = format!("{} WHERE TRUE", entry.table.statements.insert_start);
        for guard in &self.session.pending {
            let standing = self.standing_sql(guard, true, &mut bindings)?;
            text = format!("{text} AND {standing} <= {}", self.tolerance(guard) as u8);
        }
        Ok((sql(format!("{text} {UNLESS_TAKEN}")), bindings.values))
    }

    async fn why_not_inserted<R: Message + prost::Message>(
        &mut self,
        entry: &Entry<R, DB>,
        change: &Change<R>,
    ) -> Result<Error, Error> {
        let name = change.name();
        let found = self.load(entry, name, Lock::None).await?;
        Ok(match found.resource {
            _ if found.is_vacant => refusals::overtaken::<R>(name),
            Some(_) => change.conflict().into(),
            None => refusals::denied::<R>(name),
        })
    }

    /// Makes the singletons of a resource that is new.
    pub(super) async fn renew_singletons(&mut self, owner: &str) -> Result<(), Error> {
        let singletons = self.store.tables.singletons(owner);
        // A server without their table may have removed an earlier `owner`, whose singletons are not this one's.
        for (table, name) in singletons.iter().rev() {
            let (table, value) = (&table.outline().table, placeholder(DB::DIALECT, 1));
            let delete = sql(format!("DELETE FROM {table} WHERE aip_name = {value}"));
            DB::run_bound(self.link_to_write().await?, delete, vec![name.as_str().into()]).await?;
        }
        for (table, name) in singletons {
            table.make_singleton(self, &name).await?;
        }
        Ok(())
    }

    /// Gives the singleton `name` a row, unless it has one or its parent is gone.
    pub(super) async fn make_singleton<R: Message + prost::Message>(
        &mut self,
        entry: &Entry<R, DB>,
        name: &str,
    ) -> Result<(), Error> {
        let mut work = self.as_server();
        if !work.load(entry, name, Lock::Write).await?.is_vacant {
            return Ok(());
        }
        let change = Change::create(internal::blank(name))?;
        let conflict = Error::from(change.conflict());
        match work.write(entry, change, Origin::default()).await {
            Err(error) if error.is_same_refusal(&conflict) => Err(refusals::overtaken::<R>(name)),
            written => written.map(drop),
        }
    }
}
