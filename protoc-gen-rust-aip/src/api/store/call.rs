//! Recognises the RPCs that are standard methods of a resource which has a message.

use super::nouns::is_named_for;
use super::refusal::Refusal;
use crate::api::changes::Action;
use crate::api::facts::Api;
use crate::api::methods::{Standard, Verb};
use crate::api::resources::Resource;
use crate::descriptors::{Field, Message, Method};

/// The standard verbs, and Undelete. A batch has its items'.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Act {
    Get,
    List,
    Create,
    Update,
    Delete,
    Undelete,
}

#[derive(Clone, Copy)]
pub(crate) enum Form<'a> {
    Single,
    /// A `BatchGet` of these names.
    Names(&'a Field),
    /// A batch whose `items` hold requests of the call's `single` type, or the names for them.
    Requests {
        items: &'a Field,
    },
}

#[derive(Clone, Copy)]
pub(crate) struct Call<'a> {
    pub act: Act,
    pub form: Form<'a>,
    pub resource: &'a Message,
    pub declared: &'a Resource<'a>,
    pub request: &'a Message,
    /// The request for one resource: in a batch of requests an item, and otherwise `request`.
    pub single: &'a Message,
    /// The method that takes `single`. An Undelete and a batch of names have none.
    pub standard: Option<&'a Standard<'a>>,
}

/// `None` for a custom method.
pub(crate) fn recognise<'a>(
    api: &'a Api<'a>,
    method: &Method,
) -> Option<Result<Call<'a>, Refusal<'a>>> {
    let batch = method.name.strip_prefix("Batch");
    let (verb, noun) = match Verb::of(batch.unwrap_or(&method.name)) {
        Some((Verb::List, _)) if batch.is_some() => return None,
        Some((verb, noun)) => (Some(verb), noun),
        None => (None, method.name.strip_prefix("Undelete").filter(|it| is_word_start(it))?),
    };
    if api.methods.is_custom(method) {
        return None;
    }
    let found = match verb {
        Some(verb) if batch.is_some() => of_batch(api, method, verb),
        Some(_) => of_standard(api, method),
        None => of_undelete(api, method),
    };
    let is_plural = batch.is_some() || verb == Some(Verb::List);
    let found = match found {
        _ if !method.is_unary() => Err(Refusal::Streams),
        Some(call) if is_named_for(noun, call.resource, call.declared, is_plural) => Ok(call),
        Some(call) => Err(Refusal::OtherNoun(call.resource)),
        None => Err(Refusal::NoResource),
    };
    // A path such as `…:getIamPolicy` says that it is custom. Those of batches and Undelete all look so.
    let is_custom = verb.is_some() && batch.is_none() && api.http.custom_verb(method).is_some();
    (found.is_ok() || !is_custom).then_some(found)
}

fn is_word_start(text: &str) -> bool {
    !text.starts_with(|first: char| first.is_ascii_lowercase())
}

/// The one message of `type_name`, as `request` sees that type.
pub(super) fn message_of<'a>(
    api: &'a Api<'a>,
    request: &Message,
    type_name: &str,
) -> Option<&'a Message> {
    let resource = api.resources.lookup(api.pool.package_of(&request.site), type_name)?;
    let mut messages = resource.messages();
    messages.next().filter(|_| messages.next().is_none())
}

/// What `message` declares, if it has a name field and sound patterns.
pub(super) fn declared_by<'a>(api: &'a Api<'a>, message: &Message) -> Option<&'a Resource<'a>> {
    let type_name = api.resources.of_message(message.id)?.type_name;
    let resource = api.resources.lookup(api.pool.package_of(&message.site), type_name)?;
    resource.has_name_type().then_some(resource)
}

fn single<'a>(
    api: &'a Api<'a>,
    act: Act,
    request: &'a Message,
    resource: &'a Message,
) -> Option<Call<'a>> {
    let declared = declared_by(api, resource)?;
    let (form, standard) = (Form::Single, None);
    Some(Call { act, form, resource, declared, request, single: request, standard })
}

fn of_standard<'a>(api: &'a Api<'a>, method: &Method) -> Option<Call<'a>> {
    let standard = api.methods.of(method)?;
    let request = &api.pool[method.input];
    let resource =
        standard.resource.or_else(|| message_of(api, request, standard.resource_type?))?;
    let act = match standard.verb {
        Verb::Get => Act::Get,
        Verb::List => Act::List,
        Verb::Create => Act::Create,
        Verb::Update => Act::Update,
        Verb::Delete => Act::Delete,
    };
    Some(Call { standard: Some(standard), ..single(api, act, request, resource)? })
}

fn of_undelete<'a>(api: &'a Api<'a>, method: &Method) -> Option<Call<'a>> {
    let (subject, actions) = api.changes.taking(method.input)?;
    actions.iter().find(|action| matches!(action, Action::Undelete { .. }))?;
    single(api, Act::Undelete, &api.pool[method.input], subject.message)
}

fn of_batch<'a>(api: &'a Api<'a>, method: &Method, verb: Verb) -> Option<Call<'a>> {
    let (subject, actions) = api.changes.taking(method.input)?;
    let request = &api.pool[method.input];
    // A request has the helpers of its first action of each kind.
    let names = actions.iter().find_map(|action| match *action {
        Action::GetNames { names } if verb == Verb::Get => Some(names),
        _ => None,
    });
    if let Some(names) = names {
        let call = single(api, Act::Get, request, subject.message)?;
        return Some(Call { form: Form::Names(names), ..call });
    }
    let (items, item) = actions.iter().find_map(|action| match *action {
        Action::Split { items, request } => Some((items, request)),
        _ => None,
    })?;
    let standards = api.methods.taking(item.id).iter().filter(|it| it.verb == verb);
    let mut calls = standards.filter_map(|standard| recognise(api, standard.method)?.ok());
    let call = calls.find(|call| call.resource.id == subject.message.id)?;
    Some(Call { form: Form::Requests { items }, request, ..call })
}
