//! Files with their options as the compiler encoded them, to be written again.

use prost::Message;
use prost::bytes::Bytes;

/// The files of a `FileDescriptorSet`.
#[derive(Message)]
pub(crate) struct InSet {
    #[prost(message, repeated, tag = "1")]
    pub file: Vec<WholeFile>,
}

/// A `FileDescriptorProto` without its source info.
#[derive(Clone, Message)]
pub(crate) struct WholeFile {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(string, tag = "2")]
    package: String,
    #[prost(string, repeated, tag = "3")]
    dependency: Vec<String>,
    #[prost(bytes = "bytes", repeated, tag = "4")]
    message_type: Vec<Bytes>,
    #[prost(bytes = "bytes", repeated, tag = "5")]
    enum_type: Vec<Bytes>,
    #[prost(bytes = "bytes", repeated, tag = "6")]
    service: Vec<Bytes>,
    #[prost(bytes = "bytes", repeated, tag = "7")]
    extension: Vec<Bytes>,
    #[prost(bytes = "bytes", repeated, tag = "8")]
    options: Vec<Bytes>,
    #[prost(int32, repeated, packed = "false", tag = "10")]
    public_dependency: Vec<i32>,
    #[prost(int32, repeated, packed = "false", tag = "11")]
    weak_dependency: Vec<i32>,
    #[prost(string, tag = "12")]
    syntax: String,
}
