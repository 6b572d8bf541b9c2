//! The layer's own reasons not to make a call.

use http::{HeaderName, HeaderValue, StatusCode};
use prost_aip::__private::nearest;
pub use prost_aip::__private::shorten_input as shorten;
use prost_reflect::MessageDescriptor;
use tonic::Code;

#[derive(Debug)]
pub struct Refusal(pub Box<Details>);

#[derive(Debug)]
pub struct Details {
    pub http_status: StatusCode,
    pub code: Code,
    pub reason: &'static str,
    pub description: String,
    /// The path to the field at fault, or nothing.
    pub field: String,
    pub header: Option<(HeaderName, HeaderValue)>,
}

impl Refusal {
    pub fn new(
        http_status: StatusCode,
        code: Code,
        reason: &'static str,
        description: impl Into<String>,
    ) -> Self {
        let (description, field) = (description.into(), String::new());
        Self(Box::new(Details { http_status, code, reason, description, field, header: None }))
    }

    pub fn invalid(reason: &'static str, description: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, Code::InvalidArgument, reason, description)
    }

    pub fn invalid_value(description: impl Into<String>) -> Self {
        Self::invalid("INVALID_FIELD_VALUE", description)
    }

    pub fn invalid_json(why: &str) -> Self {
        Self::invalid("INVALID_JSON", format!("the body is not valid JSON in UTF-8: {why}"))
    }

    pub fn too_large(limit: usize) -> Self {
        let description = format!("the request is larger than the limit of {limit} bytes");
        let status = StatusCode::PAYLOAD_TOO_LARGE;
        Self::new(status, Code::InvalidArgument, "REQUEST_TOO_LARGE", description)
    }

    pub fn precondition_failed(description: &str) -> Self {
        Self::new(StatusCode::PRECONDITION_FAILED, Code::Aborted, "ETAG_MISMATCH", description)
    }

    pub fn timed_out() -> Self {
        let (status, code) = (StatusCode::GATEWAY_TIMEOUT, Code::DeadlineExceeded);
        Self::new(status, code, "TIMED_OUT", "the call took too long")
    }

    pub fn too_many_messages(limit: usize) -> Self {
        let description =
            format!("the request holds more than {limit} messages, Struct values and mask paths");
        let status = StatusCode::PAYLOAD_TOO_LARGE;
        Self::new(status, Code::InvalidArgument, "REQUEST_TOO_LARGE", description)
    }

    pub fn too_deep(limit: usize) -> Self {
        Self::invalid("MESSAGE_TOO_DEEP", format!("the request nests more than {limit} levels"))
    }

    pub fn too_deep_for_prost() -> Self {
        let description = "it nests more than the 100 messages that protobuf allows, \
                           where each object in a Struct counts as three";
        Self::invalid("MESSAGE_TOO_DEEP", description)
    }

    /// `message` has no field called `name`. The caller says where.
    pub fn unknown(reason: &'static str, message: &MessageDescriptor, name: &str) -> Self {
        let fields: Vec<_> = message.fields().collect();
        let meant = nearest(name, fields.iter().flat_map(|it| [it.json_name(), it.name()]));
        let advice = meant
            .and_then(|meant| {
                fields.iter().find(|it| it.json_name() == meant || it.name() == meant)
            })
            .map(|field| format!("; did you mean {:?}?", field.json_name()))
            .unwrap_or_default();
        Self::invalid(reason, format!("{} has no field {}{advice}", message.name(), quote(name)))
    }

    pub fn with_header(mut self, name: HeaderName, value: HeaderValue) -> Self {
        self.0.header = Some((name, value));
        self
    }

    /// Like `inside`, but leaves alone a refusal that is about the whole request.
    pub fn at_field(self, step: &str) -> Self {
        let is_about_all = matches!(self.0.reason, "MESSAGE_TOO_DEEP" | "REQUEST_TOO_LARGE");
        if is_about_all { self } else { self.inside(step) }
    }

    /// Puts a field's name, or a subscript in brackets, before the path to the fault.
    pub fn inside(mut self, step: &str) -> Self {
        let path = &mut self.0.field;
        let dot = if path.is_empty() || path.starts_with('[') { "" } else { "." };
        *path = format!("{step}{dot}{path}");
        self
    }
}

pub fn quote(text: &str) -> String {
    format!("{:?}", shorten(text))
}
