//! Ids and etags that nobody can predict.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use crate::methods::entropy::bytes;

/// A random resource id that AIP-122 allows: a letter, then 19 letters and digits. It has 99 bits.
///
/// ```
/// let id = prost_aip::change::new_id();
/// assert!(prost_aip::validate_resource_id(&id).is_ok());
/// ```
///
/// # Panics
///
/// If the operating system gives no random bytes, as `HashMap::new` does.
#[must_use]
pub fn new_id() -> String {
    // Without the letters that look like digits.
    const SYMBOLS: &[u8; 32] = b"abcdefghjkmnpqrstvwxyz0123456789";
    let mut picks = bytes::<20>();
    picks[0] %= 16;
    picks.iter().map(|pick| char::from(SYMBOLS[usize::from(pick % 32)])).collect()
}

/// Random, because a digest would either miss a change of a secret or confirm a guess at it.
pub(in crate::methods) fn new_etag() -> String {
    ["\"", &URL_SAFE_NO_PAD.encode(bytes::<18>()), "\""].concat()
}
