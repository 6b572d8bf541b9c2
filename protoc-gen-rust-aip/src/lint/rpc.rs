//! An RPC as the rules see it: what its author meant it to be, beside what `api` made of it.

use super::element::Element;
use super::rules::Rule;
use super::words;
use crate::api::methods::{Standard, Verb};
use crate::api::resources::kind_of;
use crate::api::{Api, operations};
use crate::descriptors::{Field, Message, Method, Pool, Service, Shape};

pub(super) const OPERATION: &str = "google.longrunning.Operation";

/// A custom method whose shape an AIP fixes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Companion {
    Undelete,
    Batch(Verb),
}

impl Companion {
    /// The kind that an RPC's name starts with, and the rest of the name.
    fn of(name: &str) -> Option<(Self, &str)> {
        if let Some(noun) = name.strip_prefix("Undelete") {
            return Some((Self::Undelete, noun));
        }
        let rest = name.strip_prefix("Batch").filter(|rest| !rest.starts_with("Patch"))?;
        let (verb, noun) = Verb::of(rest).filter(|(verb, _)| *verb != Verb::List)?;
        Some((Self::Batch(verb), noun))
    }

    /// `rule`, under the AIP of this kind.
    pub fn cite(self, rule: Rule) -> Rule {
        let aip = match self {
            Self::Undelete => 164,
            Self::Batch(Verb::Get | Verb::List) => 231,
            Self::Batch(Verb::Create) => 233,
            Self::Batch(Verb::Update) => 234,
            Self::Batch(Verb::Delete) => 235,
        };
        Rule { aip, ..rule }
    }

    pub fn http_verb(self) -> &'static str {
        if self == Self::Batch(Verb::Get) { "get" } else { "post" }
    }

    pub fn custom_verb(self) -> String {
        match self {
            Self::Undelete => "undelete".to_owned(),
            Self::Batch(verb) => format!("batch{verb:?}"),
        }
    }
}

pub(super) struct Rpc<'a> {
    pub service: &'a Service,
    pub method: &'a Method,
    pub element: Element,
    pub request: &'a Message,
    /// Absent for an operation whose result is unknown.
    pub response: Option<&'a Message>,
    /// The standard method that it is meant to be. Absent for a custom method.
    pub verb: Option<Verb>,
    /// Present for an Undelete or a Batch method of a resource, with that resource.
    pub companion: Option<(Companion, &'a Message)>,
    /// What its name has after a standard verb, or after a companion's.
    pub noun: &'a str,
    /// The message that it acts on, which may lack a resource annotation.
    pub subject: Option<&'a Message>,
    /// Present if it has the helpers of a standard method.
    pub helpers: Option<&'a Standard<'a>>,
    /// The same, if they are for the resource that it is named for. `api` also serves an Update
    /// of a plain message and a Delete of whatever is referred to, whose fields are no guide.
    pub standard: Option<&'a Standard<'a>>,
    /// Whether it has the helpers that need no resource: `ListQuery`, or a read mask.
    reads: bool,
}

impl<'a> Rpc<'a> {
    pub fn new(api: &'a Api<'a>, service: &'a Service, method: &'a Method) -> Self {
        let standards = api.methods.taking(method.input);
        let helpers = standards.iter().find(|found| std::ptr::eq(found.method, method));
        let mut rpc = Self {
            service,
            method,
            element: Element::method(method),
            request: &api.pool[method.input],
            response: operations::response_of(api.pool, method)
                .filter(|found| found.full_name != OPERATION),
            verb: None,
            companion: None,
            noun: "",
            subject: None,
            helpers,
            standard: None,
            reads: api.methods.read(method.input).is_some(),
        };
        if let Some((verb, noun)) = Verb::of(&method.name).filter(|_| !rpc.is_custom(api)) {
            (rpc.verb, rpc.noun) = (Some(verb), noun);
            rpc.standard = helpers.filter(|helpers| match helpers.resource {
                Some(message) => message.resource.is_some(),
                None => {
                    helpers.target.is_some_and(|target| target.name == "name")
                        || helpers
                            .resource_type
                            .is_some_and(|found| words::is_alike(&kind_of(found), noun))
                }
            });
            let recognised = rpc.standard.and_then(|standard| standard.resource);
            rpc.subject =
                (recognised.or_else(|| rpc.guess_subject(api, verb))).or_else(|| helpers?.resource);
        } else if let Some((companion, noun)) = Companion::of(&method.name)
            && let Some(resource) = rpc.resource_called(api, noun).filter(|_| method.is_unary())
        {
            (rpc.companion, rpc.noun) = (Some((companion, resource)), noun);
        }
        rpc
    }

    /// The resource that `noun` names, in the singular or the plural: one that the RPC returns,
    /// sends or refers to, or else its namesake. An empty noun names any.
    pub fn resource_called(&self, api: &Api<'a>, noun: &str) -> Option<&'a Message> {
        let pool = api.pool;
        let held = |message: &'a Message| message.fields.iter().filter_map(|f| pool.message_of(f));
        let returned = self.response.into_iter().flat_map(|own| [own].into_iter().chain(held(own)));
        let sent = held(self.request).flat_map(|own| [own].into_iter().chain(held(own)));
        let names = self.request.fields.iter().filter(|field| field.name != "parent");
        let referred = names.filter_map(|field| {
            let package = pool.package_of(&self.request.site);
            let resource = api.resources.lookup(package, &field.reference.as_ref()?.r#type)?;
            resource.declarations.iter().find_map(|declaration| declaration.message)
        });
        let endings = [("", ""), ("s", ""), ("es", ""), ("ies", "y"), ("ves", "f")];
        let namesakes = endings.into_iter().filter_map(|(plural, singular)| {
            sibling(pool, self.method, &format!("{}{singular}", noun.strip_suffix(plural)?))
        });
        let candidates = returned.chain(referred).chain(sent).chain(namesakes);
        candidates.filter(|message| message.resource.is_some()).find(|message| {
            noun.is_empty()
                || words::is_alike(noun, &message.name)
                || plural_of(message).is_some_and(|plural| words::is_alike(noun, &plural))
        })
    }

    /// Where to report what the request lacks: on the RPC, if the request is not the user's.
    pub fn request_element(&self, pool: &Pool) -> Element {
        if pool[self.request.site.file].requested {
            Element::message(self.request)
        } else {
            self.element.clone()
        }
    }

    /// Whether an RPC that starts with a standard verb is custom all the same, as `GetIamPolicy` and
    /// `ListBookRevisions` are. An option or its `:verb` says so, or else a request made for it in
    /// another package.
    fn is_custom(&self, api: &Api<'_>) -> bool {
        let (method, pool) = (self.method, api.pool);
        let mut chosen = api.options.custom_methods.iter();
        if chosen.any(|path| path.trim_start_matches('.') == method.full_name) {
            return true;
        }
        match api.http.custom_verb(method) {
            // `:get` on a sound Get is a slip.
            Some(verb) => {
                self.helpers.is_none()
                    || method.name.ends_with("LongRunning")
                    || words::split(&method.name)[0] != verb
            }
            None => {
                self.helpers.is_none()
                    && pool.package_of(&self.request.site) != pool.package_of(&method.site)
                    && self.request.name.starts_with(&method.name)
            }
        }
    }

    fn guess_subject(&self, api: &Api<'a>, verb: Verb) -> Option<&'a Message> {
        let pool = api.pool;
        let is_resource = |message: &&Message| message.resource.is_some();
        if verb == Verb::List {
            let response = self.response?;
            let mut lists = response.fields.iter().filter(|field| field.shape == Shape::List);
            return match api.paging.response(response.id) {
                Some(paged) => pool.message_of(paged.items),
                None => lists.find_map(|field| pool.message_of(field)),
            };
        }
        let namesake = sibling(pool, self.method, self.noun);
        let sent = self.request.fields.iter().filter(|field| field.is_single());
        let mut sent = sent.filter_map(|field| pool.message_of(field)).filter(is_resource);
        (self.response.filter(is_resource))
            .or(namesake.filter(is_resource))
            .or_else(|| sent.next().filter(|_| matches!(verb, Verb::Create | Verb::Update)))
            .or(namesake)
    }

    /// The fields of a Create or Update request that could hold the resource.
    pub fn bodies(&self) -> Vec<&'a Field> {
        if let Some(body) = self.standard.and_then(|standard| standard.body) {
            return vec![body];
        }
        let Some(subject) = self.subject else { return Vec::new() };
        let fields = self.request.fields.iter();
        fields.filter(|field| field.is_single() && field.message() == Some(subject.id)).collect()
    }

    /// `cause`, and what it costs if `api` did not recognise the method.
    pub fn with_loss(&self, cause: &str) -> String {
        match self.helpers {
            Some(_) => cause.to_owned(),
            None if self.reads => format!("{cause}, so `{}` gets no typed names", self.method.name),
            None => format!("{cause}, so `{}` gets no standard-method helpers", self.method.name),
        }
    }
}

/// A resource's `plural`, or else the plural of its name, in any letter case.
pub(super) fn plural_of(message: &Message) -> Option<String> {
    let given = &message.resource.as_ref()?.plural;
    if words::is_lower_camel(given) {
        return Some(given.clone());
    }
    let name = words::split(&message.name);
    let name_is_plural = name.last().is_some_and(|last| words::may_be_plural(last));
    if name_is_plural { Some(name.join("_")) } else { words::plural(&name.join("_")) }
}

/// The message called `name` in the method's package.
pub(super) fn sibling<'a>(pool: &'a Pool, method: &Method, name: &str) -> Option<&'a Message> {
    pool.message_named(format!("{}.{name}", pool.package_of(&method.site)).trim_start_matches('.'))
}
