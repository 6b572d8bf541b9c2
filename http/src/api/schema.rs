//! The user's types, and those that any response may hold in an `Any`.

use std::collections::HashSet;

use bytes::Bytes;
use prost::Message;
use prost_reflect::{DescriptorPool, Kind, MessageDescriptor};
use prost_types::{FileDescriptorProto, FileDescriptorSet};

use super::kinds::{Form, form};
use super::roles::Roles;
use super::tables::Tables;
use crate::error::Error;

pub struct Schema {
    pub pool: DescriptorPool,
    pub tables: Tables,
    pub roles: Roles,
    /// The proto names of the fields that keys follow in a mask: maps and `Struct`s.
    keyed_fields: HashSet<String>,
}

impl Schema {
    pub fn new(descriptor_set: &[u8]) -> Result<Self, Error> {
        refuse_editions(descriptor_set)?;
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
        check_well_known_types(&pool)?;

        let tables = Tables::new(&pool);
        let fields = pool.all_messages().flat_map(|message| &tables[tables.id(&message)].fields);
        let keyed_fields = fields
            .filter(|it| it.shape.is_map() || tables.held(it).is_some_and(|it| it.form.is_free()))
            .map(|field| field.name.to_string())
            .collect();
        Ok(Self { pool, tables, roles, keyed_fields })
    }

    pub fn may_have_keys(&self, field_name: &str) -> bool {
        self.keyed_fields.contains(field_name)
    }
}

/// The transcoder relies on the fields of the types that have JSON of their own.
fn check_well_known_types(pool: &DescriptorPool) -> Result<(), Error> {
    let layout = |message: &MessageDescriptor| -> Vec<_> {
        let fields = message.fields().map(|field| {
            let kind = match field.kind() {
                Kind::Message(held) => held.full_name().to_owned(),
                Kind::Enum(held) => held.full_name().to_owned(),
                scalar => format!("{scalar:?}"),
            };
            (field.number(), field.is_list(), field.is_map(), kind)
        });
        fields.collect()
    };
    let standard = DescriptorPool::global();
    for message in pool.all_messages().filter(|message| form(message) != Form::Fields) {
        let name = message.full_name();
        if standard.get_message_by_name(name).is_some_and(|it| layout(&it) != layout(&message)) {
            return Err(Error::new(format!("{name} has other fields than protobuf gives it")));
        }
    }
    Ok(())
}

/// A `FileDescriptorSet`.
#[derive(Message)]
struct Files {
    #[prost(bytes = "bytes", repeated, tag = "1")]
    encoded: Vec<Bytes>,
}

/// prost-reflect panics on a syntax that it does not know.
fn refuse_editions(descriptor_set: &[u8]) -> Result<(), Error> {
    #[derive(Message)]
    struct Heading {
        #[prost(string, tag = "1")]
        name: String,
        #[prost(string, tag = "12")]
        syntax: String,
    }
    for encoded in Files::decode(descriptor_set).unwrap_or_default().encoded {
        let Heading { name, syntax } = Heading::decode(encoded).unwrap_or_default();
        match syntax.as_str() {
            "" | "proto2" | "proto3" => {}
            "editions" => {
                return Err(Error::new(format!(
                    "{name} uses protobuf editions, which the layer reads only as the generator \
                     rewrites them; turn on its option `descriptors`, and pass `DESCRIPTORS`"
                )));
            }
            other => return Err(Error::new(format!("{name} has the unknown syntax {other:?}"))),
        }
    }
    Ok(())
}

/// The sets of several packages may be joined, and then have the imports that they share more than once.
fn without_repeats(descriptor_set: &[u8]) -> Result<Vec<u8>, String> {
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
