//! The types of long-running operations.

use super::code::{Code, code_span, joined};
use crate::model::clients::Service;
use crate::model::operations::OperationType;

pub(super) fn operation_types(service: &Service, code: &mut Code) {
    code.line(
        0,
        format_args!(
            "/// The types of the long-running operations of {}.",
            code_span(&service.name)
        ),
    );
    code.line(0, format_args!("pub mod {} {{", service.operations_module));
    code.line(1, format_args!("::prost_aip::__operations! {{"));
    for OperationType { rpc, constant, operation, response, metadata, domain } in
        &service.operation_types
    {
        let types =
            joined([response, metadata].map(|(name, path)| format!("{name:?} {path}")), ", ");
        code.line(2, format_args!("/// Resumes and packs the operations of {}.", code_span(rpc)));
        code.line(2, format_args!("{constant}: {operation} = {types}, {domain:?};"));
    }
    code.line(1, format_args!("}}"));
    code.line(0, format_args!("}}"));
}
