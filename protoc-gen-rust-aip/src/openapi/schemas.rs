//! The schemas of messages, and the components that a document comes to need.
//!
//! A message's own schema requires nothing, since `$fields` can narrow any response and a patch may hold
//! any part. Where `REQUIRED` binds, a second one called `<message>-Input` stands in.

use std::collections::{BTreeMap, HashSet};

use serde_json::{Map, Value, json};

use super::bound::Bound;
use super::comments::{comment, described};
use super::required::Required;
use super::resources::Patterns;
use super::{shared, values};
use crate::api::Api;
use crate::api::behaviors::Flags;
use crate::descriptors::{EnumId, Field, Kind, Message, MessageId, ProtoType, Shape};

/// Where a message stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place {
    /// In a response or a patch.
    Partial,
    /// Inside a request.
    Input,
    /// It is the request.
    Request,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Component {
    Message(MessageId, Place),
    Enum(EnumId),
}

pub(super) struct Schemas<'s, 'a> {
    pub api: &'a Api<'a>,
    pub required: &'s Required<'a>,
    pub patterns: &'s Patterns<'a>,
    seen: HashSet<Component>,
    /// A list of work, not recursion: messages can form long chains and cycles.
    pending: Vec<(String, Component)>,
}

impl<'s, 'a> Schemas<'s, 'a> {
    pub fn new(api: &'a Api<'a>, required: &'s Required<'a>, patterns: &'s Patterns<'a>) -> Self {
        Self { api, required, patterns, seen: HashSet::new(), pending: Vec::new() }
    }

    pub fn into_components(mut self) -> Map<String, Value> {
        let (pool, mut components) = (self.api.pool, Map::new());
        while let Some((name, component)) = self.pending.pop() {
            let schema = match component {
                Component::Enum(id) => {
                    deprecated(values::enumeration(pool, &pool[id]), pool[id].deprecated)
                }
                Component::Message(id, place) => {
                    let mut schema = self.object(&pool[id], place, &Bound::default());
                    // Tools take each schema that has it for a resource of its own.
                    if place == Place::Partial
                        && let Some(resource) = self.patterns.extension(&pool[id])
                    {
                        schema["x-aep-resource"] = resource;
                    }
                    schema
                }
            };
            components.insert(name, schema);
        }
        components
    }

    fn refer(&mut self, name: String, component: Component) -> Value {
        let reference = shared::schema(&name);
        if self.seen.insert(component) {
            self.pending.push((name, component));
        }
        reference
    }

    /// A reference, unless the path makes `message` differ from its component.
    pub fn message(&mut self, message: &Message, place: Place, bound: &Bound<'_, '_>) -> Value {
        if let Some(schema) = values::well_known(message) {
            return schema;
        }
        let is_eased = |field| bound.sets(field) && self.asks_for(message, field, place);
        let is_own_request = place == Place::Request && message.resource.is_none();
        if is_own_request || message.fields.iter().any(is_eased) {
            return self.object(message, place, bound);
        }
        let (suffix, place) = if place != Place::Partial && self.required.is_demanding(message) {
            ("-Input", Place::Input)
        } else {
            ("", Place::Partial)
        };
        self.refer(format!("{}{suffix}", message.full_name), Component::Message(message.id, place))
    }

    /// Whether `field`, its oneof or something in it is required.
    fn asks_for(&self, message: &Message, field: &Field, place: Place) -> bool {
        let is_alike = |other: &&Field| {
            other.index == field.index
                || (matches!(field.shape, Shape::Oneof(_)) && other.shape == field.shape)
        };
        let inner = self.api.pool.message_of(field);
        message.fields.iter().filter(is_alike).any(|it| self.is_required(message, it, place))
            || (self.place_inside(message, field, place) == Place::Input
                && inner.is_some_and(|it| self.required.is_demanding(it)))
    }

    pub fn is_required(&self, message: &Message, field: &Field, place: Place) -> bool {
        match place {
            Place::Partial => false,
            Place::Input => self.required.when_nested(message, field),
            Place::Request => self.required.in_request(message, field),
        }
    }

    pub fn place_inside(&self, message: &Message, field: &Field, place: Place) -> Place {
        let binds = place != Place::Partial && self.required.reaches(message, field);
        if binds { Place::Input } else { Place::Partial }
    }

    /// Whether `{}` will not do for `message`.
    pub fn needs_a_field(&self, message: &Message, place: Place, bound: &Bound<'_, '_>) -> bool {
        let mut open = message.fields.iter().filter(|it| !bound.sets(it) && !bound.excludes(it));
        open.any(|field| self.is_required(message, field, place))
    }

    /// The fields of `message` that the path leaves.
    pub fn object(&mut self, message: &Message, place: Place, bound: &Bound<'_, '_>) -> Value {
        let (mut properties, mut required) = (Map::new(), Vec::new());
        let mut oneofs: BTreeMap<usize, (Vec<&str>, bool)> = BTreeMap::new();
        for field in message.fields.iter().filter(|field| !bound.excludes(field)) {
            let inside = self.place_inside(message, field, place);
            let schema = self.field(field, inside, &bound.inside(field));
            // proto2 lets two fields have one JSON name.
            if properties.contains_key(&field.json_name) {
                continue;
            }
            properties.insert(field.json_name.clone(), self.annotate(schema, message, field));
            let is_required = self.is_required(message, field, place) && !bound.sets(field);
            if let Shape::Oneof(index) = field.shape {
                let (members, needs_one) = oneofs.entry(index).or_default();
                members.push(&field.json_name);
                *needs_one |= is_required;
            } else if is_required {
                required.push(field.json_name.as_str());
            }
        }
        let mut rules = Vec::new();
        for (members, needs_one) in oneofs.into_values() {
            match members[..] {
                [only] => required.extend(needs_one.then_some(only)),
                _ => rules.push(oneof(&members, needs_one)),
            }
        }

        let mut schema = json!({"type": "object"});
        schema["properties"] = properties.into();
        if !required.is_empty() {
            schema["required"] = required.into();
        }
        if !rules.is_empty() {
            schema["allOf"] = rules.into();
        }
        deprecated(described(schema, comment(self.api.pool, &message.site)), message.deprecated)
    }

    fn annotate(&self, mut schema: Value, message: &Message, field: &Field) -> Value {
        let flags = self.api.flags(message.id).fields[field.index];
        for (flag, keyword) in [(Flags::OUTPUT_ONLY, "readOnly"), (Flags::INPUT_ONLY, "writeOnly")]
        {
            if flags.has(flag) {
                schema[keyword] = true.into();
            }
        }
        let text = comment(self.api.pool, &message.field_site(field));
        deprecated(described(schema, text), field.deprecated)
    }

    /// The value of `field`. `place` and `bound` are those of a message in it.
    pub fn field(&mut self, field: &Field, place: Place, bound: &Bound<'_, '_>) -> Value {
        let pool = self.api.pool;
        let value = match (field.kind, field.format) {
            (Kind::Scalar(ProtoType::String), Some(format)) => values::formatted(format),
            (Kind::Scalar(scalar), _) => values::scalar(scalar),
            (Kind::Enum(id), _) if values::is_null(&pool[id]) => json!({"type": "null"}),
            (Kind::Enum(id), _) => self.refer(pool[id].full_name.clone(), Component::Enum(id)),
            (Kind::Message(id) | Kind::Group(id), _) => self.message(&pool[id], place, bound),
        };
        match field.shape {
            Shape::List => values::list(value),
            Shape::Map(key) => values::map(key, value),
            _ => value,
        }
    }
}

/// At most one of `members`, or exactly one. Under `then`, validators see the rule, and client generators
/// keep the object whole instead of making a union of it.
fn oneof(members: &[&str], needs_one: bool) -> Value {
    let each: Value = members.iter().map(|name| json!({"required": [name]})).collect();
    let mut rule = json!({"if": {"anyOf": each}, "then": {"oneOf": each}});
    if needs_one {
        rule["else"] = false.into();
    }
    rule
}

pub(super) fn deprecated(mut object: Value, is_deprecated: bool) -> Value {
    if is_deprecated {
        object["deprecated"] = true.into();
    }
    object
}
