//! The names in a request: its target and its parent.

use crate::error::Error;
use crate::error::trail::Trail;
use crate::message::flag;
use crate::message::role::role;
use crate::message::table::Field;
use crate::message::{Message, Value};
use crate::name::ResourceName;

/// A Get, Update or Delete request, which acts on one named resource.
///
/// ```
/// # use doc_api::GetBookRequest;
/// use prost_aip::prelude::*;
///
/// let request = GetBookRequest { name: "shelves/fiction/books/dune".into(), ..Default::default() };
/// let name = request.target_name()?;
/// assert_eq!((name.shelf(), name.book()), ("fiction", "dune"));
///
/// let request = GetBookRequest { name: "dune".into(), ..Default::default() };
/// assert_eq!(request.target_name().unwrap_err().violations()[0].field(), "name");
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a standard Get, Update or Delete request, or has no generated AIP code in scope",
    note = "it must be the request of such a unary RPC on a resource, and have its `name` or one reference to it",
    note = "the generator's option `lint=warn` says why a method has no helpers"
)]
pub trait TargetRequest: Message {
    /// The resource's name type.
    type Name: ResourceName;

    /// Parses the name of the resource. That is in the request's own name field if it has one, and
    /// otherwise in the resource that it updates.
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
///
/// ```
/// # use doc_api::ListBooksRequest;
/// use prost_aip::prelude::*;
///
/// let request = ListBooksRequest { parent: "shelves/fiction".into(), ..Default::default() };
/// assert_eq!(request.parent_name()?.shelf(), "fiction");
///
/// let request = ListBooksRequest { parent: "shelves/-".into(), ..Default::default() };
/// assert!(request.parent_name()?.has_wildcard()); // the books of every shelf
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a standard List or Create request with a parent, or has no generated AIP code in scope",
    note = "it must be the request of such a unary RPC on a nested resource, and have a string `parent`",
    note = "the generator's option `lint=warn` says why a method has no helpers"
)]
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

/// A name in a request, and where it is.
pub(super) struct NameField<'a> {
    outer: Option<&'static Field>,
    field: Option<&'static Field>,
    pub text: &'a str,
    /// Whether the patch that should hold it is left out.
    lacks_holder: bool,
}

#[inline]
pub(super) fn target<Q: Message>(request: &Q) -> NameField<'_> {
    let own = role(request, flag::TARGET);
    let Some((outer, patch)) = role(request, flag::PATCH).filter(|_| own.is_none()) else {
        return NameField::new(None, own);
    };
    // A patch that has a name type has accessors too.
    let read =
        |name| if let Value::Message(patch) = patch { patch.get(name) } else { Value::Unset };
    let name = outer.table().and_then(|table| table.find(flag::NAME));
    NameField {
        lacks_holder: patch.is_unset(),
        ..NameField::new(Some(outer), name.map(|name| (name, read(name))))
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
            lacks_holder: false,
        }
    }

    pub(super) fn check_holder(&self) -> Result<(), Error> {
        let Some(outer) = self.outer.filter(|_| self.lacks_holder) else { return Ok(()) };
        let message = format!("the resource is missing; `{}` is required", outer.name);
        let domain = outer.table().map_or("", |table| table.domain);
        Err(self.blame(Error::invalid("REQUIRED_FIELD_MISSING", message)).in_domain(domain))
    }

    #[inline]
    pub(super) fn parse<N: ResourceName>(&self) -> Result<N::Borrowed<'a>, Error> {
        N::scan(self.text).ok_or_else(|| {
            self.check_holder()
                .err()
                .unwrap_or_else(|| self.blame(N::SPEC.mismatch(self.text, false)))
        })
    }

    #[cold]
    pub(super) fn blame(&self, error: Error) -> Error {
        let outer = self.outer.map_or(Trail::Root, |outer| Trail::Field(&Trail::Root, outer));
        let Some(field) = self.field else { return error };
        let error = if field.is(flag::INPUT_ONLY) { error.without_input() } else { error };
        error.with_field(Trail::Field(&outer, field).path())
    }
}
