//! Each field's behaviors and roles, as the runtime's tables have them.

use std::collections::HashMap;

use super::methods::{Methods, Verb, mask_field, target_candidates};
use super::paging::Paging;
use super::resources::Resources;
use crate::descriptors::{
    Behavior, Field, Format, Kind, Message, MessageId, Pool, ProtoType, Shape,
};

/// A set of the runtime's flags.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Flags(u32);

macro_rules! flags {
    ($($name:ident)*) => {
        #[expect(non_camel_case_types, clippy::upper_case_acronyms, reason = "named as in the runtime")]
        enum Bit { $($name),* }

        impl Flags {
            $(pub const $name: Self = Self(1 << Bit::$name as u32);)*

            /// The runtime's names for them.
            pub fn names(self) -> impl Iterator<Item = &'static str> {
                const NAMES: &[&str] = &[$(stringify!($name)),*];
                (0..u32::BITS - self.0.leading_zeros()).filter(move |bit| self.0 >> bit & 1 == 1).map(|bit| NAMES[bit as usize])
            }
        }
    };
}

flags! {
    REQUIRED OUTPUT_ONLY INPUT_ONLY IMMUTABLE UNORDERED_LIST IDENTIFIER UUID4 IPV4 IPV6 GROUP
    NAME ETAG TARGET PARENT CREATED RESOURCE_ID PATCH REPLACES UPDATE_MASK ALLOW_MISSING READ_MASK
    PAGE_TOKEN PAGE_SIZE SKIP FILTER ORDER_BY ITEMS NEXT_PAGE_TOKEN TOTAL_SIZE
}

impl Flags {
    /// What validation looks for.
    pub const CHECKED: Self =
        Self::REQUIRED.with(Self::UUID4).with(Self::IPV4).with(Self::IPV6).with(Self::PATCH);
    /// What a table says of all that is inside its message.
    const HELD: Self =
        Self::CHECKED.with(Self::OUTPUT_ONLY).with(Self::INPUT_ONLY).with(Self::IMMUTABLE);

    pub const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Whether it has one of `other`.
    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

pub(crate) struct MessageFlags {
    /// By field index.
    pub fields: Vec<Flags>,
    /// At any depth.
    pub holds: Flags,
}

pub(super) fn collect<'a>(
    pool: &'a Pool,
    resources: &Resources<'a>,
    paging: &Paging<'a>,
    methods: &Methods<'a>,
) -> HashMap<MessageId, MessageFlags> {
    let mut all = HashMap::new();
    let mut holders: HashMap<MessageId, Vec<MessageId>> = HashMap::new();
    let mut pending = Vec::new();
    for message in pool.messages() {
        let flags = message.fields.iter().map(annotated).collect();
        let fields = Marker { pool, resources, paging, methods, message, flags }.mark();
        let holds = Flags(fields.iter().fold(0, |all, flags| all | flags.0) & Flags::HELD.0);
        all.insert(message.id, MessageFlags { fields, holds });
        pending.push((message.id, holds));
        for inner in message.fields.iter().filter_map(Field::message) {
            holders.entry(inner).or_default().push(message.id);
        }
    }
    // A list of work, not recursion: messages can form long chains and cycles.
    while let Some((inner, holds)) = pending.pop() {
        for holder in holders.get(&inner).into_iter().flatten() {
            if let Some(flags) =
                all.get_mut(holder).filter(|flags| flags.holds.with(holds) != flags.holds)
            {
                flags.holds = flags.holds.with(holds);
                pending.push((*holder, flags.holds));
            }
        }
    }
    all
}

fn annotated(field: &Field) -> Flags {
    let behaviors = [
        (Behavior::Required, Flags::REQUIRED),
        (Behavior::OutputOnly, Flags::OUTPUT_ONLY),
        (Behavior::InputOnly, Flags::INPUT_ONLY),
        (Behavior::Immutable, Flags::IMMUTABLE),
        (Behavior::UnorderedList, Flags::UNORDERED_LIST),
        (Behavior::Identifier, Flags::IDENTIFIER),
    ];
    let others = match (field.kind, field.format) {
        (Kind::Group(_), _) => Flags::GROUP,
        (Kind::Scalar(ProtoType::String), Some(Format::Uuid4)) => Flags::UUID4,
        (Kind::Scalar(ProtoType::String), Some(Format::Ipv4)) => Flags::IPV4,
        (Kind::Scalar(ProtoType::String), Some(Format::Ipv6)) => Flags::IPV6,
        (Kind::Scalar(ProtoType::String), Some(Format::Ipv4OrIpv6)) => {
            Flags::IPV4.with(Flags::IPV6)
        }
        _ => Flags::default(),
    };
    behaviors
        .into_iter()
        .filter(|(behavior, _)| field.has(*behavior))
        .fold(others, |all, (_, flag)| all.with(flag))
}

/// Marks the fields of one message.
struct Marker<'m, 'a> {
    pool: &'a Pool,
    resources: &'m Resources<'a>,
    paging: &'m Paging<'a>,
    methods: &'m Methods<'a>,
    message: &'m Message,
    flags: Vec<Flags>,
}

impl Marker<'_, '_> {
    fn mark(mut self) -> Vec<Flags> {
        let message = self.message;
        self.identity();
        self.paging();
        self.standard_methods();
        if self.methods.taking(message.id).is_empty() && !self.methods.is_flat(message.id) {
            self.nested_shapes();
        }
        // prost cannot leave out a field that proto2 requires, so it is always set.
        for field in message.fields.iter().filter(|field| field.shape == Shape::Required) {
            self.remove(Some(field), Flags::REQUIRED);
        }
        self.flags
    }

    fn add(&mut self, field: Option<&Field>, flags: Flags) {
        if let Some(field) = field {
            self.flags[field.index].0 |= flags.0;
        }
    }

    fn remove(&mut self, field: Option<&Field>, flags: Flags) {
        if let Some(field) = field {
            self.flags[field.index].0 &= !flags.0;
        }
    }

    fn identity(&mut self) {
        let message = self.message;
        let identifier = || {
            message
                .fields
                .iter()
                .find(|field| field.has(Behavior::Identifier) && field.is_single_string())
        };
        let name =
            self.resources.of_message(message.id).map(|own| own.name_field).or_else(identifier);
        for (field, role) in [(name, Flags::NAME), (message.etag(), Flags::ETAG)] {
            self.add(field, role);
            // Clients send both back, whatever the annotations say.
            self.remove(field, Flags::OUTPUT_ONLY);
        }
        let inner_id = self.methods.inner_id(message.id);
        self.add(inner_id, Flags::RESOURCE_ID);
        // A Create need not fill an `IDENTIFIER`, even if it is `REQUIRED`.
        if inner_id.is_none() && self.methods.is_named_by_server(message.id) {
            self.add(name, Flags::IDENTIFIER);
        }
        if message.resource.is_none() {
            self.add(message.string_field("parent"), Flags::PARENT);
            self.add(mask_field(self.pool, message, "read_mask"), Flags::READ_MASK);
        }
    }

    fn paging(&mut self) {
        let message = self.message;
        if let Some(request) = self.paging.request(message.id) {
            for (field, role) in
                [(Some(request.token), Flags::PAGE_TOKEN), (request.size, Flags::PAGE_SIZE)]
            {
                self.add(field, role);
                // A first page has no token, and a size has a default.
                self.remove(field, Flags::REQUIRED);
            }
            self.add(request.skip, Flags::SKIP);
            self.add(message.string_field("filter"), Flags::FILTER);
            self.add(message.string_field("order_by"), Flags::ORDER_BY);
        }
        if let Some(response) = self.paging.response(message.id) {
            self.add(Some(response.token), Flags::NEXT_PAGE_TOKEN);
            self.add(Some(response.items), Flags::ITEMS);
            self.add(response.total_size, Flags::TOTAL_SIZE);
        }
    }

    fn standard_methods(&mut self) {
        let standards = self.methods.taking(self.message.id);
        let Some(standard) = standards.first() else { return };
        self.add(standard.target, Flags::TARGET);
        // On the resource's own field, the flag says that the id is inside it.
        self.add(standard.id.or(standard.inner_id.and(standard.body)), Flags::RESOURCE_ID);
        self.remove(standard.idle_parent, Flags::REQUIRED);
        if standard.verb == Verb::Create {
            self.add(standard.body, Flags::CREATED);
        }
        if standard.verb == Verb::Update {
            self.add(standard.body, Flags::PATCH);
            self.add(standard.mask, Flags::UPDATE_MASK);
            self.add(
                standard.target.or(standard.body.filter(|_| standard.resource_type.is_some())),
                Flags::REQUIRED,
            );
            self.add(standard.body.filter(|_| standard.replaces), Flags::REPLACES);
            let is_bool =
                |field: &&Field| field.is_single() && field.kind == Kind::Scalar(ProtoType::Bool);
            self.add(self.message.field("allow_missing").filter(is_bool), Flags::ALLOW_MISSING);
        }
    }

    /// Batches, their operations and custom methods create and update resources too.
    fn nested_shapes(&mut self) {
        let message = self.message;
        let creates = matches!(Verb::of(message.name.trim_start_matches("Batch")), Some((Verb::Create, rest)) if rest.ends_with("Request"));
        let mask = mask_field(self.pool, message, "update_mask");
        for field in message.fields.iter().filter(|field| !matches!(field.shape, Shape::Map(_))) {
            let Some(resource) = field.message().and_then(|inner| self.resources.of_message(inner))
            else {
                continue;
            };
            if creates || field.name == "create" {
                self.add(Some(field), Flags::CREATED);
            } else if mask.is_some() {
                self.add(Some(field), Flags::PATCH);
                self.add(mask, Flags::UPDATE_MASK);
                let mut targets =
                    target_candidates(message, Some(resource.type_name), Some(resource.name_field));
                // A member of a oneof, such as an operation's `remove`, is an alternative to the patch.
                targets.retain(|target| {
                    target.name != "parent" && !matches!(target.shape, Shape::Oneof(_))
                });
                if let [target] = targets[..]
                    && field.is_single()
                    && message.resource.is_none()
                {
                    self.add(Some(target), Flags::TARGET.with(Flags::REQUIRED));
                }
            }
        }
    }
}
