//! Reads resources as a caller sees them.

use std::collections::{BTreeMap, HashSet};

use prost_aip::__private::Bindings;
use prost_aip::store::internal;
use prost_aip::{Filter, Message};

use super::entry::{AnyEntry, Entry};
use super::guards::{Guard, Lock, Standing};
use super::refusals;
use super::rules::Hook;
use super::work::Work;
use crate::backend::Backend;
use crate::error::Error;
use crate::table::ancestry::{depth, prefix_sql};
use crate::table::list::right_under;
use crate::table::read::key;
use crate::table::search::Search;

pub(super) struct Found<R> {
    /// `None` if it is missing or hidden. A singleton without a row is blank.
    pub resource: Option<R>,
    /// Whether its ancestors are there, and no row has its name.
    pub is_vacant: bool,
    deleted_ancestor: Option<String>,
}

impl<R> Found<R> {
    pub fn check_ancestors(&self) -> Result<(), Error> {
        self.deleted_ancestor.as_deref().map_or(Ok(()), |it| Err(refusals::deleted_ancestor(it)))
    }
}

impl<DB: Backend> Work<'_, DB> {
    /// Reads a resource and its ancestors' standing in one statement. With a lock, it holds those too.
    pub(super) async fn load<R: Message + prost::Message>(
        &mut self,
        entry: &Entry<R, DB>,
        name: &str,
        lock: Lock,
    ) -> Result<Found<R>, Error> {
        self.settle().await?;
        let (outline, visible) = (&entry.outline, entry.visible(self.judge())?);
        let guards = match lock {
            Lock::None => self.ancestors_to_see(outline, name)?,
            _ => self.ancestors_to_hold(outline, name),
        };
        let data = |bindings: &mut Bindings| {
            let (table, name, lock) =
                (&outline.table, bindings.bind(key(name)), lock.clause(DB::DIALECT));
            Some(format!("(SELECT aip_data FROM {table} WHERE aip_name = {name}{lock})"))
        };
        let (standings, row) = self.ask(&guards, lock != Lock::None, data).await?;
        if standings.contains(&Standing::Missing) {
            return Ok(Found { resource: None, is_vacant: false, deleted_ancestor: None });
        }
        let is_vacant = DB::is_null_at(&row, guards.len());
        let resource = if is_vacant {
            unwritten(name)
        } else {
            Some(entry.table.decode(DB::bytes_at(&row, guards.len())?)?)
        };
        let deleted =
            guards.into_iter().zip(standings).find(|(it, standing)| *standing > self.tolerance(it));
        Ok(Found {
            resource: resource.filter(|it| passes(visible.as_ref(), it)),
            is_vacant,
            deleted_ancestor: deleted.map(|(guard, _)| guard.name),
        })
    }

    /// The same for a write, which a singleton needs a row for.
    pub(super) async fn load_to_write<R: Message + prost::Message>(
        &mut self,
        entry: &Entry<R, DB>,
        name: &str,
        lock: Lock,
    ) -> Result<Found<R>, Error> {
        let found = self.load(entry, name, lock).await?;
        if !found.is_vacant || found.resource.is_none() || found.deleted_ancestor.is_some() {
            return Ok(found);
        }
        AnyEntry::make_singleton(entry, self, name).await?;
        self.load(entry, name, lock).await
    }

    /// Reads each of `names`. What is hidden is left in the database, or its size would count toward the limit.
    pub(super) async fn load_many<R: Message + prost::Message>(
        &mut self,
        entry: &Entry<R, DB>,
        names: &[&str],
    ) -> Result<Vec<Option<R>>, Error> {
        let (outline, mut guards) = (&entry.outline, BTreeMap::new());
        let mut parents = HashSet::new();
        for name in names.iter().filter(|name| parents.insert(name.rsplit_once('/').map(|it| it.0)))
        {
            guards.extend(
                self.ancestors_to_see(outline, name)?.into_iter().map(|it| (it.name.clone(), it)),
            );
        }
        let guards: Vec<Guard> = guards.into_values().collect();
        let standings = self.standings(&guards, false).await?;
        let missing = guards.iter().zip(standings).filter(|it| it.1 == Standing::Missing);
        let missing: HashSet<&str> = missing.map(|(guard, _)| &*guard.name).collect();
        let is_reachable =
            |name: &str| name.match_indices('/').all(|(end, _)| !missing.contains(&name[..end]));
        let sought = names.iter().map(|it| if is_reachable(it) { *it } else { "" }.to_owned());
        let sought: Vec<_> = sought.collect();

        let (visible, mut bindings) = (entry.visible(self.judge())?, Bindings::new(DB::DIALECT));
        let condition = entry.visible_sql(self.judge(), &mut bindings)?;
        let connection = self.session.link(self.store).await?;
        let rows =
            entry.table.get_where(connection, &sought, condition.as_deref(), &bindings.values);
        let mut resources = Vec::with_capacity(names.len());
        for (row, name) in rows.await?.into_iter().zip(&sought) {
            resources.push(match row {
                // Only the row can tell a hidden singleton from one that has none.
                None if internal::is_singleton::<R>(name) => {
                    self.load(entry, name, Lock::None).await?.resource
                }
                row => row.filter(|it| passes(visible.as_ref(), it)),
            });
        }
        Ok(resources)
    }

    /// The conditions that a row under `parent` is visible, with all its ancestors, and that none of those is
    /// deleted unless `shows_deleted`. Those that are the same for every row come second.
    pub(super) fn sight<R: Message + prost::Message>(
        &self,
        entry: &Entry<R, DB>,
        parent: &str,
        shows_deleted: bool,
        bindings: &mut Bindings,
    ) -> Result<[Vec<String>; 2], Error> {
        let mut conditions = Vec::from_iter(entry.visible_sql(self.judge(), bindings)?);
        let mut gates = Vec::new();
        for (place, name) in self.store.tables.down_to(&entry.outline.shapes, parent) {
            let ancestor = self.store.tables.at(place);
            let (outline, visible) =
                (ancestor.outline(), ancestor.visible_sql(self.judge(), bindings)?);
            let live =
                (outline.has_delete_time && !shows_deleted).then(|| "NOT aip_deleted".to_owned());
            let Some(fit) = visible.into_iter().chain(live).reduce(|a, b| format!("({a}) AND {b}"))
            else {
                continue;
            };
            let name_sql = match name {
                _ if !has_wildcard(name) => bindings.bind(key(name)),
                _ if name == parent => "aip_parent".to_owned(),
                _ => prefix_sql(depth(name), DB::DIALECT),
            };
            let (test, rows) = if (outline.is_singleton)(name) {
                ("NOT EXISTS", format!("({fit}) IS NOT TRUE"))
            } else {
                ("EXISTS", fit)
            };
            let list = if has_wildcard(name) { &mut conditions } else { &mut gates };
            // The inner table shows only its key, so that `name_sql` is about the outer row.
            list.push(format!(
                "{test} (SELECT 1 FROM (SELECT aip_name AS aip_key FROM {} WHERE {rows}) AS aip_up \
                 WHERE aip_key = {name_sql})",
                outline.table
            ));
        }
        Ok([conditions, gates])
    }

    /// The live resources under `parent` that the caller sees and `filter` accepts.
    pub(super) fn search<R: Message + prost::Message>(
        &self,
        entry: &Entry<R, DB>,
        parent: &str,
        filter: &Filter<R>,
    ) -> Result<Search, Error> {
        prost_aip::store::check_parent::<R>(parent)?;
        let mut bindings = Bindings::new(DB::DIALECT);
        let mut conditions = right_under(parent, None, &mut bindings, DB::DIALECT);
        conditions.push("NOT aip_deleted".to_owned());
        conditions.extend(self.sight(entry, parent, false, &mut bindings)?.concat());
        conditions.extend(entry.table.condition(filter, &mut bindings)?);
        Ok(Search { conditions, bindings })
    }

    /// Fails if `parent`, or an ancestor of it, is missing or hidden.
    pub(super) async fn check_parent<R: Message + prost::Message>(
        &mut self,
        entry: &Entry<R, DB>,
        parent: &str,
    ) -> Result<(), Error> {
        let mut guards = self.guards_of(self.store.tables.down_to(&entry.outline.shapes, parent));
        guards.retain(|guard| !has_wildcard(&guard.name));
        let standings = self.standings(&guards, false).await?;
        let missing = guards.iter().zip(standings).find(|it| it.1 == Standing::Missing);
        missing.map_or(Ok(()), |(guard, _)| Err(refusals::missing::<R>(&guard.name)))
    }

    /// Sets what expressions and `decorate` give.
    pub(super) async fn complete<R: Message + prost::Message>(
        &mut self,
        entry: &Entry<R, DB>,
        resources: &mut [R],
    ) -> Result<(), Error> {
        if entry.table.has_expressions() {
            self.settle().await?;
            entry.table.compute(self.session.link(self.store).await?, resources).await?;
        }
        self.decorate(entry, resources).await
    }

    pub(super) async fn decorate<R: Message + prost::Message>(
        &mut self,
        entry: &Entry<R, DB>,
        resources: &mut [R],
    ) -> Result<(), Error> {
        if resources.is_empty() || entry.is_default(Hook::Decorate) {
            return Ok(());
        }
        let result = entry.rules.decorate(self, resources).await;
        entry.learn(Hook::Decorate, self.session);
        result
    }
}

fn unwritten<R: Message>(name: &str) -> Option<R> {
    internal::is_singleton::<R>(name).then(|| internal::blank(name))
}

pub(super) fn passes<R: Message>(visible: Option<&Filter<R>>, resource: &R) -> bool {
    visible.is_none_or(|filter| filter.matches(resource))
}

fn has_wildcard(name: &str) -> bool {
    name.split('/').any(|segment| segment == "-")
}
