//! prost boxes a field whose type leads back to its message, but follows no group on the way. Any
//! message can be a group in an edition, so two that hold each other would have no finite size.

use std::collections::HashMap;

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use prost_types::field_descriptor_proto::{Label, Type};

use super::wire::{Field, File, MessageType};

/// The groups that lie on a cycle. Imports have no cycles, so each is inside one file.
pub(super) fn unboxed_by_prost(file: &File) -> Vec<String> {
    let messages = file.messages();
    let held = || {
        let fields = messages.iter().flat_map(|it| it.1.field.iter().map(move |field| (it, field)));
        fields.filter(|(_, field)| field.label != Label::Repeated as i32)
    };
    let edges = held().map(|((name, _), field)| (name.as_str(), field.type_name.as_str()));
    let parts = kosaraju_scc(&DiGraphMap::<_, ()>::from_edges(edges));
    let part_of: HashMap<&str, usize> =
        parts.iter().zip(0..).flat_map(|(part, at)| part.iter().map(move |it| (*it, at))).collect();
    held()
        .filter(|(_, field)| field.r#type == Type::Group as i32)
        .filter(|((name, _), field)| part_of[name.as_str()] == part_of[field.type_name.as_str()])
        .map(|((name, message), field)| path_for_prost(name, message, field))
        .collect()
}

fn path_for_prost(full_name: &str, message: &MessageType, field: &Field) -> String {
    match field.oneof_index.and_then(|index| message.oneof_decl.get(usize::try_from(index).ok()?)) {
        Some(oneof) => format!("{full_name}.{}.{}", oneof.name, field.name),
        None => format!("{full_name}.{}", field.name),
    }
}
