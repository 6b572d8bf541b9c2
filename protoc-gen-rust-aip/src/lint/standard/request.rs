//! The fields of a standard method's request.

use heck::ToSnakeCase;

use crate::api::methods::{Standard, Verb};
use crate::api::patterns::Pattern;
use crate::api::resources::Resource;
use crate::descriptors::{Behavior, FIELD_MASK, Field, Kind, ProtoType};
use crate::lint::element::Element;
use crate::lint::linter::Linter;
use crate::lint::patterns::is_always_nested;
use crate::lint::rpc::Rpc;
use crate::lint::rules::{self, Rule};
use crate::lint::words;
use crate::options::Role;

/// The optional fields that a standard request may have, and their types.
const WELL_KNOWN: [(&str, &str); 8] = [
    ("allow_missing", "bool"),
    ("filter", "string"),
    ("force", "bool"),
    ("order_by", "string"),
    ("read_mask", FIELD_MASK),
    ("request_id", "string"),
    ("show_deleted", "bool"),
    ("validate_only", "bool"),
];

pub(super) fn check(
    linter: &mut Linter<'_>,
    rpc: &Rpc<'_>,
    verb: Verb,
    resource: Option<&Resource<'_>>,
) {
    let mut request = Request { linter, rpc, verb };
    request.check_well_known();
    if verb == Verb::Update && rpc.subject.is_some() {
        request.check_mask();
    }
    // The rest follows from the resource, and one finding says that there is none.
    let Some(resource) = resource else { return };
    match verb {
        Verb::Get | Verb::Delete => request.check_name(resource),
        Verb::List => request.check_parent(resource),
        Verb::Create => {
            request.check_parent(resource);
            request.check_body(resource);
            request.check_id(resource);
        }
        Verb::Update => request.check_body(resource),
    }
}

struct Request<'r, 'l> {
    linter: &'r mut Linter<'l>,
    rpc: &'r Rpc<'r>,
    verb: Verb,
}

impl Request<'_, '_> {
    /// Reports on `field`, or else on the request.
    fn report(&mut self, rule: Rule, field: Option<&Field>, cause: &str, fix: &str) {
        let request = self.rpc.request;
        let element = match field {
            Some(field) if field.deprecated => return,
            Some(field) => Element::field(request, field),
            None => self.rpc.request_element(self.linter.pool),
        };
        self.linter.report(rule.of(self.verb), &element, cause, fix);
    }

    /// Reports that there is no `string name`, on the field that comes closest.
    fn report_no_string(&mut self, rule: Rule, name: &str, stand_in: Option<&Field>, cause: &str) {
        let alike = self.rpc.request.fields.iter().find(|field| words::is_alike(&field.name, name));
        let field = alike.or(stand_in);
        let fix = match field {
            Some(_) => format!("declare this field as `string {name}`"),
            None => format!("add `string {name}`"),
        };
        self.report(rule, field, cause, &fix);
    }

    fn check_required(&mut self, field: &Field) {
        if !field.has(Behavior::Required) {
            let fix = "give it `(google.api.field_behavior) = REQUIRED`";
            self.report(rules::STANDARD_REQUIRED, Some(field), "it is not `REQUIRED`", fix);
        }
    }

    fn report_reference(&mut self, field: &Field, key: &str, resource: &Resource<'_>) {
        let cause = match &field.reference {
            None => format!("it has no reference, so it gets no `parse_{}()`", field.name),
            Some(_) => "its reference is to the wrong resource".to_owned(),
        };
        let fix =
            format!("write `(google.api.resource_reference).{key} = {:?}`", resource.type_name);
        self.report(rules::STANDARD_REFERENCE, Some(field), &cause, &fix);
    }

    fn check_name(&mut self, resource: &Resource<'_>) {
        let Some(name) = self.rpc.request.string_field("name") else {
            let target = self.rpc.standard.and_then(|standard| standard.target);
            let cause = self.rpc.with_loss("the request has no `string name`");
            return self.report_no_string(rules::STANDARD_NAME_FIELD, "name", target, &cause);
        };
        self.check_required(name);
        let referred = name.reference.as_ref().map(|reference| reference.r#type.as_str());
        if referred != Some(resource.type_name) && referred != Some("*") {
            self.report_reference(name, "type", resource);
        }
    }

    fn check_parent(&mut self, resource: &Resource<'_>) {
        let is_always_nested = is_always_nested(resource);
        let Some(parent) = self.rpc.request.string_field("parent") else {
            if is_always_nested {
                let lost = match self.verb {
                    Verb::Create => "`parent_name()` or `into_resource()`",
                    _ => "`parent_name()`",
                };
                let cause = format!("the request has no `string parent`, so it gets no {lost}");
                self.report_no_string(rules::STANDARD_PARENT_FIELD, "parent", None, &cause);
            }
            return;
        };
        if is_always_nested {
            self.check_required(parent);
        }
        // A `child_type` of a sibling names the same parents, and bindings are checked elsewhere.
        let is_sound =
            parent.reference.as_ref().is_some_and(|found| found.r#type != resource.type_name);
        if !is_sound && resource.has_parent() {
            self.report_reference(parent, "child_type", resource);
        }
    }

    fn check_body(&mut self, resource: &Resource<'_>) {
        let Some(subject) = self.rpc.subject else { return };
        let (rule, wanted) = (rules::STANDARD_RESOURCE_FIELD, subject.name.to_snake_case());
        match self.rpc.bodies()[..] {
            [] => {
                let cause = format!("the request has no field of the type `{}`", subject.name);
                let fix = format!("add `{} {wanted}`", subject.name);
                self.report(rule, None, &self.rpc.with_loss(&cause), &fix);
            }
            [body] => {
                self.check_required(body);
                let mut nouns = resource.patterns.iter().filter_map(|found| found.variables.last());
                let is_alike = |noun: &str| words::is_alike(noun, &body.name);
                if !is_alike(&wanted) && !nouns.any(|variable| is_alike(&variable.name)) {
                    let cause = "it is not named for the resource";
                    let fix = match self.rpc.request.field(&wanted) {
                        Some(_) => format!(
                            "rename it to `{wanted}`, and give the field `{wanted}` another name"
                        ),
                        None => format!("rename it to `{wanted}`"),
                    };
                    self.report(rule, Some(body), cause, &fix);
                }
            }
            [_, second, ..] => {
                let cause = format!("it is the request's second `{}`", subject.name);
                self.report(rule, Some(second), &self.rpc.with_loss(&cause), "keep only one");
            }
        }
    }

    fn check_id(&mut self, resource: &Resource<'_>) {
        let Some(standard @ Standard { body: Some(body), .. }) = self.rpc.standard else {
            return;
        };
        if standard.conventional_id().is_some()
            || resource.patterns.iter().all(Pattern::is_singleton)
        {
            return;
        }
        let wanted = format!("{}_id", body.name);
        // Without a parent, that is the cause.
        let lacks_parent =
            resource.has_parent() && self.rpc.request.string_field("parent").is_none();
        let loss = if standard.can_name || lacks_parent {
            ""
        } else {
            ", so it gets no `into_resource()`"
        };
        let cause = format!("the request has no `string {wanted}`{loss}");
        self.report_no_string(
            rules::STANDARD_ID_FIELD,
            &wanted,
            self.rpc.request.field("id"),
            &cause,
        );
    }

    fn has_type(&self, field: &Field, type_name: &str) -> bool {
        field.is_single()
            && match field.kind {
                Kind::Scalar(ProtoType::Bool) => type_name == "bool",
                Kind::Scalar(ProtoType::String) => type_name == "string",
                _ => self.linter.pool.holds(field, type_name),
            }
    }

    fn check_mask(&mut self) {
        let (request, pool) = (self.rpc.request, self.linter.pool);
        let used = self.rpc.helpers.and_then(|helpers| helpers.mask);
        let by_name =
            request.fields.iter().find(|field| words::is_alike(&field.name, "update_mask"));
        let by_type = || {
            let mut masks = request.fields.iter().filter(|field| pool.holds(field, FIELD_MASK));
            let read_mask = self.linter.api.roles.find(request, Role::ReadMask);
            masks.find(|field| read_mask.is_none_or(|it| it.index != field.index))
        };
        let (rule, wanted) = (rules::STANDARD_UPDATE_MASK, format!("`{FIELD_MASK} update_mask`"));
        match used.or(by_name).or_else(by_type) {
            Some(mask) if mask.name == "update_mask" && self.has_type(mask, FIELD_MASK) => {}
            Some(mask) => {
                let loss = match self.rpc.helpers {
                    _ if used.is_some() => "",
                    Some(standard) if !standard.has_unread_mask => {
                        ", so `apply_update()` ignores it"
                    }
                    _ => ", so there is no `apply_update()`",
                };
                let cause = format!("the mask has the wrong name or type{loss}");
                self.report(rule, Some(mask), &cause, &format!("declare it as {wanted}"));
            }
            None if self.rpc.helpers.is_some_and(|standard| standard.replaces) => {}
            None => self.report(rule, None, "the request has no mask", &format!("add {wanted}")),
        }
    }

    fn check_well_known(&mut self) {
        let bodies = self.rpc.bodies();
        for field in &self.rpc.request.fields {
            // A resource may be called `Filter`.
            if let Some((name, type_name)) =
                WELL_KNOWN.iter().find(|(name, _)| words::is_alike(name, &field.name))
                && !(field.name == *name && self.has_type(field, type_name))
                && bodies.iter().all(|body| body.index != field.index)
            {
                let cause = format!("it is not the standard `{name}` field");
                let fix = format!("declare it as `{type_name} {name}`");
                self.report(rules::STANDARD_FIELD_TYPE, Some(field), &cause, &fix);
            }
        }
    }
}
