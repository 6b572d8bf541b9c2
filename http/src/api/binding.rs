//! One HTTP method and path of an RPC, checked against its messages.

use std::fmt;

use http::Method;
use http::uri::PathAndQuery;
use prost_reflect::{FieldDescriptor, Kind, MessageDescriptor, MethodDescriptor, Value};

use super::kinds::{Form, fits_in_url, form, is_http_body, is_single, nested, option};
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

/// The fields of a PATCH's request that an inferred mask comes from and goes to.
pub struct Patch {
    pub resource: FieldDescriptor,
    pub mask: FieldDescriptor,
}

pub struct Binding {
    pub rpc: MethodDescriptor,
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
    pub grpc_path: PathAndQuery,
    /// For the `ErrorInfo` of a refusal.
    pub domain: String,
}

impl Binding {
    pub fn new(rpc: &MethodDescriptor, rule: Rule) -> Result<Self, String> {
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
        let patch = patch(rpc, &body, &variables).filter(|_| is_patch);
        Ok(Self {
            rpc: rpc.clone(),
            rule,
            template,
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

fn patch(
    rpc: &MethodDescriptor,
    body: &BodyTarget,
    variables: &[Vec<FieldDescriptor>],
) -> Option<Patch> {
    let request = rpc.input();
    let is_mask = |field: &FieldDescriptor| match field.kind() {
        Kind::Message(message) => is_single(field) && form(&message) == Form::Mask,
        kind => is_single(field) && kind == Kind::String,
    };
    let names = ["update_mask", "updateMask", "field_mask", "fieldMask"].into_iter();
    let mask = names.filter_map(|name| request.get_field_by_name(name)).find(is_mask)?;
    let resource = match body {
        BodyTarget::Nothing => return None,
        BodyTarget::Field(field) => nested(field).and(Some(field.clone()))?,
        BodyTarget::Request => resource_field(rpc, variables)?,
    };
    Some(Patch { resource, mask })
}

/// The one field that has the response's type, or else that the RPC is named after, or else that is
/// the only message and has a part in the path. Being the only message is not enough: the request
/// may list the resource's own fields.
fn resource_field(
    rpc: &MethodDescriptor,
    variables: &[Vec<FieldDescriptor>],
) -> Option<FieldDescriptor> {
    let request = rpc.input();
    let messages: Vec<_> = request.fields().filter_map(|it| Some((nested(&it)?, it))).collect();
    let only = |fits: &dyn Fn(&MessageDescriptor, &FieldDescriptor) -> bool| {
        let mut fitting = messages.iter().filter(|(message, field)| fits(message, field));
        fitting.next().filter(|_| fitting.next().is_none()).map(|(_, field)| field.clone())
    };
    let rpc_name = rpc.name().to_ascii_lowercase();
    let ends_rpc_name =
        |name: &str| rpc_name.ends_with(&name.replace('_', "").to_ascii_lowercase());
    let is_in_path = |field: &FieldDescriptor| variables.iter().any(|it| it.first() == Some(field));
    only(&|message, _| *message == rpc.output())
        .or_else(|| {
            only(&|message, field| ends_rpc_name(message.name()) || ends_rpc_name(field.name()))
        })
        .or_else(|| only(&|_, field| messages.len() == 1 && is_in_path(field)))
}
