//! Gives a PATCH that has no mask one from the keys of its body.

use prost_reflect::{DynamicMessage, FieldDescriptor, ReflectMessage, Value};
use serde_json::Value as Json;

use crate::api::binding::Binding;
use crate::api::kinds::{Behavior, Form, field_by_either_name, form, has_behavior, nested, text};
use crate::api::roles::Patch;
use crate::refusal::Refusal;

/// As many as `prost_aip::Mask` takes.
const MAX_PATHS: usize = 10_000;

/// `json` is what `request` was read from.
pub fn infer_mask(
    binding: &Binding,
    patch: &Patch,
    json: &Json,
    request: &mut DynamicMessage,
) -> Result<(), Refusal> {
    if has_paths(&request.get_field(&patch.mask)) {
        return Ok(());
    }
    let resource = request.get_field(&patch.resource);
    let Some(resource) = resource.as_message() else { return Ok(()) };
    let in_url = binding.variables.iter().filter_map(|fields| match fields.split_first()? {
        (first, inside) if *first == patch.resource => {
            Some(inside.iter().map(FieldDescriptor::name).collect::<Vec<_>>().join("."))
        }
        _ => None,
    });
    let mut leaves = Leaves { paths: Vec::new(), in_url: in_url.collect() };
    let json = json.get(patch.resource.json_name()).unwrap_or(&json[patch.resource.name()]);
    leaves.collect("", resource, json, false)?;

    let Leaves { mut paths, in_url } = leaves;
    if paths.is_empty() {
        // Some servers take an empty mask for every field. Naming the identifier changes none.
        let fields = resource.descriptor();
        let identifier = || fields.fields().find(|field| has_behavior(field, Behavior::Identifier));
        paths.extend(in_url.into_iter().next().or_else(|| Some(identifier()?.name().to_owned())));
    }
    if !paths.is_empty() {
        paths.sort_unstable();
        match request.get_field_mut(&patch.mask) {
            Value::Message(text) if is_wrapper(text) => {
                text.set_field_by_name("value", Value::String(paths.join(",")));
            }
            Value::Message(mask) => {
                let paths = paths.into_iter().map(Value::String).collect();
                mask.set_field_by_name("paths", Value::List(paths));
            }
            text => *text = Value::String(paths.join(",")),
        }
    }
    Ok(())
}

fn has_paths(mask: &Value) -> bool {
    match mask {
        Value::Message(wrapper) if is_wrapper(wrapper) => !text(wrapper, "value").trim().is_empty(),
        Value::Message(mask) => mask.has_field_by_name("paths"),
        text => text.as_str().is_some_and(|text| !text.trim().is_empty()),
    }
}

fn is_wrapper(mask: &DynamicMessage) -> bool {
    form(&mask.descriptor()) == Form::Wrapper
}

struct Leaves {
    paths: Vec<String>,
    /// The paths that say which resource it is, and so are no change.
    in_url: Vec<String>,
}

impl Leaves {
    fn collect(
        &mut self,
        prefix: &str,
        message: &DynamicMessage,
        json: &Json,
        in_secret: bool,
    ) -> Result<(), Refusal> {
        let descriptor = message.descriptor();
        for (key, json) in json.as_object().into_iter().flatten() {
            let Some(field) = field_by_either_name(&descriptor, key) else { continue };
            let path = format!("{prefix}{}", field.name());
            let is_secret = in_secret || has_behavior(&field, Behavior::InputOnly);
            let is_empty_object = json.as_object().is_some_and(serde_json::Map::is_empty);
            if let Some(inner) = nested(&field).filter(|_| json.is_object()) {
                let is_choice = field.containing_oneof().is_some_and(|oneof| !oneof.is_synthetic());
                // `{}` has no leaves. It says something only as a choice or a marker.
                let is_leaf = (is_empty_object && is_choice) || inner.fields().len() == 0;
                if !is_leaf {
                    if let Some(child) = message.get_field(&field).as_message() {
                        self.collect(&format!("{path}."), child, json, is_secret)?;
                    }
                    continue;
                }
            }
            // A client cannot read a secret, so a blank one is no wish to erase it.
            let is_blank =
                !message.has_field(&field) || is_empty_object || json.is_null() || json == "";
            if (is_secret && is_blank) || self.in_url.contains(&path) {
                continue;
            }
            if self.paths.len() == MAX_PATHS {
                let advice = "the body has more than 10,000 fields: send an update mask";
                return Err(Refusal::invalid("FIELD_MASK_TOO_LARGE", advice));
            }
            self.paths.push(path);
        }
        Ok(())
    }
}
