//! The rules of each method (AIP-133 to AIP-135, AIP-163, AIP-164).
//!
//! Each request is valid by now, except for an Update of a stored resource.

use super::outcome::{Action, Change};
use super::secrets::edit_has_guess;
use super::stamps::Stamps;
use crate::error::text::echo;
use crate::error::{Code, Error};
use crate::message::open::Absent;
use crate::message::role::{is_on, role, role_name};
use crate::message::{Message, flag};
use crate::methods::etag::check_etag;
use crate::methods::names::{NameField, target};

/// `resource` has its name.
pub(in crate::methods) fn create<Q: Message, R: Message>(
    request: &Q,
    resource: R,
) -> Result<Change<R>, Error> {
    let name = role_name(&resource, flag::NAME);
    let parent = NameField::new(None, role(request, flag::PARENT));
    check_ids::<R>(parent.text, &parent)?;
    check_ids::<R>(name, &NameField::new(None, role(request, flag::RESOURCE_ID)))?;
    insert(is_trial(request), resource, Action::Create)
}

pub(in crate::methods) fn upsert<Q: Message, R: Message>(
    request: &Q,
    resource: R,
) -> Result<Change<R>, Error> {
    check_ids::<R>(role_name(&resource, flag::NAME), &target(request))?;
    // An etag is for a resource that has gone since, and must not bring it back.
    check_etag(request, &resource)?;
    insert(is_trial(request), resource, Action::Upsert)
}

pub(super) fn insert<R: Message>(
    is_trial: bool,
    mut resource: R,
    action: Action,
) -> Result<Change<R>, Error> {
    let stamps = Stamps::of::<R>();
    stamps.copy(&Absent, &mut resource);
    stamps.create(&mut resource)?;
    Ok(start(is_trial, None, resource).writing(action, stamps))
}

/// `update` changes a copy of `stored`. With `has_guess`, the change writes whatever comes of it.
pub(in crate::methods) fn replace<R: Message>(
    is_trial: bool,
    stored: R,
    has_guess: bool,
    update: impl FnOnce(&mut R) -> Result<(), Error>,
) -> Result<Change<R>, Error> {
    let mut resource = stored.clone();
    // An Update is validated as it is applied. An invalid one is told so whatever the resource's state.
    match update(&mut resource) {
        Err(error) if error.code() == Code::InvalidArgument => return Err(error),
        updated => check_live(&stored).and(updated)?,
    }
    Stamps::of::<R>().copy(&stored, &mut resource);
    let is_renamed = role_name(&resource, flag::NAME) != role_name(&stored, flag::NAME);
    if is_renamed {
        return Err(refusal(
            &stored,
            Code::Internal,
            "RESOURCE_RENAMED",
            "was renamed by the server's edit",
        ));
    }
    start(is_trial, Some(stored), resource).settle(has_guess)
}

pub(in crate::methods) fn edit<Q: Message, R: Message>(
    request: &Q,
    stored: Option<R>,
    edit: impl FnOnce(&mut R) -> Result<(), Error>,
) -> Result<Change<R>, Error> {
    let stored = existing(request, stored)?;
    // The server's edit must not see a deleted resource.
    check_live(&stored)?;
    replace(is_trial(request), stored, edit_has_guess::<Q, R>(request), |resource| {
        check_etag(request, resource)?;
        edit(resource)
    })
}

pub(in crate::methods) fn delete<Q: Message, R: Message>(
    request: &Q,
    stored: Option<R>,
    is_soft: bool,
) -> Result<Change<R>, Error> {
    let stored = stored.map(|stored| existing(request, Some(stored))).transpose()?;
    let is_gone = |stored: &R| is_soft && Stamps::is_deleted(stored) == Some(true);
    let stored = match stored {
        Some(stored) if !is_gone(&stored) => stored,
        gone if is_on(request, flag::ALLOW_MISSING) => {
            let change = start(is_trial(request), gone.clone(), gone.unwrap_or_default());
            return Ok(Change { action: Action::Skip, ..change });
        }
        _ => return Err(missing::<Q, R>(request)),
    };
    check_etag(request, &stored)?;
    let is_trial = is_trial(request);
    if is_soft { soft_delete(is_trial, stored) } else { Ok(remove(is_trial, stored)) }
}

pub(super) fn remove<R: Message>(is_trial: bool, stored: R) -> Change<R> {
    Change { action: Action::Remove, ..start(is_trial, Some(stored.clone()), stored) }
}

pub(super) fn soft_delete<R: Message>(is_trial: bool, stored: R) -> Result<Change<R>, Error> {
    match Stamps::is_deleted(&stored) {
        Some(false) => {}
        Some(true) => {
            return Err(Error::missing(role_name(&stored, flag::NAME)).in_domain(R::TABLE.domain));
        }
        None => {
            let state = "has no `delete_time`, so it can only be removed";
            return Err(refusal(&stored, Code::Internal, "NO_SOFT_DELETE", state));
        }
    }
    let mut change = start(is_trial, Some(stored.clone()), stored);
    let stamps = Stamps::of::<R>();
    let time = stamps.update(&mut change.resource)?;
    stamps.delete(&mut change.resource, time)?;
    Ok(change.writing(Action::Replace, stamps))
}

pub(in crate::methods) fn undelete<Q: Message, R: Message>(
    request: &Q,
    stored: Option<R>,
) -> Result<Change<R>, Error> {
    let stored = existing(request, stored)?;
    check_deleted(&stored)?;
    check_etag(request, &stored)?;
    restore(is_trial(request), stored)
}

pub(super) fn restore<R: Message>(is_trial: bool, stored: R) -> Result<Change<R>, Error> {
    let mut change = start(is_trial, Some(stored.clone()), stored);
    Stamps::of::<R>().undelete(&mut change.resource);
    change.settle(true)
}

pub(in crate::methods) fn is_trial<Q: Message>(request: &Q) -> bool {
    is_on(request, flag::VALIDATE_ONLY)
}

fn start<R: Message>(is_trial: bool, previous: Option<R>, resource: R) -> Change<R> {
    Change { previous, resource, action: Action::Keep, is_trial, is_rehearsed: false }
}

/// The stored resource, if it is the one that the request names.
fn existing<Q: Message, R: Message>(request: &Q, stored: Option<R>) -> Result<R, Error> {
    let stored = stored.ok_or_else(|| missing::<Q, R>(request))?;
    let (target, name) = (target(request), role_name(&stored, flag::NAME));
    if target.text == name {
        return Ok(stored);
    }
    let message =
        format!("{} is not the name of the stored resource, {}", echo(target.text), echo(name));
    Err(target.blame(Error::invalid("RESOURCE_NAME_MISMATCH", message)).in_domain(R::TABLE.domain))
}

pub(super) fn check_deleted<R: Message>(stored: &R) -> Result<(), Error> {
    if Stamps::is_deleted(stored) == Some(true) {
        return Ok(());
    }
    Err(refusal(stored, Code::AlreadyExists, "RESOURCE_ALREADY_EXISTS", "is not deleted"))
}

pub(super) fn check_live<R: Message>(stored: &R) -> Result<(), Error> {
    if Stamps::is_deleted(stored) != Some(true) {
        return Ok(());
    }
    let state = "is deleted, and cannot be changed";
    Err(refusal(stored, Code::FailedPrecondition, "RESOURCE_DELETED", state))
}

fn missing<Q: Message, R: Message>(request: &Q) -> Error {
    Error::missing(target(request).text).in_domain(R::TABLE.domain)
}

fn refusal<R: Message>(stored: &R, code: Code, reason: &'static str, state: &str) -> Error {
    let name = role_name(stored, flag::NAME);
    Error::new(code, reason, format!("{} {state}", echo(name)))
        .with_metadata("name", name)
        .in_domain(R::TABLE.domain)
}

/// Such ids look like others, and some databases cannot hold them.
pub(super) fn check_ids<R: Message>(name: &str, source: &NameField<'_>) -> Result<(), Error> {
    let is_space = |symbol: char| symbol.is_whitespace() || symbol == '\u{feff}';
    for id in name.split('/') {
        let rule = if id.contains(char::is_control) {
            "hold a control character"
        } else if id.starts_with(is_space) || id.ends_with(is_space) {
            "start or end with a space"
        } else {
            continue;
        };
        let error =
            Error::invalid("INVALID_RESOURCE_ID", format!("the id {} must not {rule}", echo(id)));
        return Err(source.blame(error.with_metadata("id", id)).in_domain(R::TABLE.domain));
    }
    Ok(())
}
