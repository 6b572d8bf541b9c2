//! An RPC as the rules see it: what its author meant it to be, beside what `api` made of it.

use super::linter::Element;
use super::words;
use crate::api::methods::{Standard, Verb};
use crate::api::resources::kind_of;
use crate::api::{Api, operations};
use crate::descriptors::{Field, Message, Method, Pool, Shape};

pub(super) const OPERATION: &str = "google.longrunning.Operation";

pub(super) struct Rpc<'a> {
    pub method: &'a Method,
    pub element: Element,
    pub request: &'a Message,
    /// Absent for an operation whose result is unknown.
    pub response: Option<&'a Message>,
    /// The standard method that it is meant to be. Absent for a custom method.
    pub verb: Option<Verb>,
    /// What its name has after a standard verb.
    pub noun: &'a str,
    /// The message that it acts on, which may lack a resource annotation.
    pub subject: Option<&'a Message>,
    /// Present if it has the helpers of a standard method.
    pub helpers: Option<&'a Standard<'a>>,
    /// The same, if they are for the resource that it is named for. `api` also serves an Update
    /// of a plain message and a Delete of whatever is referred to, whose fields are no guide.
    pub standard: Option<&'a Standard<'a>>,
}

impl<'a> Rpc<'a> {
    pub fn new(api: &'a Api<'a>, method: &'a Method) -> Self {
        let standards = api.methods.taking(method.input);
        let helpers = standards.iter().find(|found| std::ptr::eq(found.method, method));
        let mut rpc = Self {
            method,
            element: Element::new(&method.site, &method.full_name),
            request: &api.pool[method.input],
            response: operations::response_of(api.pool, method)
                .filter(|found| found.full_name != OPERATION),
            verb: None,
            noun: "",
            subject: None,
            helpers,
            standard: None,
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
        }
        rpc
    }

    /// Whether an RPC that starts with a standard verb is custom all the same, as `GetIamPolicy` and
    /// `ListBookRevisions` are. Its `:verb` says so, or else a request made for it in another package.
    fn is_custom(&self, api: &Api<'_>) -> bool {
        let (method, pool) = (self.method, api.pool);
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
            None => format!("{cause}, so `{}` gets no standard-method helpers", self.method.name),
        }
    }
}

/// The message called `name` in the method's package.
pub(super) fn sibling<'a>(pool: &'a Pool, method: &Method, name: &str) -> Option<&'a Message> {
    pool.message_named(format!("{}.{name}", pool.package_of(&method.site)).trim_start_matches('.'))
}
