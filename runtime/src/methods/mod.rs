//! Helpers for the standard methods (AIP-131 to AIP-135, AIP-154).
//!
//! The generator implements these traits for the requests that have the right shape, and marks the
//! fields' roles in their tables. `read`, `create` and `update` each serve their methods, `names`,
//! `etag` and `validation` serve several, and `parts` takes a request apart for them.
//! `lifecycle` and `batch` have the traits of the other methods, and `shared` is what a batch hands down.
//! `change` plans their writes, and `store`
//! tells a database what it needs; both use `version`. `identity` says what an Update acts on.
//! `request_id` fills that field for a client. It and `change` draw on `entropy`.

mod batch;
#[cfg(feature = "changes")]
pub mod change;
mod create;
#[cfg(any(feature = "changes", feature = "request-id"))]
mod entropy;
mod etag;
mod identity;
mod lifecycle;
mod names;
mod parts;
mod read;
#[cfg(feature = "request-id")]
mod request_id;
mod shared;
#[cfg(feature = "changes")]
pub mod store;
mod update;
mod validation;
#[cfg(feature = "changes")]
mod version;

pub use batch::{BatchNamesRequest, BatchRequest};
pub use create::CreateRequest;
pub use etag::EtagRequest;
pub use identity::Identity;
pub use lifecycle::{DeleteRequest, EditRequest, UndeleteRequest};
pub use names::{ParentRequest, TargetRequest};
pub use read::{ListRequest, ReadRequest};
#[cfg(feature = "list")]
pub(crate) use read::{read_mask, show};
#[cfg(feature = "request-id")]
pub use request_id::WithRequestId;
pub use shared::Shared;
pub use update::UpdateRequest;
pub(crate) use validation::validate_request;
