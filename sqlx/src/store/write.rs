//! Carries out a planned change, with its hooks.

use std::collections::HashSet;
use std::pin::Pin;

use prost_aip::change::{Change, Kind};
use prost_aip::store::internal;
use prost_aip::{Mask, Message, store};

use super::entry::Entry;
use super::guards::{Guard, Lock};
use super::refusals;
use super::rules::Hook;
use super::work::Work;
use crate::backend::Backend;
use crate::error::Error;
use crate::store::events::Event;

/// Where a change comes from.
#[derive(Clone, Copy, Default)]
pub(super) struct Origin {
    /// The request's field that holds the resource. Errors blame fields inside it.
    pub body: &'static str,
    /// Whether the session writes nothing else.
    pub is_alone: bool,
    pub is_forced: bool,
}

impl<DB: Backend> Work<'_, DB> {
    /// Checks `writable`. `find_outside` gives a path that is written and lies outside the mask.
    pub(super) fn check_writable<R: Message + prost::Message>(
        &self,
        entry: &Entry<R, DB>,
        (name, stored): (&str, Option<&R>),
        body: &str,
        find_outside: impl FnOnce(&Mask<R>) -> Option<String>,
    ) -> Result<(), Error> {
        let Some(judge) = self.judge() else { return Ok(()) };
        let writable = entry.rules.writable(judge.caller, stored);
        if writable.is_empty() {
            return Err(refusals::denied::<R>(name));
        }
        find_outside(&writable)
            .map_or(Ok(()), |path| Err(refusals::unwritable::<R>(&path).within(body)))
    }

    /// Gives the whole resource. Unless it is new, it has been loaded with a lock and found writable.
    ///
    /// It is boxed because, where `DB` is one database, rustc cannot show that the future is `Send`.
    pub(super) fn write<'w, R: Message + prost::Message>(
        &'w mut self,
        entry: &'w Entry<R, DB>,
        change: Change<R>,
        origin: Origin,
    ) -> Pin<Box<dyn Future<Output = Result<R, Error>> + Send + 'w>> {
        Box::pin(self.write_with_hooks(entry, change, origin))
    }

    async fn write_with_hooks<R: Message + prost::Message>(
        &mut self,
        entry: &Entry<R, DB>,
        change: Change<R>,
        origin: Origin,
    ) -> Result<R, Error> {
        if change.kind() == Kind::Nothing {
            return Ok(change.resource().clone());
        }
        self.settle().await?;
        if change.kind() == Kind::Create {
            self.session.pending = self.ancestors_to_hold(&entry.outline, change.name());
        }
        let stored = match self.store_change(entry, change.rehearsed(), origin).await {
            // A missing parent comes before whatever else was found.
            Err(error) if self.session.failure.is_none() && error.sqlx_cause().is_none() => {
                self.session.pending.retain(|guard| guard.referrer.is_none());
                self.settle().await.and(Err(error))
            }
            stored => stored,
        };
        self.session.pending.clear();
        let change = stored?;

        let earlier = self.session.written.len();
        if change.kind() == Kind::Create {
            self.renew_singletons(change.name()).await?;
        }
        if !entry.is_default(Hook::AfterWrite) {
            let result = entry.rules.after_write(self, &change).await;
            entry.learn(Hook::AfterWrite, self.session);
            result?;
        }
        // A hook may have written it again, and the answer must have the etag that is stored.
        if self.session.written[earlier..].iter().any(|event| event.name == change.name())
            && let Some(newer) =
                self.as_server().load(entry, change.name(), Lock::None).await?.resource
        {
            return Ok(newer);
        }
        Ok(change.resource().clone())
    }

    /// From `before_write` to the statement.
    async fn store_change<R: Message + prost::Message>(
        &mut self,
        entry: &Entry<R, DB>,
        change: Change<R>,
        origin: Origin,
    ) -> Result<Change<R>, Error> {
        let (name, kind) = (change.name().to_owned(), change.kind());
        if kind == Kind::Create {
            let outside =
                |mask: &_| internal::first_outside(mask, &R::default(), change.resource());
            self.check_writable(entry, (&name, None), origin.body, outside)?;
        }
        let change = entry.rules.before_write(self, change).await?.rehearsed();
        if (change.name(), change.kind()) != (&name, kind) {
            return Err(refusals::misuse(format!(
                "`before_write` must keep the name and kind of a {kind:?}"
            )));
        }
        let at_body = |error: Error| error.within_if_blamed(origin.body);
        let (change, row) = entry.table.prepare(change).map_err(at_body)?;
        self.expect_targets(entry, &change, origin.body)?;
        if kind == Kind::Create {
            self.insert_row(entry, &change, row, origin).await?;
            return Ok(change);
        }
        self.settle().await?;
        if matches!(kind, Kind::SoftDelete | Kind::Remove) {
            self.clear_way(entry, &change, origin.is_forced).await?;
        }
        self.session.steps += 1;
        let connection = self.session.link(self.store).await?;
        if !entry.table.carry_out(connection, &change, row).await.map_err(at_body)? {
            // It is locked, so no other request has done this.
            return Err(refusals::misuse(format!(
                "{name:?} was written during its own `before_write`"
            )));
        }
        if kind == Kind::Remove {
            self.session.held.clear();
        }
        self.session.held.remove(&name);
        self.session.written.push(Event::of(&change));
        Ok(change)
    }

    /// Adds a guard for each resource that `change` newly refers to, and for that one's ancestors.
    fn expect_targets<R: Message + prost::Message>(
        &mut self,
        entry: &Entry<R, DB>,
        change: &Change<R>,
        body: &str,
    ) -> Result<(), Error> {
        let (tables, references) = (&self.store.tables, &entry.table.description.references);
        if references.is_empty() || change.kind() == Kind::Remove {
            return Ok(());
        }
        let own = tables.above(&entry.outline.shapes, change.name()).into_iter().map(|it| it.1);
        let mut seen: HashSet<String> = own.chain([change.name()]).map(Into::into).collect();
        for reference in references {
            let Some(place) = tables.place_of(reference.target) else { continue };
            let path = reference.field.path();
            let field = if body.is_empty() { path.to_owned() } else { format!("{body}.{path}") };
            let earlier = change.previous().map(|it| reference.field.read(it));
            let earlier: HashSet<String> = earlier.into_iter().flatten().collect();
            for target in reference.field.read(change.resource()) {
                if earlier.contains(&target) {
                    continue;
                }
                let checked = reference.check_target(store::parent_of(change.resource()), &target);
                checked.map_err(|error| error.with_field(&field))?;
                let mut line = tables.above(&tables.at(place).outline().shapes, &target);
                line.push((place, &target));
                for guard in self.guards_of(line) {
                    if !self.holds(&guard) && seen.insert(guard.name.clone()) {
                        let referrer = Some((field.clone(), target.clone()));
                        self.session.pending.push(Guard { referrer, ..guard });
                    }
                }
            }
        }
        Ok(())
    }
}
