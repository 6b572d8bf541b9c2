//! A resource's keys.

use crate::error::{Code, Error};
use crate::message::role::role_name;
use crate::message::{Message, flag};
use crate::methods::change::stamps::Stamps;
use crate::name::{NameSpec, Pattern};

pub(super) fn spec<R: Message>() -> Option<&'static NameSpec> {
    let name = R::TABLE.find(flag::NAME)?;
    R::TABLE.references.iter().find(|(number, _)| *number == name.number).map(|(_, spec)| *spec)
}

pub(super) fn required_spec<R: Message>() -> Result<&'static NameSpec, Error> {
    spec::<R>().ok_or_else(|| {
        let message = format!("{} is not a resource", R::TABLE.name);
        Error::new(Code::Internal, "NOT_A_RESOURCE", message).in_domain(R::TABLE.domain)
    })
}

/// The field that holds the name of an `R`. `None` if it is no resource.
#[must_use]
pub fn name_field<R: Message>() -> Option<&'static str> {
    spec::<R>().and(R::TABLE.find(flag::NAME)).map(|field| field.name)
}

/// The [domain](Error::domain) of errors about an `M`.
#[must_use]
pub fn domain<M: Message>() -> &'static str {
    M::TABLE.domain
}

/// Whether any name of an `R` has a parent.
#[must_use]
pub fn has_parents<R: Message>() -> bool {
    spec::<R>().is_some_and(|spec| spec.patterns.iter().any(|pattern| pattern.parent_segments > 0))
}

/// Checks that an `R` can lie right under `parent`, in which any id may be the wildcard `-`.
///
/// # Errors
///
/// `INVALID_ARGUMENT` if it cannot, and `INTERNAL` if `R` is no resource.
pub fn check_parent<R: Message>(parent: &str) -> Result<(), Error> {
    required_spec::<R>()?.check_parent(parent)
}

/// Checks that the parent of every `R` is a `P`, going by their patterns.
///
/// # Errors
///
/// `INTERNAL` that names a pattern of `R` with another parent or with none, or says which of the two is
/// no resource.
pub fn check_parent_type<R: Message, P: Message>() -> Result<(), Error> {
    let (children, parents) = (required_spec::<R>()?, required_spec::<P>()?);
    let fits = |pattern: &Pattern| {
        // Variables may have other names in the two, so an example stands for the pattern.
        let example: String = pattern.variables.iter().flat_map(|it| [it.before, "id"]).collect();
        let example = example + pattern.tail;
        let parent: Vec<_> = example.split('/').take(pattern.parent_segments).collect();
        !parent.is_empty() && parents.matches(&parent.join("/"))
    };
    let Some(Pattern { text, .. }) = children.patterns.iter().find(|it| !fits(it)) else {
        return Ok(());
    };
    let (child, parent) = (R::TABLE.name, P::TABLE.name);
    let message =
        format!("a {child} with the pattern {text:?} does not lie right under a {parent}");
    Err(Error::new(Code::Internal, "NOT_THE_PARENT", message).in_domain(R::TABLE.domain))
}

/// The resource's name.
#[must_use]
pub fn name_of<R: Message>(resource: &R) -> &str {
    role_name(resource, flag::NAME)
}

/// The name of the resource's parent. It is empty at the top level.
#[must_use]
pub fn parent_of<R: Message>(resource: &R) -> &str {
    spec::<R>().map_or("", |spec| spec.parent_of(name_of(resource)))
}

/// Whether its `delete_time` is set. `None` if it has no such field.
#[must_use]
pub fn is_deleted<R: Message>(resource: &R) -> Option<bool> {
    Stamps::is_deleted(resource)
}
