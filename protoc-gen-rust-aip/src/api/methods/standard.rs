//! What is known of a standard method.

use heck::ToSnakeCase;

use crate::api::resources::kind_of;
use crate::descriptors::{Field, Message, Method};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verb {
    Get,
    List,
    Create,
    Update,
    Delete,
}

impl Verb {
    /// The standard verb that an RPC's name starts with, and the rest of the name.
    pub fn of(name: &str) -> Option<(Self, &str)> {
        let verbs = [
            ("Get", Self::Get),
            ("List", Self::List),
            ("Create", Self::Create),
            ("Update", Self::Update),
            ("Patch", Self::Update),
            ("Delete", Self::Delete),
        ];
        let (verb, rest) =
            verbs.into_iter().find_map(|(word, verb)| Some((verb, name.strip_prefix(word)?)))?;
        (!rest.starts_with(|next: char| next.is_ascii_lowercase())).then_some((verb, rest))
    }
}

/// A standard method, and the fields of its request that play a part.
#[derive(Clone, Copy)]
#[expect(clippy::struct_excessive_bools, reason = "each is a separate fact about the method")]
pub(crate) struct Standard<'a> {
    pub verb: Verb,
    pub method: &'a Method,
    /// Absent for a Delete, which needs only the type.
    pub resource: Option<&'a Message>,
    /// Absent for an Update of a message that is no resource, unless its target has a reference.
    pub resource_type: Option<&'a str>,
    pub target: Option<&'a Field>,
    /// What the target names. It is `resource_type`, unless that cannot be so.
    pub target_type: Option<&'a str>,
    /// The resource in a Create or an Update.
    pub body: Option<&'a Field>,
    /// The request's field for the id of a new resource.
    pub id: Option<&'a Field>,
    /// The resource's own field for that, if the request has none.
    pub inner_id: Option<&'a Field>,
    pub mask: Option<&'a Field>,
    /// An Update that seems to have a mask, which is ambiguous or of a type that we cannot read.
    pub has_unread_mask: bool,
    /// A `parent` that no caller can fill, whatever its annotation says.
    pub idle_parent: Option<&'a Field>,
    /// A List or Create whose `parent` holds something else than the parent in the resource's name.
    pub has_other_parent: bool,
    /// A Create that can name its resource without guessing.
    pub can_name: bool,
    /// An Update that has no mask and is bound to HTTP `put`.
    pub replaces: bool,
}

impl<'a> Standard<'a> {
    pub(super) fn new(
        verb: Verb,
        method: &'a Method,
        resource: Option<&'a Message>,
        resource_type: Option<&'a str>,
    ) -> Self {
        Self {
            verb,
            method,
            resource,
            resource_type,
            target: None,
            target_type: resource_type,
            body: None,
            id: None,
            inner_id: None,
            mask: None,
            has_unread_mask: false,
            idle_parent: None,
            has_other_parent: false,
            can_name: false,
            replaces: false,
        }
    }

    /// The id's field, if it has the name that AIP-133 gives it or, in the AEPs, that they do.
    pub fn conventional_id(&self) -> Option<&'a Field> {
        let id = self.id?;
        let is_conventional = match id.name.strip_suffix("_id") {
            Some(stem) => {
                stem == self.body?.name || stem == kind_of(self.resource_type?).to_snake_case()
            }
            None => id.name == "id" && self.resource?.is_aep_resource,
        };
        is_conventional.then_some(id)
    }

    /// Whether one request can serve both.
    pub(super) fn agrees_with(&self, other: &Self) -> bool {
        let by_name = |standard: &Self| matches!(standard.verb, Verb::Get | Verb::Delete);
        let index = |field: Option<&Field>| field.map(|field| field.index);
        let id = |standard: &Self| standard.resource.map(|message| message.id);
        (self.resource_type, index(self.target), index(self.body))
            == (other.resource_type, index(other.target), index(other.body))
            && if self.verb == other.verb {
                id(self) == id(other)
                    && (self.verb != Verb::List || self.method.output == other.method.output)
            } else {
                by_name(self) && by_name(other)
            }
    }
}

/// An RPC that is no standard Get or List, but reads as they do.
#[derive(Clone, Copy)]
pub(crate) struct Read<'a> {
    pub method: &'a Method,
    /// What a read mask applies to.
    pub item: &'a Message,
    /// The response, if the RPC is paged.
    pub page: Option<&'a Message>,
}
