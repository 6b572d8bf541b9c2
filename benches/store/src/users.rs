//! The callers, whom both servers know by a key.

use tonic::metadata::MetadataMap;
use tonic::{Request, Status};

/// The one who makes the timed calls.
pub const ANN: &str = "ann";
pub const BOB: &str = "bob";

const HEADER: &str = "authorization";

pub fn request<Q>(user: &str, message: Q) -> Request<Q> {
    let mut request = Request::new(message);
    request.metadata_mut().insert(HEADER, format!("Bearer {user}").parse().unwrap());
    request
}

pub fn caller(metadata: &MetadataMap) -> Result<&'static str, Status> {
    let key = metadata.get(HEADER).and_then(|it| it.to_str().ok()?.strip_prefix("Bearer "));
    let user = [ANN, BOB].into_iter().find(|user| Some(*user) == key);
    user.ok_or_else(|| Status::unauthenticated("the key is not known"))
}
