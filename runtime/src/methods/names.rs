//! The names in a request: its target and its parent.

use crate::error::Error;
use crate::error::trail::Trail;
use crate::message::flag::{self, Flags};
use crate::message::role::role;
use crate::message::table::Field;
use crate::message::{Message, Value};
use crate::name::ResourceName;

/// A Get, Update or Delete request, which acts on one named resource.
pub trait TargetRequest: Message {
    /// The resource's name type.
    type Name: ResourceName;

    /// The name of the resource: the request's own, or else that in its patch.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` that blames the field, if the name matches no pattern.
    #[inline]
    fn target_name(&self) -> Result<<Self::Name as ResourceName>::Borrowed<'_>, Error> {
        target(self).parse::<Self::Name>()
    }
}

/// A List or Create request, which acts under a parent.
pub trait ParentRequest: Message {
    /// The name type of the resource's parents.
    type Parent: ResourceName;

    /// The name in `parent`.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` that blames `parent`, if it matches no pattern.
    #[inline]
    fn parent_name(&self) -> Result<<Self::Parent as ResourceName>::Borrowed<'_>, Error> {
        NameField::new(None, role(self, flag::PARENT)).parse::<Self::Parent>()
    }
}

/// The field of the request's patch that has `wanted`, if the patch has accessors.
fn in_patch<Q: Message>(
    request: &Q,
    wanted: Flags,
) -> Option<(&'static Field, &'static Field, Value<'_>)> {
    let (outer, patch) = role(request, flag::PATCH)?;
    let field = outer.table()?.find(wanted)?;
    Some((
        outer,
        field,
        if let Value::Message(patch) = patch { patch.get(field) } else { Value::Unset },
    ))
}

/// A name in a request, and where it is.
pub(super) struct NameField<'a> {
    outer: Option<&'static Field>,
    field: Option<&'static Field>,
    pub text: &'a str,
}

#[inline]
pub(super) fn target<Q: Message>(request: &Q) -> NameField<'_> {
    match role(request, flag::TARGET) {
        None => in_patch(request, flag::NAME)
            .map_or(NameField::new(None, None), |(outer, field, name)| {
                NameField::new(Some(outer), Some((field, name)))
            }),
        own => NameField::new(None, own),
    }
}

impl<'a> NameField<'a> {
    #[inline]
    pub(super) fn new(
        outer: Option<&'static Field>,
        found: Option<(&'static Field, Value<'a>)>,
    ) -> Self {
        Self {
            outer,
            field: found.map(|(field, _)| field),
            text: found.map_or("", |(_, name)| name.as_str()),
        }
    }

    #[inline]
    pub(super) fn parse<N: ResourceName>(&self) -> Result<N::Borrowed<'a>, Error> {
        N::scan(self.text).ok_or_else(|| self.blame(N::SPEC.mismatch(self.text, false)))
    }

    #[cold]
    pub(super) fn blame(&self, error: Error) -> Error {
        let outer = self.outer.map_or(Trail::Root, |outer| Trail::Field(&Trail::Root, outer));
        let Some(field) = self.field else { return error };
        let error = if field.is(flag::INPUT_ONLY) { error.without_input() } else { error };
        error.with_field(Trail::Field(&outer, field).path())
    }
}
