//! What the modules of the option `store` call. Files that users have committed rely on every name here.
#![expect(missing_docs, clippy::missing_errors_doc, reason = "only generated code calls these")]

use prost_aip::store::{self, internal};
use prost_aip::{
    BatchNamesRequest, BatchRequest, Code, CreateRequest, DeleteRequest, ListRequest, Message,
    ReadRequest, TargetRequest, UndeleteRequest, UpdateRequest,
};
pub use tonic;
use tonic::{Request, Response, Status};

use super::Store;
use super::admission::Route;
use super::answer::at_item;
use super::queries::{check_get, check_read_mask};
pub use super::rpc::{Rpc, Verb};
use super::steps::{Create, Delete, Targeted, Undelete, Update};
use crate::backend::Backend;
use crate::error::Error;
use crate::table::settings::Settings;

type Answer<T> = Result<Response<T>, Status>;

pub fn check<DB: Backend>(store: &Store<DB>, rpcs: &[&Rpc]) -> Result<(), Error> {
    store.0.tables.check_needs(rpcs)
}

pub async fn call<DB: Backend, Q: prost::Message, T, F: Future<Output = Answer<T>>>(
    store: &Store<DB>,
    rpc: &'static Rpc,
    request: Request<Q>,
    handler: impl FnOnce(Request<Q>) -> F,
) -> Answer<T> {
    store.call(rpc, request, handler).await
}

pub async fn call_streaming<DB: Backend, Q, T, F: Future<Output = Answer<T>>>(
    store: &Store<DB>,
    rpc: &'static Rpc,
    request: Request<Q>,
    handler: impl FnOnce(Request<Q>) -> F,
) -> Answer<T> {
    store.call_streaming(rpc, request, handler).await
}

#[must_use]
pub fn unimplemented<DB: Backend>(store: &Store<DB>, rpc: &Rpc) -> Status {
    let message = format!("this server does not implement {}", rpc.name);
    let error = prost_aip::Error::new(Code::Unimplemented, "METHOD_NOT_IMPLEMENTED", message);
    error.with_domain(store.0.domain()).into()
}

pub fn without_secrets<T: Message>(mut response: Response<T>) -> Response<T> {
    response.get_mut().clear_input_only();
    response
}

fn settings<R: Message + prost::Message, DB: Backend>(
    store: &Store<DB>,
) -> Result<Settings, Error> {
    Ok(store.0.tables.of::<R>()?.table.settings)
}

/// Applies `make` to each of the `requests` of a `Q`.
fn each<'q, Q: BatchRequest, S>(
    requests: &'q [Q::Request],
    make: impl Fn(&'q Q::Request) -> Result<S, Error>,
) -> Result<Vec<S>, Error> {
    let made = requests.iter().map(make).enumerate();
    made.map(|(index, made)| made.map_err(|error| at_item::<Q>(Q::ITEMS, index, error))).collect()
}

pub async fn get<DB: Backend, Q, T>(
    store: &Store<DB>,
    rpc: &'static Rpc,
    request: Request<Q>,
    wrap: fn(Q::Resource) -> T,
) -> Answer<T>
where
    Q: ReadRequest<Resource: prost::Message> + TargetRequest + prost::Message,
{
    let method = |admission, request: Q| async move {
        let mut resource = store.0.get(&admission, check_get(&request)?).await?;
        request.apply_read_mask(&mut resource)?;
        Ok(wrap(resource))
    };
    store.serve(Route::Standard(rpc), request, method).await
}

pub async fn list<DB: Backend, Q>(
    store: &Store<DB>,
    rpc: &'static Rpc,
    request: Request<Q>,
) -> Answer<Q::Response>
where
    Q: ListRequest<Resource: prost::Message> + prost::Message,
{
    let method = |admission, request: Q| async move {
        request.validate_request()?;
        store.0.list(&admission, &request, store::list_parent(&request)?, None).await
    };
    store.serve(Route::Standard(rpc), request, method).await
}

pub async fn create<DB: Backend, Q, T: prost::Message + Default>(
    store: &Store<DB>,
    rpc: &'static Rpc,
    request: Request<Q>,
    wrap: fn(Q::Resource) -> T,
) -> Answer<T>
where
    Q: CreateRequest<Resource: prost::Message> + prost::Message,
{
    let method = |admission, request: Q| async move {
        let step = Create::new(&request, settings::<Q::Resource, DB>(store)?)?;
        store.0.answer_one((&admission, &request), &step, wrap).await
    };
    store.serve(Route::Standard(rpc), request, method).await
}

pub async fn update<DB: Backend, Q, T: prost::Message + Default>(
    store: &Store<DB>,
    rpc: &'static Rpc,
    request: Request<Q>,
    wrap: fn(Q::Resource) -> T,
) -> Answer<T>
where
    Q: UpdateRequest<Resource: prost::Message> + TargetRequest + prost::Message,
{
    let method = |admission, request: Q| async move {
        let step = Update::new(&request, settings::<Q::Resource, DB>(store)?)?;
        store.0.answer_one((&admission, &request), &step, wrap).await
    };
    store.serve(Route::Standard(rpc), request, method).await
}

pub async fn delete<DB: Backend, Q, T: prost::Message + Default>(
    store: &Store<DB>,
    rpc: &'static Rpc,
    request: Request<Q>,
    wrap: fn(Q::Resource) -> T,
) -> Answer<T>
where
    Q: DeleteRequest<Resource: prost::Message> + prost::Message,
{
    let method = |admission, request: Q| async move {
        let step = Delete(Targeted::new(&request, settings::<Q::Resource, DB>(store)?)?);
        store.0.answer_one((&admission, &request), &step, wrap).await
    };
    store.serve(Route::Standard(rpc), request, method).await
}

pub async fn undelete<DB: Backend, Q, T: prost::Message + Default>(
    store: &Store<DB>,
    rpc: &'static Rpc,
    request: Request<Q>,
    wrap: fn(Q::Resource) -> T,
) -> Answer<T>
where
    Q: UndeleteRequest<Resource: prost::Message> + prost::Message,
{
    let method = |admission, request: Q| async move {
        let step = Undelete(Targeted::new(&request, settings::<Q::Resource, DB>(store)?)?);
        store.0.answer_one((&admission, &request), &step, wrap).await
    };
    store.serve(Route::Standard(rpc), request, method).await
}

pub async fn batch_get<DB: Backend, Q, T>(
    store: &Store<DB>,
    rpc: &'static Rpc,
    request: Request<Q>,
    wrap: fn(Vec<Q::Resource>) -> T,
) -> Answer<T>
where
    Q: BatchNamesRequest + ReadRequest<Resource: prost::Message> + prost::Message,
{
    let method = |admission, request: Q| async move {
        request.batch_names()?;
        check_read_mask(&request)?;
        let names = internal::texts_in(&request, Q::NAMES);
        let blame = |index, error| at_item::<Q>(Q::NAMES, index, error);
        let mut resources = store.0.get_many(&admission, &names, blame).await?;
        resources.iter_mut().try_for_each(|resource| request.apply_read_mask(resource))?;
        Ok(wrap(resources))
    };
    store.serve(Route::Standard(rpc), request, method).await
}

pub async fn batch_get_each<DB: Backend, Q, R, T>(
    store: &Store<DB>,
    rpc: &'static Rpc,
    request: Request<Q>,
    wrap: fn(Vec<R>) -> T,
) -> Answer<T>
where
    Q: BatchRequest<Request: ReadRequest<Resource = R> + TargetRequest + prost::Message>
        + prost::Message,
    R: Message + prost::Message,
{
    let method = |admission, batch: Q| async move {
        let requests = batch.into_requests()?;
        let names = each::<Q, _>(&requests, check_get)?;
        let blame = |index, error| at_item::<Q>(Q::ITEMS, index, error);
        let mut resources = store.0.get_many(&admission, &names, blame).await?;
        for (request, resource) in requests.iter().zip(&mut resources) {
            request.apply_read_mask(resource)?;
        }
        Ok(wrap(resources))
    };
    store.serve(Route::Standard(rpc), request, method).await
}

pub async fn batch_create<DB: Backend, Q, R, T: prost::Message + Default>(
    store: &Store<DB>,
    rpc: &'static Rpc,
    request: Request<Q>,
    wrap: fn(Vec<R>) -> T,
) -> Answer<T>
where
    Q: BatchRequest<Request: CreateRequest<Resource = R> + prost::Message> + prost::Message,
    R: Message + prost::Message,
{
    let method = |admission, batch: Q| async move {
        let (settings, requests) = (settings::<R, DB>(store)?, batch.clone().into_requests()?);
        let steps = each::<Q, _>(&requests, |request| Create::new(request, settings))?;
        store.0.answer_batch((&admission, &batch), (&requests, &steps), wrap).await
    };
    store.serve(Route::Standard(rpc), request, method).await
}

pub async fn batch_update<DB: Backend, Q, R, T: prost::Message + Default>(
    store: &Store<DB>,
    rpc: &'static Rpc,
    request: Request<Q>,
    wrap: fn(Vec<R>) -> T,
) -> Answer<T>
where
    Q: BatchRequest<Request: UpdateRequest<Resource = R> + TargetRequest + prost::Message>
        + prost::Message,
    R: Message + prost::Message,
{
    let method = |admission, batch: Q| async move {
        let (settings, requests) = (settings::<R, DB>(store)?, batch.clone().into_requests()?);
        let steps = each::<Q, _>(&requests, |request| Update::new(request, settings))?;
        store.0.answer_batch((&admission, &batch), (&requests, &steps), wrap).await
    };
    store.serve(Route::Standard(rpc), request, method).await
}

pub async fn batch_delete<DB: Backend, Q, R, T: prost::Message + Default>(
    store: &Store<DB>,
    rpc: &'static Rpc,
    request: Request<Q>,
    wrap: fn(Vec<R>) -> T,
) -> Answer<T>
where
    Q: BatchRequest<Request: DeleteRequest<Resource = R> + prost::Message> + prost::Message,
    R: Message + prost::Message,
{
    let method = |admission, batch: Q| async move {
        let (settings, requests) = (settings::<R, DB>(store)?, batch.clone().into_requests()?);
        let steps =
            each::<Q, _>(&requests, |request| Targeted::new(request, settings).map(Delete))?;
        store.0.answer_batch((&admission, &batch), (&requests, &steps), wrap).await
    };
    store.serve(Route::Standard(rpc), request, method).await
}
