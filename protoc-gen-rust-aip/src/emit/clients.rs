//! Routing functions, operation types and the methods on tonic's clients.

use super::code::{Code, code_span, joined};
use super::paging::place;
use crate::api::routing::{Encoded, Parameter};
use crate::model::clients::{
    ClientMethod, OperationMethod, OperationType, PagerMethod, Route, Service,
};

pub(super) fn service(service: &Service, code: &mut Code) {
    routing(service, code);
    if !service.operation_types.is_empty() {
        operation_types(service, code);
    }
    if !service.pagers.is_empty() || !service.operations.is_empty() {
        client(service, code);
    }
}

fn routing(service: &Service, code: &mut Code) {
    let name = code_span(&service.name);
    code.line(
        0,
        format_args!(
            "/// Sets the routing header, `x-goog-request-params`, on requests to {name}."
        ),
    );
    code.line(0, format_args!("pub mod {} {{", service.routing_module));
    code.line(1, format_args!("::prost_aip::__routing! {{"));
    for Route { rpc, function, request, takes_stream, parameters } in &service.routes {
        let (rpc, rows) = (code_span(rpc), joined(parameters.iter().map(parameter), ""));
        if *takes_stream {
            code.line(
                2,
                format_args!(
                    "/// A request for {rpc} with the routing header of its `first` message."
                ),
            );
            code.line(2, format_args!("{function}[{request}] {{{rows} }}"));
        } else {
            code.line(2, format_args!("/// A request for {rpc} with its routing header."));
            code.line(2, format_args!("{function}({request}) {{{rows} }}"));
        }
    }
    code.line(1, format_args!("}}"));
    code.line(0, format_args!("}}"));
}

fn parameter(Parameter { key, steps, encoded, template }: &Parameter) -> String {
    let encoded = encoded
        .iter()
        .map(|Encoded { numbers, scalar }| format!("{{{scalar}: {}}}", joined(numbers, " ")));
    let steps = joined(steps.iter().map(place).chain(encoded), " ");
    // `Debug` writes any text as a Rust literal.
    let template = joined(template.iter().flatten().map(|part| format!(" {part:?}")), "");
    format!(" {key:?} [{steps}]{template};")
}

fn operation_types(service: &Service, code: &mut Code) {
    code.line(
        0,
        format_args!(
            "/// The types of the long-running operations of {}.",
            code_span(&service.name)
        ),
    );
    code.line(0, format_args!("pub mod {} {{", service.operations_module));
    code.line(1, format_args!("::prost_aip::__operations! {{"));
    for OperationType { rpc, constant, operation, response, metadata } in &service.operation_types {
        let types =
            joined([response, metadata].map(|(name, path)| format!("{name:?} {path}")), ", ");
        code.line(2, format_args!("/// Resumes and packs the operations of {}.", code_span(rpc)));
        code.line(2, format_args!("{constant}: {operation} = {types};"));
    }
    code.line(1, format_args!("}}"));
    code.line(0, format_args!("}}"));
}

fn client(service: &Service, code: &mut Code) {
    let row = |code: &mut Code, doc: &str, method: &ClientMethod, output: &str| {
        let ClientMethod { rpc, name, wrapped, request, is_deprecated } = method;
        code.line(2, format_args!("/// {doc} {}.", code_span(rpc)));
        if *is_deprecated {
            code.line(2, format_args!("#[deprecated]"));
        }
        let routing = &service.routing_module;
        code.line(
            2,
            format_args!("{name} = {wrapped}({request}) {routing}::{wrapped} => {output};"),
        );
    };
    code.line(0, format_args!("::prost_aip::__client! {{"));
    code.line(1, format_args!("{}::{}", service.client_module, service.client));
    code.line(1, format_args!("pagers {{"));
    for PagerMethod { method, response } in &service.pagers {
        row(code, "A pager, with its own clone of this client, over", method, response.as_str());
    }
    code.line(1, format_args!("}}"));
    code.line(1, format_args!("operations {{"));
    for OperationMethod { method, response, metadata, constant } in &service.operations {
        let output = format!("{response}, {metadata} = {}::{constant}", service.operations_module);
        row(code, "Starts a typed operation of", method, &output);
    }
    code.line(1, format_args!("}}"));
    code.line(0, format_args!("}}"));
}
