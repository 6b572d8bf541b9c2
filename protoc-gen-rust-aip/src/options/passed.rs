//! The options of protoc-gen-prost and protoc-gen-tonic that change nothing in our own files. With
//! `messages`, the plugin hands them on.

#[derive(Clone, Debug, Default)]
#[expect(clippy::struct_excessive_bools, reason = "each is a flag that users set")]
pub(crate) struct Passed {
    pub prost: Vec<ProstSetting>,
    pub enable_type_names: bool,
    pub file_descriptor_set: bool,
    pub retain_enum_prefix: bool,
    pub tonic: Vec<TonicSetting>,
    pub no_transport: bool,
}

/// Each has a proto path, and the last four an attribute.
#[derive(Clone, Debug)]
pub(crate) enum ProstSetting {
    Boxed(String),
    BtreeMap(String),
    Bytes(String),
    DisableComments(String),
    SkipDebug(String),
    TypeAttribute(String, String),
    MessageAttribute(String, String),
    EnumAttribute(String, String),
    FieldAttribute(String, String),
}

/// A proto path, and an attribute for this part of tonic's code.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "tonic"), expect(dead_code, reason = "only tonic's generator reads them"))]
pub(crate) enum TonicSetting {
    Client(String, String),
    ClientModule(String, String),
    Server(String, String),
    ServerModule(String, String),
}
