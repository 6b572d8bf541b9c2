//! What each kind of request does to its one resource, alone or in a batch.
//!
//! Making a step validates its request. Running it loads, asks `writable`, plans and writes.

use prost_aip::change::{Change, new_id};
use prost_aip::store::internal;
use prost_aip::{
    CreateRequest, DeleteRequest, EditRequest, Message, TargetRequest, UndeleteRequest,
    UpdateRequest,
};

use super::entry::Entry;
use super::guards::Lock;
use super::work::Work;
use super::write::Origin;
use crate::backend::Backend;
use crate::error::Error;
use crate::table::settings::Settings;

pub(super) trait Step: Send + Sync {
    type Resource: Message + prost::Message;

    /// How it locks a stored resource.
    const LOCK: Lock;

    fn name(&self) -> &str;

    /// Gives the whole resource.
    fn run<DB: Backend>(
        &self,
        work: &mut Work<'_, DB>,
        entry: &Entry<Self::Resource, DB>,
        is_alone: bool,
    ) -> impl Future<Output = Result<Self::Resource, Error>> + Send;
}

fn check_references(request: &impl Message, settings: Settings) -> Result<(), prost_aip::Error> {
    if settings.takes_any_references { Ok(()) } else { request.validate_nested_references() }
}

/// A request that names its resource.
pub(super) struct Targeted<'q, Q> {
    request: &'q Q,
    name: &'q str,
}

impl<'q, Q: TargetRequest> Targeted<'q, Q> {
    pub fn new(request: &'q Q, settings: Settings) -> Result<Self, Error> {
        request.validate_request()?;
        let name = internal::target_of(request)?;
        check_references(request, settings)?;
        Ok(Self { request, name })
    }
}

pub(super) struct Create<R> {
    change: Change<R>,
    body: &'static str,
}

impl<R: Message> Create<R> {
    pub fn new<Q: CreateRequest<Resource = R>>(
        request: &Q,
        settings: Settings,
    ) -> Result<Self, Error> {
        let change = request.plan_create(new_id)?;
        if !settings.takes_any_ids {
            request.validate_id()?;
        }
        check_references(request, settings)?;
        Ok(Self { change, body: internal::body_field::<Q>() })
    }
}

impl<R: Message + prost::Message> Step for Create<R> {
    type Resource = R;

    const LOCK: Lock = Lock::None;

    fn name(&self) -> &str {
        self.change.name()
    }

    async fn run<DB: Backend>(
        &self,
        work: &mut Work<'_, DB>,
        entry: &Entry<R, DB>,
        is_alone: bool,
    ) -> Result<R, Error> {
        work.write(
            entry,
            self.change.clone(),
            Origin { body: self.body, is_alone, is_forced: false },
        )
        .await
    }
}

pub(super) struct Update<'q, Q>(Targeted<'q, Q>);

impl<'q, Q: UpdateRequest + TargetRequest> Update<'q, Q> {
    /// The plan validates the rest, since what is stored can excuse a field that is left out.
    pub fn new(request: &'q Q, settings: Settings) -> Result<Self, Error> {
        let name = internal::target_of(request).and_then(|name| {
            check_references(request, settings)?;
            Ok(name)
        });
        match name {
            Ok(name) => Ok(Self(Targeted { request, name })),
            Err(error) => Err(request.validate_request().err().unwrap_or(error).into()),
        }
    }

    fn plan_upsert(&self, settings: Settings) -> Result<Change<Q::Resource>, Error> {
        let Targeted { request, name } = self.0;
        let change = request.plan_update(None)?;
        if !settings.takes_any_ids && !internal::is_singleton::<Q::Resource>(name) {
            internal::check_upserted_id(request)?;
        }
        // All of the patch is stored, whatever the mask.
        let checked = check_references(change.resource(), settings);
        checked.map_err(|error| error.within(internal::body_field::<Q>()))?;
        Ok(change)
    }
}

impl<Q: UpdateRequest<Resource: prost::Message> + TargetRequest + Sync> Step for Update<'_, Q> {
    type Resource = Q::Resource;

    const LOCK: Lock = Lock::Write;

    fn name(&self) -> &str {
        self.0.name
    }

    async fn run<DB: Backend>(
        &self,
        work: &mut Work<'_, DB>,
        entry: &Entry<Q::Resource, DB>,
        _: bool,
    ) -> Result<Q::Resource, Error> {
        let (Targeted { request, name }, body) = (&self.0, internal::body_field::<Q>());
        let found = work.load_to_write(entry, name, Self::LOCK).await?;
        if let Some(stored) = &found.resource {
            let outside = |mask: &_| internal::first_unwritable(mask, *request, stored);
            let allowed = work.check_writable(entry, (name, Some(stored)), body, outside);
            if let Err(refusal) = allowed.and_then(|()| found.check_ancestors()) {
                request.validate_request()?;
                return Err(refusal);
            }
        }
        let change = match found.resource {
            None => self.plan_upsert(entry.table.settings)?,
            stored => request.plan_update(stored)?,
        };
        work.write(entry, change, Origin { body, ..Origin::default() }).await
    }
}

pub(super) struct Delete<'q, Q>(pub Targeted<'q, Q>);

impl<Q: DeleteRequest<Resource: prost::Message> + Sync> Step for Delete<'_, Q> {
    type Resource = Q::Resource;

    const LOCK: Lock = Lock::Delete;

    fn name(&self) -> &str {
        self.0.name
    }

    async fn run<DB: Backend>(
        &self,
        work: &mut Work<'_, DB>,
        entry: &Entry<Q::Resource, DB>,
        _: bool,
    ) -> Result<Q::Resource, Error> {
        let Targeted { request, name } = self.0;
        let change = request.plan_delete(work.load_writable(entry, name, Self::LOCK).await?)?;
        let origin = Origin { is_forced: internal::is_forced(request), ..Origin::default() };
        work.write(entry, change, origin).await
    }
}

pub(super) struct Undelete<'q, Q>(pub Targeted<'q, Q>);

impl<Q: UndeleteRequest<Resource: prost::Message> + Sync> Step for Undelete<'_, Q> {
    type Resource = Q::Resource;

    const LOCK: Lock = Lock::Write;

    fn name(&self) -> &str {
        self.0.name
    }

    async fn run<DB: Backend>(
        &self,
        work: &mut Work<'_, DB>,
        entry: &Entry<Q::Resource, DB>,
        _: bool,
    ) -> Result<Q::Resource, Error> {
        let Targeted { request, name } = self.0;
        let change = request.plan_undelete(work.load_writable(entry, name, Self::LOCK).await?)?;
        work.write(entry, change, Origin::default()).await
    }
}

pub(super) struct Edit<'q, Q, F>(pub Targeted<'q, Q>, pub F);

impl<Q, F> Step for Edit<'_, Q, F>
where
    Q: EditRequest<Resource: prost::Message> + Sync,
    F: Fn(&Q, &mut Q::Resource) -> Result<(), prost_aip::Error> + Send + Sync,
{
    type Resource = Q::Resource;

    const LOCK: Lock = Lock::Write;

    fn name(&self) -> &str {
        self.0.name
    }

    async fn run<DB: Backend>(
        &self,
        work: &mut Work<'_, DB>,
        entry: &Entry<Q::Resource, DB>,
        _: bool,
    ) -> Result<Q::Resource, Error> {
        let Targeted { request, name } = self.0;
        let stored = work.load_writable(entry, name, Self::LOCK).await?;
        let change = request.plan_edit(stored, |resource| self.1(request, resource))?;
        work.write(entry, change, Origin::default()).await
    }
}
