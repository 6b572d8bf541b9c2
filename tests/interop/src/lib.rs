//! The five standard methods of Secret Manager's secrets, in memory.
#![cfg(has_tools)]

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use prost_aip::prelude::*;
use prost_aip::{Error, ListQuery, PageTokens};
use tonic::{Request, Response, Status};

pub use generated::google::cloud::secretmanager::v1 as api;

use api::secret_manager_service_routing as routing;
use api::secret_manager_service_server::SecretManagerService;
use api::{
    CreateSecretRequest, DeleteSecretRequest, GetSecretRequest, ListSecretsRequest,
    ListSecretsResponse, Secret, SecretName, UpdateSecretRequest,
};

#[allow(
    missing_docs,
    dead_code,
    clippy::all,
    clippy::pedantic,
    reason = "for prost's and tonic's code"
)]
mod generated {
    include!(concat!(env!("OUT_DIR"), "/packages.rs"));
}

/// The descriptor set of [`api`], with its HTTP bindings.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

/// The routing header of one call. Empty if there is none.
#[derive(Clone, Debug)]
pub struct Routed {
    /// The RPC.
    pub method: &'static str,
    /// What the client sent.
    pub received: String,
    /// What our routing function gives for the same message.
    pub ours: String,
}

/// The service.
pub struct Secrets {
    stored: Mutex<BTreeMap<String, Secret>>,
    tokens: PageTokens,
    calls: Mutex<Vec<Routed>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn routing_header<T>(request: &Request<T>) -> String {
    let values = request.metadata().get_all("x-goog-request-params").iter();
    values.map(|value| String::from_utf8_lossy(value.as_bytes())).collect::<Vec<_>>().join("&")
}

fn reply(secret: &Secret) -> Response<Secret> {
    let mut secret = secret.clone();
    secret.clear_input_only();
    Response::new(secret)
}

impl Secrets {
    /// A service without secrets.
    #[must_use]
    pub fn new(tokens: PageTokens) -> Self {
        Self { stored: Mutex::default(), tokens, calls: Mutex::default() }
    }

    /// Every call so far.
    pub fn calls(&self) -> Vec<Routed> {
        lock(&self.calls).clone()
    }

    fn record<T>(
        &self,
        method: &'static str,
        request: Request<T>,
        route: fn(T) -> Request<T>,
    ) -> T {
        let received = routing_header(&request);
        let routed = route(request.into_inner());
        lock(&self.calls).push(Routed { method, received, ours: routing_header(&routed) });
        routed.into_inner()
    }
}

#[tonic::async_trait]
impl SecretManagerService for Secrets {
    async fn create_secret(
        &self,
        request: Request<CreateSecretRequest>,
    ) -> Result<Response<Secret>, Status> {
        let request = self.record("CreateSecret", request, routing::create_secret);
        // `secret_id` is required, so no id is ever made up.
        let mut secret = request.into_resource(String::new)?;
        let mut stored = lock(&self.stored);
        if stored.contains_key(&secret.name) {
            return Err(Error::already_exists(&secret.name.parse::<SecretName>()?).into());
        }
        secret.create_time = Some(SystemTime::now().into());
        secret.etag = secret.compute_etag();
        Ok(reply(stored.entry(secret.name.clone()).or_insert(secret)))
    }

    async fn get_secret(
        &self,
        request: Request<GetSecretRequest>,
    ) -> Result<Response<Secret>, Status> {
        let request = self.record("GetSecret", request, routing::get_secret);
        request.validate_request()?;
        let name = request.target_name()?;
        Ok(reply(lock(&self.stored).get(name.as_str()).ok_or_else(|| Error::not_found(&name))?))
    }

    async fn list_secrets(
        &self,
        request: Request<ListSecretsRequest>,
    ) -> Result<Response<ListSecretsResponse>, Status> {
        let request = self.record("ListSecrets", request, routing::list_secrets);
        request.validate_request()?;
        let parent = request.parent_name()?;
        let query = ListQuery::new(&request, &self.tokens)?;
        let is_child =
            |secret: &&Secret| secret.parse_name().is_ok_and(|name| name.parent() == parent);
        Ok(Response::new(query.respond(lock(&self.stored).values().filter(is_child).cloned())?))
    }

    async fn update_secret(
        &self,
        request: Request<UpdateSecretRequest>,
    ) -> Result<Response<Secret>, Status> {
        let request = self.record("UpdateSecret", request, routing::update_secret);
        let name = request.target_name()?;
        let mut stored = lock(&self.stored);
        let secret = stored.get_mut(name.as_str()).ok_or_else(|| Error::not_found(&name))?;
        if request.apply_update(secret)? {
            secret.etag = secret.compute_etag();
        }
        Ok(reply(secret))
    }

    async fn delete_secret(
        &self,
        request: Request<DeleteSecretRequest>,
    ) -> Result<Response<()>, Status> {
        let request = self.record("DeleteSecret", request, routing::delete_secret);
        request.validate_request()?;
        let name = request.target_name()?;
        let mut stored = lock(&self.stored);
        request.check_etag(stored.get(name.as_str()).ok_or_else(|| Error::not_found(&name))?)?;
        stored.remove(name.as_str());
        Ok(Response::new(()))
    }
}
