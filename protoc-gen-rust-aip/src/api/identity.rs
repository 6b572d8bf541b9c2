//! The fields of an Update's patch that say what it acts on, and so are never new values.

use heck::ToSnakeCase;

use super::behaviors::Flags;
use super::facts::Api;
use super::forms::{called, scalar};
use super::methods::{Standard, Verb};
use crate::descriptors::{Behavior, Field, Message};
use crate::diagnostics::Diagnostics;
use crate::options::{NO_ROLE, Role};

/// The fields that lead from a message to one of its own, or to one inside it.
type Way<'a> = Vec<&'a Field>;

pub(crate) struct Identity<'a> {
    pub path: Way<'a>,
    /// To the request's own field for it, if that is known.
    pub own: Way<'a>,
    /// Whether only some of the HTTP paths bind `own`.
    pub is_optional: bool,
}

pub(crate) fn numbers(way: &[&Field]) -> Vec<u32> {
    way.iter().map(|field| field.number).collect()
}

/// By the target and the HTTP paths of each Update that takes `request`. It leaves out a resource's name
/// and etag, which no update writes.
pub(crate) fn of_update<'a>(
    api: &Api<'a>,
    request: &'a Message,
    diagnostics: &mut Diagnostics<'_>,
) -> Vec<Identity<'a>> {
    let mut all: Vec<Identity<'a>> = Vec::new();
    for update in api.methods.taking(request.id).iter().filter(|it| it.verb == Verb::Update) {
        let (Some(body), Some(patch)) = (update.body, update.resource) else { continue };
        let finder = Finder { api, update, request, body, patch };
        for found in finder.all(diagnostics) {
            match all.iter_mut().find(|it| numbers(&it.path) == numbers(&found.path)) {
                None => all.push(found),
                Some(earlier) => {
                    earlier.is_optional &= found.is_optional;
                    if earlier.own.is_empty() {
                        earlier.own = found.own;
                    }
                }
            }
        }
    }
    all
}

struct Finder<'f, 'a> {
    api: &'f Api<'a>,
    update: &'f Standard<'a>,
    request: &'a Message,
    body: &'a Field,
    patch: &'a Message,
}

impl<'a> Finder<'_, 'a> {
    fn all(&self, diagnostics: &mut Diagnostics<'_>) -> Vec<Identity<'a>> {
        let (api, flags) = (self.api, &self.api.flags(self.patch.id).fields);
        let is_named = flags.iter().any(|flags| flags.has(Flags::NAME));
        let is_target = |way: &[&Field]| numbers(way) == numbers(self.update.target.as_slice());
        let bindings = api.http.bindings(self.update.method);
        let mut all: Vec<_> = self
            .chosen()
            .map(|path| Identity { path, own: Vec::new(), is_optional: false })
            .collect();
        let is_settled = is_named || !all.is_empty();

        // Each is a way from the request, whether some paths lack it, and whether it ends one.
        let target = self.update.target.map(|target| (vec![target], false, true));
        let bound = bindings.iter().flat_map(|binding| {
            let variables = binding.path.variables.iter().enumerate();
            variables.filter_map(|(index, variable)| {
                let mut paths = bindings.iter().map(|it| &it.path.variables);
                let is_optional =
                    !paths.all(|it| it.iter().any(|other| other.field == variable.field));
                let way = api.pool.fields_at(self.request, variable.field)?;
                Some((way, is_optional, index + 1 == binding.path.variables.len()))
            })
        });
        for (own, is_optional, is_last) in target.into_iter().chain(bound) {
            if own[0].index == self.body.index {
                all.push(Identity { path: own[1..].to_vec(), own: Vec::new(), is_optional: false });
            } else if is_named && is_target(&own) {
                // It stands for the resource's name, whatever that is called.
            } else if let Some(path) = self.twin(&own) {
                all.push(Identity { path, own, is_optional });
            } else if is_last && !is_settled {
                self.warn_of_likely(own[own.len() - 1], diagnostics);
            }
        }
        all.retain(|Identity { path, .. }| {
            path.first().is_some_and(|first| !flags[first.index].has(Flags::NAME.with(Flags::ETAG)))
                && !self.is_ordinary(path)
        });
        all
    }

    /// The patch's own fields, and then those of the messages right inside it.
    fn ways(&self) -> impl Iterator<Item = (&'a Message, Way<'a>)> {
        let (pool, patch) = (self.api.pool, self.patch);
        let singles =
            |message: &'a Message| message.fields.iter().filter(|field| field.is_single());
        let holders =
            singles(patch).filter_map(move |outer| Some((outer, pool.message_of(outer)?)));
        let inner = holders.filter(|(_, held)| held.resource.is_none());
        let inner = inner
            .flat_map(move |(outer, held)| singles(held).map(move |it| (held, vec![outer, it])));
        singles(patch).map(move |field| (patch, vec![field])).chain(inner)
    }

    /// Those that the option `role` names.
    fn chosen(&self) -> impl Iterator<Item = Way<'a>> {
        let is_chosen = |(holder, way): &(&Message, Way<'a>)| {
            self.api.roles.is_chosen(holder, way[way.len() - 1], Role::Identity)
        };
        self.ways().filter(is_chosen).map(|(_, way)| way)
    }

    fn is_ordinary(&self, way: &[&Field]) -> bool {
        let holders = way.iter().filter_map(|field| self.api.pool.message_of(field));
        let mut steps = std::iter::once(self.patch).chain(holders).zip(way);
        steps.any(|(holder, field)| self.api.roles.is_ordinary(holder, field))
    }

    fn stems(&self) -> [String; 2] {
        [self.body.snake_name().to_owned(), self.patch.name.to_snake_case()]
    }

    /// The patch's field for the request's `own`. It has the same type and the same path, but an `id` may
    /// have the patch's name in front on one side.
    fn twin(&self, own: &[&'a Field]) -> Option<Way<'a>> {
        let (pool, leaf) = (self.api.pool, own.last()?);
        let fits = |it: &Field| {
            scalar(pool, it).map_or(it.kind == leaf.kind, |it| Some(it) == scalar(pool, leaf))
        };
        let mut holder = Some(self.patch);
        let same = own.iter().map(|step| {
            let field = called(holder?, step.snake_name(), Field::is_single)?;
            holder = pool.message_of(field);
            Some(field)
        });
        let same =
            same.collect::<Option<Way<'a>>>().filter(|way| way.last().is_some_and(|it| fits(it)));
        same.or_else(|| {
            let ids = self.stems().map(|stem| format!("{stem}_id"));
            // The server's own `id` need not be what a path calls one.
            let is_id = |it: &Field| it.is_single() && fits(it) && !it.has(Behavior::OutputOnly);
            let found = match leaf.snake_name() {
                "id" => ids.iter().find_map(|id| called(self.patch, id, is_id)),
                name => called(self.patch, "id", is_id).filter(|_| ids.iter().any(|id| id == name)),
            };
            Some(vec![found?])
        })
    }

    /// Where the patch has no twin of `own`, another field may still repeat it.
    fn warn_of_likely(&self, own: &Field, diagnostics: &mut Diagnostics<'_>) {
        let (name, stems) = (own.snake_name(), self.stems());
        let is_name = |it: &str| {
            it == "name"
                || stems.iter().any(|stem| it == stem || it.strip_prefix(stem) == Some("_name"))
        };
        let is_likely = |(_, way): &(&Message, Way<'a>)| {
            let field = way[way.len() - 1];
            let is_holder = |it: &Field| {
                ["key", "meta", "metadata", "ref", "reference"]
                    .iter()
                    .any(|word| it.snake_name().ends_with(word))
            };
            scalar(self.api.pool, field).is_some()
                && (way.len() == 1 || is_holder(way[0]))
                && (field.snake_name() == name || (is_name(name) && is_name(field.snake_name())))
                && !way.iter().any(|it| it.has(Behavior::OutputOnly) || it.has(Behavior::Immutable))
        };
        let likely = self.ways().find(is_likely).filter(|(_, way)| !self.is_ordinary(way));
        let Some((holder, way)) = likely else { return };
        let (method, path) = (self.update.method, holder.field_full_name(way[way.len() - 1]));
        diagnostics.warn(
            &method.site,
            &method.full_name,
            format!("{path} may repeat the request's `{}`, but `apply_update()` takes it from the patch", own.name),
            format!("if it does, pass the option `role=.{path}=identity`; if not, `role=.{path}={NO_ROLE}`"),
        );
    }
}
