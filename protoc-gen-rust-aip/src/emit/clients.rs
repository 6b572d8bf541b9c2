//! A service's modules, and the methods on tonic's client.

use super::code::{Code, code_span};
use super::operations::operation_types;
use super::routing::routing;
use crate::model::clients::{ClientMethod, OperationMethod, PagerMethod, Service};

pub(super) fn service(service: &Service, code: &mut Code) {
    routing(service, code);
    if !service.operation_types.is_empty() {
        operation_types(service, code);
    }
    if !service.pagers.is_empty() || !service.operations.is_empty() {
        client(service, code);
    }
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
