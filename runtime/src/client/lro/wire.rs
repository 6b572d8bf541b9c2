//! `google.longrunning.Operation` as the wire has it. The user's crate has its own type for it.

use prost::Message;
use prost_types::Any;
use tonic::Status;

use crate::error::text::echo;
use crate::error::{Code, Error};

/// The full proto names that `operation_info` gives. prost's types do not know their own.
#[derive(Clone, Copy, Debug)]
pub(super) struct TypeNames {
    pub response: &'static str,
    pub metadata: &'static str,
    /// That of the errors which we make.
    pub domain: &'static str,
}

#[derive(Clone, Message)]
pub struct RawOperation {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(message, optional, tag = "2")]
    pub metadata: Option<Any>,
    #[prost(bool, tag = "3")]
    pub done: bool,
    #[prost(oneof = "Outcome", tags = "4, 5")]
    pub outcome: Option<Outcome>,
}

#[derive(Clone, prost::Oneof)]
pub enum Outcome {
    #[prost(message, tag = "4")]
    Error(tonic_types::Status),
    #[prost(message, tag = "5")]
    Response(Any),
}

pub(super) fn pack(type_name: &str, message: &impl Message) -> Any {
    Any { type_url: format!("type.googleapis.com/{type_name}"), value: message.encode_to_vec() }
}

/// The message in `any`, which is the operation's `part` and must be a `type_name`.
pub(super) fn unpack<T: Message + Default>(
    any: &Any,
    type_name: &str,
    part: &str,
) -> Result<T, Error> {
    let found = any.type_url.rsplit('/').next().unwrap_or_default();
    if found != type_name {
        let message = format!(
            "the operation's {part} has the type {}, but `operation_info` says {type_name}",
            echo(found)
        );
        return Err(Error::new(Code::Internal, "OPERATION_TYPE_MISMATCH", message)
            .with_metadata("expected", type_name)
            .with_metadata("found", found));
    }
    T::decode(any.value.as_slice()).map_err(|error| {
        malformed(format!("the operation's {part} is no valid {type_name}: {error}"))
    })
}

pub(super) fn malformed(message: impl Into<String>) -> Error {
    Error::new(Code::Internal, "MALFORMED_OPERATION", message)
}

/// gRPC carries the whole `google.rpc.Status` as a status's details.
pub(super) fn to_status(error: &tonic_types::Status) -> Status {
    let code = match tonic::Code::from_i32(error.code) {
        tonic::Code::Ok => tonic::Code::Unknown,
        code => code,
    };
    Status::with_details(code, &error.message, error.encode_to_vec().into())
}

#[must_use]
pub fn from_status(status: &Status) -> tonic_types::Status {
    tonic_types::Status {
        code: status.code().into(),
        message: status.message().to_owned(),
        details: tonic_types::Status::decode(status.details()).unwrap_or_default().details,
    }
}
