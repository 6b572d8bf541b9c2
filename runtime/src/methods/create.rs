//! Create (AIP-133).

#[cfg(feature = "changes")]
use super::change::{Change, plan};
use super::names::NameField;
use super::parts::{resource_mut, take_as_new};
use super::validation::validate_create_request;
use crate::error::Error;
use crate::error::text::echo;
use crate::message::flag;
use crate::message::role::{role, role_name, text_in};
use crate::message::{Message, Value};
use crate::name::{ResourceName, child_name, validate_resource_id};

/// A Create request (AIP-133) that has the fields from which to name the new resource.
///
/// ```
/// # use doc_api::{Book, CreateBookRequest};
/// use prost_aip::prelude::*;
///
/// let book = Some(Book { title: "Dune".into(), ..Default::default() });
/// let request = CreateBookRequest { parent: "shelves/fiction".into(), book, ..Default::default() };
///
/// // The request has no `book_id`, so the closure makes one.
/// let book = request.into_resource(|| "b1".into())?;
/// assert_eq!(book.name, "shelves/fiction/books/b1");
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a standard Create request that can name its resource, or has no generated AIP code in scope",
    note = "it must be the request of a unary `Create…` RPC, with one field of the resource that it returns and, if that is nested, a `parent`",
    note = "if the generator warned that a field may hold the id, choose with its option `create_id` or `server_id`",
    note = "the generator's option `lint=warn` says why a method has no helpers"
)]
pub trait CreateRequest: Message {
    /// What it creates.
    type Resource: Message;

    /// The resource's name type.
    type Name: ResourceName;

    /// Validates the request and gives its resource, ready to store.
    ///
    /// The resource is named from the parent and the id, and `new_id` is called if the request has no id.
    /// Any name, etag and `OUTPUT_ONLY` fields that the client sent in it are dropped. A resource that the
    /// request leaves out counts as empty.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` if the request is invalid, or the parent or the id does not make a name or
    /// has the wildcard `-`.
    fn into_resource(mut self, new_id: impl FnOnce() -> String) -> Result<Self::Resource, Error> {
        if let Some((field, Value::Unset)) = role(&self, flag::CREATED) {
            if field.is(flag::REQUIRED) {
                validate_create_request(&self, Self::TABLE)?;
            }
            resource_mut::<_, Self::Resource>(&mut self, flag::CREATED);
        }
        if !self.is_plainly_valid(0) {
            validate_create_request(&self, Self::TABLE)?;
        }
        let name = new_name(&self, new_id).map_err(|error| error.in_domain(Self::TABLE.domain))?;
        Ok(take_as_new(&mut self, flag::CREATED, &name))
    }

    /// Checks the id that the client chose, if it chose one, against AIP-122.
    ///
    /// ```
    /// # use doc_api::CreateBookRequest;
    /// # use prost_aip::prelude::*;
    /// let request = CreateBookRequest { book_id: "Dune".into(), ..Default::default() };
    /// let error = request.validate_id().unwrap_err();
    /// assert_eq!((error.violations()[0].field(), error.domain()), ("book_id", "library.example.com"));
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`validate_resource_id`], but it blames the id's field, in the API's domain.
    fn validate_id(&self) -> Result<(), Error> {
        with_id(self, |source, id, _| {
            let checked = if source.text.is_empty() { Ok(()) } else { validate_resource_id(id) };
            checked.map_err(|error| source.blame(error).in_domain(Self::TABLE.domain))
        })
    }

    /// Plans to insert what [`into_resource`](Self::into_resource) gives, with its `uid`, times and etag.
    ///
    /// [`change::new_id`](crate::change::new_id) is a ready `new_id`.
    ///
    /// # Errors
    ///
    /// As for that method, and if an id has a control character or a space at either end.
    #[cfg(feature = "changes")]
    fn plan_create(
        &self,
        new_id: impl FnOnce() -> String,
    ) -> Result<Change<Self::Resource>, Error> {
        plan::create(self, self.clone().into_resource(new_id)?)
    }
}

fn new_name<Q: CreateRequest>(
    request: &Q,
    new_id: impl FnOnce() -> String,
) -> Result<String, Error> {
    let parent = NameField::new(None, role(request, flag::PARENT));
    with_id(request, |source, id, is_name| {
        let chosen_id = || if source.text.is_empty() { new_id() } else { id.to_owned() };
        let name = child_name(Q::Name::SPEC, parent.text, chosen_id)
            .map_err(|(error, is_id)| if is_id { source } else { &parent }.blame(error))?;
        if is_name && name != source.text {
            let message = format!("{} is no name under the request's parent", echo(source.text));
            return Err(source.blame(Error::invalid("INVALID_RESOURCE_NAME", message)));
        }
        Ok(name)
    })
}

/// Gives `visit` the field of the client's id, the id, and whether the field has a whole name.
fn with_id<Q: CreateRequest, T>(
    request: &Q,
    visit: impl FnOnce(&NameField<'_>, &str, bool) -> T,
) -> T {
    let (outer, found) = match role(request, flag::RESOURCE_ID) {
        Some((outer, resource)) if outer.is(flag::CREATED) => {
            let read =
                |id| if let Value::Message(it) = resource { it.get(id) } else { Value::Unset };
            (Some(outer), Q::Resource::TABLE.find(flag::RESOURCE_ID).map(|id| (id, read(id))))
        }
        own => (None, own),
    };
    let text = found.map(|(field, value)| text_in(field, value)).unwrap_or_default();
    let source = NameField::new(outer, found.map(|(field, _)| (field, Value::Str(&text))));
    // Where callers choose the id by the resource's name, they may send all of that.
    let is_name = found.is_some_and(|(field, _)| field.is(flag::NAME)) && text.contains('/');
    let id = if is_name { id_in(&text, role_name(request, flag::PARENT)) } else { &text };
    visit(&source, id, is_name)
}

/// What follows the collection in `name`. It has slashes if the pattern ends in `=**`.
fn id_in<'a>(name: &'a str, parent: &str) -> &'a str {
    let below = name.strip_prefix(parent).map(|below| below.trim_start_matches('/'));
    below.map_or_else(|| name.rsplit_once('/'), |below| below.split_once('/')).unwrap_or_default().1
}
