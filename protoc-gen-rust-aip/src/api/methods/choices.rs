//! The options that settle what the shape of an RPC leaves open.

use std::collections::{HashMap, HashSet};

use super::standard::{Standard, Verb};
use crate::api::forms::Type;
use crate::api::run::Run;
use crate::descriptors::{Field, Message, MessageId, Method, Pool};
use crate::diagnostics::{Diagnostics, Severity};
use crate::options::Options;
use crate::suggest::nearest;

/// Where the id of a new resource comes from.
#[derive(Clone, Copy)]
pub(super) enum Id<'a> {
    Server,
    InRequest(&'a Field),
    /// `field` of the resource in the request's `body`.
    Inside {
        body: &'a Field,
        field: &'a Field,
    },
}

impl<'a> Id<'a> {
    pub fn in_request(self) -> Option<&'a Field> {
        if let Self::InRequest(field) = self { Some(field) } else { None }
    }

    pub fn inside(self, resource: &Field) -> Option<&'a Field> {
        match self {
            Self::Inside { body, field } if body.index == resource.index => Some(field),
            _ => None,
        }
    }
}

/// Each is by its request, and has the option as it was written.
#[derive(Default)]
pub(super) struct Choices<'a> {
    ids: HashMap<MessageId, (Id<'a>, String)>,
    patches: HashMap<MessageId, (&'a Field, String)>,
    /// `None` if the request has no update mask.
    masks: HashMap<MessageId, (Option<&'a Field>, String)>,
    custom: HashSet<&'a str>,
}

impl<'a> Choices<'a> {
    pub fn resolve(
        pool: &'a Pool,
        run: &Run<'_>,
        options: &Options,
        diagnostics: &mut Diagnostics<'_>,
    ) -> Self {
        let mut choices = Self::default();
        let mut resolver = Resolver { pool, run, diagnostics };
        let is_text = |field: &Field| Type::Text.fits(pool, field);
        let chosen = options.create_ids.iter().map(|path| ("create_id", path));
        for (name, path) in chosen.chain(options.server_ids.iter().map(|path| ("server_id", path)))
        {
            let found = match (name, fields_named(pool, path)) {
                ("server_id", Some((request, fields))) if fields.is_empty() => {
                    Some((request, Id::Server))
                }
                ("create_id", Some((request, fields))) => match fields[..] {
                    [field] if is_text(field) => Some((request, Id::InRequest(field))),
                    [body, field] if is_text(field) => Some((request, Id::Inside { body, field })),
                    _ => None,
                },
                _ => None,
            };
            let option = format!("{name}={path}");
            match found {
                Some((request, id)) => resolver.record(&mut choices.ids, request, id, option),
                None if name == "server_id" => resolver.no_message(name, path),
                None => resolver.no_field(name, path, "string", is_text),
            }
        }
        let is_patch = |field: &Field| field.is_single() && field.message().is_some();
        for path in &options.update_patches {
            match fields_named(pool, path) {
                Some((request, fields)) if fields.len() == 1 && is_patch(fields[0]) => {
                    let option = format!("update_patch={path}");
                    resolver.record(&mut choices.patches, request, fields[0], option);
                }
                _ => resolver.no_field("update_patch", path, "message", is_patch),
            }
        }
        for path in &options.update_masks {
            match fields_named(pool, path) {
                Some((request, fields))
                    if fields.len() == 1 && Type::Mask.fits(pool, fields[0]) =>
                {
                    let option = format!("update_mask={path}");
                    resolver.record(&mut choices.masks, request, Some(fields[0]), option);
                }
                Some((_, fields)) if fields.len() > 1 => resolver.diagnostics.report_option(
                    Severity::Error,
                    &format!("update_mask={path}"),
                    "this field is inside another message",
                    "move the mask into the request itself",
                ),
                _ => resolver.no_field("update_mask", path, "`FieldMask` or string", |field| {
                    Type::Mask.fits(pool, field)
                }),
            }
        }
        for path in &options.no_update_masks {
            match fields_named(pool, path) {
                Some((request, fields)) if fields.is_empty() => {
                    let option = format!("no_update_mask={path}");
                    resolver.record(&mut choices.masks, request, None, option);
                }
                _ => resolver.no_message("no_update_mask", path),
            }
        }
        for path in &options.custom_methods {
            let names = || pool.methods().map(|method| method.full_name.as_str());
            match names().find(|name| *name == path.trim_start_matches('.')) {
                Some(name) => choices.custom.extend([name]),
                None => resolver.no_such("custom_method", path, "RPC", names()),
            }
        }
        choices
    }

    pub fn id(&self, request: &Message) -> Option<Id<'a>> {
        self.ids.get(&request.id).map(|(id, _)| *id)
    }

    pub fn patch(&self, request: &Message) -> Option<&'a Field> {
        self.patches.get(&request.id).map(|(field, _)| *field)
    }

    /// The chosen mask, as a list of one or of none.
    pub fn masks(&self, request: &Message) -> Option<&[&'a Field]> {
        self.masks.get(&request.id).map(|(field, _)| field.as_slice())
    }

    pub fn is_custom(&self, method: &Method) -> bool {
        self.custom.contains(method.full_name.as_str())
    }

    /// Refuses the choices that no method in `standards` could follow. A request that is only
    /// imported may have its RPC in a file that this run was not shown.
    pub fn check_used(
        &self,
        pool: &Pool,
        run: &Run<'_>,
        standards: &HashMap<MessageId, Vec<Standard<'a>>>,
        custom_patches: &HashSet<MessageId>,
        diagnostics: &mut Diagnostics<'_>,
    ) {
        let find = |request, verb| standards.get(request)?.iter().find(|found| found.verb == verb);
        let mut refuse = |option: &str, cause: &str, fix: &str| {
            diagnostics.report_option(Severity::Error, option, cause, fix);
        };
        let is_ours = |request: &MessageId| run.generates(&pool[*request]);
        for (request, (id, option)) in self.ids.iter().filter(|(request, _)| is_ours(request)) {
            let Some(create) = find(request, Verb::Create) else {
                let cause = "no Create that returns a resource and takes one has this request";
                refuse(option, cause, "remove the option");
                continue;
            };
            // The resource's table has room for one such field.
            let is_rival = |other: &Standard<'_>| {
                other.resource.map(|message| message.id)
                    == create.resource.map(|message| message.id)
                    && other.inner_id.zip(create.inner_id).is_some_and(|(a, b)| a.index != b.index)
            };
            if matches!(id, Id::Inside { .. }) && create.inner_id.is_none() {
                refuse(option, "this field is not in the resource", "name one that is");
            } else if standards.values().flatten().any(is_rival) {
                let cause = "another Create takes the id from another field of this resource";
                refuse(option, cause, "name the same field for both");
            }
        }
        let patches = self.patches.iter().map(|(request, (_, option))| (request, option));
        let masks = self.masks.iter().filter(|(request, _)| !custom_patches.contains(request));
        let masks = masks.map(|(request, (_, option))| (request, option));
        for (request, option) in patches.chain(masks) {
            if is_ours(request) && find(request, Verb::Update).is_none() {
                refuse(option, "no Update has this request", "remove the option");
            }
        }
    }
}

/// The message that `path` starts with, and the single fields that the rest leads through.
fn fields_named<'a>(pool: &'a Pool, path: &str) -> Option<(&'a Message, Vec<&'a Field>)> {
    let path = path.trim_start_matches('.');
    let mut ends = [path.len()].into_iter().chain(path.rmatch_indices('.').map(|(end, _)| end));
    let (start, rest) =
        ends.find_map(|end| Some((pool.message_named(&path[..end])?, &path[end..])))?;
    let fields =
        rest.strip_prefix('.').map_or(Some(Vec::new()), |path| pool.fields_at(start, path));
    Some((start, fields?))
}

struct Resolver<'r, 'a, 'd> {
    pool: &'a Pool,
    run: &'r Run<'r>,
    diagnostics: &'r mut Diagnostics<'d>,
}

impl Resolver<'_, '_, '_> {
    fn record<T>(
        &mut self,
        choices: &mut HashMap<MessageId, (T, String)>,
        request: &Message,
        choice: T,
        option: String,
    ) {
        if let Some((_, other)) = choices.get(&request.id).filter(|(_, other)| *other != option) {
            let cause = format!("`{other}` says otherwise");
            self.diagnostics.report_option(Severity::Error, &option, cause, "keep one of them");
        }
        choices.insert(request.id, (choice, option));
    }

    fn no_message(&mut self, option: &str, path: &str) {
        let known = self.pool.messages().map(|message| message.full_name.as_str());
        self.no_such(option, path, "message", known);
    }

    fn no_field(&mut self, option: &str, path: &str, kind: &str, fits: impl Fn(&Field) -> bool) {
        let requests = self.pool.methods().map(|method| &self.pool[method.input]);
        let known = requests.flat_map(|request| {
            let fields = request.fields.iter().filter(|field| fits(field));
            fields.map(|field| request.field_full_name(field))
        });
        let known: Vec<String> = known.collect();
        self.no_such(option, path, &format!("{kind} field"), known.iter().map(String::as_str));
    }

    fn no_such<'k>(
        &mut self,
        option: &str,
        path: &str,
        what: &str,
        known: impl Iterator<Item = &'k str>,
    ) {
        let wanted = path.trim_start_matches('.');
        let fix = match nearest(wanted, known) {
            Some(meant) => format!("did you mean `{option}=.{meant}`?"),
            None => "write its full name, with its package".to_owned(),
        };
        self.diagnostics.report_option(
            self.run.severity_of_unknown(wanted),
            &format!("{option}={path}"),
            format!("there is no such {what}"),
            fix,
        );
    }
}
