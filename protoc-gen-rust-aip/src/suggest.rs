//! "Did you mean" for long, dotted names.

/// The candidate that is at most two slips from `typed`, whatever the letter case.
pub(crate) fn nearest<'a>(
    typed: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    const SLIPS: usize = 2;
    // Edit distance is quadratic.
    if typed.len() > 512 {
        return None;
    }
    let typed = typed.to_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(typed.len()) <= SLIPS)
        .map(|candidate| (strsim::osa_distance(&typed, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= SLIPS)
        .min()
        .map(|(_, candidate)| candidate)
}
