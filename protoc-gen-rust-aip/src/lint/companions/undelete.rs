//! Undelete (AIP-164).

use super::request::Request;
use crate::lint::linter::Linter;
use crate::lint::rules;

pub(super) fn check(linter: &mut Linter<'_>, request: &Request<'_>) {
    let (rpc, subject) = (request.rpc, request.subject);
    if let Some(response) = rpc.response.filter(|response| response.id != subject.id) {
        let cause = format!("it returns `{}`", response.name);
        let fix = format!("return `{}` itself", subject.name);
        linter.report(rules::UNDELETE_RESPONSE, &rpc.element, cause, fix);
    }
    let given = rpc.request.field("name").or_else(|| rpc.request.field(&request.name_field.name));
    if let Some(name) = given.filter(|field| field.is_single_string()) {
        request.check_required(linter, name, "request-name-behavior");
        request.check_reference(linter, name, "request-name-reference");
    } else {
        let fix = if given.is_some() { "declare it as `string name`" } else { "add `string name`" };
        let rule = request.rule("request-name-field");
        request.report(linter, rule, given, "the request has no `string name`", fix);
    }
}
