//! An RPC as the rules see it: what its author meant it to be, beside what the model made of it.

use super::template::Template;
use super::{Element, words};
use crate::descriptors::{Field, Message, Method, Shape};
use crate::model::Api;
use crate::model::methods::{Standard, Verb};

pub(super) const OPERATION: &str = "google.longrunning.Operation";

pub(super) struct Rpc<'a> {
    pub method: &'a Method,
    pub element: Element,
    pub request: &'a Message,
    /// Absent for an operation whose result is unknown.
    pub response: Option<&'a Message>,
    /// The standard method that it is meant to be. Absent for a custom method.
    pub verb: Option<Verb>,
    /// Present if it has the helpers of a standard method.
    pub standard: Option<&'a Standard<'a>>,
    /// The message that it acts on, which may lack a resource annotation.
    pub subject: Option<&'a Message>,
}

impl<'a> Rpc<'a> {
    pub fn new(api: &'a Api<'a>, method: &'a Method) -> Self {
        let standards = api.standard_methods(method.input);
        let standard = standards.iter().find(|found| std::ptr::eq(found.method, method));
        let mut rpc = Self {
            method,
            element: Element::new(&method.site, &method.full_name),
            request: &api.pool[method.input],
            response: api.response_of(method).filter(|found| found.full_name != OPERATION),
            verb: None,
            standard,
            subject: None,
        };
        if let Some((verb, noun)) = Verb::of(&method.name).filter(|_| !rpc.is_custom(api)) {
            rpc.verb = Some(verb);
            let recognised = standard.and_then(|standard| standard.resource);
            rpc.subject = recognised.or_else(|| rpc.guess_subject(api, verb, noun));
        }
        rpc
    }

    /// Whether an RPC that starts with a standard verb is custom all the same, as `GetIamPolicy` and
    /// `ListBookRevisions` are. Its `:verb` says so, or else a request made for it in another package.
    fn is_custom(&self, api: &Api<'_>) -> bool {
        let (method, pool) = (self.method, api.pool);
        let binding = method.options.http.as_ref().and_then(|rule| rule.verb_and_path());
        let Some((_, path)) = binding else {
            return self.standard.is_none()
                && pool.package_of(&self.request.site) != pool.package_of(&method.site)
                && self.request.name.starts_with(&method.name);
        };
        Template::parse(path)
            .and_then(|template| template.verb)
            .is_some_and(|verb| self.standard.is_none() || words::split(verb).len() > 1)
    }

    fn guess_subject(&self, api: &Api<'a>, verb: Verb, noun: &str) -> Option<&'a Message> {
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
        let package = pool.package_of(&self.method.site);
        let namesake = pool.message_named(format!("{package}.{noun}").trim_start_matches('.'));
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

    /// `cause`, and what it costs if the model did not recognise the method.
    pub fn with_loss(&self, cause: &str) -> String {
        match self.standard {
            Some(_) => cause.to_owned(),
            None => format!("{cause}, so `{}` gets no standard-method helpers", self.method.name),
        }
    }
}
