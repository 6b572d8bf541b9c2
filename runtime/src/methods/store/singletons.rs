//! The singletons of a resource (AIP-156).

use super::resources::spec;
use crate::message::Message;

/// The names that an `R` can have as a singleton of `owner`: those that add no id to that name.
///
/// ```
/// # use change_tests::newer::Sign;
/// // Its patterns are `shelves/{shelf}/sign`, `shelves/{shelf}/books/{book}/sign` and `shelves/{shelf}/signs/{sign}`.
/// assert_eq!(prost_aip::store::singletons_of::<Sign>("shelves/a"), ["shelves/a/sign"]);
/// ```
#[must_use]
pub fn singletons_of<R: Message>(owner: &str) -> Vec<String> {
    let mut names = Vec::new();
    for pattern in spec::<R>().map_or(&[][..], |spec| spec.patterns) {
        // The owner may be a singleton too, whose name has the start of the tail.
        let ends = pattern.tail.match_indices('/').map(|(start, _)| &pattern.tail[start..]);
        names.extend(ends.map(|end| [owner, end].concat()).filter(|name| pattern.matches(name)));
    }
    names
}
