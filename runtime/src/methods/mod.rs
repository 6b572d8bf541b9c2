//! Helpers for the standard methods (AIP-131 to AIP-135, AIP-154).
//!
//! The generator implements these traits for the requests that have the right shape, and marks the
//! fields' roles in their tables. Do not implement them by hand.

mod create;
mod update;

pub use create::CreateRequest;
pub use update::{EmptyMask, UpdateRequest};

use crate::access::{Value, role, role_text};
use crate::table::{Field, Flags, flag};
use crate::trail::Trail;
use crate::{Code, Error, Mask, Message, ResourceName};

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

/// A Get or List request.
pub trait ReadRequest: Message {
    /// What it reads.
    type Resource: Message;

    /// Clears the `INPUT_ONLY` fields and, if the request has a read mask that is not empty, all
    /// that it does not name (AIP-157).
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` that blames the mask. Then `resource` is as it was.
    fn apply_read_mask(&self, resource: &mut Self::Resource) -> Result<(), Error> {
        read_mask(self)?.project(resource);
        resource.clear_input_only();
        Ok(())
    }
}

/// A List request. `ListQuery` serves it.
pub trait ListRequest: ReadRequest {
    /// What the method returns.
    type Response: Message;
}

/// A request with an etag, of its own or in its patch (AIP-154).
pub trait EtagRequest: Message {
    /// Checks that the request was made for `stored` as it is now. An empty etag passes.
    ///
    /// # Errors
    ///
    /// `ABORTED` if the etags differ.
    fn check_etag<R: Message>(&self, stored: &R) -> Result<(), Error> {
        check_etag(self, stored)
    }
}

/// What a Get or List request asks for: everything, unless its read mask has paths.
pub(crate) fn read_mask<Q: ReadRequest>(request: &Q) -> Result<Mask<Q::Resource>, Error> {
    Ok(mask_in(request, flag::READ_MASK)?.unwrap_or_else(Mask::all))
}

/// The mask in the field that has `wanted`, unless that is absent or empty.
fn mask_in<Q: Message, R: Message>(request: &Q, wanted: Flags) -> Result<Option<Mask<R>>, Error> {
    let Some((field, mask)) = role(request, wanted) else { return Ok(None) };
    let mask = Mask::from_field(mask).map_err(|error| error.with_field(field.name))?;
    Ok((!mask.is_empty()).then_some(mask))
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

fn check_etag<Q: Message, R: Message>(request: &Q, stored: &R) -> Result<(), Error> {
    let current = role(stored, flag::ETAG).map_or(&[][..], |(_, etag)| etag.as_bytes());
    let is_stale = |sent: Value<'_>| !sent.as_bytes().is_empty() && sent.as_bytes() != current;
    // A patch from outside the run has no accessors, and is decoded to be read.
    let patch_is_stale = role(request, flag::PATCH).and_then(|(field, patch)| {
        let table = field.table()?;
        Some(is_stale(patch.open(table)?.get(table.find(flag::ETAG)?)))
    });
    if patch_is_stale == Some(true)
        || role(request, flag::ETAG).is_some_and(|(_, sent)| is_stale(sent))
    {
        let message = "the etag is stale: the resource has changed since it was read";
        let error = Error::new(Code::Aborted, "ETAG_MISMATCH", message);
        return Err(error
            .with_metadata("name", role_text(stored, flag::NAME))
            .in_domain(R::TABLE.domain));
    }
    Ok(())
}

/// A name in a request, and where it is.
struct NameField<'a> {
    outer: Option<&'static Field>,
    field: Option<&'static Field>,
    text: &'a str,
}

#[inline]
fn target<Q: Message>(request: &Q) -> NameField<'_> {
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
    fn new(outer: Option<&'static Field>, found: Option<(&'static Field, Value<'a>)>) -> Self {
        Self {
            outer,
            field: found.map(|(field, _)| field),
            text: found.map_or("", |(_, name)| name.as_str()),
        }
    }

    #[inline]
    fn parse<N: ResourceName>(&self) -> Result<N::Borrowed<'a>, Error> {
        N::scan(self.text).ok_or_else(|| self.blame(N::SPEC.mismatch(self.text, false)))
    }

    #[cold]
    fn blame(&self, error: Error) -> Error {
        let outer = self.outer.map_or(Trail::Root, |outer| Trail::Field(&Trail::Root, outer));
        let Some(field) = self.field else { return error };
        let error = if field.is(flag::INPUT_ONLY) { error.without_input() } else { error };
        error.with_field(Trail::Field(&outer, field).path())
    }
}

/// Takes the resource out of the request's field that has `wanted`.
fn take_resource<Q: Message, R: Message>(request: &mut Q, wanted: Flags) -> R {
    resource_mut(request, wanted).map(std::mem::take).unwrap_or_default()
}

fn resource_mut<Q: Message, R: Message>(request: &mut Q, wanted: Flags) -> Option<&mut R> {
    request.edit_field(Q::TABLE.find(wanted)?.number, crate::access::Edit::Open).downcast()
}

/// Gives a resource that came from a client its name, and clears what the server owns.
fn make_new<R: Message>(resource: &mut R, name: &str) {
    resource.clear_output_only();
    crate::access::set_role(resource, flag::NAME, Value::Str(name));
    crate::access::set_role(resource, flag::ETAG, Value::Unset);
}
