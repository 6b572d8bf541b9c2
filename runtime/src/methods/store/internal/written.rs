//! Whether a client's write stays inside the fields that it may write.

use crate::mask::{Diff, Mask};
use crate::message::role::set_role;
use crate::message::{Message, Value, flag};
use crate::methods::UpdateRequest;
use crate::methods::change::secrets::guessed;
use crate::methods::parts::resource_mut;
use crate::methods::update::with_patch;
use crate::update::EmptyMask;

/// The first path outside `writable` in which `new` differs from `old`. The server's fields do not count.
#[must_use]
pub fn first_outside<R: Message>(writable: &Mask<R>, old: &R, new: &R) -> Option<String> {
    if writable.root().is_whole() {
        return None;
    }
    uncovered(writable, &Mask::of_diff(old, new, Diff::Written))
}

/// The same for what `request` would do to `stored` if its etag were right.
///
/// A secret that it sends or names counts whether it differs or not, or the answer would test a guess.
#[must_use]
pub fn first_unwritable<Q: UpdateRequest>(
    writable: &Mask<Q::Resource>,
    request: &Q,
    stored: &Q::Resource,
) -> Option<String> {
    if writable.root().is_whole() {
        return None;
    }
    let mask = request.effective_mask(EmptyMask::Populated).ok()?;
    let secrets = with_patch(request, |patch, _| guessed(&mask, patch));
    uncovered(writable, &secrets).or_else(|| {
        let (mut request, mut updated) = (request.clone(), stored.clone());
        set_role(&mut request, flag::ETAG, Value::Unset);
        set_role(
            resource_mut::<Q, Q::Resource>(&mut request, flag::PATCH)?,
            flag::ETAG,
            Value::Unset,
        );
        // The plan refuses whatever fails here.
        request.apply_update(&mut updated).ok()?;
        first_outside(writable, stored, &updated)
    })
}

fn uncovered<R: Message>(writable: &Mask<R>, written: &Mask<R>) -> Option<String> {
    if writable.covers(written) {
        return None;
    }
    let paths = written.paths();
    paths.iter().find(|path| !writable.contains(path)).or(paths.first()).cloned()
}
