//! Finds the field of each query parameter, and reads how the client wants the response written.

use std::sync::Arc;

use http::request::Parts;
use prost_reflect::FieldDescriptor;

use crate::api::binding::{Binding, BodyTarget};
use crate::api::kinds::Form;
use crate::api::schema::Schema;
use crate::api::tables::{Field, Message, Tables};
use crate::json::input::url::UrlFields;
use crate::json::output::scalar::Style;
use crate::json::output::selection::Selection;
use crate::percent;
use crate::refusal::{Refusal, quote, shorten};
use crate::settings::Settings;

/// The header that does what `$fields` does.
pub const FIELD_MASK: &str = "x-goog-fieldmask";

#[derive(Default)]
pub struct Query {
    pub fields: UrlFields,
    pub style: Style,
    /// `None` for the whole response.
    pub selection: Option<Arc<Selection>>,
}

/// Where a parameter's value goes.
struct Target<'a> {
    /// The numbers of the fields that lead to it.
    outer: Vec<u32>,
    field: &'a Field,
    /// What follows the field in the parameter's name: a map's key, for one.
    rest: Option<&'a str>,
}

fn invalid(description: impl Into<String>) -> Refusal {
    Refusal::invalid("INVALID_PARAMETER", description)
}

impl Query {
    pub fn parse(
        request: &Parts,
        schema: &Schema,
        binding: &Binding,
        settings: &Settings,
    ) -> Result<Self, Refusal> {
        let (mut query, tables) = (Self::default(), &schema.tables);
        query.style.prints_defaults = settings.print_default_values;
        query.style.uses_proto_names = settings.use_proto_names;
        for pair in request.uri.query().into_iter().flat_map(|text| text.split('&')) {
            let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
            let name = decode(name).map_err(|refusal| refusal.inside(&shorten(name)))?;
            if !pair.is_empty() && !settings.ignored_query_parameters.contains(&name) {
                let added = query.add(&name, value, tables, binding, settings);
                added.map_err(|refusal| refusal.inside(&shorten(&name)))?;
            }
        }
        if query.selection.is_none() {
            for value in request.headers.get_all(FIELD_MASK) {
                let selected =
                    query.select(&String::from_utf8_lossy(value.as_bytes()), tables, binding);
                selected.map_err(|refusal| refusal.inside("X-Goog-FieldMask"))?;
            }
        }
        Ok(query)
    }

    fn add(
        &mut self,
        name: &str,
        value: &str,
        tables: &Tables,
        binding: &Binding,
        settings: &Settings,
    ) -> Result<(), Refusal> {
        let target = match resolve(tables, &tables[binding.request], name, settings.max_depth)? {
            Ok(target) => target,
            Err((message, missing)) => {
                return match name.strip_prefix('$').unwrap_or(name) {
                    "alt" => self.set_format(&decode(value)?, binding),
                    "fields" => self.select(&decode(value)?, tables, binding),
                    "prettyPrint" => Ok(()),
                    _ if settings.ignore_unknown_fields => Ok(()),
                    _ => Err(Refusal::unknown("UNKNOWN_PARAMETER", &message.descriptor, missing)),
                };
            }
        };
        let path = || target.outer.iter().copied().chain([target.field.number]);
        if binding.variables.iter().any(|it| path().eq(it.iter().map(FieldDescriptor::number))) {
            return Ok(());
        }
        let is_in_body = match &binding.body {
            BodyTarget::Nothing => false,
            BodyTarget::Request => true,
            BodyTarget::Field(body) => path().next() == Some(body.number()),
        };
        if is_in_body {
            return Err(invalid("this method takes that field in the body, not in the query"));
        }
        self.set(tables, &target, decode(value)?)
    }

    fn set(&mut self, tables: &Tables, target: &Target<'_>, text: String) -> Result<(), Refusal> {
        let Target { outer, field, rest } = target;
        let form = tables.held(field).map(|message| message.form);
        if tables.nested(field).is_some() {
            return Err(invalid("it is a message: give each of its fields as a parameter"));
        }
        if form.is_some_and(|form| !form.is_scalar()) {
            return Err(invalid("a field of this type cannot be a query parameter"));
        }
        let given = self.fields.entry(outer.iter().copied(), field.number);
        let earlier = match (*rest, form) {
            (Some(key), _) if field.shape.is_map() => {
                let Some(earlier) = given.entries.get_mut(key) else {
                    given.entries.insert(key.to_owned(), text);
                    return Ok(());
                };
                earlier
            }
            (None, _) if field.shape.is_map() => {
                return Err(invalid("it is a map: add a key, after a dot or in brackets"));
            }
            (None, _)
            | (Some("paths"), Some(Form::Mask))
            | (Some("value"), Some(Form::Wrapper)) => {
                if field.shape.is_list() || given.values.is_empty() {
                    given.values.push(text);
                    return Ok(());
                }
                &mut given.values[0]
            }
            (Some(_), _) => {
                return Err(invalid(format!("give the whole of {:?}", field.json_name)));
            }
        };
        if form != Some(Form::Mask) {
            return Err(invalid("it is given twice, but is not a list"));
        }
        earlier.extend([",", &text]);
        Ok(())
    }

    /// The paths start where the response's JSON does. Raw bytes have no fields to select.
    fn select(&mut self, paths: &str, tables: &Tables, binding: &Binding) -> Result<(), Refusal> {
        if binding.gives_raw_body {
            return Ok(());
        }
        let selection = Arc::make_mut(self.selection.get_or_insert_default());
        selection.add(paths, tables, &tables[binding.response], binding.response_field(tables))
    }

    fn set_format(&mut self, format: &str, binding: &Binding) -> Result<(), Refusal> {
        match format {
            "json" => {}
            "json;enum-encoding=int" => self.style.enums_as_numbers = true,
            "media" if binding.gives_raw_body => {}
            _ => {
                let known = "\"json\" or \"json;enum-encoding=int\"";
                return Err(invalid(format!("expected {known}, but got {}", quote(format))));
            }
        }
        Ok(())
    }
}

fn decode(text: &str) -> Result<String, Refusal> {
    let decoded = percent::decode(&text.replace('+', " ")).map(String::from);
    decoded.ok_or_else(|| invalid(format!("it {}", percent::ADVICE)))
}

/// The inner error is the message that lacks a field, and that field.
fn resolve<'a>(
    tables: &'a Tables,
    mut message: &'a Message,
    mut name: &'a str,
    max_depth: usize,
) -> Result<Result<Target<'a>, (&'a Message, &'a str)>, Refusal> {
    let mut outer = Vec::new();
    while outer.len() < max_depth {
        let subscript = name.strip_suffix(']').and_then(|name| name.split_once('['));
        if let Some((map, key)) = subscript
            && let Some(field) = message.field(map).filter(|field| field.shape.is_map())
        {
            return Ok(Ok(Target { outer, field, rest: Some(key) }));
        }
        let (first, rest) = name.split_once('.').map_or((name, None), |(a, b)| (a, Some(b)));
        let Some(field) = message.field(first) else { return Ok(Err((message, first))) };
        match tables.nested(field).zip(rest) {
            Some(inner) => (message, name) = inner,
            None => return Ok(Ok(Target { outer, field, rest })),
        }
        outer.push(field.number);
    }
    Err(Refusal::too_deep(max_depth))
}
