//! Seeded cases: a valid stored message, a patch such as a client would make of it, and paths.

use update_tests::schema::{Behavior, Field, Shape, TYPES};

use crate::node::{Entries, Node, at, elements, inner_fields, is_protected, is_secret, keys};

const KEYS: [&str; 3] = ["k", "l", "m"];
/// Below it, a message has only its required fields.
const MAX_DEPTH: u32 = 3;

pub struct Case {
    pub seed: u64,
    /// The field of `Root` that the case is in.
    pub field: Field,
    pub stored: Node,
    pub patch: Node,
    pub paths: Vec<String>,
    pub random: Random,
}

impl Case {
    pub fn new(seed: u64) -> Self {
        let mut random = Random { source: fastrand::Rng::with_seed(seed), tokens: 0 };
        let index = random.source.usize(..TYPES.len());
        let field = Field {
            name: format!("t{index}"),
            shape: Shape::Plain,
            behaviors: vec![],
            message: Some(index),
        };
        let stored = random.value(&field, 0, false);
        let read = match random.source.u8(..4) {
            0 => stored.clone(),
            1 => stored.without(&field, is_protected),
            _ => stored.without(&field, is_secret),
        };
        let patch = random.changed(&field, &read, 0);
        let paths = random.paths(&field, &[&stored, &patch]);
        Self { seed, field, stored, patch, paths, random }
    }

    /// The next update, of the message that this one left.
    pub fn follow(&mut self, stored: Node) {
        let read = stored.without(&self.field, is_secret);
        self.patch = self.random.changed(&self.field, &read, 0);
        self.paths = self.random.paths(&self.field, &[&stored, &self.patch]);
        self.stored = stored;
    }

    pub fn describe(&self) -> String {
        let Self { seed, stored, patch, paths, .. } = self;
        format!("seed {seed}\n paths {paths:?}\nstored {stored:?}\n patch {patch:?}")
    }
}

pub struct Random {
    pub source: fastrand::Rng,
    tokens: usize,
}

impl Random {
    fn one_in(&mut self, count: u32) -> bool {
        self.source.u32(..count) == 0
    }

    /// A protected text is unique, so that the laws can follow it. Others are few, to be often equal.
    fn value(&mut self, field: &Field, depth: u32, is_unique: bool) -> Node {
        let is_unique = is_unique || is_protected(field);
        if field.message.is_none() {
            self.tokens += 1;
            return Node::Text(match self.source.usize(..5) {
                _ if is_unique => format!("token{}z", self.tokens),
                0 if field.shape != Shape::Plain => String::new(),
                choice => ["a", "b"][choice % 2].to_owned(),
            });
        }
        let fields = inner_fields(field);
        let members: Vec<_> = fields.iter().filter(|it| it.shape == Shape::Oneof).collect();
        let required = members.iter().copied().find(|it| it.is(Behavior::Required));
        let member =
            self.source.choice(&members).copied().filter(|_| depth < MAX_DEPTH && !self.one_in(4));
        let mut entries = Entries::new();
        for inner in fields {
            let is_set = if inner.shape == Shape::Oneof {
                member.or(required).is_some_and(|member| member.name == inner.name)
            } else {
                inner.is(Behavior::Required) || (depth < MAX_DEPTH && !self.one_in(3))
            };
            if is_set {
                entries.insert(inner.name.clone(), self.field(inner, depth + 1, is_unique));
            }
        }
        Node::Message(entries)
    }

    pub fn field(&mut self, field: &Field, depth: u32, is_unique: bool) -> Node {
        let count = if depth < MAX_DEPTH { self.source.usize(1..=3) } else { 1 };
        match field.shape {
            Shape::List => {
                let mut list = vec![self.value(field, depth, is_unique)];
                for _ in 1..count {
                    let next = if self.one_in(3)
                        && field.message.is_some()
                        && !is_unique
                        && !is_protected(field)
                    {
                        self.with_other(field, &list[0], is_protected)
                    } else {
                        self.value(field, depth, is_unique)
                    };
                    list.push(next);
                }
                Node::List(list)
            }
            Shape::Map => Node::Map(
                (0..count).map(|_| (self.key(), self.value(field, depth, is_unique))).collect(),
            ),
            _ => self.value(field, depth, is_unique),
        }
    }

    fn key(&mut self) -> String {
        KEYS[self.source.usize(..KEYS.len())].to_owned()
    }

    /// `node` with new values in the fields that are `wanted`.
    pub fn with_other(&mut self, field: &Field, node: &Node, wanted: fn(&Field) -> bool) -> Node {
        node.edit(field, &mut |field, node| {
            Some(if wanted(field) { self.field(field, MAX_DEPTH - 1, true) } else { node })
        })
    }

    pub fn shuffled(&mut self, field: &Field, node: &Node) -> Node {
        node.edit(field, &mut |field, mut node| {
            if let (Node::List(list), true) = (&mut node, field.is(Behavior::UnorderedList)) {
                self.source.shuffle(list);
            }
            Some(node)
        })
    }

    /// `node` after a few edits.
    fn changed(&mut self, field: &Field, node: &Node, depth: u32) -> Node {
        let mut node = node.clone();
        match &mut node {
            Node::Text(_) => return self.value(field, depth, false),
            Node::List(list) => {
                let index = self.source.usize(..list.len());
                match self.source.u8(..5) {
                    0 => drop(list.remove(index)),
                    1 => list.insert(index, self.value(field, depth, false)),
                    2 => self.source.shuffle(list),
                    _ => list[index] = self.changed(field, &list[index], depth),
                }
            }
            Node::Map(map) => {
                let key = self.key();
                match map.remove(&key) {
                    Some(_) if self.one_in(3) => {}
                    Some(value) => drop(map.insert(key, self.changed(field, &value, depth))),
                    None => drop(map.insert(key, self.value(field, depth, false))),
                }
            }
            Node::Message(entries) => {
                for _ in 0..self.source.u8(1..=2) {
                    self.change_a_field(inner_fields(field), entries, depth + 1);
                }
            }
        }
        node
    }

    fn change_a_field(&mut self, fields: &[Field], entries: &mut Entries, depth: u32) {
        let field = &fields[self.source.usize(..fields.len())];
        let value = match entries.remove(&field.name) {
            Some(_) if self.one_in(4) => None,
            Some(value) => self.changed(field, &value, depth).if_set(),
            None => Some(self.field(field, depth, false)),
        };
        if field.shape == Shape::Oneof {
            for member in fields.iter().filter(|it| it.shape == Shape::Oneof) {
                entries.remove(&member.name);
            }
        }
        entries.extend(value.map(|value| (field.name.clone(), value)));
    }

    /// Paths that mostly lead to something in one of `messages`.
    pub fn paths(&mut self, field: &Field, messages: &[&Node]) -> Vec<String> {
        let mut paths = Vec::new();
        for _ in 0..self.source.u8(1..=4) {
            let (mut path, mut field) = (vec![field.name.clone()], field);
            let mut node = Some(messages[self.source.usize(..messages.len())]);
            while field.message.is_some()
                && !self.one_in(if path.len() == 1 { 8 } else { 3 })
                && path.len() < 8
            {
                if field.shape == Shape::List || (field.shape == Shape::Map && self.one_in(3)) {
                    node =
                        elements(node).first().or(keys(node).first().and_then(|key| at(node, key)));
                    path.push("*".into());
                } else if field.shape == Shape::Map {
                    path.push(self.key());
                    node = at(node, &path[path.len() - 1]);
                }
                let all = inner_fields(field);
                let set: Vec<_> = all.iter().filter(|it| at(node, &it.name).is_some()).collect();
                let any = &all[self.source.usize(..all.len())];
                field = self.source.choice(set).filter(|_| !self.one_in(4)).unwrap_or(any);
                node = at(node, &field.name);
                path.push(field.name.clone());
            }
            if field.shape == Shape::Map && self.one_in(2) {
                path.push(self.key());
            } else if matches!(field.shape, Shape::List | Shape::Map) && self.one_in(2) {
                // The last `*` adds nothing, so two end at each element.
                path.push(if field.message.is_some() { "*.*" } else { "*" }.into());
            }
            paths.push(path.join("."));
        }
        paths
    }
}
