//! The Batch methods (AIP-231, AIP-233 to AIP-235).

use std::mem::{discriminant, take};

use super::names::target;
use super::validation::validate_create_request;
use crate::error::text::echo;
use crate::error::{Code, Error, Violation};
use crate::message::equality::Equality;
use crate::message::flag::{self, Flags};
use crate::message::role::{role, role_text, set_role};
use crate::message::table::{Field, Kind, Shape, WellKnown};
use crate::message::{Edit, Fields, Message, Place, Value};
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

    /// Validates the batch and gives its requests, in order.
    ///
    /// Each gets the fields that it shares with the batch and leaves empty, such as `parent`,
    /// `update_mask` and `validate_only`. A `request_id` is not handed down.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` if there are none or more than 1,000, or if one is invalid, has a wildcard or
    /// disagrees with the batch. The error names the index. `INTERNAL` if the batch sets `validate_only`
    /// or a mask that its requests have no field for.
    fn into_requests(mut self) -> Result<Vec<Self::Request>, Error> {
        let batch = Batch::open::<Self, Self::Name>(&self, Self::ITEMS)?;
        let mut requests = batch.take_requests::<Self>(&mut self)?;
        let shared = shared_fields::<Self, Self::Request>(&self)?;
        for (index, request) in requests.iter_mut().enumerate() {
            let prefix = || format!("{}[{index}]", batch.items.name);
            complete(&self, &shared, batch.spec, request)
                .map_err(|error| within(&prefix(), &error))?;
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
        check_name(self.spec, text, role_text(batch, flag::PARENT))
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

const MASKS: Flags = flag::UPDATE_MASK | flag::READ_MASK;

/// The fields that the batch sets, but for its parent, each with its like in a request.
fn shared_fields<Q: BatchRequest, I: Message>(
    batch: &Q,
) -> Result<Vec<(&'static Field, &'static Field)>, Error> {
    let mut shared = Vec::new();
    for field in Q::TABLE.fields.iter().filter(|field| (batch as &dyn Fields).has(field)) {
        if field.is(flag::PARENT | flag::ETAG) || field.name == "request_id" {
            continue;
        }
        let is_update_mask = is_called_update_mask(field);
        let mut fitting = I::TABLE.fields.iter().filter(|other| {
            !other.is(flag::TARGET | flag::RESOURCE_ID)
                && other.is_single()
                && field.is_single()
                && discriminant(&other.kind) == discriminant(&field.kind)
                && other.table().map(|it| it.name) == field.table().map(|it| it.name)
        });
        let like = (fitting.clone().find(|other| other.name == field.name))
            .or_else(|| fitting.find(|other| is_update_mask && other.is(flag::UPDATE_MASK)));
        let may_be_update_mask = field.number != Q::ITEMS
            && I::TABLE.find(flag::PATCH).is_some()
            && may_list_paths(field);
        match like {
            Some(like) => shared.push((field, like)),
            // Without it, a request would write what the batch says not to.
            None if is_update_mask || may_be_update_mask || field.name == "validate_only" => {
                let cause = format!("{} has no field to take its `{}`", I::TABLE.name, field.name);
                return Err(unfit::<Q>(&cause));
            }
            None => {}
        }
    }
    Ok(shared)
}

/// In snake case or camel case.
fn is_called_update_mask(field: &Field) -> bool {
    let names = ["update_mask", "updateMask", "field_mask", "fieldMask"];
    names.iter().any(|name| field.name.eq_ignore_ascii_case(name))
}

/// Whether it could be a mask of any type, or a message of options that has one, but is no read mask.
fn may_list_paths(field: &Field) -> bool {
    let name = field.name.to_ascii_lowercase();
    let is_named_so =
        ["mask", "fields", "field_names", "paths"].iter().any(|word| name.contains(word));
    let has_paths = match field.table() {
        Some(table) => {
            table.name.ends_with("Mask") || table.fields.iter().any(is_called_update_mask)
        }
        None => is_named_so && matches!(field.kind, Kind::String | Kind::Enum(_)),
    };
    has_paths && !field.is(flag::READ_MASK) && !matches!(field.shape, Shape::Map(_))
}

/// Hands the batch's fields down to one request, and validates that.
fn complete<Q: Message, I: Message>(
    batch: &Q,
    shared: &[(&'static Field, &'static Field)],
    spec: &'static NameSpec,
    request: &mut I,
) -> Result<(), Error> {
    for &(field, like) in shared {
        let (given, own) = (batch.get_field(field.number), request.get_field(like.number));
        let is_mask = like.is(MASKS);
        if is_mask && mask_paths(given, field).is_empty() {
            continue;
        }
        if !own.fills(like.shape) || (is_mask && mask_paths(own, like).is_empty()) {
            request.edit_field(like.number, Edit::Set(&given));
        } else if !(Equality { ignore: 0, by_value: false }.holds(&given, &own, like, 0)
            || (is_mask && mask_paths(given, field) == mask_paths(own, like)))
        {
            let message = format!("it differs from the batch's `{}`", field.name);
            return Err(disagreement(message).with_field(like.name).in_domain(spec.service));
        }
    }

    let parent = role_text(batch, flag::PARENT);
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
    if role_text(request, flag::PARENT).is_empty() {
        set_role(request, flag::PARENT, Value::Str(parent));
    }
    let own = role_text(request, flag::PARENT);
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

/// Those of a `FieldMask` or a string, in no order of their own.
fn mask_paths(mask: Value<'_>, field: &Field) -> Vec<String> {
    let table = field.table().filter(|table| table.well_known == Some(WellKnown::FieldMask));
    let opened = table.and_then(|table| mask.open(table));
    let list = opened.as_ref().map_or(Value::Unset, |mask| mask.get_field(1));
    let entries =
        (0..list.count()).map(|index| list.element(index).as_str()).chain([mask.as_str()]);
    let paths =
        entries.flat_map(|entry| entry.split(',')).map(str::trim).filter(|path| !path.is_empty());
    let mut paths: Vec<_> = paths.map(str::to_owned).collect();
    paths.sort_unstable();
    paths.dedup();
    paths
}

/// An error about one request, as one about the batch.
fn within(prefix: &str, error: &Error) -> Error {
    let move_down =
        |it: &Violation| Violation::new(format!("{prefix}.{}", it.field()), it.description());
    let mut violations: Vec<_> = error.violations().iter().map(move_down).collect();
    if violations.is_empty() {
        violations.push(Violation::new(prefix, error.to_string()));
    }
    Error::from_violations(error.static_reason(), violations).with_domain(error.domain())
}

fn disagreement(message: String) -> Error {
    Error::invalid("BATCH_MISMATCH", message)
}

fn unfit<Q: Message>(cause: &str) -> Error {
    let message = format!("{} cannot be split into its requests: {cause}", Q::TABLE.name);
    Error::new(Code::Internal, "BATCH_NOT_SPLIT", message).in_domain(Q::TABLE.domain)
}
