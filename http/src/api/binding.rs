//! One HTTP method and path of an RPC, checked against its messages.

use std::fmt;

use http::Method;
use http::uri::PathAndQuery;
use prost_reflect::{FieldDescriptor, MessageDescriptor, MethodDescriptor, Value};

use super::etags::Etags;
use super::kinds::{Form, fits_in_url, form, is_http_body, is_single, nested, option};
use super::roles::Patch;
use super::schema::Schema;
use super::tables::{Field, MessageId, Tables};
use super::template::Template;

/// The text of a `google.api.HttpRule`.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Rule {
    pub method: String,
    pub template: String,
    pub body: String,
    pub response_body: String,
}

pub enum BodyTarget {
    Nothing,
    Request,
    Field(FieldDescriptor),
}

pub struct Binding {
    pub rpc: MethodDescriptor,
    pub request: MessageId,
    pub response: MessageId,
    pub rule: Rule,
    /// `None` stands for every method.
    pub method: Option<Method>,
    pub template: Template,
    /// For each variable of the template, the fields that lead to it.
    pub variables: Vec<Vec<FieldDescriptor>>,
    pub body: BodyTarget,
    pub response_body: Option<FieldDescriptor>,
    /// Whether the request's body is a `google.api.HttpBody`.
    pub takes_raw_body: bool,
    /// Whether the response's is.
    pub gives_raw_body: bool,
    pub patch: Option<Patch>,
    pub etags: Etags,
    pub grpc_path: PathAndQuery,
    /// For the `ErrorInfo` of a refusal.
    pub domain: String,
}

impl Binding {
    pub fn new(rpc: &MethodDescriptor, rule: Rule, schema: &Schema) -> Result<Self, String> {
        let Schema { roles, tables, .. } = schema;
        let (request, response, service) = (rpc.input(), rpc.output(), rpc.parent_service());
        let method = match rule.method.as_str() {
            "*" => None,
            name => Some(
                Method::from_bytes(name.to_ascii_uppercase().as_bytes())
                    .map_err(|_| format!("{name:?} is not an HTTP method"))?,
            ),
        };
        let template = Template::parse(&rule.template)?;
        let variables = template.variables.iter().map(|it| resolve(&request, &it.field_path));
        let variables = variables.collect::<Result<Vec<_>, _>>()?;
        let body = match rule.body.as_str() {
            "" => BodyTarget::Nothing,
            "*" => BodyTarget::Request,
            name => BodyTarget::Field(top_field(&request, "body", name)?),
        };
        let has_parts = !variables.is_empty() || matches!(body, BodyTarget::Field(_));
        if has_parts && !matches!(form(&request), Form::Fields | Form::Wrapper) {
            return Err(format!(
                "the fields of {} cannot be bound one by one",
                request.full_name()
            ));
        }
        let response_body = match rule.response_body.as_str() {
            "" | "*" => None,
            name => Some(top_field(&response, "response_body", name)?),
        };
        let holds_raw_body = |field| nested(field).is_some_and(|message| is_http_body(&message));
        let takes_raw_body = match &body {
            BodyTarget::Nothing => false,
            BodyTarget::Request => is_http_body(&request),
            BodyTarget::Field(field) => holds_raw_body(field),
        };
        let default_host = option(&service.options(), "google.api.default_host");
        let domain = default_host.as_ref().and_then(Value::as_str);
        let is_patch = method == Some(Method::PATCH) && !takes_raw_body;
        let patch = match &body {
            BodyTarget::Request if is_patch => roles.patch(rpc, None, &variables),
            BodyTarget::Field(field) if is_patch => roles.patch(rpc, Some(field), &variables),
            _ => None,
        };
        Ok(Self {
            rpc: rpc.clone(),
            request: tables.id(&request),
            response: tables.id(&response),
            rule,
            template,
            etags: Etags::new(rpc, roles, &variables, response_body.as_ref()),
            variables,
            takes_raw_body,
            gives_raw_body: response_body.as_ref().map_or(is_http_body(&response), holds_raw_body),
            patch,
            grpc_path: format!("/{}/{}", service.full_name(), rpc.name())
                .parse()
                .map_err(|_| "its name cannot be a gRPC path")?,
            domain: domain.unwrap_or(service.package_name()).to_owned(),
            method,
            body,
            response_body,
        })
    }

    /// The row of `response_body` in the tables.
    pub fn response_field<'a>(&self, tables: &'a Tables) -> Option<&'a Field> {
        let response = &tables[self.response];
        Some(&response.fields[response.index_of(self.response_body.as_ref()?.number())?])
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {:?}", self.method, self.template)
    }
}

fn top_field(
    message: &MessageDescriptor,
    role: &str,
    name: &str,
) -> Result<FieldDescriptor, String> {
    message.get_field_by_name(name).ok_or_else(|| {
        format!("its {role} {name:?} is not a top-level field of {}", message.full_name())
    })
}

fn resolve(request: &MessageDescriptor, field_path: &str) -> Result<Vec<FieldDescriptor>, String> {
    let mut fields: Vec<FieldDescriptor> = Vec::new();
    for name in field_path.split('.') {
        let message = match fields.last() {
            None => request.clone(),
            Some(outer) => nested(outer).ok_or_else(|| {
                format!("the variable {field_path:?} cannot lead into {:?}", outer.name())
            })?,
        };
        let field = message.get_field_by_name(name);
        fields.push(field.ok_or_else(|| format!("{} has no field {name:?}", message.full_name()))?);
    }
    if fields.last().is_some_and(|leaf| is_single(leaf) && fits_in_url(&leaf.kind())) {
        Ok(fields)
    } else {
        Err(format!("the variable {field_path:?} is a list, a map or a message"))
    }
}
