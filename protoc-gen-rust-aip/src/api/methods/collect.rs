//! Goes through every RPC, and keeps what it finds by request.

use std::collections::{HashMap, HashSet};

use super::choices::{Choices, Id};
use super::http_patch::Masked;
use super::shape::{Known, Shape};
use super::standard::{Read, Standard, Verb};
use super::update::NoPatch;
use crate::descriptors::{Field, MessageId, Method, Site};
use crate::diagnostics::Diagnostics;
use crate::options::Options;

#[derive(Default)]
pub(crate) struct Methods<'a> {
    /// Several RPCs share a request only if they agree on it.
    by_request: HashMap<MessageId, Vec<Standard<'a>>>,
    reads: HashMap<MessageId, Read<'a>>,
    flat: HashSet<MessageId>,
    /// By resource.
    inner_ids: HashMap<MessageId, &'a Field>,
    named_by_server: HashSet<MessageId>,
    /// By RPC, like the next.
    masked: HashMap<&'a Site, Masked<'a>>,
    custom: HashSet<&'a Site>,
}

pub(in crate::api) fn collect<'a>(
    known: &Known<'_, 'a>,
    options: &Options,
    diagnostics: &mut Diagnostics<'a>,
) -> Methods<'a> {
    let choices = Choices::resolve(known.pool, known.run, options, diagnostics);
    let mut methods = Methods::default();
    let mut unreported = Diagnostics::muted(known.pool);
    // Standard methods have the first claim to a request.
    for add in [Methods::add_standard, Methods::add_read] {
        for method in known.pool.methods().filter(|method| method.is_unary()) {
            let request = &known.pool[method.input];
            if request.resource.is_some() {
                continue;
            }
            let diagnostics =
                if known.run.generates(request) { &mut *diagnostics } else { &mut unreported };
            let (verb, noun) = Verb::of(&method.name).unzip();
            let noun = noun.unwrap_or_default();
            let shape = Shape { known, choices: &choices, method, request, noun, diagnostics };
            add(&mut methods, shape, verb);
        }
    }
    let mut custom_patches = HashSet::new();
    for method in known.pool.methods() {
        methods.custom.extend(choices.is_custom(method).then_some(&method.site));
        let (request, diagnostics) = (&known.pool[method.input], &mut unreported);
        let shape = Shape { known, choices: &choices, method, request, noun: "", diagnostics };
        custom_patches.extend(shape.is_patch().then_some(request.id));
        let masked = shape.masked(methods.taking(request.id));
        methods.masked.extend(masked.map(|masked| (&method.site, masked)));
    }
    choices.check_used(known.pool, known.run, &methods.by_request, &custom_patches, diagnostics);
    methods
}

impl<'a> Methods<'a> {
    /// The standard methods that take `request`.
    pub fn taking(&self, request: MessageId) -> &[Standard<'a>] {
        self.by_request.get(&request).map_or(&[], Vec::as_slice)
    }

    /// What `method` is, if it is a standard one.
    pub fn of(&self, method: &Method) -> Option<&Standard<'a>> {
        self.taking(method.input).iter().find(|found| std::ptr::eq(found.method, method))
    }

    /// Whether the option `custom_method` names it.
    pub fn is_custom(&self, method: &Method) -> bool {
        self.custom.contains(&method.site)
    }

    /// What `request` reads, if no standard Get or List takes it.
    pub fn read(&self, request: MessageId) -> Option<Read<'a>> {
        self.reads.get(&request).copied()
    }

    /// The patch and the update mask of `method`, standard or not, if it is sure to have such a mask.
    pub fn masked(&self, method: &Method) -> Option<Masked<'a>> {
        self.masked.get(&method.site).copied()
    }

    /// Whether it is the request of an Update, and a resource in it is no patch.
    pub fn is_flat(&self, request: MessageId) -> bool {
        self.flat.contains(&request)
    }

    /// The field of `resource` that some Create takes the id from.
    pub fn inner_id(&self, resource: MessageId) -> Option<&'a Field> {
        self.inner_ids.get(&resource).copied()
    }

    /// Whether the option `server_id` says that some Create's caller does not name `resource`.
    pub fn is_named_by_server(&self, resource: MessageId) -> bool {
        self.named_by_server.contains(&resource)
    }

    fn add_standard(&mut self, mut shape: Shape<'_, 'a>, verb: Option<Verb>) {
        let request = shape.request.id;
        let found = match (verb, shape.choices.is_custom(shape.method)) {
            (Some(Verb::Update), is_custom) => {
                let found = if is_custom { Err(NoPatch::Flat) } else { shape.update() };
                self.flat.extend(matches!(found, Err(NoPatch::Flat)).then_some(request));
                found.ok()
            }
            (None, _) | (_, true) => None,
            (Some(Verb::Get), _) => shape.get(),
            (Some(Verb::List), _) => shape.list(),
            (Some(Verb::Create), _) => shape.create(),
            (Some(Verb::Delete), _) => shape.delete(),
        };
        let Some(standard) = found else { return };
        let page = shape.response().filter(|_| standard.verb == Verb::List);
        if !shape.can_see(standard.resource.into_iter().chain(page)) {
            return;
        }
        shape.check_target(&standard);
        let earlier = self.by_request.entry(request).or_default();
        if let Some(rival) = earlier.iter().find(|earlier| !earlier.agrees_with(&standard)) {
            return report_rival(&mut shape, rival.method);
        }
        shape.check_etag(&standard);
        earlier.push(standard);
        let resource = standard.resource.map(|message| message.id);
        self.inner_ids.extend(resource.zip(standard.inner_id));
        if let Some(Id::Server) = shape.choices.id(shape.request) {
            self.named_by_server.extend(resource);
        }
    }

    fn add_read(&mut self, mut shape: Shape<'_, 'a>, verb: Option<Verb>) {
        let request = shape.request.id;
        if verb == Some(Verb::Get) && self.of(shape.method).is_some() {
            return;
        }
        let Some(read) = shape.read(verb) else { return };
        if !shape.can_see(read.page.into_iter().chain([read.item])) {
            return;
        }
        let mut standards = self.taking(request).iter();
        let standard = standards.find(|standard| matches!(standard.verb, Verb::Get | Verb::List));
        let earlier = standard.map(|standard| standard.method);
        match earlier.or_else(|| Some(self.reads.get(&request)?.method)) {
            None => self.reads.extend([(request, read)]),
            Some(earlier) if earlier.output == shape.method.output => {}
            Some(rival) => report_rival(&mut shape, rival),
        }
    }
}

fn report_rival(shape: &mut Shape<'_, '_>, rival: &Method) {
    shape.warn(
        format!("its request has the helpers of {}, which uses it another way", rival.full_name),
        "give each RPC a request of its own",
    );
}
