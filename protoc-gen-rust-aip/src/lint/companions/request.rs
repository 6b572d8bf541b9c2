//! What the requests of Undelete and of the Batch methods have in common.

use crate::api::resources::Resource;
use crate::descriptors::{Behavior, Field, Message};
use crate::lint::element::Element;
use crate::lint::linter::Linter;
use crate::lint::rpc::{Companion, Rpc};
use crate::lint::rules::{self, Rule};

pub(super) struct Request<'r> {
    pub rpc: &'r Rpc<'r>,
    pub companion: Companion,
    pub subject: &'r Message,
    pub resource: &'r Resource<'r>,
    pub name_field: &'r Field,
}

impl Request<'_> {
    /// The rule for this request, as the one that api-linter calls `name`.
    pub fn rule(&self, name: &'static str) -> Rule {
        let rule = match self.companion {
            Companion::Undelete => rules::UNDELETE_REQUEST,
            Companion::Batch(_) => rules::BATCH_REQUEST,
        };
        self.companion.cite(rule).only(name)
    }

    /// Reports on `field`, or else on the request.
    pub fn report(
        &self,
        linter: &mut Linter<'_>,
        rule: Rule,
        field: Option<&Field>,
        cause: &str,
        fix: &str,
    ) {
        if field.is_none_or(|field| !field.deprecated) {
            let element = match field {
                Some(field) => Element::field(self.rpc.request, field),
                None => self.rpc.request_element(linter.pool),
            };
            linter.report(rule, &element, cause, fix);
        }
    }

    pub fn check_message_name(&self, linter: &mut Linter<'_>) {
        let (rpc, given) = (self.rpc, &self.rpc.request.name);
        let wanted = format!("{}Request", rpc.method.name);
        if *given != wanted && !rpc.noun.is_empty() {
            let fix = format!("take a message of its own, called `{wanted}`");
            let cause = format!("its request is `{given}`");
            linter.report(self.rule("request-message-name"), &rpc.element, cause, fix);
        }
    }

    pub fn check_required(&self, linter: &mut Linter<'_>, field: &Field, name: &'static str) {
        if !field.has(Behavior::Required) {
            let fix = "give it `(google.api.field_behavior) = REQUIRED`";
            self.report(linter, self.rule(name), Some(field), "it is not `REQUIRED`", fix);
        }
    }

    pub fn check_reference(&self, linter: &mut Linter<'_>, field: &Field, name: &'static str) {
        let type_name = self.resource.type_name;
        let cause = match &field.reference {
            None => "it has no reference",
            Some(reference) if [type_name, "*"].contains(&reference.r#type.as_str()) => return,
            Some(_) => "its reference is to the wrong resource",
        };
        let fix = format!("write `(google.api.resource_reference).type = {type_name:?}`");
        self.report(linter, self.rule(name), Some(field), cause, &fix);
    }
}
