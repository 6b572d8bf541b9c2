//! Which fields a request must have, as the runtime's validation judges it.

use std::collections::{HashMap, HashSet};

use crate::api::Api;
use crate::api::behaviors::Flags;
use crate::api::changes::Action;
use crate::api::shared::shared;
use crate::descriptors::{Field, Message, MessageId};
use crate::diagnostics::Diagnostics;

pub(super) struct Required<'a> {
    api: &'a Api<'a>,
    /// The fields of requests that a batch can fill for them, by index.
    handed_down: HashSet<(MessageId, usize)>,
    /// The messages that require something, at any depth.
    demanding: HashSet<MessageId>,
}

impl<'a> Required<'a> {
    pub fn new(api: &'a Api<'a>) -> Self {
        let mut required = Self { api, handed_down: handed_down(api), demanding: HashSet::new() };
        let mut holders: HashMap<MessageId, Vec<MessageId>> = HashMap::new();
        let mut pending = Vec::new();
        for message in api.pool.messages() {
            for field in &message.fields {
                pending.extend(required.when_nested(message, field).then_some(message.id));
                if let Some(inner) = field.message().filter(|_| required.reaches(message, field)) {
                    holders.entry(inner).or_default().push(message.id);
                }
            }
        }
        while let Some(id) = pending.pop() {
            if required.demanding.insert(id) {
                pending.extend(holders.get(&id).into_iter().flatten());
            }
        }
        required
    }

    fn flags(&self, message: &Message, field: &Field) -> Flags {
        self.api.flags(message.id).fields[field.index]
    }

    /// For a field of the request itself. A Create ignores a resource's name unless it takes the id from
    /// that, and an etag can come in `If-Match`.
    pub fn in_request(&self, message: &Message, field: &Field) -> bool {
        let flags = self.flags(message, field);
        flags.has(Flags::REQUIRED)
            && !flags.has(Flags::OUTPUT_ONLY.with(Flags::ETAG))
            && (!flags.has(Flags::NAME.with(Flags::IDENTIFIER)) || flags.has(Flags::RESOURCE_ID))
    }

    /// For a field of a message inside a request.
    pub fn when_nested(&self, message: &Message, field: &Field) -> bool {
        self.in_request(message, field) && !self.handed_down.contains(&(message.id, field.index))
    }

    /// Whether `REQUIRED` binds inside `field`.
    pub fn reaches(&self, message: &Message, field: &Field) -> bool {
        !self.flags(message, field).has(Flags::OUTPUT_ONLY.with(Flags::PATCH))
    }

    pub fn is_demanding(&self, message: &Message) -> bool {
        self.demanding.contains(&message.id)
    }
}

fn handed_down(api: &Api<'_>) -> HashSet<(MessageId, usize)> {
    let (mut fields, mut unreported) = (HashSet::new(), Diagnostics::muted(api.pool));
    for batch in api.pool.messages() {
        for action in api.changes.taking(batch.id).map_or(&[][..], |(_, actions)| actions) {
            if let Action::Split { items, request } = *action {
                let likes = shared(api, batch, items, request, &mut unreported).into_iter();
                fields.extend(likes.filter_map(|it| Some((request.id, it.like?.index))));
            }
        }
        let parent = |id| api.flags(id).fields.iter().position(|it| it.has(Flags::PARENT));
        if parent(batch.id).is_some() {
            let items = batch.fields.iter().filter(|it| !it.is_single()).filter_map(Field::message);
            fields.extend(items.filter_map(|id| Some((id, parent(id)?))));
        }
    }
    fields
}
