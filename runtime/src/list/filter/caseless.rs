//! Finds text, ignoring ASCII case, in time that is linear in both lengths.

use memchr::memmem;
use smallvec::SmallVec;

const FIRST_WINDOW: usize = 64;
/// What fits on the stack. Only a part of over half this length needs more.
const WINDOW: usize = 2048;

/// What follows the first `part` in `text`. `part` is in lower case.
pub(super) fn after<'a>(mut text: &'a [u8], part: &[u8]) -> Option<&'a [u8]> {
    let mut lowered = SmallVec::<[u8; WINDOW]>::new();
    // Windows start small, so that a part which is near costs little. They overlap by under a half.
    let mut size = FIRST_WINDOW;
    while text.len() >= part.len() {
        let window = &text[..size.max(2 * part.len()).min(text.len())];
        lowered.clear();
        lowered.extend_from_slice(window);
        lowered.make_ascii_lowercase();
        if let Some(at) = memmem::find(&lowered, part) {
            return Some(&text[at + part.len()..]);
        }
        text = &text[window.len() + 1 - part.len()..];
        size = WINDOW.min(2 * size);
    }
    None
}
