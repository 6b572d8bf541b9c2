//! "Did you mean" for what a user mistyped.

/// The candidate that `typed` is most likely a slip for, by the runtime's rule: at most one slip in four
/// characters, where letter case, `_` and `-` do not count. It is for names from the protos, where what was
/// meant may not be there at all. Those share long starts, so a full name has at most two slips.
pub(crate) fn nearest<'a>(
    typed: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    // Edit distance is quadratic.
    if typed.len() > 512 {
        return None;
    }
    let fold = |text: &str| text.replace(['_', '-'], "").to_lowercase();
    let typed = fold(typed);
    let slips = if typed.contains(['.', '/']) { 2 } else { typed.len().div_ceil(4) };
    candidates
        .into_iter()
        .map(|candidate| (fold(candidate), candidate))
        .filter(|(folded, _)| folded.len().abs_diff(typed.len()) <= slips)
        .map(|(folded, candidate)| (strsim::osa_distance(&typed, &folded), candidate))
        .filter(|(distance, _)| *distance <= slips)
        .min()
        .map(|(_, candidate)| candidate)
}

/// The choice that is most like `typed`, however far off. It is for our own short lists, such as the
/// options, where one of them must have been meant and its start is often typed alone.
pub(crate) fn nearest_choice<'a>(typed: &str, choices: &[&'a str]) -> &'a str {
    // Comparing is quadratic, and no choice is longer than this.
    let typed = typed.chars().take(64).collect::<String>().to_lowercase();
    let similarity = |choice: &str| strsim::jaro_winkler(&typed, choice);
    let choices = choices.iter().rev().copied();
    choices.max_by(|a, b| similarity(a).total_cmp(&similarity(b))).unwrap_or_default()
}
