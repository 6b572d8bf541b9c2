//! A digest of all that a message holds.

use sha2::{Digest, Sha256};

use crate::message::Message;
use crate::message::canonical::Canonical;

/// A digest of every field, for a write that must fail if the stored message has changed.
///
/// It is the same in every process, for any order of map entries, and in every release. It digests
/// `INPUT_ONLY` fields too, so never show it to a client.
#[must_use]
pub fn version_of<M: Message>(message: &M) -> [u8; 32] {
    let mut contents = Vec::with_capacity(512);
    Canonical::default().message(message, M::TABLE, 0, &mut contents);
    Sha256::digest(contents).into()
}
