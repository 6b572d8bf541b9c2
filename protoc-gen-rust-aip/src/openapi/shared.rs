//! The components that every API has: `Any`, the error body and the layer's own parameters.
//!
//! No name in a proto has a hyphen, so theirs clash with none.

use serde_json::{Value, json};

const ANY: &str = "google.protobuf.Any";

/// Those of `google.rpc.Code`, but for `OK`.
const STATUSES: [&str; 16] = [
    "CANCELLED",
    "UNKNOWN",
    "INVALID_ARGUMENT",
    "DEADLINE_EXCEEDED",
    "NOT_FOUND",
    "ALREADY_EXISTS",
    "PERMISSION_DENIED",
    "RESOURCE_EXHAUSTED",
    "FAILED_PRECONDITION",
    "ABORTED",
    "OUT_OF_RANGE",
    "UNIMPLEMENTED",
    "INTERNAL",
    "UNAVAILABLE",
    "DATA_LOSS",
    "UNAUTHENTICATED",
];

pub(super) fn schema(name: &str) -> Value {
    json!({"$ref": format!("#/components/schemas/{name}")})
}

pub(super) fn any() -> Value {
    schema(ANY)
}

pub(super) fn error() -> Value {
    schema("aip-Error")
}

pub(super) fn error_response(description: &str) -> Value {
    json!({"description": description, "content": {"application/json": {"schema": error()}}})
}

/// The content of a `google.api.HttpBody`.
pub(super) fn raw_content() -> Value {
    // Since OpenAPI 3.1 raw bytes have no type. Client generators take a `string` for text.
    json!({"*/*": {"schema": {}}})
}

pub(super) fn fields_parameter() -> Value {
    json!({"$ref": "#/components/parameters/fields"})
}

pub(super) fn header(name: &str, description: &str) -> Value {
    json!({"name": name, "in": "header", "description": description, "schema": {"type": "string"}})
}

pub(super) fn add_to(components: &mut Value) {
    components["parameters"]["fields"] = json!({
        "name": "$fields",
        "in": "query",
        "description": "The fields of the response to send, as paths with commas between them.",
        "schema": {"type": "string"},
    });
    let (schemas, text) = (&mut components["schemas"], json!({"type": "string"}));
    schemas[ANY] = json!({
        "description": "A message of the type that `@type` names. Its fields are beside `@type`, \
                        or in `value` if JSON has a special form for the type.",
        "type": "object",
        "properties": {"@type": text},
        "additionalProperties": true,
    });
    schemas["aip-Error"] = json!({
        "description": "An error, as AIP-193 describes it.",
        "type": "object",
        "required": ["error"],
        "properties": {"error": {
            "type": "object",
            "required": ["code", "message", "status", "details"],
            "properties": {
                "code": {"description": "The HTTP status.", "type": "integer", "format": "int32"},
                "message": text,
                "status": {"type": "string", "enum": STATUSES},
                "details": {
                    "type": "array",
                    "items": {"anyOf": [schema("aip-ErrorInfo"), schema("aip-BadRequest"), any()]},
                },
            },
        }},
    });
    schemas["aip-ErrorInfo"] = detail(
        "ErrorInfo",
        "The cause of an error, for a program to read.",
        json!({
            "reason": text,
            "domain": text,
            "metadata": {"type": "object", "additionalProperties": text},
        }),
    );
    let violation = json!({"field": text, "description": text, "reason": text});
    schemas["aip-BadRequest"] = detail(
        "BadRequest",
        "The fields of a request that are at fault.",
        json!({
            "fieldViolations": {"type": "array", "items": {"type": "object", "properties": violation}},
        }),
    );
}

fn detail(name: &str, description: &str, mut properties: Value) -> Value {
    let type_url = format!("type.googleapis.com/google.rpc.{name}");
    properties["@type"] = json!({"type": "string", "const": type_url});
    json!({"description": description, "type": "object", "required": ["@type"], "properties": properties})
}
