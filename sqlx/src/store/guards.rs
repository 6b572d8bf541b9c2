//! The other resources that a call depends on: its ancestors, and what it refers to.
//!
//! A write takes a key share of each, from the top, and a delete takes the one lock that excludes those. So
//! while a resource is being deleted, nothing under it is written and nothing comes to refer to it.

use prost_aip::__private::Bindings;
use prost_aip::Dialect;

use super::entry::Outline;
use super::refusals;
use super::session::Mode;
use super::work::Work;
use crate::backend::{Backend, sql};
use crate::error::Error;
use crate::table::read::key;

pub(super) const GUARDS_PER_STATEMENT: usize = 32;

#[derive(Clone)]
pub(super) struct Guard {
    /// The place of its table.
    pub table: usize,
    pub name: String,
    /// Whether it must be one that the caller sees.
    pub is_judged: bool,
    /// The field that refers to it or to a resource under it, and that one's name. `None` for an ancestor.
    pub referrer: Option<(String, String)>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Standing {
    Live = 0,
    Deleted = 1,
    /// Or hidden.
    Missing = 2,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lock {
    None,
    Write,
    Delete,
}

impl Lock {
    /// What ends the `SELECT` of the resource itself.
    pub fn clause(self, dialect: Dialect) -> &'static str {
        match self {
            Self::Delete if dialect == Dialect::Postgres => " FOR UPDATE",
            Self::Write => crate::table::layout::locking(dialect),
            _ => "",
        }
    }
}

impl<DB: Backend> Work<'_, DB> {
    /// For `ancestors`, as `Tables` gives them.
    pub(super) fn guards_of(&self, ancestors: Vec<(usize, &str)>) -> Vec<Guard> {
        let is_judged = !self.is_server;
        let guard = |(table, name): (usize, &str)| Guard {
            table,
            name: name.to_owned(),
            is_judged,
            referrer: None,
        };
        ancestors.into_iter().map(guard).collect()
    }

    /// The ancestors of `name` that have yet to be locked.
    pub(super) fn ancestors_to_hold(&self, outline: &Outline, name: &str) -> Vec<Guard> {
        let mut guards = self.guards_of(self.store.tables.above(&outline.shapes, name));
        guards.retain(|guard| !self.holds(guard));
        guards
    }

    /// Those that a read must look at. If a row is there, so are its ancestors.
    pub(super) fn ancestors_to_see(
        &self,
        outline: &Outline,
        name: &str,
    ) -> Result<Vec<Guard>, Error> {
        let (mut guards, is_singleton) = (Vec::new(), (outline.is_singleton)(name));
        for guard in self.guards_of(self.store.tables.above(&outline.shapes, name)) {
            if is_singleton || self.store.tables.at(guard.table).hides_from(self.judge())? {
                guards.push(guard);
            }
        }
        Ok(guards)
    }

    pub(super) fn holds(&self, guard: &Guard) -> bool {
        self.session.held.get(&guard.name).is_some_and(|is_seen| *is_seen || !guard.is_judged)
    }

    /// The expression that gives its `Standing`.
    pub(super) fn standing_sql(
        &self,
        guard: &Guard,
        is_held: bool,
        bindings: &mut Bindings,
    ) -> Result<String, Error> {
        let entry = self.store.tables.at(guard.table);
        let visible = entry.visible_sql(guard.is_judged.then_some(self.client), bindings)?;
        let hidden =
            visible.map(|it| format!("WHEN ({it}) IS NOT TRUE THEN 2 ")).unwrap_or_default();
        // A singleton exists with its parent, even before it has a row.
        let absent = if (entry.outline().is_singleton)(&guard.name) { 0 } else { 2 };
        let lock = if is_held && DB::DIALECT == Dialect::Postgres { " FOR KEY SHARE" } else { "" };
        let (table, name) = (&entry.outline().table, bindings.bind(key(&guard.name)));
        Ok(format!(
            "coalesce((SELECT CAST(CASE {hidden}WHEN aip_deleted THEN 1 ELSE 0 END AS bigint) \
             FROM {table} WHERE aip_name = {name}{lock}), {absent})"
        ))
    }

    /// Asks how each of `guards` stands, in one statement whose last column is what `then` gives. That comes
    /// last so that its lock does.
    pub(super) async fn ask(
        &mut self,
        guards: &[Guard],
        is_held: bool,
        then: impl FnOnce(&mut Bindings) -> Option<String>,
    ) -> Result<(Vec<Standing>, DB::Row), Error> {
        let (mut bindings, mut columns) = (Bindings::new(DB::DIALECT), Vec::new());
        for guard in guards {
            columns.push(self.standing_sql(guard, is_held, &mut bindings)?);
        }
        columns.extend(then(&mut bindings));
        let select = sql(format!("SELECT {}", columns.join(", ")));
        let row =
            DB::first_row(self.session.link(self.store).await?, select, bindings.values).await?;
        let (row, mut standings) = (row.ok_or(sqlx::Error::RowNotFound)?, Vec::new());
        for (index, guard) in guards.iter().enumerate() {
            let standing = match DB::int_at(&row, index)? {
                0 => Standing::Live,
                1 => Standing::Deleted,
                _ => Standing::Missing,
            };
            if is_held && standing == Standing::Live {
                self.hold(guard);
            }
            standings.push(standing);
        }
        Ok((standings, row))
    }

    pub(super) fn hold(&mut self, guard: &Guard) {
        *self.session.held.entry(guard.name.clone()).or_default() |= guard.is_judged;
    }

    /// How each of any number of `guards` stands.
    pub(super) async fn standings(
        &mut self,
        guards: &[Guard],
        is_held: bool,
    ) -> Result<Vec<Standing>, Error> {
        let mut standings = Vec::with_capacity(guards.len());
        for guards in guards.chunks(GUARDS_PER_STATEMENT) {
            standings.extend(self.ask(guards, is_held, |_| None).await?.0);
        }
        Ok(standings)
    }

    /// The worst standing with which `guard` lets a write pass.
    pub(super) fn tolerance(&self, guard: &Guard) -> Standing {
        let is_lenient = self.session.mode == Mode::Upkeep && guard.referrer.is_none();
        if is_lenient { Standing::Deleted } else { Standing::Live }
    }

    /// Locks and checks the pending guards. If one fails they stay, so that no hook can get past it.
    pub(super) async fn settle(&mut self) -> Result<(), Error> {
        if self.session.pending.is_empty() {
            return Ok(());
        }
        let guards = std::mem::take(&mut self.session.pending);
        let standings = self.standings(&guards, true).await;
        let standings = standings.inspect_err(|error| self.doom(error))?;
        let failed =
            guards.iter().zip(standings).filter(|(it, standing)| *standing > self.tolerance(it));
        // That an ancestor is missing comes before all else, and the topmost is the one to name.
        let first = failed
            .min_by_key(|(it, standing)| (it.referrer.is_some(), *standing != Standing::Missing));
        let error = match first {
            None => return Ok(()),
            Some((Guard { referrer: Some((field, target)), .. }, _)) => {
                refusals::missing_target(field, target)
            }
            Some((guard, Standing::Deleted)) => refusals::deleted_ancestor(&guard.name),
            Some((guard, _)) => prost_aip::Error::missing(&guard.name).into(),
        };
        self.session.pending = guards;
        Err(error)
    }
}
