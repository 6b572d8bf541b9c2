//! Errors as AIP-193 writes them in JSON.

use std::collections::HashMap;
use std::error::Error as _;

use http::header::CONTENT_TYPE;
use http::{Extensions, HeaderMap, HeaderValue, Response, StatusCode};
use percent_encoding::percent_decode;
use prost::Message as _;
use serde_json::json;
use tonic::metadata::MetadataMap;
use tonic::{Code, Status};
use tonic_types::{ErrorDetails, StatusExt};

use crate::api::schema::Schema;
use crate::headers::keep_metadata;
use crate::json::output::scalar::{Style, base64};
use crate::json::output::writer::Writer;
use crate::refusal::{Details, Refusal};

pub const JSON: HeaderValue = HeaderValue::from_static("application/json");

/// Each code's name and HTTP status, from `google/rpc/code.proto`. The first row with an HTTP status
/// gives that status its code.
const CODES: [(Code, &str, u16); 16] = [
    (Code::Unknown, "UNKNOWN", 500),
    (Code::Cancelled, "CANCELLED", 499),
    (Code::InvalidArgument, "INVALID_ARGUMENT", 400),
    (Code::DeadlineExceeded, "DEADLINE_EXCEEDED", 504),
    (Code::NotFound, "NOT_FOUND", 404),
    (Code::Aborted, "ABORTED", 409),
    (Code::AlreadyExists, "ALREADY_EXISTS", 409),
    (Code::PermissionDenied, "PERMISSION_DENIED", 403),
    (Code::ResourceExhausted, "RESOURCE_EXHAUSTED", 429),
    (Code::FailedPrecondition, "FAILED_PRECONDITION", 400),
    (Code::OutOfRange, "OUT_OF_RANGE", 400),
    (Code::Unimplemented, "UNIMPLEMENTED", 501),
    (Code::Internal, "INTERNAL", 500),
    (Code::Unavailable, "UNAVAILABLE", 503),
    (Code::DataLoss, "DATA_LOSS", 500),
    (Code::Unauthenticated, "UNAUTHENTICATED", 401),
];

fn name_and_status(code: Code) -> (&'static str, StatusCode) {
    let (_, name, status) = CODES.into_iter().find(|row| row.0 == code).unwrap_or(CODES[0]);
    (name, StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR))
}

pub struct Failure {
    http_status: StatusCode,
    /// Its metadata becomes the response's headers.
    status: Status,
    /// The reason for its `ErrorInfo`, if the layer made it and not the service.
    own_reason: Option<&'static str>,
    extensions: Extensions,
}

impl From<Status> for Failure {
    fn from(status: Status) -> Self {
        let http_status = name_and_status(status.code()).1;
        Self { http_status, status, own_reason: None, extensions: Extensions::new() }
    }
}

impl Failure {
    pub fn own(reason: &'static str, status: Status) -> Self {
        Self { own_reason: Some(reason), ..status.into() }
    }

    /// For an answer of the service that cannot be sent on.
    pub fn internal(message: impl Into<String>) -> Self {
        Self::own("INVALID_RESPONSE", Status::internal(message))
    }

    pub fn status(&self) -> &Status {
        &self.status
    }

    pub fn with_http_status(self, http_status: StatusCode) -> Self {
        Self { http_status, ..self }
    }

    /// Takes in the headers and the extensions with which the service's answer began.
    pub fn after(mut self, mut headers: HeaderMap, extensions: Extensions) -> Self {
        for (name, value) in self.status.metadata().as_ref() {
            headers.append(name, value.clone());
        }
        *self.status.metadata_mut() = MetadataMap::from_headers(headers);
        Self { extensions, ..self }
    }

    /// `other`, with the metadata and the extensions of this one.
    pub fn replaced_by(mut self, other: Self) -> Self {
        other.after(std::mem::take(self.status.metadata_mut()).into_headers(), self.extensions)
    }

    /// Logs a failure of the layer's own, which no layer inside it sees, and gives it its `ErrorInfo`.
    pub fn reported(mut self, rpc: &str, domain: &str) -> Self {
        let Some(reason) = self.own_reason else { return self };
        let (status, description) = (self.http_status.as_u16(), self.status.message());
        if self.http_status.is_server_error() {
            let causes = std::iter::successors(self.status.source(), |&cause| cause.source());
            let cause = causes.last().map(tracing::field::display);
            tracing::warn!(rpc, status, reason, ?description, cause, "an HTTP request failed");
        } else {
            tracing::info!(rpc, status, reason, ?description, "an HTTP request was refused");
        }
        if self.status.details().is_empty() {
            let details = ErrorDetails::with_error_info(reason, domain, HashMap::new());
            let (code, message) = (self.status.code(), description.to_owned());
            let metadata = std::mem::take(self.status.metadata_mut());
            self.status = Status::with_error_details_and_metadata(code, message, details, metadata);
        }
        self
    }

    pub fn refused(refusal: Refusal, domain: &str) -> Self {
        let Details { http_status, code, reason, description, field, header } = *refusal.0;
        let mut details = ErrorDetails::new();
        let (mut message, mut metadata) = (description.clone(), HashMap::new());
        if !field.is_empty() {
            message = format!("{field}: {description}");
            details.add_bad_request_violation(&field, description);
            metadata.insert("field".to_owned(), field);
        }
        details.set_error_info(reason, domain, metadata);
        let headers = MetadataMap::from_headers(header.into_iter().collect());
        let status = Status::with_error_details_and_metadata(code, message, details, headers);
        Self { http_status, ..Self::own(reason, status) }
    }

    /// For an answer that is not gRPC, such as the 401 of a layer inside this one.
    pub fn of_plain_http(status: StatusCode) -> Self {
        let row = CODES.into_iter().find(|row| row.2 == status.as_u16()).unwrap_or(CODES[0]);
        if status.is_success() {
            return Self::internal("the service's answer is not gRPC");
        }
        let own = Self::own("HTTP_ERROR", Status::new(row.0, format!("HTTP status {status}")));
        Self { http_status: status, ..own }
    }

    /// The failure that gRPC's trailers tell of, if any. `Status::from_header_map` would panic on
    /// details that are not base64.
    pub fn check(trailers: HeaderMap) -> Result<HeaderMap, Self> {
        let code = trailers.get("grpc-status").map(|code| Code::from_bytes(code.as_bytes()));
        let code = code.ok_or_else(|| Self::internal("the service's answer has no gRPC status"))?;
        if code == Code::Ok {
            return Ok(trailers);
        }
        let message = trailers.get("grpc-message").map(HeaderValue::as_bytes).unwrap_or_default();
        let message = percent_decode(message).decode_utf8_lossy().into_owned();
        let metadata = MetadataMap::from_headers(trailers);
        let details = metadata.get_bin("grpc-status-details-bin").and_then(|it| it.to_bytes().ok());
        let details = details.unwrap_or_default();
        Err(Status::with_details_and_metadata(code, message, details, metadata).into())
    }

    pub fn write(&self, schema: &Schema, json: &mut Vec<u8>) {
        let (code, name) = (self.http_status.as_u16(), name_and_status(self.status.code()).0);
        let message = json!(self.status.message());
        let details =
            tonic_types::Status::decode(self.status.details()).unwrap_or_default().details;
        let details: Vec<_> = details.iter().map(|detail| detail_json(schema, detail)).collect();
        let details = details.join(",");
        let fields = format!(r#""code":{code},"message":{message},"status":"{name}""#);
        json.extend(format!(r#"{{"error":{{{fields},"details":[{details}]}}}}"#).bytes());
    }

    pub fn into_response(mut self, schema: &Schema) -> Response<Vec<u8>> {
        let mut response = Response::new(Vec::new());
        self.write(schema, response.body_mut());
        *response.status_mut() = self.http_status;
        *response.headers_mut() = std::mem::take(self.status.metadata_mut()).into_headers();
        *response.extensions_mut() = self.extensions;
        keep_metadata(response.headers_mut(), false);
        response.headers_mut().insert(CONTENT_TYPE, JSON);
        response
    }
}

/// A detail of a type that the descriptors lack keeps its bytes, in base64.
fn detail_json(schema: &Schema, detail: &prost_types::Any) -> String {
    let mut json = Vec::new();
    let writer = Writer::new(schema, None, Style::default(), &mut json);
    if writer.write_any(&detail.type_url, &detail.value).is_err() {
        json = format!(r#"{{"@type":{},"value":"#, json!(detail.type_url)).into_bytes();
        base64(&detail.value, &mut json);
        json.push(b'}');
    }
    String::from_utf8_lossy(&json).into_owned()
}
