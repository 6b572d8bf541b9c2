//! The fields of a request that are for the store.

use std::borrow::Cow;

use sha2::{Digest, Sha256};

use super::resources::check_parent;
use crate::error::{Code, Error};
use crate::message::role::{is_on, role, role_text, set_role};
use crate::message::{Message, Value, flag};
use crate::methods::read::ListRequest;
use crate::methods::version::version_of;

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
    is_on(request, flag::SHOW_DELETED)
}

/// Whether the response to a `Q` has a `total_size`.
#[must_use]
pub fn wants_total_size<Q: ListRequest>() -> bool {
    Q::Response::TABLE.find(flag::TOTAL_SIZE).is_some()
}

/// Whether it has `validate_only` set (AIP-163).
#[must_use]
pub fn is_validate_only<Q: Message>(request: &Q) -> bool {
    is_on(request, flag::VALIDATE_ONLY)
}

/// Its `request_id` (AIP-155). It is empty if there is no such field.
///
/// A UUID is the same id in either letter case, so it is given in lower case.
#[must_use]
pub fn request_id<Q: Message>(request: &Q) -> Cow<'_, str> {
    let id = role_text(request, flag::REQUEST_ID);
    if id.bytes().any(|byte| byte.is_ascii_uppercase()) && uuid::Uuid::try_parse(&id).is_ok() {
        id.to_ascii_lowercase().into()
    } else {
        id
    }
}

/// A digest that tells a retry from another request. It covers the name of the RPC, `method`, and the
/// request's type and fields, with its id as [`request_id`] gives it.
///
/// It is the same in every release. It digests `INPUT_ONLY` fields too, so never show it to a client.
///
/// ```
/// # use change_tests::library::LendBookRequest;
/// use prost_aip::store::request_digest;
///
/// let request = LendBookRequest { request_id: "r1".into(), ..Default::default() };
/// assert_eq!(request_digest("LendBook", &request), request_digest("LendBook", &request.clone()));
/// assert_ne!(request_digest("LendBook", &request), request_digest("ReserveBook", &request));
/// ```
#[must_use]
pub fn request_digest<Q: Message>(method: &str, request: &Q) -> [u8; 32] {
    let id = request_id(request);
    let version = if id == role_text(request, flag::REQUEST_ID) {
        version_of(request)
    } else {
        let mut lower = request.clone();
        set_role(&mut lower, flag::REQUEST_ID, Value::Str(&id));
        version_of(&lower)
    };
    // No type's name has a space.
    Sha256::new()
        .chain_update(version)
        .chain_update([Q::TABLE.name, method].join(" "))
        .finalize()
        .into()
}
