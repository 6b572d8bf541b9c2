//! A message of the grid as a plain tree, with an encoding of its own.

use std::collections::BTreeMap;

use prost::{decode_length_delimiter, encode_length_delimiter};
use update_tests::schema::{Behavior, Field, Shape, TYPES};

/// The fields that are set, by name.
pub type Entries = BTreeMap<String, Node>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Node {
    Text(String),
    Message(Entries),
    List(Vec<Node>),
    Map(Entries),
}

pub fn inner_fields(field: &Field) -> &'static [Field] {
    field.message.map_or(&[], |inner| &TYPES[inner])
}

pub fn is_protected(field: &Field) -> bool {
    field.is(Behavior::OutputOnly) || is_sticky(field)
}

pub fn is_sticky(field: &Field) -> bool {
    field.is(Behavior::InputOnly) || field.is(Behavior::Immutable)
}

pub fn is_secret(field: &Field) -> bool {
    field.is(Behavior::InputOnly)
}

/// The field or the entry `name` of `node`.
pub fn at<'n>(node: Option<&'n Node>, name: &str) -> Option<&'n Node> {
    match node? {
        Node::Message(entries) | Node::Map(entries) => entries.get(name),
        _ => None,
    }
}

pub fn elements(node: Option<&Node>) -> &[Node] {
    if let Some(Node::List(elements)) = node { elements } else { &[] }
}

pub fn keys(node: Option<&Node>) -> Vec<&String> {
    if let Some(Node::Map(entries)) = node { entries.keys().collect() } else { Vec::new() }
}

impl Node {
    /// An empty list or map is an unset field.
    pub fn if_set(self) -> Option<Self> {
        let is_empty = matches!(&self, Self::List(it) if it.is_empty())
            || matches!(&self, Self::Map(it) if it.is_empty());
        (!is_empty).then_some(self)
    }

    /// Gives each field inside, from the leaves up, to `change`, whose `None` unsets it.
    pub fn edit(
        &self,
        field: &Field,
        change: &mut dyn FnMut(&Field, Node) -> Option<Node>,
    ) -> Self {
        match self {
            Self::Text(_) => self.clone(),
            Self::List(list) => Self::List(list.iter().map(|it| it.edit(field, change)).collect()),
            Self::Map(map) => Self::Map(
                map.iter().map(|(key, it)| (key.clone(), it.edit(field, change))).collect(),
            ),
            Self::Message(entries) => {
                let edit = |inner: &Field| {
                    let edited = entries.get(&inner.name)?.edit(inner, change);
                    Some((inner.name.clone(), change(inner, edited)?))
                };
                Self::Message(inner_fields(field).iter().filter_map(edit).collect())
            }
        }
    }

    pub fn without(&self, field: &Field, is_dropped: fn(&Field) -> bool) -> Self {
        self.edit(field, &mut |field, node| (!is_dropped(field)).then_some(node))
    }

    /// With every unordered list in one order.
    pub fn sorted(&self, field: &Field) -> Self {
        let sort = |field: &Field, mut node| {
            if let (Self::List(list), true) = (&mut node, field.is(Behavior::UnorderedList)) {
                list.sort();
            }
            node
        };
        sort(field, self.edit(field, &mut |field, node| Some(sort(field, node))))
    }

    /// Appends it as the field `number`.
    pub fn encode(&self, field: &Field, number: usize, bytes: &mut Vec<u8>) {
        let mut inside = Vec::new();
        match self {
            Self::Text(text) => put(number, text.as_bytes(), bytes),
            Self::List(list) => list.iter().for_each(|it| it.encode(field, number, bytes)),
            Self::Map(map) => {
                for (key, value) in map {
                    inside.clear();
                    put(1, key.as_bytes(), &mut inside);
                    value.encode(field, 2, &mut inside);
                    put(number, &inside, bytes);
                }
            }
            Self::Message(entries) => {
                for (index, inner) in inner_fields(field).iter().enumerate() {
                    if let Some(value) = entries.get(&inner.name) {
                        value.encode(inner, index + 1, &mut inside);
                    }
                }
                put(number, &inside, bytes);
            }
        }
    }

    /// One value of `field`, from the contents of its record.
    pub fn decode(field: &Field, bytes: &[u8]) -> Self {
        if field.message.is_none() {
            return Self::Text(String::from_utf8(bytes.to_vec()).unwrap());
        }
        let read = |(index, inner): (usize, &Field)| {
            let mut found = records(bytes, index + 1).into_iter();
            let entry = |entry| {
                let part = |number| records(entry, number).pop().unwrap_or_default();
                (String::from_utf8(part(1).to_vec()).unwrap(), Self::decode(inner, part(2)))
            };
            let node = match inner.shape {
                Shape::List => Self::List(found.map(|it| Self::decode(inner, it)).collect()),
                Shape::Map => Self::Map(found.map(entry).collect()),
                _ => Self::decode(inner, found.next()?),
            };
            Some((inner.name.clone(), node.if_set()?))
        };
        Self::Message(inner_fields(field).iter().enumerate().filter_map(read).collect())
    }
}

fn put(number: usize, contents: &[u8], bytes: &mut Vec<u8>) {
    encode_length_delimiter(number << 3 | 2, bytes).unwrap();
    encode_length_delimiter(contents.len(), bytes).unwrap();
    bytes.extend(contents);
}

/// The contents of each record of the field `number`. All of the grid's fields have a length.
pub fn records(mut bytes: &[u8], number: usize) -> Vec<&[u8]> {
    let mut found = Vec::new();
    while !bytes.is_empty() {
        let mut next = || decode_length_delimiter(&mut bytes).unwrap();
        let (tag, length) = (next(), next());
        let contents = bytes.split_off(..length).unwrap();
        found.extend((tag >> 3 == number).then_some(contents));
    }
    found
}
