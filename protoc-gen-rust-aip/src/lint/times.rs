//! What the rules know of the names of timestamps (AIP-142).

use super::words;

/// What names say to mean a point in time.
const TIME_NOUNS: [&str; 8] =
    ["date", "dates", "datetime", "time", "times", "timestamp", "timestamps", "ts"];

/// Verbs that are common in the names of timestamps, and their roots.
const PAST_TENSES: [(&str, &str); 16] = [
    ("changed", "change"),
    ("closed", "close"),
    ("completed", "complete"),
    ("created", "create"),
    ("deleted", "delete"),
    ("ended", "end"),
    ("expired", "expire"),
    ("finished", "finish"),
    ("modified", "update"),
    ("published", "publish"),
    ("purged", "purge"),
    ("received", "receive"),
    ("sent", "send"),
    ("started", "start"),
    ("submitted", "submit"),
    ("updated", "update"),
];

/// More verbs, whose endings are regular. They serve only to offer a name.
const ROOTS: &str = "accept activate add approve archive assign authenticate cancel check collect \
    confirm connect deploy deprecate disable enable enqueue fail import initiate issue join lock \
    open pause process queue register release remove renew request resolve revoke rotate save scan \
    schedule ship stop suspend sync unlock upload use validate";

/// The root of a known verb in the past tense or the third person.
fn root_of(verb: &str) -> Option<&'static str> {
    let mut roots = PAST_TENSES.iter().map(|(_, root)| *root).chain(ROOTS.split_ascii_whitespace());
    root_of_past(verb).or_else(|| {
        roots.find(|root| {
            let last = &root[root.len() - 1..];
            verb.strip_prefix(root).is_some_and(|ending| {
                ["s", "es", "d", "ed"].contains(&ending) || ending.strip_prefix(last) == Some("ed")
            })
        })
    })
}

fn root_of_past(verb: &str) -> Option<&'static str> {
    PAST_TENSES.iter().find(|(past, _)| *past == verb).map(|(_, root)| *root)
}

/// Whether the last word that says what happens is a known verb in the past tense.
pub(super) fn is_past(name: &[String]) -> bool {
    let is_filler = |word: &str| TIME_NOUNS.contains(&word) || ["at", "on", "to"].contains(&word);
    name.iter().rfind(|word| !is_filler(word)).is_some_and(|verb| root_of_past(verb).is_some())
}

/// The name with a verb's root or a noun before `suffix`, if its words leave no doubt.
pub(super) fn mend(name: &[String], suffix: &str) -> Option<String> {
    let mut stem: Vec<&str> = name.iter().map(String::as_str).collect();
    stem.pop_if(|last| matches!(*last, "at" | "on"));
    let mut had_noun = false;
    while stem.pop_if(|last| TIME_NOUNS.contains(last)).is_some() {
        had_noun = true;
    }
    stem.pop_if(|last| had_noun && matches!(*last, "at" | "on"));
    // As in `time_published`.
    if let [first, .., last] = stem[..]
        && TIME_NOUNS.contains(&first)
        && root_of(last).is_some()
    {
        stem.remove(0);
    }
    if stem.iter().any(|word| TIME_NOUNS.contains(word) || words::is_link(word)) {
        return None;
    }
    if let Some(last) = stem.last_mut() {
        match root_of(last) {
            Some(root) => *last = root,
            // Another verb's tense, or a unit such as `ms`.
            None if last.ends_with("ed") || (!had_noun && words::may_be_plural(last)) => {
                return None;
            }
            None => {}
        }
    }
    stem.push(suffix);
    Some(stem.join("_"))
}
