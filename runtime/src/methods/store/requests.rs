//! The fields of a request that are for the store.

use sha2::{Digest, Sha256};

use super::resources::check_parent;
use crate::error::{Code, Error};
use crate::message::role::role;
use crate::message::{Edit, Message, Value, flag};
use crate::methods::read::ListRequest;
use crate::methods::version::version_of;
use crate::methods::well_named::{is_on, is_string, is_switch, single};

/// The parent to list under, which has passed [`check_parent`]. It is empty at the top level.
///
/// # Errors
///
/// `INVALID_ARGUMENT` that blames `parent`. `INTERNAL` if the request has no such field and its
/// resource needs one, since listing under every parent might show one caller another's resources.
pub fn list_parent<Q: ListRequest>(request: &Q) -> Result<&str, Error> {
    let Some((field, parent)) = role(request, flag::PARENT) else {
        return check_parent::<Q::Resource>("").map(|()| "").map_err(|_| {
            let message =
                format!("{} has no `parent`, and the server has named none", Q::TABLE.name);
            Error::new(Code::Internal, "LIST_WITHOUT_PARENT", message).in_domain(Q::TABLE.domain)
        });
    };
    check_parent::<Q::Resource>(parent.as_str()).map_err(|error| error.with_field(field.name))?;
    Ok(parent.as_str())
}

/// Whether it has `show_deleted` set (AIP-164).
#[must_use]
pub fn shows_deleted<Q: ListRequest>(request: &Q) -> bool {
    is_on(request, "show_deleted")
}

/// Whether the response to a `Q` has a `total_size`.
#[must_use]
pub fn wants_total_size<Q: ListRequest>() -> bool {
    Q::Response::TABLE.find(flag::TOTAL_SIZE).is_some()
}

/// Whether it has `validate_only` set (AIP-163).
#[must_use]
pub fn is_validate_only<Q: Message>(request: &Q) -> bool {
    is_on(request, "validate_only")
}

/// Its `request_id` (AIP-155). It is empty if there is no such field.
#[must_use]
pub fn request_id<Q: Message>(request: &Q) -> &str {
    single(Q::TABLE, "request_id", is_string)
        .map_or("", |field| request.get_field(field.number).as_str())
}

/// A digest that tells a retry from another request: of its type, and of every field but
/// `validate_only`.
///
/// It is the same in every release. It digests `INPUT_ONLY` fields too, so never show it to a client.
#[must_use]
pub fn request_digest<Q: Message>(request: &Q) -> [u8; 32] {
    let trial = single(Q::TABLE, "validate_only", is_switch);
    let version = match trial.filter(|field| request.get_field(field.number).fills(field.shape)) {
        Some(field) => {
            let mut real = request.clone();
            real.edit_field(field.number, Edit::Set(&Value::Unset));
            version_of(&real)
        }
        None => version_of(request),
    };
    Sha256::new().chain_update(version).chain_update(Q::TABLE.name).finalize().into()
}
