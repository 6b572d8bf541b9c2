//! What the option `store` adds for each service: a trait of handlers, whose defaults call the store.

use std::collections::HashMap;

use super::methods::RequestImpl;
use super::modules::{Modules, module};
use super::rust::{self, Ident, TypePath};
use crate::api::behaviors::Flags;
use crate::api::store::{self, Answer, Call, Form, Plan, Refusal};
use crate::api::{Api, identity, operations};
use crate::descriptors::{self, File, Message, Method, Shape};
use crate::diagnostics::Diagnostics;

pub(crate) use crate::api::store::Act;

/// Paths are from its module.
pub(crate) struct Service {
    pub name: String,
    pub full_name: String,
    pub module: Ident,
    pub handlers: Ident,
    pub server_module: Ident,
    pub server_trait: Ident,
    pub rpcs: Vec<Rpc>,
}

pub(crate) struct Rpc {
    pub name: String,
    pub constant: Ident,
    /// The name of tonic's method.
    pub method: Ident,
    /// The name of ours, which differs only if that is `store`.
    pub handler: Ident,
    pub request: TypePath,
    pub response: TypePath,
    pub takes_stream: bool,
    /// The name of tonic's associated type, if the server streams.
    pub stream: Option<Ident>,
    pub has_secrets: bool,
    /// `None` for a custom method.
    pub act: Option<Act>,
    /// Paths of field numbers.
    pub names: Vec<Vec<u32>>,
    /// Full names of messages.
    pub needs: Vec<String>,
    /// Paths of field numbers, and of names.
    pub unread: Vec<(Vec<u32>, String)>,
    pub default: Option<Forward>,
    /// For a long-running method whose types are known.
    pub job: Option<Job>,
}

/// The constant that types a long-running method. Paths are from the module `jobs`.
pub(crate) struct Job {
    pub request: TypePath,
    pub operation: TypePath,
    pub response: JobPart,
    pub metadata: JobPart,
}

pub(crate) struct JobPart {
    pub full_name: String,
    pub path: TypePath,
    pub has_secrets: bool,
}

/// A call to one of the store's functions.
pub(crate) struct Forward {
    pub function: &'static str,
    /// `None` for a List, whose response the runtime makes.
    pub wrap: Option<Wrap>,
    /// What `wrap` makes: the response, or that of the operation.
    pub result: TypePath,
}

/// How the response is made from what the store gives.
pub(crate) enum Wrap {
    AsItIs,
    Empty,
    /// In this field of the response: as it is, or with `true` in an `Option`.
    Single(Ident, bool),
    List(Ident),
}

/// `requests` has what the requests of `package` implement, and `requests_of` gives that for another package.
pub(super) fn build<'a>(
    api: &'a Api<'a>,
    package: &'a str,
    files: &[&File],
    requests: &'a [RequestImpl],
    requests_of: &'a dyn Fn(&str) -> Vec<RequestImpl>,
    diagnostics: &mut Diagnostics<'_>,
) -> Vec<Service> {
    // Every API with a long-running method imports this one, and `Store::operations` serves it.
    let is_built_in = |it: &descriptors::Service| it.full_name == "google.longrunning.Operations";
    let services = files.iter().flat_map(|file| &file.services);
    let mut services = services.filter(|service| !is_built_in(service)).peekable();
    if !api.options.store || services.peek().is_none() {
        return Vec::new();
    }
    let modules = Modules::of(api, package, files);
    let mut builder = Builder { api, package, requests, requests_of, foreign: HashMap::new() };
    let build = |service: &descriptors::Service| {
        let name = Ident::camel(&service.name);
        Service {
            name: service.name.clone(),
            full_name: service.full_name.clone(),
            module: modules.free(service, "store", diagnostics),
            handlers: Ident::new(format!("{name}Handlers")),
            server_module: module(service, "server"),
            server_trait: name,
            rpcs: service.methods.iter().map(|method| builder.rpc(method, diagnostics)).collect(),
        }
    };
    services.map(build).collect()
}

struct Builder<'a> {
    api: &'a Api<'a>,
    package: &'a str,
    requests: &'a [RequestImpl],
    requests_of: &'a dyn Fn(&str) -> Vec<RequestImpl>,
    foreign: HashMap<&'a str, Vec<RequestImpl>>,
}

impl<'a> Builder<'a> {
    fn rpc(&mut self, method: &Method, diagnostics: &mut Diagnostics<'_>) -> Rpc {
        let api = self.api;
        let found = store::recognise(api, method);
        // The client's helpers have said why a method has no types.
        let types =
            operations::types(api.pool, &api.run, method, &mut Diagnostics::muted(api.pool));
        let call = found.as_ref().and_then(|found| found.as_ref().ok()).copied();
        let served = found.and_then(|found| {
            let served =
                found.and_then(|call| Ok((call, self.plan(method, &call, types.is_some())?)));
            served.inspect_err(|refusal| refusal.warn(method, diagnostics)).ok()
        });
        let unread = served.as_ref().map_or(&[][..], |(_, plan)| &plan.unread);
        store::warn_of_unread(api, method, unread, diagnostics);
        let unread = unread.iter().map(|way| {
            let names: Vec<_> = way.iter().map(|field| field.name.as_str()).collect();
            (identity::numbers(way), names.join("."))
        });
        let needs = store::needs(api, method, call.as_ref()).into_iter();
        let path = |id| rust::path_through(api, self.package, "super", &api.pool[id]);
        let name = Ident::snake(&method.name);
        Rpc {
            name: method.name.clone(),
            constant: Ident::new(name.as_str().trim_start_matches("r#").to_ascii_uppercase()),
            handler: handler(method, &name, diagnostics),
            method: name,
            request: path(method.input),
            response: path(method.output),
            takes_stream: method.client_streaming,
            stream: method.server_streaming.then(|| Ident::new(format!("{}Stream", method.name))),
            has_secrets: !method.server_streaming
                && self.has_secrets(method, &api.pool[method.output], diagnostics),
            act: call.map(|call| call.act),
            names: store::names(api, method, served.as_ref().map(|(call, _)| call)),
            needs: needs.map(|message| message.full_name.clone()).collect(),
            unread: unread.collect(),
            default: served.as_ref().map(|(call, plan)| {
                forward(
                    call,
                    plan.answer,
                    path(types.map_or(method.output, |[response, _]| response.id)),
                )
            }),
            job: types.map(|types| self.job(method, types, diagnostics)),
        }
    }

    fn job(&self, method: &Method, types: [&Message; 2], diagnostics: &mut Diagnostics<'_>) -> Job {
        let api = self.api;
        let path =
            |message: &Message| rust::path_through(api, self.package, "super::super", message);
        let [response, metadata] = types.map(|message| JobPart {
            full_name: message.full_name.clone(),
            path: path(message),
            has_secrets: self.has_secrets(method, message, diagnostics),
        });
        let [request, operation] = [method.input, method.output].map(|id| path(&api.pool[id]));
        Job { request, operation, response, metadata }
    }

    /// The plan, if the requests have the traits that the store's function asks for.
    fn plan(
        &mut self,
        method: &Method,
        call: &Call<'a>,
        has_job: bool,
    ) -> Result<Plan<'a>, Refusal<'a>> {
        let plan = store::plan(self.api, method, call)?;
        let of_single: &[_] = match (call.form, call.act) {
            (Form::Names(_), _) => &["BatchNamesRequest", "ReadRequest"],
            (_, Act::Get) => &["ReadRequest", "TargetRequest"],
            (_, Act::List) => &["ReadRequest", "ListRequest"],
            (_, Act::Create) => &["CreateRequest"],
            (_, Act::Update) => &["UpdateRequest", "TargetRequest"],
            (_, Act::Delete) => &["DeleteRequest"],
            (_, Act::Undelete) => &["UndeleteRequest"],
        };
        let of_batch = matches!(call.form, Form::Requests { .. });
        let of_batch = of_batch.then_some((call.request, "BatchRequest"));
        for (request, name) in of_single.iter().map(|name| (call.single, *name)).chain(of_batch) {
            if !self.implements(request, name, call.resource) {
                return Err(Refusal::NoHelpers(request, name));
            }
        }
        match call.act {
            Act::Get | Act::List if plan.is_long_running => Err(Refusal::LongRead),
            _ if plan.is_long_running != has_job => Err(Refusal::UntypedOperation),
            _ => Ok(plan),
        }
    }

    /// Whether `request` has the trait, and for `resource` if the trait has one.
    fn implements(&mut self, request: &Message, trait_name: &str, resource: &Message) -> bool {
        let home = self.api.pool.package_of(&request.site);
        let impls = if home == self.package {
            self.requests
        } else {
            self.foreign.entry(home).or_insert_with(|| (self.requests_of)(home))
        };
        let [request, resource] = [request, resource].map(|it| rust::path(self.api, home, it));
        let found = impls.iter().find(|it| it.trait_name == trait_name && it.request == request);
        found.is_some_and(|found| {
            found.types.iter().all(|(name, path)| *name != "Resource" || *path == resource)
        })
    }

    fn has_secrets(
        &self,
        method: &Method,
        response: &Message,
        diagnostics: &mut Diagnostics<'_>,
    ) -> bool {
        if !self.api.flags(response.id).holds.has(Flags::INPUT_ONLY) {
            return false;
        }
        let has_table = self.api.run.generates(response);
        if !has_table {
            diagnostics.warn(
                &method.site,
                &method.full_name,
                format!(
                    "the `INPUT_ONLY` fields of its response are not cleared, because `{}` is not \
                     generated in this run",
                    response.full_name
                ),
                "generate its package too (with buf, `strategy: all`), without an `extern_path`, \
                 or clear them in the handler",
            );
        }
        has_table
    }
}

fn handler(method: &Method, name: &Ident, diagnostics: &mut Diagnostics<'_>) -> Ident {
    if name.as_str() != "store" {
        return name.clone();
    }
    diagnostics.warn(
        &method.site,
        &method.full_name,
        "the handlers have a method `store` of their own, so this RPC's is `store_`",
        "implement it by that name, or rename the RPC",
    );
    name.with_underscore()
}

fn forward(call: &Call<'_>, answer: Answer<'_>, result: TypePath) -> Forward {
    let function = match (call.form, call.act) {
        (Form::Names(_), _) => "batch_get",
        (Form::Requests { .. }, Act::Get) => "batch_get_each",
        (Form::Requests { .. }, Act::Create) => "batch_create",
        (Form::Requests { .. }, Act::Update) => "batch_update",
        (Form::Requests { .. }, Act::Delete) => "batch_delete",
        (_, Act::Get) => "get",
        (_, Act::List) => "list",
        (_, Act::Create) => "create",
        (_, Act::Update) => "update",
        (_, Act::Delete) => "delete",
        (_, Act::Undelete) => "undelete",
    };
    let wrap = match answer {
        Answer::AsItIs => Wrap::AsItIs,
        Answer::Empty => Wrap::Empty,
        Answer::Inside(field) => match field.shape {
            Shape::List => Wrap::List(Ident::snake(&field.name)),
            shape => Wrap::Single(Ident::snake(&field.name), shape == Shape::Optional),
        },
    };
    Forward { function, wrap: (call.act != Act::List).then_some(wrap), result }
}
