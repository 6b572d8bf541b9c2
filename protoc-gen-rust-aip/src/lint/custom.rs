//! The names of methods, and long-running ones (AIP-136, AIP-151).

use std::collections::HashSet;

use super::element::Element;
use super::linter::Linter;
use super::rpc::{OPERATION, Rpc, sibling};
use super::{rules, words};
use crate::api::methods::Verb;
use crate::api::{Api, operations};
use crate::descriptors::{Method, Service};

const SYNONYMS: [(Verb, &[&str]); 5] = [
    (Verb::Get, &["Describe", "Fetch", "Find", "Load", "Lookup", "Read", "Retrieve"]),
    (Verb::List, &["Enumerate", "Fetch", "Get", "Retrieve"]),
    (Verb::Create, &["Add", "Insert", "Make", "New", "Post"]),
    (Verb::Update, &["Change", "Edit", "Modify", "Put"]),
    (Verb::Delete, &["Destroy", "Drop", "Erase", "Remove"]),
];

pub(super) fn check(linter: &mut Linter<'_>, rpc: &Rpc<'_>) {
    // What a resource is called is not the method's fault.
    let subject = rpc.subject.or(rpc.response).filter(|message| message.resource.is_some());
    let inherited: HashSet<String> =
        subject.into_iter().flat_map(|message| words::split(&message.name)).collect();
    let name_words = words::split(&rpc.method.name);
    if let Some(word) = words::preposition(&name_words).filter(|word| !inherited.contains(*word)) {
        let cause = format!("its name has the preposition `{word}`");
        let fix = "name it with a verb and a noun, and put the rest in the request";
        linter.report(rules::METHOD_PREPOSITION, &rpc.element, cause, fix);
    }
    // Elsewhere in a name it describes the noun, as in `StopAsyncReplication`.
    let ends = [name_words.first(), name_words.last()];
    if ends.into_iter().flatten().any(|word| word == "async") && !inherited.contains("async") {
        let name = rpc.method.name.trim_end_matches("Async");
        let plain = name.strip_prefix("Async").filter(|rest| words::is_upper_camel(rest));
        let plain = plain.unwrap_or(name);
        let fix = if words::is_upper_camel(plain) && plain != rpc.method.name {
            format!("call it `{plain}`, or `{plain}LongRunning` beside an RPC of that name")
        } else {
            "name it for what it does".to_owned()
        };
        linter.report(rules::METHOD_ASYNC, &rpc.element, "its name has `Async`", fix);
    }
    check_operation_info(linter, rpc);
}

fn check_operation_info(linter: &mut Linter<'_>, rpc: &Rpc<'_>) {
    let (api, method) = (linter.api, rpc.method);
    let mut report = |cause: String, fix: &str| {
        linter.report(rules::METHOD_OPERATION_INFO, &rpc.element, cause, fix);
    };
    let is_operation = api.pool[method.output].full_name == OPERATION;
    let Some(info) = &method.options.operation_info else {
        // These look at an operation that another method started.
        let polls = method.name.ends_with("Operation")
            && ["Get", "Wait"].iter().any(|verb| method.name.starts_with(verb));
        if is_operation && !polls {
            let fix = "add `option (google.longrunning.operation_info)` with both its types";
            report("it has no `operation_info`, so it gets no typed operation".to_owned(), fix);
        }
        return;
    };
    if !is_operation {
        let fix = format!("return `{OPERATION}`, or remove the option");
        return report("it has `operation_info` but returns no operation".to_owned(), &fix);
    }
    for (key, name) in
        [("response_type", &info.response_type), ("metadata_type", &info.metadata_type)]
    {
        if name.is_empty() {
            report(
                format!("its `operation_info` has no `{key}`"),
                "name a message, even an empty one",
            );
        } else if name != "google.protobuf.Empty"
            && operations::operation_type(api.pool, method, name).is_none()
        {
            let fix =
                "import the message's file, and give its full name if it is in another package";
            report(format!("the `{key}` {name:?} is no known message"), fix);
        }
    }
}

/// Finds the RPCs that would be standard under another verb, unless that name is taken.
pub(super) fn check_synonyms(linter: &mut Linter<'_>, service: &Service) {
    let names: HashSet<&str> = service.methods.iter().map(|method| method.name.as_str()).collect();
    let api = linter.api;
    for method in
        service.methods.iter().filter(|found| found.is_unary() && !found.options.deprecated)
    {
        let meant = SYNONYMS.iter().find_map(|&(verb, synonyms)| {
            let noun = synonyms.iter().find_map(|synonym| method.name.strip_prefix(synonym))?;
            has_shape(api, method, verb, noun)?.then(|| (verb, format!("{verb:?}{noun}")))
        });
        if let Some((verb, name)) = meant.filter(|(_, name)| !names.contains(name.as_str())) {
            let element = Element::method(method);
            let cause = format!(
                "it has the shape of a standard {verb:?} but another verb, so it gets no \
                 standard-method helpers"
            );
            let fix = format!("rename it to `{name}`");
            linter.report(rules::STANDARD_SYNONYM.of(verb), &element, cause, fix);
        }
    }
}

/// Whether `method` is named for a resource, and takes and gives what a standard `verb` does.
fn has_shape(api: &Api<'_>, method: &Method, verb: Verb, noun: &str) -> Option<bool> {
    let (request, response) = (&api.pool[method.input], operations::response_of(api.pool, method)?);
    let returns_it = response.resource.is_some() && response.name == noun;
    let takes_it = request.fields.iter().any(|field| field.message() == Some(response.id));
    let name = request.string_field("name");
    Some(match verb {
        Verb::Get => returns_it && name.is_some() && !takes_it,
        Verb::List => {
            let items = api.paging.response(response.id)?.items;
            api.pool.message_of(items)?.resource.is_some() && words::is_alike(&items.name, noun)
        }
        // A write with a `:verb` of its own does something else, such as an upsert.
        _ if api.http.custom_verb(method).is_some() => false,
        Verb::Create | Verb::Update => returns_it && takes_it,
        Verb::Delete => {
            let is_resource = sibling(api.pool, method, noun)?.resource.is_some();
            name.is_some() && is_resource && response.fields.is_empty()
        }
    })
}
