//! A call's transaction, as the server's own code sees it.

use std::fmt;

use prost_aip::change::Change;
use prost_aip::store::internal;
use prost_aip::{Filter, Message};

use super::Shared;
use super::access::Caller;
use super::entry::Entry;
use super::guards::Lock;
use super::judge::Judge;
use super::load::passes;
use super::refusals;
use super::session::{Mode, Session};
use super::write::Origin;
use crate::backend::Backend;
use crate::error::Error;

/// How deep hooks may call each other. In a debug build, twice this overflows a thread's 2 MiB of stack.
const MAX_DEPTH: usize = 8;

/// A call's transaction. It reads and writes any of the store's resources with no request, as the caller:
/// under `visible` and `writable`, and with every hook and key.
///
/// What it reads has its `INPUT_ONLY` fields, and what a write returns has none. Pass either through
/// [`show`](Self::show) before you answer with it.
///
/// You may go on after a refusal such as `NOT_FOUND`. But once a write has failed halfway, or the database
/// has refused a statement, the whole call fails.
///
/// ```
/// # include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/rustdoc/setup.rs"));
/// use prost_aip::Filter;
/// use prost_aip_sqlx::{Error, Work};
///
/// async fn demote(work: &mut Work<'_, sqlx::Sqlite>, shelf: &str) -> Result<(), Error> {
///     for book in work.find::<Book>(shelf, &Filter::parse("rating = 5")?, 100).await? {
///         work.edit(&book.name, |book: &mut Book| Ok(book.rating -= 1)).await?;
///     }
///     Ok(())
/// }
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Failure> {
/// # let store = open(builder().await?.table(books()?), prost_aip_sqlx::Anyone).await?;
/// store.work(async |work| demote(work, "shelves/a").await).await?;
/// let dune = store.work(async |work| work.get::<Book>(DUNE).await).await?;
/// assert_eq!(dune.unwrap().rating, 4);
/// # Ok(())
/// # }
/// ```
pub struct Work<'a, DB: Backend> {
    pub(crate) store: &'a Shared<DB>,
    pub(super) client: &'a Judge<'a>,
    pub(crate) session: &'a mut Session<DB>,
    pub(super) is_server: bool,
}

impl<'a, DB: Backend> Work<'a, DB> {
    pub(super) fn new(
        store: &'a Shared<DB>,
        client: &'a Judge<'a>,
        session: &'a mut Session<DB>,
    ) -> Self {
        Self { store, client, session, is_server: client.caller.is_server() }
    }

    /// Whose call it is, even under [`as_server`](Self::as_server).
    #[must_use]
    pub fn caller(&self) -> &'a Caller {
        self.client.caller
    }

    /// The same transaction without `visible` and `writable`, for counters and quotas. Hooks and keys apply,
    /// and the hooks get this `Work`.
    pub fn as_server(&mut self) -> Work<'_, DB> {
        Work { store: self.store, client: self.client, session: self.session, is_server: true }
    }

    /// Whether it acts as the server, and not as its caller.
    #[must_use]
    pub fn is_server(&self) -> bool {
        self.is_server
    }

    /// Whether the request has `validate_only`, so that all will be rolled back.
    #[must_use]
    pub fn is_validate_only(&self) -> bool {
        self.session.mode == Mode::Trial
    }

    /// The connection, for statements on tables of your own. In a Get or a List it is in no transaction.
    ///
    /// # Errors
    ///
    /// If the database fails, or the parent of a resource that is being created is missing.
    pub async fn connection(&mut self) -> Result<&mut DB::Connection, Error> {
        self.settle().await?;
        self.session.is_lent = true;
        self.session.steps += 1;
        self.session.link(self.store).await
    }

    /// The resource called `name`, even if it is soft-deleted. `None` if it is missing or hidden.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` if `name` is not that of one `R`, or a failure of the database.
    pub async fn get<R: Message + prost::Message>(
        &mut self,
        name: impl AsRef<str>,
    ) -> Result<Option<R>, Error> {
        let (name, (entry, steps)) = (name.as_ref(), self.open::<R>(Some(name.as_ref()), false)?);
        let found = self.load(entry, name, Lock::None).await;
        self.close::<R, _>(steps, found.map(|found| found.resource))
    }

    /// Like [`get`](Self::get), but its other writers then wait until the call ends. Lock a parent before you
    /// count its children for a quota.
    ///
    /// # Errors
    ///
    /// As for that method.
    pub async fn lock<R: Message + prost::Message>(
        &mut self,
        name: impl AsRef<str>,
    ) -> Result<Option<R>, Error> {
        let (name, (entry, steps)) = (name.as_ref(), self.open::<R>(Some(name.as_ref()), true)?);
        let found = self.load_to_write(entry, name, Lock::Write).await;
        self.close::<R, _>(steps, found.map(|found| found.resource))
    }

    /// The first `limit` resources right under `parent` that `filter` accepts, in the order of their names.
    /// Any id in `parent` may be `-`. As in List, those that are soft-deleted, or below one, are left out.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` for a bad `parent`, `INTERNAL` if `filter` needs a field without a column, and
    /// `RESOURCE_EXHAUSTED` past [the table's limit](crate::Table::with_max_batch_bytes).
    pub async fn find<R: Message + prost::Message>(
        &mut self,
        parent: impl AsRef<str>,
        filter: &Filter<R>,
        limit: usize,
    ) -> Result<Vec<R>, Error> {
        let (parent, (entry, steps)) = (parent.as_ref(), self.open::<R>(None, false)?);
        let found = async {
            let (search, visible) =
                (self.search(entry, parent, filter)?, entry.visible(self.judge())?);
            self.settle().await?;
            let connection = self.session.link(self.store).await?;
            let (mut found, bytes) = entry.table.find_some(connection, search, limit).await?;
            entry.table.limits.check_batch::<R>(bytes)?;
            found.retain(|resource| passes(visible.as_ref(), resource));
            Ok(found)
        };
        let found = found.await;
        self.close::<R, _>(steps, found)
    }

    /// How many resources [`find`](Self::find) would give with no limit.
    ///
    /// # Errors
    ///
    /// As for that method.
    pub async fn count<R: Message + prost::Message>(
        &mut self,
        parent: impl AsRef<str>,
        filter: &Filter<R>,
    ) -> Result<u64, Error> {
        let (parent, (entry, steps)) = (parent.as_ref(), self.open::<R>(None, false)?);
        let count = async {
            let search = self.search(entry, parent, filter)?;
            self.settle().await?;
            entry.table.count(self.session.link(self.store).await?, search).await
        };
        let count = count.await;
        self.close::<R, _>(steps, count)
    }

    /// Stores `resource`, which has its name, as [`Change::create`] plans it.
    ///
    /// # Errors
    ///
    /// As for a Create, but `REQUIRED` fields and AIP-122 are not checked.
    pub async fn insert<R: Message + prost::Message>(&mut self, resource: R) -> Result<R, Error> {
        let change = Change::create(resource)?;
        let (entry, steps) = self.open::<R>(None, true)?;
        let written = self.write(entry, change, Origin::default()).await;
        self.close::<R, _>(steps, written.map(without_secrets))
    }

    /// Locks the resource called `name`, and stores what `edit` makes of it.
    ///
    /// # Errors
    ///
    /// What `edit` returns, or as for an Update. `writable` does not cover `OUTPUT_ONLY` fields.
    pub async fn edit<R: Message + prost::Message>(
        &mut self,
        name: impl AsRef<str>,
        edit: impl FnOnce(&mut R) -> Result<(), prost_aip::Error>,
    ) -> Result<R, Error> {
        self.change(name.as_ref(), Lock::Write, false, |stored| Change::update(stored, edit)).await
    }

    /// Removes the resource called `name` for good, even if its Delete is soft, and gives it.
    ///
    /// # Errors
    ///
    /// As for a Delete with or without `force`.
    pub async fn remove<R: Message + prost::Message>(
        &mut self,
        name: impl AsRef<str>,
        force: bool,
    ) -> Result<R, Error> {
        self.change(name.as_ref(), Lock::Delete, force, |stored| Ok(Change::remove(stored))).await
    }

    /// Marks the resource called `name` as deleted.
    ///
    /// # Errors
    ///
    /// As for a soft Delete with or without `force`. `INTERNAL` if an `R` has no `delete_time`.
    pub async fn soft_delete<R: Message + prost::Message>(
        &mut self,
        name: impl AsRef<str>,
        force: bool,
    ) -> Result<R, Error> {
        self.change(name.as_ref(), Lock::Delete, force, Change::soft_delete).await
    }

    /// Brings back the soft-deleted resource called `name`.
    ///
    /// # Errors
    ///
    /// As for an Undelete.
    pub async fn undelete<R: Message + prost::Message>(
        &mut self,
        name: impl AsRef<str>,
    ) -> Result<R, Error> {
        self.change(name.as_ref(), Lock::Write, false, Change::undelete).await
    }

    /// Makes `resources` fit for an answer: it sets their computed fields, and clears the `INPUT_ONLY` ones.
    ///
    /// # Errors
    ///
    /// What `decorate` returns, or a failure of the database.
    pub async fn show<R: Message + prost::Message>(
        &mut self,
        resources: &mut [R],
    ) -> Result<(), Error> {
        let (entry, steps) = self.open::<R>(None, false)?;
        let completed = self.complete(entry, resources).await;
        resources.iter_mut().for_each(Message::clear_input_only);
        self.close::<R, _>(steps, completed)
    }

    async fn change<R: Message + prost::Message>(
        &mut self,
        name: &str,
        lock: Lock,
        is_forced: bool,
        plan: impl FnOnce(R) -> Result<Change<R>, prost_aip::Error>,
    ) -> Result<R, Error> {
        let (entry, steps) = self.open::<R>(Some(name), true)?;
        let written = async {
            let stored = self.load_writable(entry, name, lock).await?;
            let change = plan(stored.ok_or_else(|| refusals::missing::<R>(name))?)?;
            let outside =
                |mask: &_| internal::first_outside(mask, change.previous()?, change.resource());
            self.check_writable(entry, (name, change.previous()), "", outside)?;
            self.write(entry, change, Origin { is_forced, ..Origin::default() }).await
        };
        let written = written.await;
        self.close::<R, _>(steps, written.map(without_secrets))
    }

    /// Locks a resource, and checks that the caller can write to it at all.
    pub(super) async fn load_writable<R: Message + prost::Message>(
        &mut self,
        entry: &Entry<R, DB>,
        name: &str,
        lock: Lock,
    ) -> Result<Option<R>, Error> {
        let found = self.load_to_write(entry, name, lock).await?;
        if let Some(stored) = &found.resource {
            self.check_writable(entry, (name, Some(stored)), "", |_| None)?;
            found.check_ancestors()?;
        }
        Ok(found.resource)
    }

    /// The connection, for a write to a table of the store's own.
    pub(crate) async fn link_to_write(&mut self) -> Result<&mut DB::Connection, Error> {
        self.check_usable(true)?;
        self.settle().await?;
        self.session.steps += 1;
        self.session.link(self.store).await
    }

    fn check_usable(&self, writes: bool) -> Result<(), Error> {
        if writes && self.session.mode == Mode::Read {
            return Err(refusals::misuse(
                "the `Work` of a Get, a List or `Job::read` cannot write or lock",
            ));
        }
        self.session.failure.clone().map_or(Ok(()), Err)
    }

    /// Whose rules apply.
    pub(super) fn judge(&self) -> Option<&'a Judge<'a>> {
        (!self.is_server).then_some(self.client)
    }

    /// Starts a public method. It gives the table, and what `close` needs.
    fn open<R: Message + prost::Message>(
        &mut self,
        name: Option<&str>,
        writes: bool,
    ) -> Result<(&'a Entry<R, DB>, usize), Error> {
        let checked = self.check_usable(writes).and_then(|()| {
            if self.session.open >= MAX_DEPTH {
                let cause = format!("hooks call each other over {MAX_DEPTH} deep");
                return Err(refusals::misuse(cause));
            }
            let entry = self.store.tables.of::<R>()?;
            name.map_or(Ok(()), internal::check_name::<R>)?;
            Ok(entry)
        });
        let entry = checked.map_err(Error::in_domain_of::<R>)?;
        self.session.open += 1;
        Ok((entry, self.session.steps))
    }

    fn close<R: Message, T>(&mut self, steps: usize, result: Result<T, Error>) -> Result<T, Error> {
        self.session.open -= 1;
        result.map_err(Error::in_domain_of::<R>).inspect_err(|error| {
            if self.session.steps != steps || error.sqlx_cause().is_some() || error.is_contention()
            {
                self.doom(error);
            }
        })
    }

    pub(crate) fn doom(&mut self, error: &Error) {
        self.session.failure.get_or_insert_with(|| error.clone());
    }
}

fn without_secrets<R: Message>(mut resource: R) -> R {
    resource.clear_input_only();
    resource
}

impl<DB: Backend> fmt::Debug for Work<'_, DB> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut work = f.debug_struct("Work");
        work.field("caller", self.caller())
            .field("is_server", &self.is_server)
            .finish_non_exhaustive()
    }
}
