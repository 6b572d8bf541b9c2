//! A store's tables, and which lie above and below a name.

use std::any::{Any, TypeId};
use std::collections::HashSet;
use std::fmt;

use prost_aip::store::internal;
use prost_aip::{Code, Message};

use super::entry::{AnyEntry, Entry};
use super::rpc::Rpc;
use crate::backend::Backend;
use crate::error::Error;
use crate::table::ancestry::Shape;

pub(super) struct Tables<DB> {
    /// Each comes after those that can hold its ancestors.
    entries: Vec<Box<dyn AnyEntry<DB>>>,
    /// The resources that have a table, or that the server does without.
    known: HashSet<&'static str>,
}

impl<DB: Backend> Tables<DB> {
    pub fn new(
        mut entries: Vec<Box<dyn AnyEntry<DB>>>,
        mut known: HashSet<&'static str>,
    ) -> Result<Self, Error> {
        entries.sort_by_key(|entry| entry.outline().shapes.iter().map(Shape::depth).max());
        known.extend(entries.iter().map(|entry| entry.outline().message));
        let tables = Self { entries, known };
        for (index, entry) in tables.iter().enumerate() {
            tables.iter().take(index).try_for_each(|earlier| check_apart(earlier, entry))?;
            for reference in entry.references() {
                if tables.place_of(reference.target).is_none() {
                    let (field, message) = (reference.field.path(), entry.outline().message);
                    let cause = format!(
                        "{}, to which `{field}` of {message} refers",
                        reference.target_name
                    );
                    return Err(missing_table(&cause));
                }
            }
        }
        Ok(tables)
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &dyn AnyEntry<DB>> + Clone {
        self.entries.iter().map(AsRef::as_ref)
    }

    pub fn at(&self, place: usize) -> &dyn AnyEntry<DB> {
        &*self.entries[place]
    }

    pub fn place_of(&self, resource: TypeId) -> Option<usize> {
        self.iter().position(|entry| entry.outline().resource == resource)
    }

    pub fn of<R: Message + prost::Message>(&self) -> Result<&Entry<R, DB>, Error> {
        let entry = self.iter().find_map(|entry| (entry as &dyn Any).downcast_ref());
        entry.ok_or_else(|| missing_table(internal::message_name::<R>()))
    }

    /// For an error that no resource is known for.
    pub fn domain(&self) -> &'static str {
        self.iter().next().map_or(crate::error::DOMAIN, |entry| entry.outline().domain)
    }

    pub fn check_needs(&self, rpcs: &[&Rpc]) -> Result<(), Error> {
        let mut missing: Vec<(&str, &str)> = Vec::new();
        for (message, rpc) in rpcs.iter().flat_map(|rpc| rpc.needs.iter().map(|it| (*it, rpc.name)))
        {
            if !self.known.contains(message) && missing.iter().all(|it| it.0 != message) {
                missing.push((message, rpc));
            }
        }
        if missing.is_empty() {
            return Ok(());
        }
        let missing = missing.iter().map(|(message, rpc)| format!("{message}, which {rpc} needs"));
        let missing = missing.collect::<Vec<_>>().join(", or for ");
        Err(missing_table(&format!("{missing}; add one, or call `without_table`")))
    }

    /// The ancestors of `name` that have a table, from the top, each with that table's place. `shapes` are
    /// those of the resource.
    pub fn above<'n>(&self, shapes: &[Shape], name: &'n str) -> Vec<(usize, &'n str)> {
        self.down_to(shapes, name.rsplit_once('/').unwrap_or_default().0)
    }

    /// The same for the resources under `parent`, in which `-` is any id.
    pub fn down_to<'n>(&self, shapes: &[Shape], parent: &'n str) -> Vec<(usize, &'n str)> {
        let names = parent.match_indices('/').map(|(end, _)| &parent[..end]).chain([parent]);
        let with_table = |name: &'n str| {
            let holds =
                |entry: &dyn AnyEntry<DB>| entry.outline().shapes.iter().any(|it| it.fits(name));
            self.iter().position(holds).map(|place| (place, name))
        };
        names
            .filter(|name| shapes.iter().any(|it| it.lies_under(name)))
            .filter_map(with_table)
            .collect()
    }

    /// The tables that can have rows under `name`, from the top.
    pub fn below(&self, name: &str) -> Vec<&dyn AnyEntry<DB>> {
        let lies_under =
            |it: &&dyn AnyEntry<DB>| it.outline().shapes.iter().any(|it| it.lies_under(name));
        self.iter().filter(lies_under).collect()
    }

    /// The singletons of `name`, from the top.
    pub fn singletons(&self, name: &str) -> Vec<(&dyn AnyEntry<DB>, String)> {
        let of_table = |entry| {
            let names = (AnyEntry::outline(entry).singletons_of)(name);
            names.into_iter().map(move |name| (entry, name))
        };
        self.below(name).into_iter().flat_map(of_table).collect()
    }
}

fn check_apart<DB: Backend>(a: &dyn AnyEntry<DB>, b: &dyn AnyEntry<DB>) -> Result<(), Error> {
    let (first, second) = (&a.definition().name, &b.definition().name);
    let (a, b) = (a.outline(), b.outline());
    let cause = if a.resource == b.resource {
        format!("{} has two tables, `{first}` and `{second}`", a.message)
    } else if first == second {
        format!("{} and {} both have a table called `{first}`", a.message, b.message)
    } else if a.shapes.iter().any(|shape| b.shapes.iter().any(|other| shape.is_same(other))) {
        format!("{} and {} can have the same name, so give each a store", a.message, b.message)
    } else {
        return Ok(());
    };
    Err(Error::bad_table(cause))
}

fn missing_table(of: &str) -> Error {
    let cause = format!("the store has no table for {of}");
    Error::hiding(Code::Internal, "TABLE_MISSING", "the server lacks a table", cause)
}

impl<DB: Backend> fmt::Debug for Tables<DB> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter().map(|entry| &entry.definition().name)).finish()
    }
}
