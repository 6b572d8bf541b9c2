//! Why the store does not serve an RPC that is named like a standard method.

use crate::descriptors::{Field, Message, Method};
use crate::diagnostics::Diagnostics;
use crate::options::NO_ROLE;

pub(crate) enum Refusal<'a> {
    Streams,
    NoResource,
    /// It is not named for this, the resource that it seems to act on.
    OtherNoun(&'a Message),
    /// The names in its request may not be those of this resource.
    OtherNames(&'a Message),
    Singleton(&'a Message),
    /// With the resource's type.
    SoftOrHard(&'a str),
    Required(&'a Message, &'a Field),
    Response(&'a Message),
    Unfilled(&'a Message, &'a Field),
    NotGenerated(&'a Message),
    /// A request, and the trait that it lacks.
    NoHelpers(&'a Message, &'static str),
    LongRead,
    UntypedOperation,
}

impl Refusal<'_> {
    pub fn warn(&self, method: &Method, diagnostics: &mut Diagnostics<'_>) {
        let (cause, mend) = self.cause_and_mend();
        let mend = mend.map(|mend| format!("{mend}, or ")).unwrap_or_default();
        diagnostics.warn(
            &method.site,
            &method.full_name,
            format!("the store does not serve it, because {cause}"),
            format!(
                "{mend}write its handler; if it is a custom method, pass the option `custom_method=.{}`",
                method.full_name
            ),
        );
    }

    fn cause_and_mend(&self) -> (String, Option<String>) {
        let with = |cause: String, mend: &str| (cause, Some(mend.to_owned()));
        match *self {
            Self::Streams => ("it streams".to_owned(), None),
            Self::NoResource => with(
                "it is no standard method of a resource".to_owned(),
                "give it that shape (`lint=warn` says what is amiss)",
            ),
            Self::OtherNoun(resource) => with(
                format!("it is not named for `{}`, and may mean something else", resource.name),
                "name it for that resource",
            ),
            Self::OtherNames(resource) => with(
                format!("its request does not say which `{}` it means", resource.name),
                "give it a `name` or `parent` that fits the resource's patterns and the HTTP path",
            ),
            Self::Singleton(resource) => with(
                format!(
                    "`{}` has the pattern of a singleton, which comes and goes with its parent",
                    resource.name
                ),
                "remove the RPC",
            ),
            Self::SoftOrHard(type_name) => with(
                "its Delete may be soft or hard".to_owned(),
                &format!("give the option `soft_delete={type_name}=true` or `=false`"),
            ),
            Self::Required(request, field) => with(
                format!("it would ignore the required `{}.{}`", request.name, field.name),
                "make that field optional",
            ),
            Self::Response(resource) => with(
                format!("its response has no one place for `{}`", resource.name),
                "return what the AIPs ask for",
            ),
            Self::Unfilled(response, field) => with(
                format!("it cannot fill `{}.{}`", response.name, field.name),
                &format!(
                    "pass the option `role=.{}={NO_ROLE}` to leave that empty",
                    response.field_full_name(field)
                ),
            ),
            Self::NotGenerated(message) => with(
                format!("`{}` is not generated in this run", message.full_name),
                "generate its package too (with buf, `strategy: all`), without an `extern_path`",
            ),
            Self::NoHelpers(request, trait_name) => with(
                format!("`{}` does not implement `{trait_name}`", request.name),
                "mend what the other warnings or `lint=warn` say of it",
            ),
            Self::LongRead => ("it is a read that is long-running".to_owned(), None),
            Self::UntypedOperation => with(
                "its operation has no known types".to_owned(),
                "return a `google.longrunning.Operation`, with both types in `operation_info`",
            ),
        }
    }
}
