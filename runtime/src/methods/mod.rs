//! Helpers for the standard methods (AIP-131 to AIP-135, AIP-154).
//!
//! The generator implements these traits for the requests that have the right shape, and marks the
//! fields' roles in their tables. `read`, `create` and `update` each serve their methods, `names`,
//! `etag` and `validation` serve several, and `parts` takes a request apart for them.

mod create;
mod etag;
mod names;
mod parts;
mod read;
mod update;
mod validation;

pub use create::CreateRequest;
pub use etag::EtagRequest;
pub use names::{ParentRequest, TargetRequest};
#[cfg(feature = "list")]
pub(crate) use read::read_mask;
pub use read::{ListRequest, ReadRequest};
pub use update::UpdateRequest;
pub(crate) use validation::validate_request;
