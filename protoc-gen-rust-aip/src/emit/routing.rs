//! The routing functions.

use super::code::{Code, code_span, joined};
use super::paging::place;
use crate::model::clients::Service;
use crate::model::routing::{Encoded, Parameter, Route};

pub(super) fn routing(service: &Service, code: &mut Code) {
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
