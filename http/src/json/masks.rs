//! Respells the fields in a mask's paths, and never its keys.

use prost_reflect::{
    DynamicMessage, FieldDescriptor, Kind, MessageDescriptor, MethodDescriptor, Value,
};

use crate::api::kinds::{Form, element_kind, field_by_either_name, form, nested};
use crate::api::schema::Schema;

#[derive(Clone, Copy)]
pub enum Spelling {
    Proto,
    Json,
}

/// Knows what one mask field may be about.
pub struct Speller<'a> {
    schema: &'a Schema,
    /// The likeliest first.
    subjects: Vec<MessageDescriptor>,
}

impl<'a> Speller<'a> {
    /// An update mask is about its patch. Another is about a message beside it,
    /// the response, a message in that, or its own holder.
    pub fn new(schema: &'a Schema, rpc: &MethodDescriptor, mask: Option<&FieldDescriptor>) -> Self {
        let holder = mask.map(FieldDescriptor::parent_message);
        let beside: Vec<_> = holder.into_iter().flat_map(held_types).collect();
        let returned: Vec<_> =
            [rpc.output()].into_iter().chain(held_types(&rpc.output())).collect();
        let is_for_update = mask.is_some_and(|mask| !schema.roles.is_read_mask(rpc, mask));
        let others = if is_for_update { [beside, returned] } else { [returned, beside] }.concat();
        let patch = mask.and_then(|mask| nested(&schema.roles.patch_under(rpc, mask)?));
        let subjects = patch.into_iter().chain(others).chain(holder.cloned()).collect();
        Self { schema, subjects }
    }

    /// The paths in `text`, which has commas between them.
    pub fn respell(&self, text: &str, spelling: Spelling) -> impl Iterator<Item = String> {
        split(text, ',').map(str::trim).filter(|path| !path.is_empty()).map(move |path| {
            let known = self.subjects.iter().find_map(|subject| follow(subject, path, spelling));
            known.unwrap_or_else(|| self.respell_blindly(path, spelling))
        })
    }

    /// For a path that fits no subject. It stops after a name that some map or `Struct` has.
    fn respell_blindly(&self, path: &str, spelling: Spelling) -> String {
        let mut may_be_key = false;
        let segments = split(path, '.').map(|segment| {
            if may_be_key {
                return segment.to_owned();
            }
            let proto_name = snake_case(segment);
            may_be_key =
                self.schema.may_have_keys(&proto_name) || self.schema.may_have_keys(segment);
            match spelling {
                Spelling::Proto => proto_name,
                Spelling::Json => camel_case(segment),
            }
        });
        segments.collect::<Vec<_>>().join(".")
    }
}

fn held_types(message: &MessageDescriptor) -> Vec<MessageDescriptor> {
    let held = message.fields().filter_map(|field| element_kind(&field).as_message().cloned());
    held.filter(|message| form(message) == Form::Fields).collect()
}

/// `None` if `subject` does not have the path.
fn follow(subject: &MessageDescriptor, path: &str, spelling: Spelling) -> Option<String> {
    let mut segments = split(path, '.').peekable();
    let mut kind = Kind::Message(subject.clone());
    let mut spelled = Vec::new();
    while let Some(segment) = segments.next() {
        let message = kind.as_message()?;
        if form(message) == Form::Free {
            spelled.push(segment.to_owned());
            continue;
        }
        let field = field_by_either_name(message, segment)
            .or_else(|| message.get_field_by_name(&snake_case(segment)))?;
        spelled.push(match spelling {
            Spelling::Proto => field.name().to_owned(),
            Spelling::Json => camel_case(field.name()),
        });
        let is_subscript = |next: &&str| field.is_map() || (field.is_list() && *next == "*");
        spelled.extend(segments.next_if(is_subscript).map(str::to_owned));
        kind = element_kind(&field);
    }
    Some(spelled.join("."))
}

/// Splits at each `separator` outside backticks.
fn split(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    text.split(move |character| {
        is_quoted ^= character == '`';
        character == separator && !is_quoted
    })
}

/// Anything but lowerCamelCase stays as it is.
fn snake_case(name: &str) -> String {
    let is_camel_case = name.starts_with(|first: char| first.is_ascii_lowercase())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric());
    let mut snake = String::with_capacity(name.len() + 2);
    for character in name.chars() {
        if is_camel_case && character.is_ascii_uppercase() {
            snake.extend(['_', character.to_ascii_lowercase()]);
        } else {
            snake.push(character);
        }
    }
    snake
}

/// A name that would not convert back stays as it is.
fn camel_case(name: &str) -> String {
    let mut words = name.split('_');
    let mut camel = words.next().unwrap_or_default().to_owned();
    for mut letters in words.map(str::chars) {
        camel.extend(letters.next().map(|first| first.to_ascii_uppercase()));
        camel.extend(letters);
    }
    if snake_case(&camel) == name { camel } else { name.to_owned() }
}

pub fn paths(mask: &DynamicMessage) -> Vec<String> {
    mask.transcode_to::<prost_types::FieldMask>().unwrap_or_default().paths
}

/// Calls `visit` with each message that a field of `message` holds, in lists and maps too.
pub fn each_child(
    message: &mut DynamicMessage,
    mut visit: impl FnMut(&FieldDescriptor, &mut DynamicMessage),
) {
    for (field, value) in message.fields_mut() {
        let mut visit = |value: &mut Value| {
            if let Value::Message(child) = value {
                visit(&field, child);
            }
        };
        match value {
            Value::List(elements) => elements.iter_mut().for_each(visit),
            Value::Map(entries) => entries.values_mut().for_each(visit),
            single => visit(single),
        }
    }
}
