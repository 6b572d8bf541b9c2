//! Update (AIP-134).

use std::borrow::Cow;

use prost::Message as _;
use prost_types::FieldMask;

#[cfg(feature = "changes")]
use super::change::{Change, plan, secrets::update_has_guess};
use super::etag::check_etag;
use super::identity::{self, Identity};
use super::names::target;
use super::parts::{resource_mut, take_as_new};
#[cfg(feature = "changes")]
use super::validation::validate_upsert;
use super::validation::{validate_beside_patch, validate_new_resource, validate_request};
use crate::error::text::echo;
use crate::error::trail::Trail;
use crate::error::{Code, Error};
use crate::mask::{Mask, Nodes, Tree};
use crate::message::role::{is_on, role, role_name, set_role, set_scalar, unwrapped};
use crate::message::table::WellKnown;
use crate::message::{Edit, Message, Place, Value, flag};
use crate::update::{EmptyMask, imply_mask, update};

/// An Update request (AIP-134). Its *patch* is the field that holds the new values.
///
/// ```
/// # use doc_api::{Book, UpdateBookRequest};
/// use prost_aip::{Code, prelude::*};
///
/// # let [mut stored, ..] = doc_api::books();
/// # stored.rating = 3;
/// # stored.etag = stored.compute_etag();
/// // A client edits the book that it has read.
/// let request = UpdateBookRequest::from_diff(&stored, Book { rating: 5, ..stored.clone() }).unwrap();
///
/// // The handler applies the request to the book that it has stored.
/// if request.apply_update(&mut stored)? {
///     stored.etag = stored.compute_etag();
/// }
/// assert_eq!(stored.rating, 5);
///
/// // The same request now has a stale etag.
/// assert_eq!(request.apply_update(&mut stored).unwrap_err().code(), Code::Aborted);
/// # Ok::<(), prost_aip::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a standard Update request, or has no generated AIP code in scope",
    note = "it must be the request of a unary `Update…` or `Patch…` RPC, with one field that holds the message to update",
    note = "the generator's option `lint=warn` says why a method has no helpers"
)]
pub trait UpdateRequest: Message {
    /// What it updates.
    type Resource: Message;

    #[doc(hidden)]
    const IDENTITY: &'static [Identity] = &[];

    /// Validates the request and applies it to `stored`. Returns whether anything changed.
    ///
    /// This is [`apply_update_with`](Self::apply_update_with) for [`EmptyMask::Populated`], so a request
    /// without a mask updates the fields that are set in its patch.
    ///
    /// # Errors
    ///
    /// As for that method.
    fn apply_update(&self, stored: &mut Self::Resource) -> Result<bool, Error> {
        self.apply_update_with(stored, EmptyMask::Populated)
    }

    /// Validates the request, checks its target and etag, and updates `stored` under the mask.
    ///
    /// What identifies `stored`, by the request's target or its HTTP path, is never taken from the patch.
    ///
    /// Returns whether anything changed. If so the stored etag is cleared, so that a server which
    /// forgets to set a new one cannot accept a stale write.
    ///
    /// # Errors
    ///
    /// `ABORTED` if the etag is stale. `INVALID_ARGUMENT` if the request is invalid, is for another
    /// resource, or [`Mask::update`] refuses it. After any error `stored` is as it was.
    fn apply_update_with(
        &self,
        stored: &mut Self::Resource,
        empty_mask: EmptyMask,
    ) -> Result<bool, Error> {
        let mut mask = Tree::on_stack();
        let ready = validate_beside_patch(self)
            .and_then(|()| read_update_mask(self, empty_mask, &mut mask, Cow::Borrowed))
            .and_then(|()| check_target(self, stored))
            .and_then(|()| check_etag(self, stored));
        let apply = |stored: &mut Self::Resource| {
            with_patch(self, |patch, trail| {
                let narrowed = if Self::IDENTITY.is_empty() {
                    None
                } else {
                    Some(self.effective_mask(empty_mask)?)
                };
                let mask = narrowed.as_ref().map_or(mask.root(), Mask::root);
                update(mask, stored, patch, Self::Resource::TABLE, trail)
            })
        };
        if let Err(error) = ready {
            // An invalid request is told all its violations, unless what is stored excuses them.
            let violations = validate_request(self, Self::TABLE, empty_mask).err();
            let is_only_stale =
                || error.code() == Code::Aborted && apply(&mut stored.clone()).is_ok();
            return Err(violations.filter(|_| !is_only_stale()).unwrap_or(error));
        }
        let changed = apply(stored).map_err(|error| error.with_domain(Self::TABLE.domain))?;
        if changed {
            set_role(stored, flag::ETAG, Value::Unset);
        }
        Ok(changed)
    }

    /// The request's mask. If that is absent or empty, `empty_mask` says which fields it stands for. But
    /// if the method has no mask field and is bound to HTTP `put`, it always stands for every field.
    ///
    /// The mask may name fields that an update must not write, such as `OUTPUT_ONLY` ones, so intersect
    /// it with the fields that you store. The intersection leaves out each `INPUT_ONLY` or `IMMUTABLE` field
    /// that the client neither named nor sent. Apart from a resource's name, the mask never has a field that
    /// identifies what is updated.
    ///
    /// # Errors
    ///
    /// `INVALID_ARGUMENT` that blames the mask.
    fn effective_mask(&self, empty_mask: EmptyMask) -> Result<Mask<Self::Resource>, Error> {
        let mut tree = Tree::new();
        read_update_mask(self, empty_mask, &mut tree, |key| Cow::Owned(key.to_owned()))?;
        let mask = with_patch(self, |patch, _| Mask::of_update(tree, patch));
        Ok(identity::without(Self::IDENTITY, self, mask))
    }

    /// Gives the resource to create, if the request has `allow_missing`. Call it when the request's target
    /// does not exist.
    ///
    /// The resource is validated as for Create, whatever the mask. It has the target's name, and no etag or
    /// `OUTPUT_ONLY` fields.
    ///
    /// # Errors
    ///
    /// `NOT_FOUND` without `allow_missing`. `INVALID_ARGUMENT` if the resource is invalid, or its
    /// name matches no pattern or has the wildcard `-`.
    fn into_missing_resource(mut self) -> Result<Self::Resource, Error> {
        let name = name_to_create(&self).map_err(|error| error.in_domain(Self::TABLE.domain))?;
        let sent = (!Self::IDENTITY.is_empty()).then(|| self.clone());
        if let Some(sent) = &sent
            && let Some(patch) = resource_mut(&mut self, flag::PATCH)
        {
            identify(sent, patch);
        }
        with_patch(&self, |patch, trail| {
            validate_new_resource(patch, Self::Resource::TABLE, trail)
        })?;
        let mut resource = take_as_new(&mut self, flag::PATCH, &name);
        // Again, for the fields that are `OUTPUT_ONLY`.
        if let Some(sent) = &sent {
            identify(sent, &mut resource);
        }
        Ok(resource)
    }

    /// [`plan_update_with`](Self::plan_update_with) for [`EmptyMask::Populated`].
    ///
    /// # Errors
    ///
    /// As for that method.
    #[cfg(feature = "changes")]
    fn plan_update(&self, stored: Option<Self::Resource>) -> Result<Change<Self::Resource>, Error> {
        self.plan_update_with(stored, EmptyMask::Populated)
    }

    /// Plans to update `stored`, the target as the server found it, or to insert it under `allow_missing`.
    ///
    /// If nothing changes, nothing is written, unless the request sends or names an `INPUT_ONLY` field.
    ///
    /// # Errors
    ///
    /// As for [`apply_update_with`](Self::apply_update_with) and
    /// [`into_missing_resource`](Self::into_missing_resource). `FAILED_PRECONDITION` if `stored` is
    /// deleted, and `ABORTED` if it is missing and the request has an etag.
    #[cfg(feature = "changes")]
    fn plan_update_with(
        &self,
        stored: Option<Self::Resource>,
        empty_mask: EmptyMask,
    ) -> Result<Change<Self::Resource>, Error> {
        let Some(stored) = stored else {
            // AIP-134 has the mask ignored when the resource is created.
            if is_on(self, flag::ALLOW_MISSING) {
                validate_upsert(self)?;
            } else {
                validate_request(self, Self::TABLE, empty_mask)?;
            }
            let change = plan::upsert(self, self.clone().into_missing_resource()?)?;
            // A path may bind a field that the plan sets, such as `uid`.
            return change.edit(|resource| {
                identify(self, resource);
                Ok(())
            });
        };
        let has_guess = Self::Resource::TABLE.holds(flag::INPUT_ONLY)
            && (self.effective_mask(empty_mask))
                .is_ok_and(|mask| with_patch(self, |patch, _| update_has_guess(&mask, patch)));
        plan::replace(plan::is_trial(self), stored, has_guess, |resource| {
            self.apply_update_with(resource, empty_mask).map(drop)
        })
    }

    /// The request that turns `old` into `new`, with `old`'s name and etag. `None` if nothing that
    /// a client can write differs.
    ///
    /// If the method has no mask field, its server decides what an empty field in `new` means.
    #[must_use]
    fn from_diff(old: &Self::Resource, mut new: Self::Resource) -> Option<Self> {
        let mut request = Self::default();
        let mask = identity::without(Self::IDENTITY, &request, Mask::diff(old, &new));
        let mask = FieldMask { paths: mask.paths() };
        if mask.paths.is_empty() {
            return None;
        }
        for (in_resource, in_request) in [(flag::NAME, flag::TARGET), (flag::ETAG, flag::ETAG)] {
            if let Some((field, value)) = role(old, in_resource) {
                unwrapped(field, value, |value| {
                    set_role(&mut new, in_resource, value);
                    set_role(&mut request, in_request, value);
                });
            }
        }
        identity::take_from_resource(Self::IDENTITY, old, &mut request, &mut new);
        *resource_mut(&mut request, flag::PATCH)? = new;
        set_mask(&mut request, &mask)?;
        Some(request)
    }
}

/// Makes a new `resource` the one that `request` asks for.
fn identify<Q: UpdateRequest>(request: &Q, resource: &mut Q::Resource) {
    with_patch(request, |patch, _| {
        identity::give_to_resource(Q::IDENTITY, request, patch, resource);
    });
}

/// `keep` borrows or copies the keys of its paths.
#[inline]
fn read_update_mask<'q, 't, Q: UpdateRequest>(
    request: &'q Q,
    empty_mask: EmptyMask,
    tree: &mut Tree<'t, impl Nodes<'t>>,
    keep: fn(&'q str) -> Cow<'t, str>,
) -> Result<(), Error> {
    let table = Q::Resource::TABLE;
    if let Some((field, mask)) = role(request, flag::UPDATE_MASK) {
        tree.read_field(mask, Q::Resource::TABLE, keep)
            .map_err(|error| error.with_field(field.name))?;
    }
    if tree.is_empty() {
        let field = Q::TABLE.find(flag::PATCH);
        with_patch(request, |patch, _| imply_mask(tree, empty_mask, field, patch, table));
    }
    Ok(())
}

/// A patch that is unset counts as empty.
#[inline]
pub(super) fn with_patch<Q: UpdateRequest, T>(
    request: &Q,
    visit: impl FnOnce(&Q::Resource, &Trail<'_>) -> T,
) -> T {
    let found = role(request, flag::PATCH);
    let trail = found.map_or(Trail::Root, |(field, _)| Trail::Field(&Trail::Root, field));
    match found.and_then(|(_, patch)| patch.downcast()) {
        Some(patch) => visit(patch, &trail),
        None => visit(&Q::Resource::default(), &trail),
    }
}

fn check_target<Q: UpdateRequest>(request: &Q, stored: &Q::Resource) -> Result<(), Error> {
    let (target, name) = (target(request), role_name(stored, flag::NAME));
    if Q::Resource::TABLE.find(flag::NAME).is_none() || (target.text == name && !name.is_empty()) {
        return Ok(());
    }
    let message =
        format!("{} is not the name of the stored resource, {}", echo(target.text), echo(name));
    Err(target.blame(Error::invalid("RESOURCE_NAME_MISMATCH", message)).in_domain(Q::TABLE.domain))
}

fn name_to_create<Q: UpdateRequest>(request: &Q) -> Result<String, Error> {
    let target = target(request);
    target.check_holder()?;
    if !is_on(request, flag::ALLOW_MISSING) {
        return Err(Error::missing(target.text));
    }
    let table = Q::Resource::TABLE;
    let name_field = table.find(flag::NAME).map(|field| field.number);
    if let Some((_, spec)) = table.references.iter().find(|(number, _)| Some(*number) == name_field)
    {
        if !spec.matches(target.text) {
            return Err(target.blame(spec.mismatch(target.text, false)));
        }
        if spec.has_wildcard(target.text) {
            return Err(target.blame(spec.wildcard_in_new_name(target.text)));
        }
    }
    Ok(target.text.to_owned())
}

fn set_mask<Q: Message>(request: &mut Q, mask: &FieldMask) -> Option<()> {
    let Some(field) = Q::TABLE.find(flag::UPDATE_MASK) else { return Some(()) };
    if field.well_known() != Some(WellKnown::FieldMask) {
        set_scalar(request, field, Value::Str(&mask.paths.join(",")));
        return Some(());
    }
    match request.edit_field(field.number, Edit::Open) {
        Place::Wire(place) => {
            place.replace(place.decode_another(mask.encode_to_vec().into()).ok()?);
        }
        place => place.downcast::<FieldMask>()?.clone_from(mask),
    }
    Some(())
}
