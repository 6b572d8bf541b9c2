//! Which messages are paged, and by which fields (AIP-158, AIP-4233).

use std::collections::HashMap;

use heck::ToSnakeCase;

use super::forms::{Type, called};
use super::run::Run;
use super::tokens::Tokens;
use crate::descriptors::{Field, Kind, Message, MessageId, Pool, ProtoType, Shape};
use crate::diagnostics::Diagnostics;
use crate::options::Options;
use crate::suggest::nearest;

/// What a request may call the size of a page. The first that it has counts.
const SIZE_NAMES: [&str; 7] = [
    "page_size",
    "max_results",
    "max_page_size",
    "maximum_page_size",
    "per_page",
    "page_limit",
    "limit",
];

#[derive(Clone, Copy)]
pub(crate) struct PagedRequest<'a> {
    /// A string or bytes, as the response's is.
    pub token: &'a Field,
    /// Like `skip` and `total_size`: any integer, or a wrapper of one.
    pub size: Option<&'a Field>,
    pub skip: Option<&'a Field>,
}

#[derive(Clone, Copy)]
pub(crate) struct PagedResponse<'a> {
    pub token: &'a Field,
    /// A list or a map.
    pub items: &'a Field,
    pub total_size: Option<&'a Field>,
    /// A list of strings.
    pub unreachable: Option<&'a Field>,
}

pub(crate) struct Paging<'a> {
    pool: &'a Pool,
    tokens: Tokens<'a>,
    responses: HashMap<MessageId, PagedResponse<'a>>,
}

impl<'a> Paging<'a> {
    pub fn collect(
        pool: &'a Pool,
        run: &Run<'_>,
        options: &Options,
        diagnostics: &mut Diagnostics<'a>,
    ) -> Self {
        let tokens = Tokens::collect(pool, run, options, diagnostics);
        let chosen: HashMap<_, _> = options
            .page_items
            .iter()
            .filter_map(|path| chosen_items(pool, run, &tokens, path, diagnostics))
            .collect();
        for message in
            pool.messages().filter(|message| run.contains(pool.package_of(&message.site)))
        {
            check_size(pool, message, diagnostics);
        }
        let mut unreported = Diagnostics::muted(pool);
        let responses = pool.messages().filter_map(|message| {
            let token = tokens.of_response(message)?;
            let diagnostics = if run.contains(pool.package_of(&message.site)) {
                &mut *diagnostics
            } else {
                &mut unreported
            };
            let items = chosen.get(&message.id).copied().or_else(|| {
                let items = guess_items(message, diagnostics)?;
                let is_usual =
                    token.snake_name() == "next_page_token" && Type::Text.fits(pool, token);
                (is_usual || !has_rival(pool, message, items, diagnostics)).then_some(items)
            })?;
            let is_unreachable = |field: &&Field| {
                field.snake_name().starts_with("unreachable")
                    && field.shape == Shape::List
                    && field.kind == Kind::Scalar(ProtoType::String)
            };
            let unreachable = message
                .fields
                .iter()
                .filter(is_unreachable)
                .find(|field| field.index != items.index);
            Some((
                message.id,
                PagedResponse {
                    token,
                    items,
                    total_size: Type::Integer.find(pool, message, "total_size"),
                    unreachable,
                },
            ))
        });
        let responses = responses.collect();
        Self { pool, tokens, responses }
    }

    pub fn request(&self, message: MessageId) -> Option<PagedRequest<'a>> {
        let message = &self.pool[message];
        let count = |name| Type::Integer.find(self.pool, message, name);
        let token = self.tokens.of_request(message)?;
        Some(PagedRequest {
            token,
            size: SIZE_NAMES.into_iter().find_map(count),
            skip: count("skip"),
        })
    }

    pub fn response(&self, message: MessageId) -> Option<PagedResponse<'a>> {
        self.responses.get(&message).copied()
    }
}

fn check_size(pool: &Pool, request: &Message, diagnostics: &mut Diagnostics<'_>) {
    if let Some(legacy) =
        Type::Integer.find(pool, request, "max_results").filter(|field| !field.deprecated)
        && Type::Integer.find(pool, request, "page_size").is_some()
        && Type::Text.find(pool, request, "page_token").is_some()
    {
        diagnostics.warn(
            &request.field_site(legacy),
            &request.field_full_name(legacy),
            "both it and `page_size` could be the size of a page, and `page_size` is",
            "mark it `deprecated`, or remove `page_size`",
        );
    }
}

fn guess_items<'a>(response: &'a Message, diagnostics: &mut Diagnostics<'_>) -> Option<&'a Field> {
    let is_aside = |name: &str| {
        name.starts_with("unreachable")
            || matches!(name, "warning" | "warnings" | "failed_locations")
    };
    let mut candidates: Vec<&Field> = response
        .fields
        .iter()
        .filter(|field| !field.is_single() && !is_aside(field.snake_name()))
        .collect();
    if candidates.len() < 2 {
        return candidates.pop();
    }
    let subject = response.name.strip_suffix("Response").unwrap_or(&response.name).to_snake_case();
    let is_namesake = |field: &&Field| {
        subject
            .strip_suffix(&field.name.to_snake_case())
            .is_some_and(|verb| verb.is_empty() || verb.ends_with('_'))
    };
    let namesake =
        candidates.iter().copied().filter(is_namesake).max_by_key(|field| field.name.len());
    let conventional = || {
        ["items", "results", "rows"]
            .into_iter()
            .find_map(|name| called(response, name, |field| !field.is_single()))
    };
    if let Some(items) = namesake.or_else(conventional) {
        return Some(items);
    }
    if candidates.iter().any(|field| field.message().is_some()) {
        candidates.retain(|field| field.message().is_some());
    }
    let items = candidates.iter().copied().min_by_key(|field| field.number)?;
    if items.index != candidates[0].index {
        let cause = format!(
            "the pager yields `{}`, which has the lowest number, though `{}` comes first",
            items.name, candidates[0].name
        );
        let fix =
            format!("choose with the option `page_items=.{}`", response.field_full_name(items));
        diagnostics.warn(&response.site, &response.full_name, cause, fix);
    }
    Some(items)
}

/// Whether the response is named for a message that has a list of its own, and not for `items`.
fn has_rival(
    pool: &Pool,
    response: &Message,
    items: &Field,
    diagnostics: &mut Diagnostics<'_>,
) -> bool {
    let subject = response.name.to_snake_case();
    let is_namesake =
        |field: &Field| subject.ends_with(&format!("_{}_response", field.snake_name()));
    let has_list = |message: &Message| message.fields.iter().any(|field| !field.is_single());
    let mut singles = response.fields.iter().filter(|field| field.is_single());
    let found =
        singles.find(|field| is_namesake(field) && pool.message_of(field).is_some_and(has_list));
    let Some(rival) = found else { return false };
    diagnostics.warn(
        &response.site,
        &response.full_name,
        format!(
            "the items may be `{}` or inside `{}`, so there is no pager",
            items.name, rival.name
        ),
        format!(
            "pass the option `page_items=.{}`, whose `pages()` gives both",
            response.field_full_name(items)
        ),
    );
    true
}

/// The response and the field that a `page_items=` option names.
fn chosen_items<'a>(
    pool: &'a Pool,
    run: &Run<'_>,
    tokens: &Tokens<'a>,
    path: &str,
    diagnostics: &mut Diagnostics<'_>,
) -> Option<(MessageId, &'a Field)> {
    let wanted = path.trim_start_matches('.');
    let (message_name, field_name) = wanted.rsplit_once('.').unwrap_or((wanted, ""));
    let is_paged = |message: &&'a Message| tokens.of_response(message).is_some();
    let response = pool.message_named(message_name);
    let cause = match response.map(|response| (response, response.field(field_name))) {
        Some((response, _)) if !is_paged(&response) => {
            "that message has no string `next_page_token`"
        }
        Some((response, Some(field))) if !field.is_single() => return Some((response.id, field)),
        Some((_, Some(_))) => "that field is not a list or a map",
        _ => "there is no such field",
    };
    let lists = |message: &'a Message| {
        message
            .fields
            .iter()
            .filter(|field| !field.is_single())
            .map(|field| message.field_full_name(field))
    };
    let known: Vec<String> = pool.messages().filter(is_paged).flat_map(lists).collect();
    let fix = match nearest(wanted, known.iter().map(String::as_str)) {
        Some(meant) => format!("did you mean `page_items=.{meant}`?"),
        None => {
            "name a list or map of a paged response, as `.<package>.<Response>.<field>`".to_owned()
        }
    };
    diagnostics.report_option(
        run.severity_of_unknown(wanted),
        &format!("page_items={path}"),
        cause,
        fix,
    );
    None
}
