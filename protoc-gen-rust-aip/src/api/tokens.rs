//! Which fields carry page tokens.

use std::collections::HashMap;

use super::forms::{Type, scalar};
use super::operations::response_of;
use super::run::Run;
use crate::descriptors::{Field, Message, MessageId, Method, Pool, Shape};
use crate::diagnostics::{Diagnostics, Severity};
use crate::options::Options;

/// A request's field and its response's.
const USUAL_PAIRS: [(&str, &str); 2] =
    [("page_token", "next_page_token"), ("next_page_token", "next_page_token")];

/// What other APIs call a request's token. Its response's has the same name, or `next_` before it.
const OTHER_NAMES: &[&str] =
    &["continuation_token", "cursor", "marker", "next_token", "page_cursor", "page_token"];

/// The AIPs' own strings count in any message. Other tokens count only as a pair in an RPC.
pub(super) struct Tokens<'a> {
    pool: &'a Pool,
    /// Pagers borrow a token, which they can do from a wrapper only if prost makes it a plain `String`.
    takes_wrappers: bool,
    requests: HashMap<MessageId, &'a Field>,
    responses: HashMap<MessageId, &'a Field>,
}

impl<'a> Tokens<'a> {
    pub fn collect(
        pool: &'a Pool,
        run: &Run<'_>,
        options: &Options,
        diagnostics: &mut Diagnostics<'_>,
    ) -> Self {
        let (requests, responses) = (HashMap::new(), HashMap::new());
        let takes_wrappers = !options.compile_well_known_types;
        let mut tokens = Self { pool, takes_wrappers, requests, responses };
        for (sent, returned) in &options.page_tokens {
            if !tokens.add(pool, sent, returned) {
                // An imported request may have its RPC in a file that this run was not shown.
                let request = sent.strip_prefix('.').and_then(|path| path.rsplit_once('.'));
                let is_ours = request.is_some_and(|(request, _)| {
                    pool.message_named(request).is_none_or(|request| run.generates(request))
                });
                diagnostics.report_option(
                    if is_ours { run.severity_of_unknown(&sent[1..]) } else { Severity::Warning },
                    &format!("page_tokens={sent}={returned}"),
                    "no RPC has the first field in its request and the second in its response",
                    "name two fields that are both `string` or both `bytes`",
                );
            }
        }
        for (sent, returned) in USUAL_PAIRS {
            tokens.add(pool, sent, returned);
        }
        for method in pool.methods().filter(|method| run.generates(&pool[method.input])) {
            tokens.suggest(pool, method, diagnostics);
        }
        tokens
    }

    pub fn of_request(&self, message: &'a Message) -> Option<&'a Field> {
        self.requests.get(&message.id).copied().or_else(|| self.usual(message, "page_token"))
    }

    pub fn of_response(&self, message: &'a Message) -> Option<&'a Field> {
        let usual = || self.usual(message, "next_page_token");
        self.responses.get(&message.id).copied().or_else(usual)
    }

    fn usual(&self, message: &'a Message, name: &str) -> Option<&'a Field> {
        Type::Text.find(self.pool, message, name).filter(|field| self.can_borrow(field))
    }

    fn can_borrow(&self, token: &Field) -> bool {
        self.takes_wrappers || token.message().is_none()
    }

    /// Returns whether any RPC has the pair. An earlier pair keeps its messages.
    fn add(&mut self, pool: &'a Pool, sent: &str, returned: &str) -> bool {
        let mut is_found = false;
        for method in pool.methods() {
            if let Some([(request, sent), (response, returned)]) =
                pair(pool, method, sent, returned)
                && self.can_borrow(sent)
                && self.can_borrow(returned)
            {
                self.requests.entry(request.id).or_insert(sent);
                self.responses.entry(response.id).or_insert(returned);
                is_found = true;
            }
        }
        is_found
    }

    /// Warns of a List or Search that seems to page by fields that we do not know.
    fn suggest(&self, pool: &'a Pool, method: &Method, diagnostics: &mut Diagnostics<'_>) {
        let Some(response) = response_of(pool, method) else { return };
        if !["List", "Search"].iter().any(|verb| method.name.starts_with(verb))
            || !method.is_unary()
            || response.fields.iter().all(|field| field.shape != Shape::List)
            || self.of_request(&pool[method.input]).and(self.of_response(response)).is_some()
        {
            return;
        }
        let found = OTHER_NAMES.iter().find_map(|&sent| {
            let returned = [&format!("next_{sent}"), sent, "next_page_token"];
            returned.into_iter().find_map(|returned| pair(pool, method, sent, returned))
        });
        if found.iter().flatten().any(|(_, token)| !self.can_borrow(token)) {
            let cause = "with `compile_well_known_types`, a wrapped page token gives no pager";
            return diagnostics.warn(&method.site, &method.full_name, cause, "make it a `string`");
        }
        if let Some([(_, Field { name: sent, .. }), (_, Field { name: returned, .. })]) = found
            && diagnostics.is_first(&format!("page_tokens={sent}={returned}"))
        {
            diagnostics.warn(
                &method.site,
                &method.full_name,
                format!(
                    "RPCs get no pager for `{sent}` in the request and `{returned}` in the response"
                ),
                format!(
                    "if those are page tokens, pass the option `page_tokens={sent}={returned}`"
                ),
            );
        }
    }
}

/// The two fields, each given by its name or its full name, if `method` has them in one type.
fn pair<'a>(
    pool: &'a Pool,
    method: &Method,
    sent: &str,
    returned: &str,
) -> Option<[(&'a Message, &'a Field); 2]> {
    let find = |message: &'a Message, path: &str| {
        let (scope, name) = path.rsplit_once('.').unwrap_or(("", path));
        let is_meant = scope.is_empty() || scope.strip_prefix('.') == Some(&message.full_name);
        Some((message, Type::Opaque.find(pool, message, name).filter(|_| is_meant)?))
    };
    let request = find(&pool[method.input], sent)?;
    let response = find(response_of(pool, method)?, returned)?;
    (scalar(pool, request.1) == scalar(pool, response.1)).then_some([request, response])
}
