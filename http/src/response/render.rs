//! Writes one message of a response.

use std::fmt::Display;
use std::sync::Arc;

use bytes::Bytes;
use http::HeaderValue;
use prost_reflect::{DynamicMessage, Value};

use super::failure::{Failure, JSON};
use crate::api::binding::Binding;
use crate::api::kinds::text;
use crate::api::schema::Schema;
use crate::json::write::write;

pub const BINARY: HeaderValue = HeaderValue::from_static("application/octet-stream");

pub struct Renderer {
    pub schema: Arc<Schema>,
    pub binding: Arc<Binding>,
    pub enums_as_numbers: bool,
}

impl Renderer {
    /// Appends the message to `body`, and returns its content type.
    pub fn render(&self, encoded: Bytes, body: &mut Vec<u8>) -> Result<HeaderValue, Failure> {
        let binding = &*self.binding;
        let fail = |cause: &dyn Display| {
            let rpc = binding.rpc.full_name();
            Failure::internal(format!("{rpc} succeeded, but its response cannot be sent: {cause}"))
        };
        body.reserve(encoded.len() * 2 + 64);
        let message =
            DynamicMessage::decode(binding.rpc.output(), encoded).map_err(|it| fail(&it))?;
        if !binding.gives_raw_body {
            let written = write(&self.schema, binding, message, self.enums_as_numbers, body);
            return written.map(|()| JSON).map_err(|cause| fail(&cause));
        }

        let inner = binding.response_body.as_ref().map(|field| message.get_field(field));
        let http_body = inner.as_deref().and_then(Value::as_message).unwrap_or(&message);
        if let Some(Value::Bytes(data)) = http_body.get_field_by_name("data").as_deref() {
            body.extend_from_slice(data);
        }
        match text(http_body, "content_type") {
            unset if unset.is_empty() => Ok(BINARY),
            given => given.try_into().map_err(|_| fail(&"its content type cannot be a header")),
        }
    }
}
