//! The pager traits.

use super::code::Code;
use crate::model::paging::{Pagers, RequestFields, ResponseFields};
use crate::model::rust::Storage;

pub(super) fn pagers(pagers: &Pagers, code: &mut Code) {
    let optional = |word: &str, field: &Option<Storage>| {
        field.as_ref().map(|field| format!(" {word}{}", place(field))).unwrap_or_default()
    };
    for RequestFields { message, token, skip, domain } in &pagers.requests {
        let (token, skip) = (place(token), optional("skip", skip));
        code.line(
            0,
            format_args!("::prost_aip::__paged_request! {{ {message} {{ token{token}{skip} domain({domain:?}) }} }}"),
        );
    }
    for ResponseFields { message, token, items, item, total_size, unreachable } in &pagers.responses
    {
        let (token, total) = (place(token), optional("total", total_size));
        let unreachable = optional("unreachable", &unreachable.clone().map(Storage::Plain));
        let fields = format!("token{token} items({items}: {item}){total}{unreachable}");
        code.line(0, format_args!("::prost_aip::__paged_response! {{ {message} {{ {fields} }} }}"));
    }
}

/// A field as the runtime's `__place!` takes it.
pub(super) fn place(storage: &Storage) -> String {
    match storage {
        Storage::Plain(field) => format!("({field})"),
        Storage::Optional(field) => format!("({field}?)"),
        Storage::Member { field, oneof, variant } => format!("({field}: {oneof}::{variant})"),
    }
}
