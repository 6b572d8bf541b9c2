//! Writes a resolved file in one of the older syntaxes.

use std::collections::HashSet;

use prost::Message;
use prost::bytes::Bytes;
use prost_types::field_descriptor_proto::{Label, Type};

use super::wire::{File, MessageType, Oneof};

pub(super) fn spell(mut file: File, as_proto3: bool) -> Bytes {
    file.syntax = String::from(if as_proto3 { "proto3" } else { "proto2" });
    file.for_each_message(|message| {
        if as_proto3 {
            add_oneofs_of_optional(message);
        } else {
            message.field.iter_mut().for_each(|field| field.proto3_optional = false);
        }
    });
    file.encode_to_vec().into()
}

pub(super) fn without_defaults_and_required(mut file: File) -> File {
    file.extension.iter_mut().for_each(|extension| extension.default_value = None);
    file.for_each_message(|message| {
        for field in message.field.iter_mut().chain(&mut message.extension) {
            field.default_value = None;
            if field.label == Label::Required as i32 {
                field.label = Label::Optional as i32;
                field.proto3_optional = field.r#type != Type::Message as i32;
            }
        }
    });
    file
}

/// In proto3 each `optional` field has a oneof to itself, under a name that nothing else has.
fn add_oneofs_of_optional(message: &mut MessageType) {
    let mut taken: HashSet<String> = (message.field.iter().map(|it| &it.name))
        .chain(message.oneof_decl.iter().map(|it| &it.name))
        .chain(message.extension.iter().map(|it| &it.name))
        .chain(message.nested_type.iter().map(|it| &it.name))
        .chain(message.enum_type.iter().map(|it| &it.name))
        .chain(message.enum_type.iter().flat_map(|it| &it.value).map(|it| &it.name))
        .cloned()
        .collect();
    for field in message.field.iter_mut().filter(|field| field.proto3_optional) {
        let mut name = format!("_{}", field.name.strip_prefix('_').unwrap_or(&field.name));
        while !taken.insert(name.clone()) {
            name.insert(0, 'X');
        }
        field.oneof_index = i32::try_from(message.oneof_decl.len()).ok();
        message.oneof_decl.push(Oneof { name, options: Vec::new() });
    }
}
