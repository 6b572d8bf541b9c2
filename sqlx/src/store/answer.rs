//! Answers a request that writes: once for each request id, and all or nothing (AIP-155, AIP-233).

use std::collections::BTreeMap;

use prost_aip::store::{self, internal};
use prost_aip::{BatchRequest, Code, Dialect, Message};

use super::Shared;
use super::admission::Admission;
use super::entry::Entry;
use super::guards::{Guard, Lock};
use super::rpc::Rpc;
use super::session::Mode;
use super::steps::Step;
use super::work::Work;
use crate::backend::Backend;
use crate::error::Error;
use crate::table::requests::{self, replay};

/// What the request log and the transaction need to know of a request.
pub(super) struct Ticket {
    mode: Mode,
    entry: Option<requests::Entry>,
}

impl<DB: Backend> Shared<DB> {
    pub(super) fn ticket<Q: Message>(
        &self,
        admission: &Admission,
        request: &Q,
    ) -> Result<Ticket, Error> {
        let mode = if store::is_validate_only(request) { Mode::Trial } else { Mode::Write };
        let entry = self.log.entry(admission.caller.id(), admission.rpc.name, request)?;
        Ok(Ticket { mode, entry })
    }

    pub(super) async fn answer<Q: Message, T: prost::Message + Default>(
        &self,
        admission: &Admission,
        ticket: &Ticket,
        body: impl AsyncFnOnce(&mut Work<'_, DB>) -> Result<T, Error> + Clone,
    ) -> Result<T, Error> {
        let body = async move |work: &mut Work<'_, DB>| {
            let (response, Rpc { service, name, is_long_running, .. }) =
                (body(work).await?, admission.rpc);
            if is_long_running {
                work.keep_done(&format!("{service}/{name}"), &response).await
            } else {
                Ok(response)
            }
        };
        let logged = async move |work: &mut Work<'_, DB>| {
            let Some(entry) = &ticket.entry else { return body(work).await };
            if let Some(first) = self.log.claim::<Q>(work.session.link(self).await?, entry).await? {
                return replay(&first);
            }
            let response = body(work).await?;
            if work.session.failure.is_none() {
                self.log
                    .record(work.session.link(self).await?, entry, response.encode_to_vec())
                    .await?;
            }
            Ok(response)
        };
        self.attempt((ticket.mode, admission.rpc.name), &admission.caller, logged).await
    }

    pub(super) async fn answer_one<Q: Message + Sync, S: Step, T: prost::Message + Default>(
        &self,
        (admission, request): (&Admission, &Q),
        step: &S,
        wrap: fn(S::Resource) -> T,
    ) -> Result<T, Error> {
        let (entry, ticket) = (self.tables.of()?, self.ticket(admission, request)?);
        let body = async |work: &mut Work<'_, DB>| {
            // A long-running method stores its operation too.
            let mut resource = [step.run(work, entry, !admission.rpc.is_long_running).await?];
            show::<T, _, _>(work, entry, &mut resource).await?;
            let [resource] = resource;
            Ok(wrap(resource))
        };
        self.answer::<Q, T>(admission, &ticket, body).await
    }

    /// `requests` are those of `batch`, and `steps` theirs.
    pub(super) async fn answer_batch<
        Q: BatchRequest + Sync,
        S: Step,
        T: prost::Message + Default,
    >(
        &self,
        (admission, batch): (&Admission, &Q),
        (requests, steps): (&[Q::Request], &[S]),
        wrap: fn(Vec<S::Resource>) -> T,
    ) -> Result<T, Error> {
        let (entry, mut ticket) =
            (self.tables.of::<S::Resource>()?, self.ticket(admission, batch)?);
        if requests.iter().any(store::is_validate_only) {
            if let Some(index) = requests.iter().position(|it| !store::is_validate_only(it)) {
                let message = "all of a batch's requests must have `validate_only`, or none";
                let error = prost_aip::Error::new(Code::InvalidArgument, "BATCH_MISMATCH", message);
                return Err(at_item::<Q>(Q::ITEMS, index, error.into()));
            }
            ticket = Ticket { mode: Mode::Trial, entry: None };
        }
        // Batches that lock in one order wait for each other, where they would else deadlock.
        let mut order: Vec<usize> = (0..steps.len()).collect();
        order.sort_by_key(|index| steps[*index].name());
        let names: Vec<String> =
            order.iter().map(|index| steps[*index].name().to_owned()).collect();
        let body = async |work: &mut Work<'_, DB>| {
            work.lock_all(entry, &names, S::LOCK).await?;
            let (mut resources, mut bytes) = (vec![S::Resource::default(); steps.len()], 0);
            for &index in &order {
                let written = steps[index].run(work, entry, false).await;
                resources[index] = written.map_err(|error| at_item::<Q>(Q::ITEMS, index, error))?;
                if size_of::<T>() == 0 {
                    resources[index] = S::Resource::default();
                }
                bytes += prost::Message::encoded_len(&resources[index]);
                entry.table.limits.check_batch::<S::Resource>(bytes)?;
            }
            // One that was gone already has no place in the answer.
            resources.retain(|resource| !store::name_of(resource).is_empty());
            show::<T, _, _>(work, entry, &mut resources).await?;
            Ok(wrap(resources))
        };
        self.answer::<Q, T>(admission, &ticket, body).await
    }
}

/// Lays `error` at one item of the list in field `items` of a `Q`.
pub(super) fn at_item<Q: Message>(items: u32, index: usize, error: Error) -> Error {
    let item = format!("{}[{index}]", internal::items_field::<Q>(items));
    // Where the items are names, the field of the request that was made from one is not the client's.
    if internal::holds_names::<Q>(items) { error.at(&item) } else { error.within(&item) }
}

/// Makes `resources` fit for a response of type `T`.
async fn show<T, R: Message + prost::Message, DB: Backend>(
    work: &mut Work<'_, DB>,
    entry: &Entry<R, DB>,
    resources: &mut [R],
) -> Result<(), Error> {
    // A response without fields shows nothing, and a Delete that found nothing has nothing to show.
    if size_of::<T>() > 0 && resources.iter().all(|it| !store::name_of(it).is_empty()) {
        work.complete(entry, resources).await?;
    }
    resources.iter_mut().for_each(Message::clear_input_only);
    Ok(())
}

impl<DB: Backend> Work<'_, DB> {
    /// Takes a batch's locks before any hook takes others: the ancestors from the top, and then `names`.
    async fn lock_all<R: Message + prost::Message>(
        &mut self,
        entry: &Entry<R, DB>,
        names: &[String],
        lock: Lock,
    ) -> Result<(), Error> {
        let guards = names.iter().flat_map(|name| self.ancestors_to_hold(&entry.outline, name));
        let guards: BTreeMap<_, _> = guards.map(|guard| (guard.name.clone(), guard)).collect();
        let guards: Vec<Guard> = guards.into_values().collect();
        self.standings(&guards, true).await?;
        if lock != Lock::None && DB::DIALECT == Dialect::Postgres {
            let connection = self.session.link(self.store).await?;
            entry.table.lock_all(connection, names, lock.clause(DB::DIALECT)).await?;
        }
        Ok(())
    }
}
