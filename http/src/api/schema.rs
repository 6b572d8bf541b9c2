//! The user's types, and those that any response may hold in an `Any`.

use std::collections::{HashMap, HashSet};

use bytes::Bytes;
use prost::Message;
use prost_reflect::{DescriptorPool, Kind, MessageDescriptor};
use prost_types::{FileDescriptorProto, FileDescriptorSet};

use super::kinds::{Form, element_kind, form};
use super::roles::Roles;
use crate::error::Error;

pub struct Schema {
    pub pool: DescriptorPool,
    pub roles: Roles,
    /// The proto names of the fields that keys follow in a mask: maps and `Struct`s.
    keyed_fields: HashSet<String>,
    /// The types that can hold, at any depth, one that prost-reflect may write wrongly.
    to_mend: HashSet<String>,
}

impl Schema {
    pub fn new(descriptor_set: &[u8]) -> Result<Self, Error> {
        let mut pool = without_repeats(descriptor_set)
            .and_then(|set| DescriptorPool::decode(&*set).map_err(|error| error.to_string()))
            .map_err(|error| {
                Error::new(format!(
                    "the input is not a FileDescriptorSet with all of its imports \
                 (protoc needs --include_imports): {error}"
                ))
            })?;
        add_common_types(&mut pool);
        let roles = Roles::read(descriptor_set).map_err(|error| {
            Error::new(format!(
                "the roles that the generator noted in the set are damaged: {error}"
            ))
        })?;

        let mut keyed_fields = HashSet::new();
        let mut holders: HashMap<String, Vec<MessageDescriptor>> = HashMap::new();
        for message in pool.all_messages() {
            for field in message.fields() {
                let Kind::Message(held) = field.kind() else { continue };
                let is_free = element_kind(&field).as_message().map(form) == Some(Form::Free);
                if field.is_map() || is_free {
                    keyed_fields.insert(field.name().to_owned());
                }
                holders.entry(held.full_name().to_owned()).or_default().push(message.clone());
            }
        }
        let mut to_mend = HashSet::new();
        let mut pending: Vec<_> = ["Any", "FieldMask", "DoubleValue", "FloatValue"]
            .map(|name| format!("google.protobuf.{name}"))
            .into();
        while let Some(name) = pending.pop() {
            let outer = holders.remove(&name).unwrap_or_default();
            pending.extend(outer.iter().map(|holder| holder.full_name().to_owned()));
            to_mend.insert(name);
        }
        Ok(Self { pool, roles, keyed_fields, to_mend })
    }

    pub fn may_have_keys(&self, field_name: &str) -> bool {
        self.keyed_fields.contains(field_name)
    }

    pub fn may_need_mending(&self, message: &MessageDescriptor) -> bool {
        self.to_mend.contains(message.full_name())
    }
}

/// The sets of several packages may be joined, and then have the imports that they share more than once.
fn without_repeats(descriptor_set: &[u8]) -> Result<Vec<u8>, String> {
    #[derive(Message)]
    struct Files {
        #[prost(bytes = "bytes", repeated, tag = "1")]
        encoded: Vec<Bytes>,
    }
    let mut files = Files::decode(descriptor_set).map_err(|error| error.to_string())?;
    let mut seen = HashSet::new();
    // Tools differ in the comments and the options that they keep.
    files.encoded.retain(|encoded| {
        let Ok(file) = FileDescriptorProto::decode(encoded.clone()) else { return true };
        seen.insert(FileDescriptorProto { source_code_info: None, ..file }.encode_to_vec())
    });
    Ok(files.encode_to_vec())
}

/// Adds the well-known types and the error details of `google.rpc`. The pool refuses a file whose
/// types the user has already, and then theirs serve.
fn add_common_types(pool: &mut DescriptorPool) {
    let well_known = DescriptorPool::global();
    for name in ["any", "duration", "empty", "field_mask", "struct", "timestamp", "wrappers"] {
        if let Some(file) = well_known.get_file_by_name(&format!("google/protobuf/{name}.proto")) {
            pool.add_file_descriptor_proto(file.file_descriptor_proto().clone()).ok();
        }
    }
    let rpc = FileDescriptorSet::decode(tonic_types::pb::FILE_DESCRIPTOR_SET).unwrap_or_default();
    for mut file in rpc.file.into_iter().filter(|file| file.package() == "google.rpc") {
        // A user's file may be called "status.proto" too.
        file.name = Some(format!("prost-aip-http/{}", file.name()));
        pool.add_file_descriptor_proto(file).ok();
    }
}
