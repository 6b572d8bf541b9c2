//! The fields of an Update's patch that say what it acts on, and so are never new values.

use heck::ToSnakeCase;

use super::behaviors::Flags;
use super::facts::Api;
use super::forms::{called, scalar};
use super::methods::{Standard, Verb};
use crate::descriptors::{Field, Message};

pub(crate) struct Identity<'a> {
    /// The way to it from the patch.
    pub path: Vec<&'a Field>,
    /// The request's own field for it, unless the HTTP path binds it inside the patch.
    pub own: Option<&'a Field>,
}

/// By the target and the HTTP paths of each Update that takes `request`. It leaves out a resource's name
/// and etag, which no update writes.
pub(crate) fn of_update<'a>(api: &Api<'a>, request: &'a Message) -> Vec<Identity<'a>> {
    let mut all: Vec<Identity<'a>> = Vec::new();
    for update in api.methods.taking(request.id).iter().filter(|it| it.verb == Verb::Update) {
        let (Some(body), Some(patch)) = (update.body, update.resource) else { continue };
        let flags = &api.flags(patch.id).fields;
        let variables = api.http.bindings(update.method).iter().flat_map(|it| &it.path.variables);
        let bound = variables.filter_map(|variable| api.pool.fields_at(request, variable.field));
        for way in update.target.map(|target| vec![target]).into_iter().chain(bound) {
            let found = match way[..] {
                [outer, _, ..] if outer.index == body.index => {
                    Identity { path: way[1..].to_vec(), own: None }
                }
                [own] => match twin(api, update, own) {
                    Some(twin) => Identity { path: vec![twin], own: Some(own) },
                    None => continue,
                },
                _ => continue,
            };
            let is_same = |it: &Identity<'_>| it.numbers() == found.numbers();
            if !flags[found.path[0].index].has(Flags::NAME.with(Flags::ETAG))
                && !api.roles.is_ordinary(patch, found.path[0])
                && !all.iter().any(is_same)
            {
                all.push(found);
            }
        }
    }
    all
}

impl Identity<'_> {
    pub fn numbers(&self) -> Vec<u32> {
        self.path.iter().map(|field| field.number).collect()
    }
}

/// The patch's field for the request's `own`. It has the same type and name, but one of the two may
/// have the patch's name in front, as `node_id` is for `node.id`.
fn twin<'a>(api: &Api<'a>, update: &Standard<'a>, own: &Field) -> Option<&'a Field> {
    let (body, patch) = (update.body?, update.resource?);
    let is_target = update.target.is_some_and(|target| target.index == own.index);
    // A target stands for the name, whatever that is called.
    if is_target && api.flags(patch.id).fields.iter().any(|flags| flags.has(Flags::NAME)) {
        return None;
    }
    let name = own.snake_name();
    let stems = [body.snake_name().to_owned(), patch.name.to_snake_case()];
    let others = stems.iter().map(|stem| match name.strip_prefix(&format!("{stem}_")) {
        Some(rest) => rest.to_owned(),
        None => format!("{stem}_{name}"),
    });
    // `node_name` may be a label, where `node_id` cannot.
    let others = others.filter(|other| !other.ends_with("_name"));
    let own_type = scalar(api.pool, own);
    let fits = |it: &Field| {
        it.kind == own.kind && it.is_single()
            || own_type.is_some() && scalar(api.pool, it) == own_type
    };
    std::iter::once(name.to_owned()).chain(others).find_map(|name| called(patch, &name, fits))
}
