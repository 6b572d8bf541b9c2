//! The types of a long-running RPC (AIP-151).

use super::Api;
use crate::descriptors::{Kind, Message, Method, ProtoType, Shape};
use crate::diagnostics::Diagnostics;

/// The response and the metadata of `method`, if it is long-running and its package's code can
/// name both.
pub(crate) fn types<'a>(
    api: &Api<'a>,
    method: &Method,
    diagnostics: &mut Diagnostics<'_>,
) -> Option<[&'a Message; 2]> {
    let info = method.options.operation_info.as_ref()?;
    let mut refuse = |cause: String, fix: String| {
        let cause = format!("it gets no operation helpers, because {cause}");
        diagnostics.warn(&method.site, &method.full_name, cause, fix);
    };
    if !api.is_long_running(method)
        || !method.is_unary()
        || !is_operation(api, &api.pool[method.output])
    {
        refuse(
            "it has `operation_info` but is not a unary RPC that returns Google's `Operation`"
                .to_owned(),
            "return one `google.longrunning.Operation`, or remove the option".to_owned(),
        );
        return None;
    }
    let [response, metadata] = [("response_type", &info.response_type), ("metadata_type", &info.metadata_type)]
        .map(|(option, name)| match api.operation_type(method, name) {
            Some(message) if is_in_reach(api, method, message) => Some(message),
            Some(message) => {
                refuse(
                    format!("its `{option}`, {}, is in a package that is not being generated", message.full_name),
                    format!(
                        "generate `{}` in the same run (with buf, `strategy: all`), or give it an `extern_path`",
                        api.pool.package_of(&message.site)
                    ),
                );
                None
            }
            None => {
                refuse(
                    format!("its `{option}`, {name:?}, names no message"),
                    "import the message's file and give its full name, or `google.protobuf.Empty`".to_owned(),
                );
                None
            }
        });
    Some([response?, metadata?])
}

/// The runtime converts through the wire encoding, so a file of that name with other fields won't do.
fn is_operation(api: &Api<'_>, message: &Message) -> bool {
    let field = |number| {
        message.fields.iter().find(|field| field.number == number).filter(|field| field.is_single())
    };
    let is = |number, scalar| field(number).is_some_and(|field| field.kind == Kind::Scalar(scalar));
    let holds = |number, name| field(number).is_some_and(|field| api.pool.holds(field, name));
    is(1, ProtoType::String)
        && holds(2, "google.protobuf.Any")
        && is(3, ProtoType::Bool)
        && holds(4, "google.rpc.Status")
        && holds(5, "google.protobuf.Any")
        && field(5).is_some_and(|field| matches!(field.shape, Shape::Oneof(_)))
}

/// Whether the user's crate is sure to have a type for `wanted`. prost never reads `operation_info`,
/// so a package that only it names may be missing there.
fn is_in_reach(api: &Api<'_>, method: &Method, wanted: &Message) -> bool {
    let (pool, home) = (api.pool, api.pool.package_of(&wanted.site));
    if api.run.contains(home) || api.rust.is_extern(wanted) {
        return true;
    }
    let package = pool.package_of(&method.site);
    let files = || pool.files().iter().filter(|file| file.package == package);
    let compiled = files().flat_map(|file| pool.messages_in(file)).chain([&pool[method.output]]);
    let in_fields = compiled
        .filter(|message| !api.rust.is_extern(message))
        .flat_map(|message| &message.fields)
        .filter_map(|field| pool.message_of(field));
    let in_methods = files()
        .flat_map(|file| &file.services)
        .flat_map(|service| &service.methods)
        .flat_map(|method| [&pool[method.input], &pool[method.output]]);
    in_fields
        .chain(in_methods)
        .any(|used| pool.package_of(&used.site) == home && !api.rust.is_extern(used))
}
