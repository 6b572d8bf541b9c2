//! Each field's behaviors and roles, as the runtime's tables have them.

use std::collections::{HashMap, HashSet};

use super::changes::Changes;
use super::forms::{Type, called, name_called};
use super::methods::{Known, Methods, Verb, target_candidates};
use crate::descriptors::{Behavior, Field, Format, Kind, Message, MessageId, ProtoType, Shape};
use crate::options::Role;

/// No release has bound a page token to a field that has just one of these names.
const NEVER_BOUND: [&str; 4] = ["page_token", "page_size", "max_results", "skip"];

/// A set of the runtime's flags.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Flags(u64);

macro_rules! flags {
    ($($name:ident)*) => {
        #[expect(non_camel_case_types, clippy::upper_case_acronyms, reason = "named as in the runtime")]
        enum Bit { $($name),* }

        impl Flags {
            $(pub const $name: Self = Self(1 << Bit::$name as u64);)*

            /// The runtime's names for them.
            pub fn names(self) -> impl Iterator<Item = &'static str> {
                const NAMES: &[&str] = &[$(stringify!($name)),*];
                (0..u64::BITS - self.0.leading_zeros()).filter(move |bit| self.0 >> bit & 1 == 1).map(|bit| NAMES[bit as usize])
            }
        }
    };
}

flags! {
    REQUIRED OUTPUT_ONLY INPUT_ONLY IMMUTABLE UNORDERED_LIST IDENTIFIER UUID4 IPV4 IPV6 GROUP UNBOUND
    NAME ETAG TARGET PARENT CREATED RESOURCE_ID PATCH REPLACES UPDATE_MASK ALLOW_MISSING READ_MASK
    PAGE_TOKEN PAGE_SIZE SKIP FILTER ORDER_BY ITEMS NEXT_PAGE_TOKEN TOTAL_SIZE
    VALIDATE_ONLY REQUEST_ID SHOW_DELETED FORCE UID CREATE_TIME UPDATE_TIME DELETE_TIME DELETED ROW_ID
    PURGE_TIME
}

impl Flags {
    /// What validation looks for.
    pub const CHECKED: Self =
        Self::REQUIRED.with(Self::UUID4).with(Self::IPV4).with(Self::IPV6).with(Self::PATCH);
    /// The roles that users may hope to take away as they do those that go by name.
    pub const BY_SHAPE: Self = Self::NAME
        .with(Self::TARGET)
        .with(Self::PARENT)
        .with(Self::RESOURCE_ID)
        .with(Self::UPDATE_MASK)
        .with(Self::PAGE_TOKEN)
        .with(Self::PAGE_SIZE)
        .with(Self::SKIP);
    /// What a table says of all that is inside its message.
    const HELD: Self =
        Self::CHECKED.with(Self::OUTPUT_ONLY).with(Self::INPUT_ONLY).with(Self::IMMUTABLE);

    pub const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Each role in the runtime's order, up to the last that is among these flags.
    pub fn roles_up_to_last(self) -> impl Iterator<Item = Self> {
        (Self::NAME.0.trailing_zeros()..u64::BITS - self.0.leading_zeros())
            .map(|bit| Self(1 << bit))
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
    known: &Known<'_, 'a>,
    methods: &Methods<'a>,
    changes: &Changes<'a>,
) -> HashMap<MessageId, MessageFlags> {
    let requests: HashSet<_> = known.pool.methods().map(|method| method.input).collect();
    let mut all = HashMap::new();
    let mut holders: HashMap<MessageId, Vec<MessageId>> = HashMap::new();
    let mut pending = Vec::new();
    for message in known.pool.messages() {
        let is_request = requests.contains(&message.id);
        let flags = message.fields.iter().map(annotated).collect();
        let fields = Marker { known, methods, changes, message, is_request, flags }.mark();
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
    known: &'m Known<'m, 'a>,
    methods: &'m Methods<'a>,
    changes: &'m Changes<'a>,
    message: &'a Message,
    is_request: bool,
    flags: Vec<Flags>,
}

impl<'a> Marker<'_, 'a> {
    fn mark(mut self) -> Vec<Flags> {
        let message = self.message;
        self.identity();
        self.controls();
        self.servers_fields();
        self.paging();
        self.standard_methods();
        if self.methods.taking(message.id).is_empty() && !self.methods.is_flat(message.id) {
            self.nested_shapes();
        }
        self.add(self.changes.target(message.id), Flags::TARGET);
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
        let name = self
            .known
            .resources
            .of_message(message.id)
            .map(|own| own.name_field)
            .or_else(identifier);
        for (field, role) in [(name, Flags::NAME), (self.find(Role::Etag), Flags::ETAG)] {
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
            self.add(name_called(message, "parent"), Flags::PARENT);
            self.add(self.find(Role::ReadMask), Flags::READ_MASK);
        }
        if name.is_none() {
            self.add(called(message, "id", Field::is_single), Flags::ROW_ID);
        }
    }

    fn find(&self, role: Role) -> Option<&'a Field> {
        self.known.roles.find(self.message, role)
    }

    fn controls(&mut self) {
        for (role, flag) in [
            (Role::ValidateOnly, Flags::VALIDATE_ONLY),
            (Role::RequestId, Flags::REQUEST_ID),
            (Role::AllowMissing, Flags::ALLOW_MISSING),
            (Role::ShowDeleted, Flags::SHOW_DELETED),
            (Role::Force, Flags::FORCE),
        ] {
            self.add(self.find(role), flag);
        }
    }

    /// AIP-148 and AIP-164.
    fn servers_fields(&mut self) {
        let (roles, message) = (self.known.roles, self.message);
        let delete_time = self.changes.delete_time(roles, message);
        self.add(delete_time, Flags::DELETE_TIME);
        self.remove(delete_time.filter(|it| !it.has(Behavior::OutputOnly)), Flags::REQUIRED);
        let deleted = delete_time.map(|_| (Role::Deleted, Flags::DELETED));
        let others = [
            (Role::Uid, Flags::UID),
            (Role::CreateTime, Flags::CREATE_TIME),
            (Role::UpdateTime, Flags::UPDATE_TIME),
        ];
        for (role, flag) in others.into_iter().chain(deleted) {
            let field = roles.servers(message, role);
            self.add(field.filter(|it| !self.flags[it.index].has(Flags::NAME)), flag);
        }
        self.add(delete_time.and_then(|_| self.purge_time()), Flags::PURGE_TIME);
    }

    /// When a deleted resource goes for good. AIP-164 used to call it `expire_time`.
    fn purge_time(&self) -> Option<&'a Field> {
        let (Known { pool, resources, roles, .. }, message) = (self.known, self.message);
        resources.of_message(message.id)?;
        let stamps = Flags::CREATE_TIME.with(Flags::UPDATE_TIME).with(Flags::DELETE_TIME);
        let fits = |field: &Field| {
            Type::Time.fits(pool, field)
                && field.has(Behavior::OutputOnly)
                && !roles.is_ordinary(message, field)
                && !self.flags[field.index].has(stamps)
        };
        ["purge_time", "expire_time"].into_iter().find_map(|name| called(message, name, fits))
    }

    fn paging(&mut self) {
        let message = self.message;
        if let Some(request) = self.known.paging.request(message.id) {
            for (field, role) in
                [(Some(request.token), Flags::PAGE_TOKEN), (request.size, Flags::PAGE_SIZE)]
            {
                self.add(field, role);
                // A first page has no token, and a size has a default.
                self.remove(field, Flags::REQUIRED);
            }
            self.add(request.skip, Flags::SKIP);
            self.add(self.find(Role::Filter), Flags::FILTER);
            self.add(self.find(Role::OrderBy), Flags::ORDER_BY);
        } else if self.is_request || self.known.paging.response(message.id).is_none() {
            // A server can still seal tokens for it.
            let find = |wanted: Type, names: &[&str]| {
                names.iter().find_map(|name| wanted.find(self.known.pool, message, name))
            };
            let token = find(Type::Opaque, &["page_token", "next_page_token"]);
            let size = find(Type::Integer, &["page_size", "max_results", "max_page_size"]);
            self.add(token, Flags::PAGE_TOKEN);
            self.add(size, Flags::PAGE_SIZE);
        }
        for field in message.fields.iter().filter(|it| NEVER_BOUND.contains(&it.name.as_str())) {
            if !self.flags[field.index].has(Flags::PAGE_TOKEN.with(Flags::SKIP)) {
                self.add(Some(field), Flags::UNBOUND);
            }
        }
        if let Some(response) = self.known.paging.response(message.id) {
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
        }
    }

    /// Batches, their operations and custom methods create and update resources too.
    fn nested_shapes(&mut self) {
        let message = self.message;
        let creates = matches!(Verb::of(message.name.trim_start_matches("Batch")), Some((Verb::Create, rest)) if rest.ends_with("Request"));
        let mask = Type::Mask.find(self.known.pool, message, "update_mask");
        for field in message.fields.iter().filter(|field| !matches!(field.shape, Shape::Map(_))) {
            let Some(resource) =
                field.message().and_then(|inner| self.known.resources.of_message(inner))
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
                    target.snake_name() != "parent" && !matches!(target.shape, Shape::Oneof(_))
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
