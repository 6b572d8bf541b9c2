//! Gives a PATCH that has no mask one from the keys of its body.

use std::ops::Range;

use prost_reflect::FieldDescriptor;

use crate::api::binding::Binding;
use crate::api::kinds::{Behavior, Form, has_behavior, nested};
use crate::api::roles::Patch;
use crate::json::input::leaves::Leaves;
use crate::json::input::sink::Sink;
use crate::refusal::Refusal;
use crate::wire::records::{Records, last_bytes};

/// `parts` says where in `sink` the request is.
pub fn infer_mask(
    sink: &mut Sink<'_>,
    patch: &Patch,
    leaves: &Leaves,
    parts: [Range<usize>; 2],
) -> Result<(), Refusal> {
    let tables = &sink.schema.tables;
    let request = &tables[sink.binding.request];
    let Some(index) = request.index_of(patch.mask.number()) else { return Ok(()) };
    let mask = &request.fields[index];
    let form = tables.held(mask).map(|message| message.form);
    let has_paths = |part: Range<usize>| {
        Records(&sink.wire.bytes()[part]).of_field(mask.number).any(|record| {
            let text = last_bytes(record.bytes, if form.is_some() { &[1] } else { &[] });
            !String::from_utf8_lossy(text.unwrap_or_default()).trim().is_empty()
        })
    };
    if parts.into_iter().any(has_paths) {
        return Ok(());
    }

    let mut paths = leaves.sorted()?;
    let identifier = paths.is_empty().then(|| identifier(sink.binding, patch)).flatten();
    paths.extend(identifier.as_deref());
    if paths.is_empty() {
        return Ok(());
    }
    if form.is_none() {
        sink.wire.delimited(mask.number, paths.join(",").as_bytes());
        return Ok(());
    }
    let open = sink.wire.open(mask.number, mask.wire_type);
    if form == Some(Form::Wrapper) {
        sink.wire.delimited(1, paths.join(",").as_bytes());
    } else {
        for path in paths {
            sink.wire.delimited(1, path.as_bytes());
        }
    }
    sink.wire.close(open);
    Ok(())
}

/// Some servers take an empty mask for every field. Naming the identifier changes none.
fn identifier(binding: &Binding, patch: &Patch) -> Option<String> {
    let in_path = binding.variables.iter().find_map(|fields| match fields.split_first()? {
        (first, inside) if *first == patch.resource => {
            Some(inside.iter().map(FieldDescriptor::name).collect::<Vec<_>>().join("."))
        }
        _ => None,
    });
    in_path.or_else(|| {
        let resource = nested(&patch.resource)?;
        let field = resource.fields().find(|field| has_behavior(field, Behavior::Identifier))?;
        Some(field.name().to_owned())
    })
}
