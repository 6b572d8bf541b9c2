//! What the option `tonic` adds for each service: routing functions, operation types, and methods
//! on tonic's client.

use std::collections::HashSet;

use heck::ToSnakeCase;

use super::modules::{Modules, module};
use super::operations::{OperationType, operation_type};
use super::routing::{self, Route};
use super::rust::{self, Ident, TypePath};
use crate::api::{Api, operations};
use crate::descriptors::{self, File, Message, Method};
use crate::diagnostics::Diagnostics;
use crate::options::Part;

pub(crate) struct Service {
    pub name: String,
    pub routing_module: Ident,
    pub routes: Vec<Route>,
    pub operations_module: Ident,
    pub operation_types: Vec<OperationType>,
    pub client_module: Ident,
    pub client: Ident,
    pub pagers: Vec<PagerMethod>,
    pub operations: Vec<OperationMethod>,
}

/// A method that we add to a client.
pub(crate) struct ClientMethod {
    pub rpc: String,
    pub name: Ident,
    /// The name of tonic's method, and of the routing function.
    pub wrapped: Ident,
    pub request: TypePath,
    pub is_deprecated: bool,
}

pub(crate) struct PagerMethod {
    pub method: ClientMethod,
    pub response: TypePath,
}

pub(crate) struct OperationMethod {
    pub method: ClientMethod,
    pub response: TypePath,
    pub metadata: TypePath,
    pub constant: Ident,
}

pub(super) fn build(
    api: &Api<'_>,
    package: &str,
    files: &[&File],
    diagnostics: &mut Diagnostics<'_>,
) -> Vec<Service> {
    let services = files.iter().flat_map(|file| &file.services);
    let mut services = services.filter(|service| !service.methods.is_empty()).peekable();
    // `only=names` must compile without prost's output.
    let has_messages =
        [Part::References, Part::Pagers, Part::Fields].map(|part| api.options.emits(part));
    if !api.options.has_tonic() || !has_messages.contains(&true) || services.peek().is_none() {
        return Vec::new();
    }
    let modules = Modules::of(api, package, files);
    let build = |service: &descriptors::Service| {
        let methods = service.methods.iter().map(|method| Ident::snake(&method.name)).collect();
        ServiceBuilder { api, package, service, methods, modules: &modules }.build(diagnostics)
    };
    services.map(build).collect()
}

struct ServiceBuilder<'a, 'pool> {
    api: &'a Api<'pool>,
    package: &'a str,
    service: &'a descriptors::Service,
    /// tonic's own, one for each RPC.
    methods: HashSet<Ident>,
    modules: &'a Modules,
}

impl ServiceBuilder<'_, '_> {
    fn build(&self, diagnostics: &mut Diagnostics<'_>) -> Service {
        let name = Ident::camel(&self.service.name);
        let mut service = Service {
            name: self.service.name.clone(),
            routing_module: self.modules.free(self.service, "routing", diagnostics),
            routes: Vec::new(),
            operations_module: module(self.service, "operations"),
            operation_types: Vec::new(),
            client_module: module(self.service, "client"),
            client: Ident::new(format!("{name}Client")),
            pagers: Vec::new(),
            operations: Vec::new(),
        };
        for method in &self.service.methods {
            service.routes.push(routing::route(self.api, self.package, method, diagnostics));
            service.pagers.extend(self.pager(method, diagnostics));
            self.add_operation(method, &mut service, diagnostics);
        }
        if !service.operation_types.is_empty() {
            service.operations_module = self.modules.free(self.service, "operations", diagnostics);
        }
        service
    }

    fn pager(&self, method: &Method, diagnostics: &mut Diagnostics<'_>) -> Option<PagerMethod> {
        let api = self.api;
        if api.options.no_client || !api.options.emits(Part::Pagers) || !method.is_unary() {
            return None;
        }
        api.paging.request(method.input)?;
        api.paging.response(method.output)?;
        let (request, response) = (&api.pool[method.input], &api.pool[method.output]);
        if let Some(foreign) =
            [request, response].into_iter().find(|message| !api.run.generates(message))
        {
            let cause = format!(
                "its client gets no pager, because {} is not generated in this run",
                foreign.full_name
            );
            let fix = format!(
                "generate `{}` in the same run (with buf, `strategy: all`), without an `extern_path`",
                api.pool.package_of(&foreign.site)
            );
            diagnostics.warn(&method.site, &method.full_name, cause, fix);
            return None;
        }
        Some(PagerMethod {
            method: self.client_method(method, "pager", diagnostics),
            response: self.path(response),
        })
    }

    fn add_operation(
        &self,
        method: &Method,
        service: &mut Service,
        diagnostics: &mut Diagnostics<'_>,
    ) {
        let api = self.api;
        let Some([response, metadata]) = operations::types(api.pool, &api.run, method, diagnostics)
        else {
            return;
        };
        let operation = operation_type(api, self.package, method, [response, metadata]);
        let constant = operation.constant.clone();
        service.operation_types.push(operation);
        if !api.options.no_client {
            service.operations.push(OperationMethod {
                method: self.client_method(method, "operation", diagnostics),
                response: self.path(response),
                metadata: self.path(metadata),
                constant,
            });
        }
    }

    fn client_method(
        &self,
        method: &Method,
        suffix: &str,
        diagnostics: &mut Diagnostics<'_>,
    ) -> ClientMethod {
        let mut name = Ident::new(format!("{}_{suffix}", method.name.to_snake_case()));
        if self.methods.contains(&name) {
            let cause = format!(
                "another RPC is called `{name}` in Rust, so the {suffix} method is `{name}_`"
            );
            diagnostics.warn(
                &method.site,
                &method.full_name,
                cause,
                "call it by that name, or rename one of the RPCs",
            );
            name = name.with_underscore();
        }
        ClientMethod {
            rpc: method.name.clone(),
            name,
            wrapped: Ident::snake(&method.name),
            request: self.path(&self.api.pool[method.input]),
            is_deprecated: method.options.deprecated,
        }
    }

    /// The type of `message`, for a method on the client.
    fn path(&self, message: &Message) -> TypePath {
        rust::path_through(self.api, self.package, "self", message)
    }
}
