//! The Batch methods (AIP-231, AIP-233 to AIP-235).

use std::mem::take;

use super::names::target;
use super::shared::{Pair, Shared, hand_down, shared_fields};
use super::validation::validate_create_request;
use crate::error::text::echo;
use crate::error::{Code, Error};
use crate::message::flag;
use crate::message::role::{role, role_name, set_role};
use crate::message::table::{Field, Kind};
use crate::message::{Edit, Message, Place, Value};
use crate::name::{NameSpec, ResourceName};

const MAX_BATCH: usize = 1000;

/// A `BatchGet` or `BatchDelete` request with a list of names.
///
/// ```
/// # use change_tests::library::BatchGetBooksRequest;
/// use prost_aip::prelude::*;
///
/// let names = vec!["shelves/a/books/dune".into()];
/// let request = BatchGetBooksRequest { parent: "shelves/a".into(), names, ..Default::default() };
/// assert_eq!(request.batch_names()?[0].book(), "dune");
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a Batch request with names, or has no generated AIP code in scope",
    note = "it must be the request of a unary `BatchGet…` or `BatchDelete…` RPC, and have `names` that refer to a resource"
)]
pub trait BatchNamesRequest: Message {
    /// The resources' name type.
    type Name: ResourceName;

    #[doc(hidden)]
    const NAMES: u32;

    /// Validates the request and gives its names, in order. The batch's `parent` may have the wildcard
    /// `-`, or be empty.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` if there are none or more than 1,000, or if one is no such name, has a
    /// wildcard or lies under another parent. The error names the index.
    fn batch_names(&self) -> Result<Vec<<Self::Name as ResourceName>::Borrowed<'_>>, Error> {
        let batch = Batch::open::<Self, Self::Name>(self, Self::NAMES)?;
        self.validate_request()?;
        let names = self.get_field(Self::NAMES);
        let parse = |index| batch.name::<Self::Name>(self, names.element(index).as_str(), index);
        (0..names.count()).map(parse).collect()
    }
}

/// A Batch request that stands for several standard ones.
///
/// ```
/// # use change_tests::library::{BatchCreateBooksRequest, Book, CreateBookRequest};
/// use prost_aip::prelude::*;
///
/// let book = Some(Book { title: "Dune".into(), ..Book::default() });
/// let requests = vec![CreateBookRequest { book, ..Default::default() }];
/// let batch = BatchCreateBooksRequest { parent: "shelves/a".into(), requests, ..Default::default() };
/// assert_eq!(batch.into_requests()?[0].parent, "shelves/a");
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a Batch request with standard requests, or has no generated AIP code in scope",
    note = "it must be the request of a unary `Batch…` RPC, and have `requests` of the standard method with the same verb",
    note = "a `BatchDelete…` may have `names` instead, if its resource has a standard Delete"
)]
pub trait BatchRequest: Message {
    /// The standard request.
    type Request: Message;

    #[doc(hidden)]
    type Name: ResourceName;

    /// The field with the requests, or with their names.
    #[doc(hidden)]
    const ITEMS: u32;

    /// `None` in files of format 2.
    #[doc(hidden)]
    const SHARED: Option<&'static [Shared]> = None;

    /// Validates the batch and gives its requests, in order.
    ///
    /// Each gets the fields that it shares with the batch and leaves empty, such as `parent`,
    /// `update_mask` and `validate_only`. A `request_id` is not handed down.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` if there are none or more than 1,000, or if one is invalid, has a wildcard or
    /// disagrees with the batch. The error names the index. `INTERNAL` if the batch sets `validate_only`
    /// or a mask that its requests have no field for, which the generator warns of.
    fn into_requests(mut self) -> Result<Vec<Self::Request>, Error> {
        let batch = Batch::open::<Self, Self::Name>(&self, Self::ITEMS)?;
        let mut requests = batch.take_requests::<Self>(&mut self)?;
        let table = Self::Request::TABLE;
        let shared = shared_fields(&self, Self::ITEMS, Self::SHARED, table).map_err(|field| {
            unfit::<Self>(&format!("{} has no field to take its `{}`", table.name, field.name))
        })?;
        for (index, request) in requests.iter_mut().enumerate() {
            let prefix = || format!("{}[{index}]", batch.items.name);
            complete(&self, &shared, batch.spec, request)
                .map_err(|error| error.within(&prefix()))?;
        }
        Ok(requests)
    }
}

/// A batch of an allowed size, under a parent that could be one.
struct Batch {
    items: &'static Field,
    spec: &'static NameSpec,
}

impl Batch {
    fn open<Q: Message, N: ResourceName>(batch: &Q, number: u32) -> Result<Self, Error> {
        let items = Q::TABLE.numbered(number).ok_or_else(|| unfit::<Q>("it has no list"))?;
        let count = batch.get_field(number).count();
        let refusal = |reason, message| {
            Err(Error::invalid(reason, message).with_field(items.name).in_domain(N::SPEC.service))
        };
        if count == 0 {
            return refusal("REQUIRED_FIELD_MISSING", "it is required".to_owned());
        }
        if count > MAX_BATCH {
            return refusal(
                "BATCH_TOO_LARGE",
                format!("a batch has at most {MAX_BATCH} items, not {count}"),
            );
        }
        if let Some((field, parent)) = role(batch, flag::PARENT).filter(|(_, it)| !it.is_zero()) {
            N::SPEC.check_parent(parent.as_str()).map_err(|error| error.with_field(field.name))?;
        }
        Ok(Self { items, spec: N::SPEC })
    }

    fn name<'a, N: ResourceName>(
        &self,
        batch: &impl Message,
        text: &'a str,
        index: usize,
    ) -> Result<N::Borrowed<'a>, Error> {
        check_name(self.spec, text, role_name(batch, flag::PARENT))
            .and_then(|()| crate::name::parse::<N>(text))
            .map_err(|error| error.with_field(format!("{}[{index}]", self.items.name)))
    }

    /// Also validates the batch's own fields.
    fn take_requests<Q: BatchRequest>(&self, batch: &mut Q) -> Result<Vec<Q::Request>, Error> {
        if matches!(self.items.kind, Kind::String) {
            batch.validate_request()?;
            let names = batch.get_field(Q::ITEMS);
            let request = |index| {
                let mut request = Q::Request::default();
                self.name::<Q::Name>(batch, names.element(index).as_str(), index)?;
                set_role(&mut request, flag::TARGET, names.element(index));
                Ok(request)
            };
            return (0..names.count()).map(request).collect();
        }
        let Place::List(list) = batch.edit_field(Q::ITEMS, Edit::Open) else {
            return Err(unfit::<Q>("it has no list"));
        };
        let requests = list.storage_mut().downcast_mut().map(take);
        let requests = requests.ok_or_else(|| unfit::<Q>("its list is of another type"))?;
        // The requests are judged once they are complete, so their absence is no fault here.
        if let Err(error) = batch.validate_request() {
            let own = error.violations().iter().filter(|it| it.field() != self.items.name);
            let own: Vec<_> = own.cloned().collect();
            if !own.is_empty() {
                return Err(
                    Error::from_violations(error.static_reason(), own).with_domain(error.domain())
                );
            }
        }
        Ok(requests)
    }
}

fn check_name(spec: &'static NameSpec, name: &str, parent: &str) -> Result<(), Error> {
    if !spec.matches(name) {
        Err(spec.mismatch(name, false))
    } else if spec.has_wildcard(name) {
        let message = format!("{} has the wildcard \"-\", which a batch cannot take", echo(name));
        Err(Error::invalid("INVALID_RESOURCE_NAME", message).in_domain(spec.service))
    } else if parent.is_empty() || spec.is_under(name, parent) {
        Ok(())
    } else {
        Err(disagreement(format!(
            "{} is not under the batch's parent, {}",
            echo(name),
            echo(parent)
        ))
        .in_domain(spec.service))
    }
}

/// Hands the batch's fields down to one request, and validates that.
fn complete<Q: Message, I: Message>(
    batch: &Q,
    shared: &[Pair],
    spec: &'static NameSpec,
    request: &mut I,
) -> Result<(), Error> {
    for &(field, like) in shared {
        if !hand_down(batch.get_field(field.number), (field, like), request) {
            let message = format!("it differs from the batch's `{}`", field.name);
            return Err(disagreement(message).with_field(like.name).in_domain(spec.service));
        }
    }

    let parent = role_name(batch, flag::PARENT);
    if I::TABLE.find(flag::CREATED).is_some() {
        hand_down_parent(parent, request).map_err(|error| error.in_domain(spec.service))?;
        return validate_create_request(request, I::TABLE);
    }
    request.validate_request()?;
    let target = target(request);
    check_name(spec, target.text, parent).map_err(|error| target.blame(error))
}

fn hand_down_parent<I: Message>(parent: &str, request: &mut I) -> Result<(), Error> {
    let Some(field) = I::TABLE.find(flag::PARENT) else { return Ok(()) };
    if role_name(request, flag::PARENT).is_empty() {
        set_role(request, flag::PARENT, Value::Str(parent));
    }
    let own = role_name(request, flag::PARENT);
    let (segments, wanted) = (own.split('/'), parent.split('/'));
    let is_same = segments.clone().count() == wanted.clone().count()
        && segments.clone().zip(wanted).all(|(own, wanted)| own == wanted || wanted == "-");
    let error = if segments.clone().any(|segment| segment == "-") {
        let message =
            format!("{} has the wildcard \"-\", which cannot be part of a new name", echo(own));
        Error::invalid("INVALID_RESOURCE_ID", message)
    } else if parent.is_empty() || is_same {
        return Ok(());
    } else {
        disagreement(format!("{} is not the batch's parent, {}", echo(own), echo(parent)))
    };
    Err(error.with_field(field.name))
}

fn disagreement(message: String) -> Error {
    Error::invalid("BATCH_MISMATCH", message)
}

fn unfit<Q: Message>(cause: &str) -> Error {
    let message = format!("{} cannot be split into its requests: {cause}", Q::TABLE.name);
    Error::new(Code::Internal, "BATCH_NOT_SPLIT", message).in_domain(Q::TABLE.domain)
}
