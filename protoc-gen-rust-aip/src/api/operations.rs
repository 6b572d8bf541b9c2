//! The types of a long-running RPC (AIP-151).

use super::run::Run;
use crate::descriptors::{Kind, Message, Method, Pool, ProtoType, Shape, raw};
use crate::diagnostics::Diagnostics;

/// Whether `method` returns an `Operation` and has `operation_info`.
fn is_long_running(pool: &Pool, method: &Method) -> bool {
    method.options.operation_info.is_some()
        && pool[method.output].full_name == "google.longrunning.Operation"
}

/// What `method` gives in the end: for a long-running one its `response_type`, if that resolves.
pub(crate) fn response_of<'a>(pool: &'a Pool, method: &Method) -> Option<&'a Message> {
    let output = Some(&pool[method.output]);
    info(pool, method).map_or(output, |info| operation_type(pool, method, &info.response_type))
}

/// The names of the types in the operation that `method` returns, be it Google's or the AEPs'.
pub(crate) fn info<'a>(pool: &Pool, method: &'a Method) -> Option<&'a raw::OperationInfo> {
    match pool[method.output].full_name.as_str() {
        "google.longrunning.Operation" => method.options.operation_info.as_ref(),
        "aep.api.Operation" => method.aep_operation_info.as_ref(),
        _ => None,
    }
}

/// The message that a name in `operation_info` means, looked up outwards from the method's
/// package. `Empty` alone may mean `google.protobuf.Empty`, if the request has that.
pub(crate) fn operation_type<'a>(
    pool: &'a Pool,
    method: &Method,
    name: &str,
) -> Option<&'a Message> {
    let name = name.trim();
    if let Some(absolute) = name.strip_prefix('.') {
        return pool.message_named(absolute);
    }
    let package = pool.package_of(&method.site);
    let mut scopes = std::iter::successors(Some(package), |scope| {
        scope.rsplit_once('.').map(|(outer, _)| outer)
    });
    (scopes.find_map(|scope| pool.message_named(&format!("{scope}.{name}"))))
        .or_else(|| pool.message_named(name))
        .or_else(|| pool.message_named("google.protobuf.Empty").filter(|_| name == "Empty"))
}

/// The response and the metadata of `method`, if it is long-running and its package's code can
/// name both.
pub(crate) fn types<'a>(
    pool: &'a Pool,
    run: &Run<'_>,
    method: &Method,
    diagnostics: &mut Diagnostics<'_>,
) -> Option<[&'a Message; 2]> {
    let info = method.options.operation_info.as_ref()?;
    let mut refuse = |cause: String, fix: String| {
        let cause = format!("it gets no operation helpers, because {cause}");
        diagnostics.warn(&method.site, &method.full_name, cause, fix);
    };
    if !is_long_running(pool, method)
        || !method.is_unary()
        || !is_operation(pool, &pool[method.output])
    {
        refuse(
            "it has `operation_info` but is not a unary RPC that returns Google's `Operation`"
                .to_owned(),
            "return one `google.longrunning.Operation`, or remove the option".to_owned(),
        );
        return None;
    }
    let [response, metadata] = [("response_type", &info.response_type), ("metadata_type", &info.metadata_type)]
        .map(|(option, name)| match operation_type(pool, method, name) {
            Some(message) if is_in_reach(pool, run, method, message) => Some(message),
            Some(message) => {
                refuse(
                    format!("its `{option}`, {}, is in a package that is not being generated", message.full_name),
                    format!(
                        "generate `{}` in the same run (with buf, `strategy: all`), or give it an `extern_path`",
                        pool.package_of(&message.site)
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
fn is_operation(pool: &Pool, message: &Message) -> bool {
    let field = |number| {
        message.fields.iter().find(|field| field.number == number).filter(|field| field.is_single())
    };
    let is = |number, scalar| field(number).is_some_and(|field| field.kind == Kind::Scalar(scalar));
    let holds = |number, name| field(number).is_some_and(|field| pool.holds(field, name));
    is(1, ProtoType::String)
        && holds(2, "google.protobuf.Any")
        && is(3, ProtoType::Bool)
        && holds(4, "google.rpc.Status")
        && holds(5, "google.protobuf.Any")
        && field(5).is_some_and(|field| matches!(field.shape, Shape::Oneof(_)))
}

/// Whether the user's crate is sure to have a type for `wanted`. prost never reads `operation_info`,
/// so a package that only it names may be missing there.
fn is_in_reach(pool: &Pool, run: &Run<'_>, method: &Method, wanted: &Message) -> bool {
    let home = pool.package_of(&wanted.site);
    if run.contains(home) || run.is_extern(wanted) {
        return true;
    }
    let package = pool.package_of(&method.site);
    let files = || pool.files().iter().filter(|file| file.package == package);
    let compiled = files().flat_map(|file| pool.messages_in(file)).chain([&pool[method.output]]);
    let in_fields = compiled
        .filter(|message| !run.is_extern(message))
        .flat_map(|message| &message.fields)
        .filter_map(|field| pool.message_of(field));
    let in_methods = files()
        .flat_map(|file| &file.services)
        .flat_map(|service| &service.methods)
        .flat_map(|method| [&pool[method.input], &pool[method.output]]);
    in_fields
        .chain(in_methods)
        .any(|used| pool.package_of(&used.site) == home && !run.is_extern(used))
}
