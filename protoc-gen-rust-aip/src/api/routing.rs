//! What each RPC sends in its routing header (AIP-4222).

use super::facts::Api;
use super::template::{Template, Variable};
use crate::descriptors::raw::RoutingParameter;
use crate::descriptors::{Field, Kind, Message, Method, ProtoType};
use crate::diagnostics::Diagnostics;
use crate::suggest::nearest;

/// One candidate for a pair of the header. The last that has a value for a key wins.
pub(crate) struct Parameter<'a> {
    pub key: &'a str,
    /// From the request to the value, through the messages whose Rust fields we know.
    pub known: Vec<(&'a Message, &'a Field)>,
    /// The rest of the way, inside a message under `extern_path`.
    pub encoded: Vec<&'a Field>,
    /// The type of the value.
    pub scalar: ProtoType,
    /// The template's segments before, inside and after its variable. `None` takes the whole value.
    pub template: Option<[&'a str; 3]>,
}

/// A cause and its fix.
type Fault = (String, String);

pub(crate) fn parameters<'a>(
    api: &Api<'a>,
    method: &'a Method,
    diagnostics: &mut Diagnostics<'_>,
) -> Vec<Parameter<'a>> {
    let mut parameters = Vec::new();
    if let Some(rule) = &method.options.routing {
        for parameter in &rule.routing_parameters {
            match explicit(api, method, parameter) {
                Ok(parameter) => parameters.push(parameter),
                Err((cause, fix)) => {
                    let cause = format!("in `google.api.routing`, {cause}");
                    let loss = "the header leaves that parameter out";
                    diagnostics.malformed(&method.site, &method.full_name, &cause, loss, &fix);
                }
            }
        }
        return parameters;
    }
    let variables = api.http.bindings(method).iter().flat_map(|binding| &binding.path.variables);
    for variable in variables.map(|variable| variable.field.trim()) {
        if parameters.iter().any(|parameter| parameter.key == variable) {
            continue;
        }
        match whole_field(api, method, variable) {
            Ok(parameter) => parameters.push(parameter),
            Err((cause, fix)) => {
                let cause = format!(
                    "the routing header leaves out a variable of `google.api.http`: {cause}"
                );
                diagnostics.warn(&method.site, &method.full_name, cause, fix);
            }
        }
    }
    parameters
}

fn explicit<'a>(
    api: &Api<'a>,
    method: &Method,
    given: &'a RoutingParameter,
) -> Result<Parameter<'a>, Fault> {
    let mut parameter = whole_field(api, method, &given.field)?;
    if !given.path_template.is_empty() {
        let (key, parts) = template_parts(&given.path_template).map_err(|cause| {
            let fix = "write it like `projects/*/{instance=instances/*}/**`";
            (format!("the template {:?} {cause}", given.path_template), fix.to_owned())
        })?;
        parameter.key = key;
        parameter.template = (parts != ["", "**", ""]).then_some(parts);
    }
    Ok(parameter)
}

/// The variable's name, and the segments before, inside and after it.
fn template_parts(text: &str) -> Result<(&str, [&str; 3]), &'static str> {
    // AIP-4222 ignores a last slash.
    let template = Template::parse(text.strip_suffix('/').unwrap_or(text));
    let (before, key, inside, after) = match template.variables[..] {
        [] => return Err("has no variable"),
        [Variable { field, segments, after: Some(after) }] if template.has_paired_braces() => {
            (template.head, field, segments, after)
        }
        _ if template.variables.iter().all(|variable| variable.after.is_none()) => {
            return Err("has an unclosed brace");
        }
        _ => return Err("must have exactly one variable"),
    };
    if key.is_empty() || key.contains(['/', '*']) {
        return Err("has a variable without a name");
    }
    let whole = format!("{before}{inside}{after}");
    let partial = "has a variable that is only part of a segment";
    let before =
        if before.is_empty() { before } else { before.strip_suffix('/').ok_or(partial)? };
    let after = if after.is_empty() { after } else { after.strip_prefix('/').ok_or(partial)? };
    let mut segments = whole.split('/').peekable();
    while let Some(segment) = segments.next() {
        match segment {
            "" => return Err("has an empty segment"),
            "**" if segments.peek().is_some() => return Err("has `**` before its last segment"),
            "*" | "**" => {}
            _ if segment.contains('*') => return Err("has a `*` that is only part of a segment"),
            _ => {}
        }
    }
    Ok((key, [before, inside, after]))
}

/// The parameter that sends the field at `path` as it is, under that path.
fn whole_field<'a>(api: &Api<'a>, method: &Method, path: &'a str) -> Result<Parameter<'a>, Fault> {
    let way = resolve(api, &api.pool[method.input], path)?;
    let is_known = |(message, _): &&(&Message, &Field)| !api.run.is_extern(message);
    let (known, encoded) = way.split_at(way.iter().take_while(is_known).count());

    let unfit = |what: &str| (format!("`{path}` {what}"), "route on a string field".to_owned());
    let scalar = match way.last().map(|(_, field)| field.kind) {
        Some(Kind::Enum(_)) => ProtoType::Int32,
        Some(Kind::Scalar(scalar))
            if ![ProtoType::Bytes, ProtoType::Float, ProtoType::Double].contains(&scalar) =>
        {
            scalar
        }
        _ => return Err(unfit("is not a string, an integer, an enum or a bool")),
    };
    let is_plainly_encoded = |(_, field): &(&Message, &Field)| {
        use ProtoType::{Bool, Int32, Int64, String, Uint32, Uint64};
        matches!(
            field.kind,
            Kind::Message(_)
                | Kind::Enum(_)
                | Kind::Scalar(String | Bool | Int32 | Int64 | Uint32 | Uint64)
        )
    };
    if !encoded.iter().all(is_plainly_encoded) {
        return Err(unfit("is in a group, or is a fixed or zigzag integer, under `extern_path`"));
    }

    Ok(Parameter {
        key: path,
        known: known.to_vec(),
        encoded: encoded.iter().map(|&(_, field)| field).collect(),
        scalar,
        template: None,
    })
}

/// Each field on `path` with the message that has it. A wrapper at the end stands for its value.
fn resolve<'a>(
    api: &Api<'a>,
    request: &'a Message,
    path: &str,
) -> Result<Vec<(&'a Message, &'a Field)>, Fault> {
    let mut way = Vec::new();
    let mut inside = Some(request);
    for name in path.split('.') {
        let Some((message, field)) =
            inside.and_then(|message| Some((message, message.field(name)?)))
        else {
            let names = inside.iter().flat_map(|message| &message.fields).map(|field| &*field.name);
            let fix = nearest(name, names).map_or_else(
                || "name one of its fields".to_owned(),
                |meant| format!("did you mean `{meant}`?"),
            );
            return Err((format!("{} has no field {path:?}", request.full_name), fix));
        };
        if !field.is_single() {
            return Err((
                format!("`{name}` is a list or a map"),
                "route on a string field".to_owned(),
            ));
        }
        way.push((message, field));
        inside = api.pool.message_of(field);
    }
    let wrapper = inside.filter(|message| {
        message.fields.len() == 1 && api.pool.package_of(&message.site) == "google.protobuf"
    });
    way.extend(wrapper.and_then(|wrapper| Some((wrapper, wrapper.field("value")?))));
    Ok(way)
}
