//! Whether the store can be sure of what a standard method means.

use super::answer::{Answer, answer};
use super::call::{Act, Call, Form};
use super::refusal::Refusal;
use super::unread::unread;
use crate::api::changes::Action;
use crate::api::facts::Api;
use crate::api::forms::name_called;
use crate::api::operations::response_of;
use crate::api::patterns::Pattern;
use crate::api::resources::Resource;
use crate::descriptors::{Field, Method};
use crate::options::Role;

pub(crate) struct Plan<'a> {
    /// For a long-running method, that of its operation's response.
    pub answer: Answer<'a>,
    /// The ways from the request to the fields that a call must not set.
    pub unread: Vec<Vec<&'a Field>>,
    pub is_long_running: bool,
}

pub(crate) fn plan<'a>(
    api: &Api<'a>,
    method: &Method,
    call: &Call<'a>,
) -> Result<Plan<'a>, Refusal<'a>> {
    let Call { act, resource, declared, .. } = *call;
    if matches!(act, Act::Create | Act::Delete | Act::Undelete) && may_be_singleton(declared) {
        return Err(Refusal::Singleton(resource));
    }
    if !has_its_names(call) {
        return Err(Refusal::OtherNames(resource));
    }
    let response = response_of(api.pool, method).ok_or(Refusal::Response(resource))?;
    let answer = answer(api, call, response)?;
    let built = match answer {
        Answer::Empty => resource,
        _ => response,
    };
    let mut messages = [call.request, call.single, resource, built].into_iter();
    if let Some(foreign) = messages.find(|message| !api.run.generates(message)) {
        return Err(Refusal::NotGenerated(foreign));
    }
    if act == Act::Delete && may_be_soft_or_hard(api, call) {
        return Err(Refusal::SoftOrHard(declared.type_name));
    }
    Ok(Plan { answer, unread: unread(api, call)?, is_long_running: response.id != method.output })
}

/// A fixed name at the top, beside a collection, is only a placeholder such as `_deleted-topic_`.
fn may_be_singleton(resource: &Resource<'_>) -> bool {
    let patterns = resource.patterns.iter().filter(|it| !it.is_any());
    let (singletons, others): (Vec<_>, Vec<_>) = patterns.partition(|it| it.is_singleton());
    singletons.iter().any(|it| it.is_nested() || others.is_empty())
}

/// Whether the target is a name of the resource, and the parent that of its parent.
fn has_its_names(call: &Call<'_>) -> bool {
    let patterns = || call.declared.patterns.iter().filter(|it| !it.is_any());
    let Some(standard) = call.standard else { return patterns().next().is_some() };
    let lacks_parent = matches!((call.act, call.form), (Act::List | Act::Create, Form::Single))
        && patterns().all(Pattern::is_nested)
        && name_called(call.single, "parent").is_none();
    patterns().next().is_some()
        && standard.target_type == Some(call.declared.type_name)
        && !standard.has_other_parent
        && !lacks_parent
}

/// The helpers take some Deletes for hard only to stay as they were released.
fn may_be_soft_or_hard<'a>(api: &Api<'a>, call: &Call<'a>) -> bool {
    let actions = api.changes.taking(call.single.id).map_or(&[][..], |(_, actions)| actions);
    api.roles.find(call.resource, Role::DeleteTime).is_some()
        && api.options.soft_deletes.iter().all(|(it, _)| it != call.declared.type_name)
        && !actions.iter().any(|action| matches!(action, Action::Delete { is_soft: true }))
}
