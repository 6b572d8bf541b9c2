//! The annotations of the AEPs (aep.dev), read as their `google.api` twins.

use prost::Message;
use prost::bytes::Bytes;

use super::raw;

/// Which of the AEPs' extensions the files declare. Without the declaration, the same number may
/// be someone else's option.
#[derive(Clone, Copy, Default)]
pub(super) struct Aep {
    has_resource: bool,
    has_field_info: bool,
    has_operation_info: bool,
}

#[derive(Message)]
struct MessageOptions {
    #[prost(message, optional, tag = "1266")]
    resource: Option<Resource>,
}

/// `aep.api.ResourceDescriptor`.
#[derive(Message)]
struct Resource {
    #[prost(string, tag = "1")]
    r#type: String,
    #[prost(string, repeated, tag = "2")]
    pattern: Vec<String>,
    #[prost(string, tag = "3")]
    singular: String,
    #[prost(string, tag = "4")]
    plural: String,
}

#[derive(Message)]
struct FieldOptions {
    #[prost(message, optional, tag = "1265")]
    field_info: Option<FieldInfo>,
}

/// `aep.api.FieldInfo`.
#[derive(Message)]
struct FieldInfo {
    #[prost(string, repeated, tag = "2")]
    resource_reference: Vec<String>,
    /// Numbered as Google's are.
    #[prost(int32, repeated, tag = "3")]
    field_behavior: Vec<i32>,
    #[prost(string, repeated, tag = "4")]
    resource_reference_child_type: Vec<String>,
}

#[derive(Message)]
struct MethodOptions {
    #[prost(message, optional, tag = "1264")]
    operation_info: Option<raw::OperationInfo>,
}

impl Aep {
    pub fn declared_in(files: &[raw::File]) -> Self {
        let declares = |name: &str, number: i32| {
            let own = files.iter().filter(|file| file.package == "aep.api");
            own.flat_map(|file| &file.extension)
                .any(|extension| extension.name == name && extension.number == number)
        };
        Self {
            has_resource: declares("resource", 1266),
            has_field_info: declares("field_info", 1265),
            has_operation_info: declares("operation_info", 1264),
        }
    }

    pub fn resource(self, options: &[Bytes]) -> Option<Box<raw::Resource>> {
        let Resource { r#type, pattern, singular, plural } =
            read::<MessageOptions>(self.has_resource, options)?.resource?;
        Some(Box::new(raw::Resource { r#type, pattern, plural, singular, ..Default::default() }))
    }

    /// Adds the behaviors to `google`'s, and the reference unless that has one.
    pub fn add_field_info(self, options: &[Bytes], google: &mut raw::FieldOptions) {
        let found = read::<FieldOptions>(self.has_field_info, options);
        let Some(info) = found.and_then(|options| options.field_info) else { return };
        for behavior in info.field_behavior {
            if !google.field_behavior.contains(&behavior) {
                google.field_behavior.push(behavior);
            }
        }
        let one_type = |mut types: Vec<String>| match types.len() {
            0 | 1 => types.pop().unwrap_or_default(),
            _ => "*".to_owned(),
        };
        let r#type = one_type(info.resource_reference);
        let child_type = one_type(info.resource_reference_child_type);
        if !r#type.is_empty() || !child_type.is_empty() {
            let reference = || Box::new(raw::Reference { r#type, child_type });
            google.resource_reference.get_or_insert_with(reference);
        }
    }

    pub fn operation_info(self, options: &[Bytes]) -> Option<raw::OperationInfo> {
        read::<MethodOptions>(self.has_operation_info, options)?.operation_info
    }
}

fn read<T: Message + Default>(is_declared: bool, options: &[Bytes]) -> Option<T> {
    is_declared.then(|| raw::decode_options(options).ok())?
}
