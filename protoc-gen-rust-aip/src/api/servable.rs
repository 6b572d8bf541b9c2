//! Which bindings `prost-aip-http` serves. A test gives both the same path templates.

use percent_encoding::percent_decode_str;

use super::forms::is_wrapper;
use super::http::Binding;
use super::template::Template;
use crate::descriptors::{Message, Method, Pool};

const MAX_SEGMENTS: usize = 100;

/// Why `template` cannot be a path for `request`, as the end of a sentence about it.
pub(crate) fn fault(pool: &Pool, request: &Message, template: &Template<'_>) -> Option<String> {
    syntax_fault(template).or_else(|| {
        let mut variables = template.variables.iter();
        let unfit = variables.find(|variable| !can_bind(pool, request, variable.field))?;
        Some(format!("binds `{}`, which is no field that a path can fill", unfit.field))
    })
}

/// Why the bodies of `binding` cannot be those of `method`, as a clause.
pub(crate) fn body_fault(pool: &Pool, method: &Method, binding: &Binding<'_>) -> Option<String> {
    let (request, response) = (&pool[method.input], &pool[method.output]);
    let body = Some(binding.body).filter(|name| !matches!(*name, "" | "*"));
    let fits = |name| request.field(name).is_some() && (has_fields(request) || is_wrapper(request));
    if let Some(name) = body.filter(|name| !fits(name)) {
        return Some(format!("its `body`, {name:?}, is no field of the request"));
    }
    let name = binding.response_field().filter(|name| response.field(name).is_none())?;
    Some(format!("its `response_body`, {name:?}, is no field of the response"))
}

fn syntax_fault(template: &Template<'_>) -> Option<String> {
    let Some(head) = template.head.strip_prefix('/').filter(|_| template.has_paired_braces())
    else {
        return Some("must start with `/`, and pair its braces".to_owned());
    };
    if template.text == "/" {
        return None;
    }
    // The path with each variable's segments in its place.
    let mut plain = head.to_owned();
    for (index, variable) in template.variables.iter().enumerate() {
        let after = variable.after.unwrap_or_default();
        let is_last = index + 1 == template.variables.len();
        if template.variables[..index].iter().any(|earlier| earlier.field == variable.field) {
            return Some(format!("binds `{}` twice", variable.field));
        }
        let starts_segment = (index == 0 && plain.is_empty()) || plain.ends_with('/');
        let ends_segment = after.starts_with(['/', ':']) || (after.is_empty() && is_last);
        if !starts_segment
            || !ends_segment
            || plain.contains(':')
            || variable.segments.contains(':')
        {
            return Some(format!("must give `{}` whole segments, before any verb", variable.field));
        }
        plain = plain + variable.segments + after;
    }
    let (path, verb) =
        plain.split_once(':').map_or((&*plain, None), |(path, verb)| (path, Some(verb)));
    if path.split('/').count() > MAX_SEGMENTS {
        return Some(format!("has more than {MAX_SEGMENTS} segments"));
    }
    if path.split('/').filter(|segment| *segment == "**").count() > 1 {
        return Some("has `**` twice".to_owned());
    }
    let mut words = path.split('/').filter(|segment| !matches!(*segment, "*" | "**")).chain(verb);
    words
        .find(|word| !is_literal(word))
        .map(|word| format!("cannot have {word:?} as a segment or verb"))
}

fn is_literal(word: &str) -> bool {
    let is_misplaced = |it: char| "/:*?#=".contains(it) || it.is_whitespace() || it.is_control();
    let is_escape = |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    !word.is_empty()
        && !word.contains(is_misplaced)
        && word.split('%').skip(1).all(is_escape)
        && percent_decode_str(word).decode_utf8().is_ok()
}

/// A path leads through messages that JSON writes as their fields, to a value that it writes as text.
fn can_bind(pool: &Pool, request: &Message, path: &str) -> bool {
    let way = pool.fields_at(request, path).unwrap_or_default();
    let Some((leaf, outer)) = way.split_last() else { return false };
    (has_fields(request) || is_wrapper(request))
        && outer.iter().filter_map(|field| pool.message_of(field)).all(has_fields)
        && pool.message_of(leaf).is_none_or(is_text)
}

/// Whether JSON writes `message` as a scalar, so that it fits in a URL.
pub(crate) fn is_text(message: &Message) -> bool {
    is_wrapper(message) || is_among(message, &["Duration", "FieldMask", "Timestamp"])
}

/// Whether JSON writes `message` as an object of its fields.
pub(crate) fn has_fields(message: &Message) -> bool {
    !is_text(message) && !is_among(message, &["Any", "ListValue", "Struct", "Value"])
}

/// Whether a body of this type is raw bytes.
pub(crate) fn is_http_body(message: &Message) -> bool {
    message.full_name == "google.api.HttpBody"
}

fn is_among(message: &Message, well_known: &[&str]) -> bool {
    message.full_name.strip_prefix("google.protobuf.").is_some_and(|it| well_known.contains(&it))
}
