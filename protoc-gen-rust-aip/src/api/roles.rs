//! The roles that fields have by their names, unless the option `role` says otherwise.

use std::collections::HashMap;

use super::forms::{Type, called};
use super::run::Run;
use crate::descriptors::{Behavior, Field, Message, MessageId, Pool, Shape};
use crate::diagnostics::{Diagnostics, Severity};
use crate::options::{NO_ROLE, Options, Role};
use crate::suggest::nearest;

/// The roles whose loss would change what a call does, and what other APIs call them.
const OTHER_NAMES: [(Role, &[&str]); 5] = [
    (
        Role::ValidateOnly,
        &[
            "dry_run",
            "dryrun",
            "is_dry_run",
            "is_validate_only",
            "only_validate",
            "validate",
            "validateonly",
            "validation_only",
        ],
    ),
    (Role::RequestId, &["client_request_id", "idempotency_key", "idempotency_token", "requestid"]),
    (Role::AllowMissing, &["create_if_missing", "ignore_missing", "upsert"]),
    (Role::ShowDeleted, &["include_deleted"]),
    (Role::Force, &[]),
];

fn type_of(role: Role) -> Type {
    use Role::{AllowMissing, Deleted, Force, ShowDeleted, ValidateOnly};
    match role {
        ValidateOnly | AllowMissing | ShowDeleted | Force | Deleted => Type::Bool,
        Role::RequestId | Role::Filter | Role::OrderBy | Role::Uid => Type::Text,
        Role::Identity => Type::Scalar,
        Role::ReadMask => Type::Mask,
        Role::Etag => Type::Opaque,
        Role::CreateTime | Role::UpdateTime | Role::DeleteTime => Type::Time,
    }
}

pub(crate) struct Roles<'a> {
    pool: &'a Pool,
    /// By message and field index. `None` says that the field has no role.
    chosen: HashMap<(MessageId, usize), Option<Role>>,
}

impl<'a> Roles<'a> {
    pub fn collect(
        pool: &'a Pool,
        run: &Run<'_>,
        options: &Options,
        diagnostics: &mut Diagnostics<'_>,
    ) -> Self {
        let mut roles = Self { pool, chosen: HashMap::new() };
        // A full name overrules a bare one.
        let (full, bare): (Vec<_>, Vec<_>) =
            options.roles.iter().partition(|(path, _)| path.starts_with('.'));
        for (path, role) in bare.into_iter().chain(full) {
            roles.choose(run, path, role, diagnostics);
        }
        roles.check_rivals(options, diagnostics);
        roles
    }

    /// The field of `message` that has `role`, going by names, types and options.
    pub fn find(&self, message: &'a Message, role: Role) -> Option<&'a Field> {
        let fits =
            |it: &Field| self.choice(message, it).is_none() && type_of(role).fits(self.pool, it);
        self.chosen_for(message, role).next().or_else(|| called(message, role.name(), fits))
    }

    /// The same for a field that the server sets. An API that asks its clients for one means something
    /// else by it.
    pub fn servers(&self, message: &'a Message, role: Role) -> Option<&'a Field> {
        self.find(message, role).filter(|field| {
            let is_clients = field.has(Behavior::InputOnly)
                || (field.has(Behavior::Required) && !field.has(Behavior::OutputOnly));
            !matches!(field.shape, Shape::Oneof(_))
                && (!is_clients || self.choice(message, field).is_some())
        })
    }

    /// Whether the option says that `field` has no role.
    pub fn is_ordinary(&self, message: &Message, field: &Field) -> bool {
        self.choice(message, field) == Some(None)
    }

    pub fn is_chosen(&self, message: &Message, field: &Field, role: Role) -> bool {
        self.choice(message, field) == Some(Some(role))
    }

    /// Warns where the option says that a field has no role, but its shape gives it one.
    pub fn warn_of_kept(
        &self,
        has_role: impl Fn(MessageId, usize) -> bool,
        diagnostics: &mut Diagnostics<'_>,
    ) {
        let ordinary =
            self.chosen.iter().filter(|(_, role)| role.is_none()).map(|(field, _)| *field);
        for (id, index) in ordinary.filter(|&(id, index)| has_role(id, index)) {
            let (message, field) = (&self.pool[id], &self.pool[id].fields[index]);
            diagnostics.warn(
                &message.field_site(field),
                &message.field_full_name(field),
                format!("it has a role by the shape of its method, which `role=…={NO_ROLE}` leaves in place"),
                "remove that option; `no_update_mask` and `custom_method` take such roles away",
            );
        }
    }

    /// Warns of each field of `request` that nearly has a role, and so would be ignored.
    pub fn warn_of_near(&self, request: &'a Message, diagnostics: &mut Diagnostics<'_>) {
        for field in request.fields.iter().filter(|field| self.choice(request, field).is_none()) {
            let Some(role) = self.near(request, field) else { continue };
            let (path, wanted) = (request.field_full_name(field), type_of(role));
            let if_so = match self.find(request, role) {
                Some(own) => format!("remove it in favor of `{}`", own.name),
                None if wanted.fits(self.pool, field) => {
                    format!("pass the option `role=.{path}={}`", role.name())
                }
                None => format!("make it {} of the request", wanted.describe()),
            };
            diagnostics.warn(
                &request.field_site(field),
                &path,
                format!("it looks like `{}`, but the helpers ignore it", role.name()),
                format!("if it means that, {if_so}; otherwise pass `role=.{path}={NO_ROLE}`"),
            );
        }
    }

    /// Warns of each switch, and each bool of a resource, whose getter says `true` when it is unset.
    pub fn warn_of_defaults(&self, message: &'a Message, diagnostics: &mut Diagnostics<'_>) {
        for field in message.fields.iter().filter(|field| field.defaults_to_true) {
            let mut switches = OTHER_NAMES.iter().filter_map(|(role, _)| self.find(message, *role));
            let reader = if message.resource.is_some() {
                "a filter, such as that of `visible`, takes"
            } else if switches.any(|switch| switch.index == field.index) {
                "the helpers take"
            } else {
                continue;
            };
            diagnostics.warn(
                &message.field_site(field),
                &message.field_full_name(field),
                format!("its default is `true`, but {reader} it for not true while it is unset"),
                "remove the default, and name the field so that `false` is the usual case",
            );
        }
    }

    /// The role that `field` seems to have, but has not.
    fn near(&self, request: &'a Message, field: &Field) -> Option<Role> {
        let name = field.snake_name();
        let by_name =
            OTHER_NAMES.iter().find(|(it, others)| it.name() == name || others.contains(&name));
        let has_role = |role: Role| role.name() == name && type_of(role).fits(self.pool, field);
        let by_name = by_name.map(|(role, _)| *role).filter(|role| !has_role(*role));
        by_name.or_else(|| {
            let options = self
                .pool
                .message_of(field)
                .filter(|it| field.is_single() && it.resource.is_none())?;
            let is_inside = self.find(options, Role::ValidateOnly).is_some();
            (is_inside && self.find(request, Role::ValidateOnly).is_none())
                .then_some(Role::ValidateOnly)
        })
    }

    #[expect(clippy::option_option, reason = "no choice is not the choice of none")]
    fn choice(&self, message: &Message, field: &Field) -> Option<Option<Role>> {
        self.chosen.get(&(message.id, field.index)).copied()
    }

    fn chosen_for(&self, message: &'a Message, role: Role) -> impl Iterator<Item = &'a Field> {
        let fields = if self.chosen.is_empty() { &[] } else { &message.fields[..] };
        fields.iter().filter(move |field| self.choice(message, field) == Some(Some(role)))
    }

    /// `path` is a field's full name, or a bare name for every field that has it.
    fn choose(&mut self, run: &Run<'_>, path: &str, name: &str, diagnostics: &mut Diagnostics<'_>) {
        let (pool, role, option) = (self.pool, Role::called(name), format!("role={path}={name}"));
        let full_name = path.strip_prefix('.');
        let named: Vec<(&Message, &Field)> = match full_name.and_then(|it| it.rsplit_once('.')) {
            Some((message, field)) => {
                let message = pool.message_named(message);
                message.and_then(|it| Some((it, it.field(field)?))).into_iter().collect()
            }
            None => pool.messages().filter_map(|it| Some((it, it.field(path)?))).collect(),
        };
        if named.is_empty() {
            let spell = |message: &Message, field: &Field| match full_name {
                Some(_) => format!(".{}", message.field_full_name(field)),
                None => field.name.clone(),
            };
            let known =
                pool.messages().flat_map(|it| it.fields.iter().map(move |field| spell(it, field)));
            let known: Vec<String> = known.collect();
            let fix = match nearest(path, known.iter().map(String::as_str)) {
                Some(meant) => format!("did you mean `role={meant}={name}`?"),
                None => "write a field's name, or its full name with its package".to_owned(),
            };
            let severity = full_name.map_or(Severity::Warning, |it| run.severity_of_unknown(it));
            return diagnostics.report_option(severity, &option, "there is no such field", fix);
        }
        let fits = |field: &Field| role.is_none_or(|role| type_of(role).fits(pool, field));
        if let Some(role) = role.filter(|_| !named.iter().any(|(_, field)| fits(field))) {
            let cause = format!("the field is not {}", type_of(role).describe());
            let severity = if full_name.is_some() { Severity::Error } else { Severity::Warning };
            diagnostics.report_option(
                severity,
                &option,
                cause,
                "change its type, or remove the option",
            );
        }
        let fitting = named.into_iter().filter(|(_, field)| fits(field));
        self.chosen.extend(fitting.map(|(message, field)| ((message.id, field.index), role)));
    }

    /// With two fields for one role, the helpers would ignore one of them.
    fn check_rivals(&self, options: &Options, diagnostics: &mut Diagnostics<'_>) {
        for (path, name) in &options.roles {
            // A key may have several fields.
            let Some(role) = Role::called(name).filter(|it| *it != Role::Identity) else {
                continue;
            };
            for message in self.pool.messages() {
                let is_meant =
                    |it: &&Field| *path == it.name || path[1..] == message.field_full_name(it);
                let Some(field) = self.chosen_for(message, role).find(is_meant) else { continue };
                let has_role = |other: &&Field| match self.choice(message, other) {
                    Some(chosen) => chosen == Some(role),
                    None => other.snake_name() == name && type_of(role).fits(self.pool, other),
                };
                let mut others = message.fields.iter().filter(|it| it.index != field.index);
                if let Some(rival) = others.find(has_role).map(|it| message.field_full_name(it)) {
                    let cause = format!("{rival} has that role too");
                    let fix = format!("pass `role=.{rival}={NO_ROLE}`, or remove the option");
                    diagnostics.report_option(
                        Severity::Error,
                        &format!("role={path}={name}"),
                        cause,
                        fix,
                    );
                }
            }
        }
    }
}
