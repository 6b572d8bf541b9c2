//! Finds the requests that could hold a guess at an `INPUT_ONLY` value.
//!
//! Such a request always writes, or "nothing changed" would tell its caller that the guess was right.
//! Nothing here looks at the stored resource.

use crate::mask::{Branch, Diff, Mask, Step};
use crate::message::equality::Equality;
use crate::message::{Fields, Message, flag};

/// Whether an update sends a secret, or names one to clear it.
pub(in crate::methods) fn update_has_guess<R: Message>(mask: &Mask<R>, patch: &R) -> bool {
    let (visible, sent) = sent(mask, patch);
    names_secret(mask.root()) || !are_equal(&sent, &visible)
}

/// Those secrets.
pub(in crate::methods) fn guessed<R: Message>(mask: &Mask<R>, patch: &R) -> Mask<R> {
    if !R::TABLE.holds(flag::INPUT_ONLY) {
        return Mask::default();
    }
    let (visible, sent) = sent(mask, patch);
    let is_named = |path: &String| Mask::<R>::parse(path).is_ok_and(|it| names_secret(it.root()));
    let named = Mask::from_paths(mask.paths().into_iter().filter(is_named));
    Mask::of_diff(&visible, &sent, Diff::Written).union(named.as_ref().unwrap_or(mask))
}

/// What `mask` takes from `patch`, without its secrets and with them.
fn sent<R: Message>(mask: &Mask<R>, patch: &R) -> (R, R) {
    let mut sent = patch.clone();
    mask.project(&mut sent);
    let mut visible = sent.clone();
    visible.clear_input_only();
    (visible, sent)
}

fn names_secret(branch: Branch<'_>) -> bool {
    branch.children().any(|child| {
        matches!(child.step(), Step::Field(field) if field.is(flag::INPUT_ONLY))
            || names_secret(child)
    })
}

/// Whether a custom request has any argument. Only its handler knows where that goes.
pub(super) fn edit_has_guess<Q: Message, R: Message>(request: &Q) -> bool {
    let request: &dyn Fields = request;
    let controls = [flag::VALIDATE_ONLY, flag::REQUEST_ID].map(|role| Q::TABLE.find(role));
    R::TABLE.holds(flag::INPUT_ONLY)
        && Q::TABLE.fields.iter().any(|field| {
            request.has(field)
                && !field.is(flag::TARGET | flag::ETAG)
                && controls.iter().flatten().all(|control| control.number != field.number)
        })
}

pub(super) fn are_equal<R: Message>(a: &R, b: &R) -> bool {
    let equality = Equality { ignore: 0, by_value: false };
    R::TABLE.fields.iter().all(|field| {
        equality.holds(&a.get_field(field.number), &b.get_field(field.number), field, 0)
    })
}
