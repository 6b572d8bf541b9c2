//! Update, and which field of its request is the patch (AIP-134).

use heck::{ToSnakeCase, ToUpperCamelCase};

use super::create::ID_WORDS;
use super::shape::{Shape, referenced_type, target_candidates};
use super::standard::{Standard, Verb};
use super::update_mask::UpdateMasks;
use crate::api::forms::Type;
use crate::descriptors::{Field, Message};

/// The fields of a request that are never what it updates.
const CONTROLS: &[&str] = &[
    "allow_missing",
    "etag",
    "field_mask",
    "name",
    "parent",
    "path",
    "request_id",
    "update_mask",
    "validate_only",
];

/// What APIs add to a subject's name for the message that holds its new values.
const PATCH_WORDS: &[&str] = &["Changes", "Data", "Fields", "Input", "Patch", "Spec", "Update"];

/// What a message field of an Update request is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    /// The mask's paths start inside it.
    Patch,
    Unclear,
    /// One of the new values. The paths start at the request, which is called flat.
    Value,
}

/// Why an RPC is no standard Update.
pub(super) enum NoPatch {
    /// Its message fields must not be taken for patches.
    Flat,
    Unknown,
}

impl<'a> Shape<'_, 'a> {
    pub(super) fn update(&mut self) -> Result<Standard<'a>, NoPatch> {
        let known = self.known;
        let body = match self.choices.patch(self.request) {
            Some(chosen) => chosen,
            None => self.patch(&self.update_masks(None).candidates)?,
        };
        let resource = known.pool.message_of(body).ok_or(NoPatch::Unknown)?;
        let UpdateMasks { sure: mask, candidates: masks } = self.update_masks(Some(body));
        if mask.is_none() {
            self.warn_of_unclear(&masks);
        }

        let own = known.resources.of_message(resource.id);
        let own_type = own.map(|own| own.type_name);
        let mut targets = target_candidates(self.request, own_type, own.map(|own| own.name_field));
        targets.retain(|field| field.snake_name() != "parent");
        let target = self.only_target(&targets);
        let resource_type = own_type.or_else(|| referenced_type(target?));
        let is_put = known.http.main_binding(self.method).is_some_and(|main| main.verb == "put");
        Ok(Standard {
            target,
            body: Some(body),
            mask,
            has_unread_mask: mask.is_none() && !masks.is_empty(),
            replaces: is_put && masks.is_empty(),
            ..Standard::new(Verb::Update, self.method, Some(resource), resource_type)
        })
    }

    fn patch(&mut self, masks: &[&'a Field]) -> Result<&'a Field, NoPatch> {
        let has_mask = !masks.is_empty();
        let of_type = |wanted: Option<&Message>| {
            self.single_messages(|message| wanted.is_some_and(|wanted| wanted.id == message.id))
        };
        let returned = (self.returned_resource().map(|(resource, _)| resource))
            .filter(|resource| !self.holds_in_passing(resource))
            .or_else(|| self.response().filter(|response| self.is_users(response)));
        let wrapped = (self.wrapped(|message| self.is_users(message)))
            .filter(|message| has_mask || message.name == self.noun)
            .filter(|message| !self.holds_in_passing(message));
        let resources =
            self.single_messages(|message| self.known.resources.of_message(message.id).is_some());
        let plain = self.single_messages(|message| has_mask && self.is_users(message));
        let with = |verdict, fields: &[&'a Field]| -> Vec<&'a Field> {
            fields.iter().copied().filter(|field| self.judge(field, masks) == verdict).collect()
        };
        let by_rank = [
            of_type(returned),
            with(Verdict::Patch, &resources),
            of_type(wrapped),
            with(Verdict::Patch, &plain),
        ];
        let unclear = [with(Verdict::Unclear, &resources), with(Verdict::Unclear, &plain)];

        let options = |field: &Field| {
            format!(
                "pass the option `update_patch=.{}` if the mask's paths start inside it, or \
                 `custom_method=.{}` if they start at the request",
                self.request.field_full_name(field),
                self.method.full_name
            )
        };
        if let Some(candidates) = by_rank.iter().find(|candidates| !candidates.is_empty()) {
            let fix = format!("return the resource or, for the first, {}", options(candidates[0]));
            return self.only(candidates, "resource", &fix).ok_or(NoPatch::Unknown);
        }
        if let Some([field]) = unclear.iter().map(Vec::as_slice).find(|fields| !fields.is_empty()) {
            let cause = format!(
                "`{}` may be the patch or only one of the new values, so there are no Update helpers",
                field.name
            );
            let fix = options(field);
            self.warn(cause, fix);
        }
        Err(if resources.is_empty() { NoPatch::Unknown } else { NoPatch::Flat })
    }

    fn judge(&self, field: &Field, masks: &[&'a Field]) -> Verdict {
        let Some(message) = self.known.pool.message_of(field) else { return Verdict::Value };
        if self.is_bound_as_resource(field) {
            return Verdict::Patch;
        }
        // Another message is a rival for the role, and so no sign of a flat request.
        let rivals = self.single_messages(|message| self.is_users(message));
        let mut others = self.request.fields.iter().filter(|other| {
            !CONTROLS.contains(&other.snake_name())
                && other.reference.is_none()
                && rivals.iter().chain(masks).all(|it| it.index != other.index)
        });
        let noun = self.subject();
        let names = [message.name.to_upper_camel_case(), field.name.to_upper_camel_case()];
        if names.iter().any(|name| noun.ends_with(name)) {
            // Where the whole request is the HTTP body, some APIs' paths start at the request.
            let own_id = format!("{}_id", noun.to_snake_case());
            let is_unclear = message.resource.is_none()
                && self.bindings().iter().any(|binding| binding.body == "*")
                && others.any(|other| other.snake_name() != "id" && other.snake_name() != own_id);
            return if is_unclear { Verdict::Unclear } else { Verdict::Patch };
        }
        let may_be_no_value = |other: &Field| {
            other.is_single()
                && (other.snake_name() == "id"
                    || other.snake_name().ends_with("_id")
                    || Type::Bool.fits(self.known.pool, other))
        };
        let own = self.known.resources.of_message(message.id);
        let targets = self.possible_targets();
        // A flat request has to say what it updates, and that is not the resource in it.
        let is_target = own.is_some_and(|own| {
            targets.iter().all(|target| referenced_type(target) == Some(own.type_name))
        });
        let is_named_as_patch = PATCH_WORDS.iter().any(|word| {
            names.iter().any(|name| name.strip_suffix(word).is_some_and(|stem| stem == noun))
                || names[1] == *word
        });
        if self.subject_has(&noun, field) {
            Verdict::Value
        } else if is_target || others.clone().next().is_none() {
            Verdict::Patch
        } else if own.is_some()
            || targets.is_empty()
            || is_named_as_patch
            || others.all(may_be_no_value)
        {
            Verdict::Unclear
        } else {
            Verdict::Value
        }
    }

    /// The fields that may say what the request updates.
    fn possible_targets(&self) -> Vec<&'a Field> {
        let is_in_path = |field: &Field| {
            let mut variables = self.bindings().iter().flat_map(|binding| &binding.path.variables);
            variables.any(|variable| variable.field == field.name)
        };
        let is_target = |field: &&Field| {
            let name = field.snake_name();
            let word = name.rsplit('_').next().unwrap_or_default();
            let is_id = matches!(word, "id" | "path") || ID_WORDS.contains(&word);
            !matches!(name, "parent" | "request_id")
                && (is_id || field.reference.is_some() || is_in_path(field))
        };
        self.request.fields.iter().filter(is_target).collect()
    }

    /// Whether an HTTP binding has `field` as its body, or takes a part of its path from inside it.
    pub(super) fn is_bound_as_resource(&self, field: &Field) -> bool {
        self.bindings().iter().any(|binding| {
            let mut outer = binding.path.variables.iter().filter_map(|v| v.field.split_once('.'));
            binding.body == field.name || outer.any(|(outer, _)| outer == field.name)
        })
    }

    /// What the RPC is named for or, if it is a bare `Update`, its request.
    pub(super) fn subject(&self) -> String {
        let of_request = || Verb::of(&self.request.name)?.1.strip_suffix("Request");
        let noun = Some(self.noun).filter(|noun| !noun.is_empty()).or_else(of_request);
        noun.unwrap_or_default().to_upper_camel_case()
    }

    /// Whether the message that the RPC updates has a field just like `field`.
    pub(super) fn subject_has(&self, noun: &str, field: &Field) -> bool {
        let full_name = format!("{}.{noun}", self.package());
        let namesake = self.known.pool.message_named(full_name.trim_start_matches('.'));
        let returned = self.returned_resource().map(|(resource, _)| resource);
        let mut twins = namesake.into_iter().chain(returned).filter_map(|m| m.field(&field.name));
        twins.any(|twin| twin.kind == field.kind)
    }
}
