//! "Did you mean" for what a user mistyped.

/// The candidate that is at most two slips from `typed`, whatever the letter case. It is for
/// names from the protos, where what was meant may not be there at all.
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

/// The choice that is most like `typed`, however far off. It is for our own short lists, such as the
/// options, where one of them must have been meant and its start is often typed alone.
pub(crate) fn nearest_choice<'a>(typed: &str, choices: &[&'a str]) -> &'a str {
    // Comparing is quadratic, and no choice is longer than this.
    let typed = typed.chars().take(64).collect::<String>().to_lowercase();
    let similarity = |choice: &str| strsim::jaro_winkler(&typed, choice);
    let choices = choices.iter().rev().copied();
    choices.max_by(|a, b| similarity(a).total_cmp(&similarity(b))).unwrap_or_default()
}
