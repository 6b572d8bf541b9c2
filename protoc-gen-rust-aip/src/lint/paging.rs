//! Pagination (AIP-158), on custom methods too.

use super::element::Element;
use super::linter::Linter;
use super::rpc::Rpc;
use super::{rules, words};
use crate::api::methods::Verb;
use crate::descriptors::{Field, Kind, Message, ProtoType};

/// A field of a paged request or response.
struct PageField {
    name: &'static str,
    /// What other conventions call it.
    aliases: &'static [&'static str],
    is_token: bool,
    api_linter: &'static str,
}

const PAGE_TOKEN: PageField = PageField {
    name: "page_token",
    aliases: &["next_page_token"],
    is_token: true,
    api_linter: "0158::request-page-token-field",
};
const PAGE_SIZE: PageField = PageField {
    name: "page_size",
    aliases: &["max_results"],
    is_token: false,
    api_linter: "0158::request-page-size-field",
};
const NEXT_PAGE_TOKEN: PageField = PageField {
    name: "next_page_token",
    aliases: &["next_token", "page_token"],
    is_token: true,
    api_linter: "0158::response-next-page-token-field",
};

impl PageField {
    fn find<'a>(&self, message: &'a Message) -> Option<&'a Field> {
        let alike = |name| message.fields.iter().find(|field| words::is_alike(&field.name, name));
        (message.field(self.name))
            .or_else(|| alike(self.name))
            .or_else(|| self.aliases.iter().copied().find_map(alike))
    }

    fn check(&self, linter: &mut Linter<'_>, rpc: &Rpc<'_>, message: &Message) {
        let (scalar, type_name) =
            if self.is_token { (ProtoType::String, "string") } else { (ProtoType::Int32, "int32") };
        let wanted = format!("`{type_name} {}`", self.name);
        let loss =
            if self.is_token && !has_pager(linter, rpc) { ", so there is no pager" } else { "" };
        let Some(field) = self.find(message) else {
            let cause = format!("`{}` has no `{}`{loss}", message.name, self.name);
            return linter.report(
                rules::PAGING_MISSING.only(self.api_linter),
                &rpc.element.or_at([&message.site]),
                cause,
                format!("add {wanted}"),
            );
        };
        let is_exact =
            field.name == self.name && field.is_single() && field.kind == Kind::Scalar(scalar);
        if !is_exact && !field.deprecated {
            let cause = format!("it has the wrong name or type{loss}");
            let fix = format!("declare it as {wanted}");
            linter.report(
                rules::PAGING_FIELD.only(self.api_linter),
                &Element::field(message, field),
                cause,
                fix,
            );
        }
    }
}

/// The generator takes more kinds of token than the rules do.
fn has_pager(linter: &Linter<'_>, rpc: &Rpc<'_>) -> bool {
    let paging = &linter.api.paging;
    paging.request(rpc.request.id).is_some()
        && rpc.response.is_some_and(|response| paging.response(response.id).is_some())
}

pub(super) fn check(linter: &mut Linter<'_>, rpc: &Rpc<'_>) {
    let (request, Some(response)) = (rpc.request, rpc.response) else { return };
    let tokens = [PAGE_TOKEN.find(request), NEXT_PAGE_TOKEN.find(response)];
    // One field alone may only pass a token on to another method.
    let signs = tokens.into_iter().chain([PAGE_SIZE.find(request)]).flatten();
    let is_meant_to_page =
        rpc.verb == Some(Verb::List) || signs.filter(|field| !field.deprecated).count() > 1;
    if !is_meant_to_page || !rpc.method.is_unary() {
        return;
    }
    if tokens.iter().all(Option::is_none) {
        let cause = if has_pager(linter, rpc) {
            "it does not page by the standard fields"
        } else {
            "the List is not paged, so it gets no pager and no standard-method helpers"
        };
        let fix = "add `int32 page_size` and `string page_token` to the request, \
                   and `string next_page_token` to the response";
        let element = rpc.element.or_at([&request.site, &response.site]);
        return linter.report(rules::PAGING_MISSING, &element, cause, fix);
    }
    PAGE_TOKEN.check(linter, rpc, request);
    let is_aep_size = request.field("max_page_size").is_some()
        && rpc.subject.is_some_and(|subject| subject.is_aep_resource);
    if !is_aep_size {
        PAGE_SIZE.check(linter, rpc, request);
    }
    NEXT_PAGE_TOKEN.check(linter, rpc, response);
    if response.string_field(NEXT_PAGE_TOKEN.name).is_some()
        && linter.api.paging.response(response.id).is_none()
    {
        let cause = format!("`{}` has no list of items, so there is no pager", response.name);
        let rule = rules::PAGING_MISSING.only("0158::response-repeated-first-field");
        linter.report(rule, &rpc.element.or_at([&response.site]), cause, "add a `repeated` field");
    }
}
