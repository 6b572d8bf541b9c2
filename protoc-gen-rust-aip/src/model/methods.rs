//! The standard-method traits that each request implements.

use super::names::idents::NameIdents;
use super::rust::{self, TypePath};
use crate::api::behaviors::Flags;
use crate::api::forms::name_called;
use crate::api::methods::{Standard, Verb};
use crate::api::{Api, identity, operations};
use crate::descriptors::Message;
use crate::diagnostics::Diagnostics;

/// An implementation of one of the runtime's traits, which have only types and constants to fill in.
pub(crate) struct RequestImpl {
    pub request: TypePath,
    pub trait_name: &'static str,
    pub types: Vec<(&'static str, TypePath)>,
    pub constants: Vec<(&'static str, Constant)>,
}

pub(crate) enum Constant {
    Bool(bool),
    FieldNumber(u32),
    /// The paths in the patch and in the request, and whether the field is optional.
    Identity(Vec<([Vec<u32>; 2], bool)>),
    /// A batch's fields, each with its like in a request or 0.
    Shared(Vec<(u32, u32)>),
}

pub(super) fn impls<'a>(
    api: &Api<'a>,
    package: &str,
    request: &'a Message,
    idents: &NameIdents<'_>,
    diagnostics: &mut Diagnostics<'_>,
) -> Vec<RequestImpl> {
    let standards = api.methods.taking(request.id);
    let mut traits: Vec<_> = standards
        .iter()
        .flat_map(|standard| traits_of(api, package, request, standard, idents))
        .collect();
    if let Some(read) = api.methods.read(request.id)
        && let Some(item) = generated(api, package, Some(read.item))
    {
        traits.push(("ReadRequest", vec![("Resource", item)]));
        let page = generated(api, package, read.page);
        traits.extend(page.map(|page| ("ListRequest", vec![("Response", page)])));
    }
    let has_etag =
        |message: &Message| api.flags(message.id).fields.iter().any(|flags| flags.has(Flags::ETAG));
    let patch_has_etag = standards
        .iter()
        .any(|standard| standard.verb == Verb::Update && standard.resource.is_some_and(has_etag));
    if has_etag(request) || patch_has_etag {
        traits.push(("EtagRequest", Vec::new()));
    }
    let mut impls: Vec<RequestImpl> = Vec::new();
    for (trait_name, types) in traits {
        if impls.iter().all(|earlier| earlier.trait_name != trait_name) {
            impls.push(RequestImpl {
                request: rust::path(api, package, request),
                trait_name,
                types,
                constants: Vec::from_iter(
                    (trait_name == "UpdateRequest")
                        .then(|| identity(api, request, diagnostics))
                        .flatten(),
                ),
            });
        }
    }
    impls
}

fn identity<'a>(
    api: &Api<'a>,
    request: &'a Message,
    diagnostics: &mut Diagnostics<'_>,
) -> Option<(&'static str, Constant)> {
    let fields = identity::of_update(api, request, diagnostics).into_iter();
    let fields: Vec<_> = fields
        .map(|it| ([it.path, it.own].map(|way| identity::numbers(&way)), it.is_optional))
        .collect();
    (!fields.is_empty()).then_some(("IDENTITY", Constant::Identity(fields)))
}

fn generated(api: &Api<'_>, package: &str, message: Option<&Message>) -> Option<TypePath> {
    let message = message.filter(|message| api.run.generates(message))?;
    Some(rust::path(api, package, message))
}

type Trait = (&'static str, Vec<(&'static str, TypePath)>);

fn traits_of(
    api: &Api<'_>,
    package: &str,
    request: &Message,
    standard: &Standard<'_>,
    idents: &NameIdents<'_>,
) -> Vec<Trait> {
    let resource = generated(api, package, standard.resource);
    let target = standard.target_type.and_then(|type_name| idents.of(type_name));
    let target = target.map(|idents| TypePath::new(idents.name.as_str()));
    let idents = standard.resource_type.and_then(|type_name| idents.of(type_name));
    let name = idents.map(|idents| TypePath::new(idents.name.as_str()));
    let parent = idents
        .and_then(|idents| idents.parent.as_ref())
        .filter(|_| name_called(request, "parent").is_some() && !standard.has_other_parent);

    let mut traits = Vec::new();
    let mut add = |trait_name, types: &[(&'static str, &Option<TypePath>)]| {
        let types: Option<Vec<_>> =
            types.iter().map(|&(name, path)| Some((name, path.clone()?))).collect();
        traits.extend(types.map(|types| (trait_name, types)));
    };
    let verb = standard.verb;
    // A name inside a patch can be borrowed only through the patch's accessors.
    if standard.target.is_some() || (verb == Verb::Update && resource.is_some()) {
        add("TargetRequest", &[("Name", &target)]);
    }
    if matches!(verb, Verb::List | Verb::Create) {
        add("ParentRequest", &[("Parent", &parent.map(|parent| TypePath::new(parent.as_str())))]);
    }
    if matches!(verb, Verb::Get | Verb::List) {
        add("ReadRequest", &[("Resource", &resource)]);
    }
    match verb {
        Verb::List if resource.is_some() => {
            add(
                "ListRequest",
                &[(
                    "Response",
                    &generated(api, package, operations::response_of(api.pool, standard.method)),
                )],
            );
        }
        Verb::Create if standard.can_name => {
            add("CreateRequest", &[("Resource", &resource), ("Name", &name)]);
        }
        Verb::Update if !standard.has_unread_mask => {
            add("UpdateRequest", &[("Resource", &resource)]);
        }
        _ => {}
    }
    traits
}
