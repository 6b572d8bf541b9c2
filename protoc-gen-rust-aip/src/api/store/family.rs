//! The resources whose tables an RPC needs: its own, and those above and below it.

use super::call::{Act, Call, declared_by, message_of};
use crate::api::behaviors::Flags;
use crate::api::facts::Api;
use crate::api::forms::name_called;
use crate::api::patterns::{Pattern, is_id};
use crate::api::resources::Resource;
use crate::descriptors::{Message, Method};

/// The RPC's own resource comes first. `call` is absent unless it is a standard method.
pub(crate) fn needs<'a>(
    api: &'a Api<'a>,
    method: &Method,
    call: Option<&Call<'a>>,
) -> Vec<&'a Message> {
    let own = call.map(|call| call.resource).or_else(|| target_of_custom(api, method));
    let own = own.filter(|message| api.run.generates(message));
    let Some((own, declared)) = own.and_then(|it| Some((it, declared_by(api, it)?))) else {
        return Vec::new();
    };
    let may_be_missing = |call: &Call<'_>| {
        api.flags(call.single.id).fields.iter().any(|flags| flags.has(Flags::ALLOW_MISSING))
    };
    let deletes = call.is_some_and(|call| call.act == Act::Delete);
    let creates = call
        .is_some_and(|it| it.act == Act::Create || (it.act == Act::Update && may_be_missing(it)));
    let is_needed = |other: &Resource<'_>| {
        let ours = declared.patterns.iter();
        let mut pairs = ours.flat_map(|ours| other.patterns.iter().map(move |it| (ours, it)));
        pairs.any(|(ours, theirs)| {
            below(theirs, ours).is_some()
                || below(ours, theirs)
                    .is_some_and(|rest| deletes || (creates && !rest.contains('{')))
        })
    };
    let packages = [&own.site, &method.site].map(|site| Some(api.pool.package_of(site)));
    let near = api.resources.all().iter().filter(|other| packages.contains(&other.package));
    let others = near.filter(|other| other.has_name_type() && is_needed(other));
    let others = others.flat_map(Resource::messages).filter(|message| {
        message.id != own.id
            && api.run.generates(message)
            && api.resources.of_message(message.id).is_some()
    });
    std::iter::once(own).chain(others).collect()
}

/// The rest of `lower`, if some name of it lies below a name of `upper`.
fn below<'p>(upper: &Pattern, lower: &'p Pattern) -> Option<&'p str> {
    upper.text.split('/').try_fold(lower.text.as_str(), |rest, ours| {
        let (theirs, rest) = rest.split_once('/')?;
        (ours == theirs || is_id(ours) || is_id(theirs)).then_some(rest)
    })
}

fn target_of_custom<'a>(api: &'a Api<'a>, method: &Method) -> Option<&'a Message> {
    let request = &api.pool[method.input];
    let edited = api.changes.taking(request.id);
    let edited = edited.filter(|(_, actions)| actions.iter().any(|it| it.target().is_some()));
    edited.map(|(subject, _)| subject.message).or_else(|| {
        let reference = name_called(request, "name")?.reference.as_ref()?;
        // Another API's resource is in that API's store.
        let package = |message: &Message| api.pool.package_of(&message.site);
        message_of(api, request, &reference.r#type).filter(|it| package(it) == package(request))
    })
}
