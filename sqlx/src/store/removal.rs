//! What lies under a resource that is deleted, and what refers to it (AIP-135, AIP-156, AIP-164).

use prost_aip::Message;
use prost_aip::change::{Change, Kind};

use super::entry::{AnyEntry, Entry};
use super::refusals;
use super::work::Work;
use crate::backend::Backend;
use crate::error::Error;
use crate::table::ancestry::Shape;
use crate::table::layout::names_under;
use crate::table::search::Search;
use crate::table::write::with_children;

impl<DB: Backend> Work<'_, DB> {
    /// Checks that `delete` may go ahead. If it is a removal, it removes all that lies below.
    pub(super) async fn clear_way<R: Message + prost::Message>(
        &mut self,
        entry: &Entry<R, DB>,
        delete: &Change<R>,
        is_forced: bool,
    ) -> Result<(), Error> {
        let (name, store) = (delete.name(), self.store);
        if (entry.outline.is_singleton)(name) {
            return Err(refusals::misuse(format!(
                "the singleton {name:?} goes only with its parent"
            )));
        }
        let below = store.tables.below(name);
        for &table in &below {
            if is_forced {
                if self.finds_hidden(table, name).await? {
                    return Err(refusals::hidden_children::<R>(name));
                }
            } else {
                let singletons = (table.outline().singletons_of)(name);
                if table.has_under(self.session.link(store).await?, name, &singletons).await? {
                    return Err(with_children::<R>(name));
                }
            }
        }
        if delete.kind() != Kind::Remove {
            return Ok(());
        }
        let going = below.iter().map(|it| it.outline().resource).chain([entry.outline.resource]);
        let going: Vec<_> = going.collect();
        for table in store.tables.iter().collect::<Vec<_>>() {
            for reference in table.references() {
                if !going.contains(&reference.target) {
                    continue;
                }
                let mut search = Search::new::<DB>();
                search.conditions.push(reference.holds_on_to(
                    name,
                    &mut search.bindings,
                    DB::DIALECT,
                ));
                if search
                    .finds_any::<DB>(self.session.link(store).await?, &table.outline().table)
                    .await?
                {
                    return Err(refusals::referenced::<R>(name));
                }
            }
        }
        for table in below.into_iter().rev() {
            if is_forced || !(table.outline().singletons_of)(name).is_empty() {
                self.session.steps += 1;
                table.remove_under(self.session.link(store).await?, name).await?;
            }
        }
        Ok(())
    }

    /// Whether `table` has a row under `name` that the caller cannot see.
    async fn finds_hidden(&mut self, table: &dyn AnyEntry<DB>, name: &str) -> Result<bool, Error> {
        let (outline, mut search) = (table.outline(), Search::new::<DB>());
        // A singleton is part of its parent, but a hidden one hides what lies under it.
        let has_children = |shape: &Shape| {
            let mut others = self.store.tables.iter().flat_map(|it| &it.outline().shapes);
            others.any(|other| other.has_ancestor(shape) && !other.is_singleton())
        };
        if outline.shapes.iter().all(|shape| shape.is_singleton() && !has_children(shape)) {
            return Ok(false);
        }
        let Some(visible) = table.visible_sql(self.judge(), &mut search.bindings)? else {
            return Ok(false);
        };
        let [low, high] = names_under(name).map(|bound| search.bindings.bind(bound));
        search
            .conditions
            .push(format!("aip_name > {low} AND aip_name < {high} AND ({visible}) IS NOT TRUE"));
        search.finds_any::<DB>(self.session.link(self.store).await?, &outline.table).await
    }
}
