//! What the rules know of letter case and of English.

use heck::ToSnakeCase;

/// Reserved in several of C++, C#, Go, Java, JavaScript, Python and Ruby. Words that one language
/// alone reserves and that APIs need, such as `type` and `range`, are left out.
const KEYWORDS: &str = "abstract and async await break case catch class const continue def default \
    do else enum export extends false final finally for function goto if implements import in \
    instanceof int interface lambda native new nil not null or package private protected public \
    return self static super switch synchronized this throw throws true try typeof var void \
    volatile while with yield";

/// Words that are rarely anything else. `per` is allowed, and `up`, `over` or `like` are mostly
/// parts of verbs and nouns.
const PREPOSITIONS: &str = "after against among at before between by during for from into of onto \
    since to toward towards until upon via with within without";

/// Prepositions only between two words: at either end they make `opt_in` and `on_demand`.
const PARTICLES: &str = "in on";

/// Terms that have no other name.
const SET_PHRASES: &str = "add_on always_on at_least at_most at_rest built_in check_in day_of \
    days_of end_of_life end_to_end group_by in_place in_progress in_use log_in on_demand on_prem \
    on_premise on_premises opt_in opted_in order_by out_of peer_to_peer point_in_time sign_in \
    sign_on signed_in speech_to_text text_to_speech time_of_day time_to_live up_to_date";

/// Plurals without an `s`, and nouns that have no plural.
const PLURAL_AS_IS: &str = "advice audio children content corpora criteria data equipment evidence \
    feedback hardware history info information inventory media men metadata people personnel \
    phenomena schemata series software staff traffic unreachable women";

fn is_among(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|known| known == word)
}

pub(super) fn is_keyword(word: &str) -> bool {
    is_among(KEYWORDS, word)
}

/// The words of a name in any case, in lower case.
pub(super) fn split(name: &str) -> Vec<String> {
    name.to_snake_case().split('_').map(str::to_owned).collect()
}

/// Whether two names differ at most in letter case and underscores.
pub(super) fn is_alike(a: &str, b: &str) -> bool {
    let letters = |name| str::bytes(name).filter(|&c| c != b'_').map(|c| c.to_ascii_lowercase());
    letters(a).eq(letters(b))
}

pub(super) fn is_snake(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.split('_').all(|word| {
            !word.is_empty() && word.bytes().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit())
        })
}

pub(super) fn is_lower_camel(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.bytes().all(|c| c.is_ascii_alphanumeric())
}

pub(super) fn is_upper_camel(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_uppercase())
        && name.bytes().all(|c| c.is_ascii_alphanumeric())
}

/// The first preposition that is not part of a set phrase.
pub(super) fn preposition(words: &[String]) -> Option<&str> {
    let is_in_phrase = |at: usize| {
        let starts = at.saturating_sub(2)..=at;
        let spans = starts.flat_map(|start| [start..start + 2, start..start + 3]);
        let mut phrases =
            spans.filter(|span| span.contains(&at)).filter_map(|span| words.get(span));
        phrases.any(|phrase| {
            let phrase = phrase.join("_");
            is_among(SET_PHRASES, &phrase) || is_among(SET_PHRASES, phrase.trim_end_matches('s'))
        })
    };
    let found = words.iter().enumerate().find(|&(at, word)| {
        let is_inner = at > 0 && at + 1 < words.len();
        (is_among(PREPOSITIONS, word) || (is_inner && is_among(PARTICLES, word)))
            && !is_in_phrase(at)
    });
    found.map(|(_, word)| word.as_str())
}

pub(super) fn may_be_plural(word: &str) -> bool {
    let word = word.trim_end_matches(|c: char| c.is_ascii_digit());
    (word.ends_with('s') && !word.ends_with("ss")) || is_among(PLURAL_AS_IS, word)
}

/// By the regular endings.
pub(super) fn plural(noun: &str) -> String {
    let after_consonant = |stem: &&str| !stem.ends_with(['a', 'e', 'o', 'u']);
    if let Some(stem) = noun.strip_suffix('y').filter(after_consonant) {
        format!("{stem}ies")
    } else if ["s", "x", "ch", "sh"].iter().any(|end| noun.ends_with(end)) {
        format!("{noun}es")
    } else {
        format!("{noun}s")
    }
}

/// Undoes [`plural`], where the ending leaves no doubt.
pub(super) fn singular(noun: &str) -> Option<&str> {
    let is_doubtful = |stem: &&str| {
        ["ie", "se", "xe", "he", "ve", "s", "u"].iter().any(|end| stem.ends_with(end))
    };
    noun.strip_suffix('s').filter(|stem| !is_doubtful(stem))
}
