//! What the rules know of letter case and of English.

pub(super) use crate::api::words::split;

/// Reserved in several of C++, C#, Go, Java, JavaScript, Python and Ruby. Words that one language
/// alone reserves and that APIs need, such as `type` and `range`, are left out.
const KEYWORDS: &str = "abstract and async await break case catch class const continue def default \
    do else enum export extends false final finally for function goto if implements import in \
    instanceof int interface lambda native new nil not null or package private protected public \
    return self static super switch synchronized this throw throws true try typeof var void \
    volatile while with yield";

/// Words that are rarely anything else. `per` is allowed, and `up`, `over` or `like` are mostly
/// parts of verbs and nouns.
const PREPOSITIONS: &str = "after against among at before between by during for from into onto \
    since to toward towards until upon via with within without";

/// `of` mostly joins a term that has no other name (`terms_of_service`), but not after these.
const PLAIN_HEADS: &str = "count date id ids list name names num number size type types";

/// `in` and `on` belong to the word before them if one of these follows: `scale_in_policy`.
const PLAIN_TAILS: &str = "config control count date enabled event id info method options policy \
    request response settings spec state status time type uri url";

/// Terms that have no other name.
const SET_PHRASES: &str = "add_on always_on at_least at_most at_once at_rest barge_in built_in \
    call_to_action check_in date_of_birth end_to_end group_by in_app in_flight in_order in_place \
    in_progress in_stream in_transit in_use log_in not_after not_before on_demand on_prem \
    on_premise opt_in opted_in order_by peer_to_peer point_in_time scale_in scale_to_zero \
    scaled_in sign_in sign_on signed_in speech_to_text text_to_speech time_to_live up_to";

/// Plurals without an `s`, and nouns that have no plural.
const PLURAL_AS_IS: &str = "access advice audio children content corpora criteria data equipment \
    evidence feedback hardware health info information media men metadata people personnel \
    phenomena privacy progress schemata software speech staff storage support traffic usage women";

/// Nouns whose plural the endings would get wrong, or leave in doubt.
const IRREGULAR: [(&str, &str); 28] = [
    ("alias", "aliases"),
    ("anomaly", "anomalies"),
    ("appendix", "appendices"),
    ("assembly", "assemblies"),
    ("axis", "axes"),
    ("child", "children"),
    ("corpus", "corpora"),
    ("criterion", "criteria"),
    ("datum", "data"),
    ("echo", "echoes"),
    ("epoch", "epochs"),
    ("family", "families"),
    ("foot", "feet"),
    ("hero", "heroes"),
    ("index", "indexes"),
    ("leaf", "leaves"),
    ("matrix", "matrices"),
    ("medium", "media"),
    ("mouse", "mice"),
    ("person", "people"),
    ("phenomenon", "phenomena"),
    ("potato", "potatoes"),
    ("reply", "replies"),
    ("shelf", "shelves"),
    ("status", "statuses"),
    ("tomato", "tomatoes"),
    ("tooth", "teeth"),
    ("vertex", "vertices"),
];

const SINGULAR_IN_S: &str = "alias analysis axis basis corpus dns os status tls";

/// Singular nouns for a whole that the elements make up, as words make up a `command`.
const COLLECTIVES: &str = "acl array batch bundle chain collection command context distribution \
    env environment histogram history inventory layout map matrix order path projection queue \
    schedule sequence set shape stack text timeline vector";

/// Words that end a list's name without being nouns, beside those in `-ed`, `-ing` and `-able`.
const NOT_NOUNS: &str = "actual all allow any deny exclude found in include inline on only remove";

fn is_among(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|known| known == word)
}

pub(super) fn is_keyword(word: &str) -> bool {
    is_among(KEYWORDS, word)
}

/// Whether a keyword makes sense after `is_`, as `new` does and `import` does not.
pub(super) fn may_follow_is(keyword: &str) -> bool {
    let adjectives = "abstract async const default false final native new nil null private \
        protected public self static synchronized true void volatile";
    is_among(adjectives, keyword)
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
        let is_preposition = match (word.as_str(), words[..at].last(), words.get(at + 1)) {
            ("of", Some(before), Some(_)) => is_among(PLAIN_HEADS, before),
            // At either end they make `opt_in` and `on_demand`.
            ("in" | "on", Some(_), Some(after)) => !is_among(PLAIN_TAILS, after),
            _ => is_among(PREPOSITIONS, word),
        };
        is_preposition && !is_in_phrase(at)
    });
    found.map(|(_, word)| word.as_str())
}

/// Whether a word joins others into a phrase, so that nothing can be added after it.
pub(super) fn is_link(word: &str) -> bool {
    is_among(PREPOSITIONS, word) || is_among("and as if in of on or per than when", word)
}

pub(super) fn may_be_plural(word: &str) -> bool {
    let word = word.trim_end_matches(|c: char| c.is_ascii_digit());
    (word.ends_with('s') && !word.ends_with("ss") && !is_among(SINGULAR_IN_S, word))
        || is_among(PLURAL_AS_IS, word)
        || word.ends_with("people")
}

/// Whether a word that is not plural may describe a whole list all the same.
pub(super) fn may_describe_list(word: &str) -> bool {
    ["ed", "ing", "able", "list"].iter().any(|end| word.ends_with(end) && word != "table")
        || word.ends_with(|c: char| c.is_ascii_digit())
        || is_among(COLLECTIVES, word)
        || is_among(NOT_NOUNS, word)
}

/// A `snake_case` name with its last word in the plural, where the ending leaves no doubt.
pub(super) fn plural(name: &str) -> Option<String> {
    let (before, noun) = name.split_at(name.rfind('_').map_or(0, |at| at + 1));
    let ends_in = |ends: &[&str]| ends.iter().any(|end| noun.ends_with(end));
    let after_consonant = |stem: &&str| !stem.ends_with(['a', 'e', 'o', 'u']);
    let plural = if let Some((_, known)) = IRREGULAR.iter().find(|(known, _)| *known == noun) {
        (*known).to_owned()
    } else if let Some(stem) = noun.strip_suffix("sis") {
        format!("{stem}ses")
    } else if ends_in(&["ss", "ch", "sh", "ox", "ax", "fix"]) {
        format!("{noun}es")
    } else if ends_in(&["s", "x", "z", "lf", "af", "ife", "man", "child", "ly"])
        || !noun.ends_with(|c: char| c.is_ascii_lowercase())
        || is_among(NOT_NOUNS, noun)
        || (noun.ends_with("ed") && !noun.ends_with("eed"))
        || name.split('_').any(is_link)
    {
        return None;
    } else if let Some(stem) = noun.strip_suffix('y').filter(after_consonant) {
        format!("{stem}ies")
    } else {
        format!("{noun}s")
    };
    Some(format!("{before}{plural}"))
}

/// Undoes [`plural`], where the ending leaves no doubt.
pub(super) fn singular(name: &str) -> Option<String> {
    let (before, noun) = name.split_at(name.rfind('_').map_or(0, |at| at + 1));
    let doubtful = ["ie", "se", "xe", "ze", "he", "ve", "oe", "s", "u", "i"];
    let stem = noun.strip_suffix('s').filter(|stem| {
        stem.len() > 1
            && may_be_plural(noun)
            && !doubtful.iter().any(|end| stem.ends_with(end))
            && !["dice", "trice", "tice"].iter().any(|end| stem.ends_with(end))
    })?;
    Some(format!("{before}{stem}"))
}
