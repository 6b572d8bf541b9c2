//! Answers a request that only reads (AIP-131, AIP-132, AIP-231).

use prost_aip::store::{self, internal};
use prost_aip::{Filter, ListRequest, Message, ReadRequest, TargetRequest};

use super::Shared;
use super::admission::Admission;
use super::entry::Entry;
use super::guards::Lock;
use super::load::passes;
use super::refusals;
use super::rules::Hook;
use super::session::Mode;
use super::work::Work;
use crate::backend::Backend;
use crate::error::Error;

/// Checks a Get before anything is read, and gives its name.
pub(super) fn check_get<Q: ReadRequest + TargetRequest>(request: &Q) -> Result<&str, Error> {
    request.validate_request()?;
    let name = internal::target_of(request)?;
    check_read_mask(request)?;
    Ok(name)
}

pub(super) fn check_read_mask<Q: ReadRequest>(request: &Q) -> Result<(), prost_aip::Error> {
    request.apply_read_mask(&mut Q::Resource::default())
}

impl<DB: Backend> Shared<DB> {
    /// The resource still has its secrets.
    pub(super) async fn get<R: Message + prost::Message>(
        &self,
        admission: &Admission,
        name: &str,
    ) -> Result<R, Error> {
        let entry = self.tables.of::<R>()?;
        let body = async |work: &mut Work<'_, DB>| {
            let found = work.load(entry, name, Lock::None).await?.resource;
            let mut resource = [found.ok_or_else(|| refusals::missing::<R>(name))?];
            work.complete(entry, &mut resource).await?;
            let [resource] = resource;
            Ok(resource)
        };
        self.attempt((Mode::Read, admission.rpc.name), &admission.caller, body).await
    }

    /// The same for each of `names`. `blame` lays an error at one of them.
    pub(super) async fn get_many<R: Message + prost::Message>(
        &self,
        admission: &Admission,
        names: &[&str],
        blame: fn(usize, Error) -> Error,
    ) -> Result<Vec<R>, Error> {
        let entry = self.tables.of::<R>()?;
        let body = async |work: &mut Work<'_, DB>| {
            let mut resources = Vec::with_capacity(names.len());
            for (index, found) in work.load_many(entry, names).await?.into_iter().enumerate() {
                resources
                    .push(found.ok_or_else(|| blame(index, refusals::missing::<R>(names[index])))?);
            }
            work.complete(entry, &mut resources).await?;
            Ok(resources)
        };
        self.attempt((Mode::Read, admission.rpc.name), &admission.caller, body).await
    }

    /// `filter` is the server's own.
    pub(super) async fn list<Q: ListRequest<Resource: prost::Message> + Sync>(
        &self,
        admission: &Admission,
        request: &Q,
        parent: &str,
        filter: Option<&Filter<Q::Resource>>,
    ) -> Result<Q::Response, Error> {
        let entry = self.tables.of::<Q::Resource>()?;
        let body = async |work: &mut Work<'_, DB>| work.page(entry, request, parent, filter).await;
        self.attempt((Mode::Read, admission.rpc.name), &admission.caller, body).await
    }
}

impl<DB: Backend> Work<'_, DB> {
    async fn page<Q: ListRequest<Resource: prost::Message> + Sync>(
        &mut self,
        entry: &Entry<Q::Resource, DB>,
        request: &Q,
        parent: &str,
        filter: Option<&Filter<Q::Resource>>,
    ) -> Result<Q::Response, Error> {
        let mut listing = entry.table.listing_under(parent, request, &self.store.tokens)?;
        let bindings = listing.sql.bindings();
        // The caller's values would make a plan of their own look cheaper, and making it costs more than the page.
        bindings.hides_values = listing.is_under_index;
        let [mut conditions, gates] =
            self.sight(entry, parent, store::shows_deleted(request), bindings)?;
        bindings.hides_values = false;
        if let Some(filter) = filter {
            conditions.extend(entry.table.condition(filter, bindings)?);
        }
        for condition in conditions {
            listing.sql.and(condition);
        }
        for gate in gates {
            listing.gate(gate);
        }
        let (query, rows) = listing.rows(self.session.link(self.store).await?).await?;
        // A row shows that its parent is there.
        if rows.is_empty() {
            self.check_parent(entry, parent).await?;
        }

        // A server that lacks a column leaves it stale, so the message has the last word.
        let visible = entry.visible(self.judge())?;
        let is_seen: Vec<bool> =
            rows.iter().map(|(row, _)| passes(visible.as_ref(), row)).collect();
        if entry.is_default(Hook::Decorate) && !is_seen.contains(&false) {
            return Ok(query.respond_with_sized_rows(rows)?);
        }
        let page = rows.iter().zip(&is_seen).take(query.page_size());
        let mut shown: Vec<_> = page.filter(|it| *it.1).map(|((row, _), _)| row.clone()).collect();
        self.decorate(entry, &mut shown).await?;
        let mut shown = shown.into_iter();
        let views = is_seen.iter().map(|is_seen| if *is_seen { shown.next() } else { None });
        Ok(query.respond_with_views(&rows, views.collect())?)
    }
}
