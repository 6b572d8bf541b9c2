//! Filters that are known to cost a database most, at any size.

use list_tests::shapes::chain;

/// A name, the largest size that is within the limits, and the filter of a size.
pub type Costly = (&'static str, usize, fn(usize) -> String);

/// `AND` and `OR` in turn, `levels` deep.
fn alternation(levels: usize, value: impl Fn(usize) -> usize) -> String {
    let wrap = |inner, level| format!("({0} {inner} OR ({0} {1}))", value(level), value(level + 1));
    format!("rating={}", (1..levels).fold("(1 1)".to_owned(), wrap))
}

pub const COSTLY: [Costly; 24] = [
    ("alternation of one term", 64, |size| alternation(size, |_| 1)),
    ("alternation of distinct terms", 64, |size| alternation(size, |level| level)),
    ("one term repeated", 5000, |size| format!("rating=(({0}) OR ({0}))", "1 ".repeat(size))),
    ("two long ANDs in an OR", 5000, |size| {
        let from = |start: usize| chain(size, " ", |it| (start + it).to_string());
        format!("rating<(({}) OR ({}))", from(0), from(size / 2))
    }),
    ("equalities in an OR", 7000, |size| {
        format!("rating=({})", chain(size, " OR ", |it| it.to_string()))
    }),
    ("equalities in an AND", 10_000, |size| {
        format!("rating=({})", chain(size, " ", |it| it.to_string()))
    }),
    ("inequalities in an AND", 10_000, |size| {
        format!("rating!=({})", chain(size, " ", |it| (it + 2).to_string()))
    }),
    ("ranges in an OR", 7000, |size| {
        format!("rating>({})", chain(size, " OR ", |it| it.to_string()))
    }),
    ("ranges beside an OR", 9990, |size| {
        format!("(name = a OR rating = 1) title > ({})", chain(size, " ", |it| it.to_string()))
    }),
    ("many small ORs", 2000, |size| chain(size, " ", |it| format!("rating<{it} OR title>{it}"))),
    ("many small sets", 2900, |size| {
        format!("rating=({})", chain(size, " ", |it| format!("0 OR 1 OR {}", it + 2)))
    }),
    ("values of a list in an OR", 3333, |size| {
        format!("tags:({})", chain(size, " OR ", |it| format!("t{it}")))
    }),
    ("values of a list in an AND", 3333, |size| {
        format!("tags:({})", chain(size, " ", |it| format!("t{it}")))
    }),
    ("wildcards on a list in an OR", 3333, |size| {
        format!("tags:({})", chain(size, " OR ", |it| format!("t{it}*")))
    }),
    ("wildcards on a list in an AND", 3333, |size| {
        format!("tags:({})", chain(size, " ", |it| format!("t*{it}")))
    }),
    ("keys of a map", 3000, |size| chain(size, " OR ", |it| format!("labels.k{it}=v"))),
    ("keys of a Struct", 4000, |size| chain(size, " ", |it| format!("extra.k{it}!=1"))),
    ("a long path", 10_000, |size| {
        format!("extra{}!=({})", ".0".repeat(31), chain(size, " ", |it| it.to_string()))
    }),
    ("bare words", 2500, |size| chain(size, " ", |it| format!("-w{it}"))),
    ("parts of a string", 10_000, |size| {
        format!("title:({})", chain(size, " ", |it| format!("{it:x}")))
    }),
    ("ranges on keys of a map", 4400, |size| chain(size, " ", |it| format!("labels.k{it}>a"))),
    ("many patterns", 6000, |size| {
        format!("title!=({})", chain(size, " ", |it| format!("*{it}*a*")))
    }),
    ("many patterns on a Struct", 6000, |size| {
        format!("extra.a!=({})", chain(size, " ", |it| format!("a*{it}*b")))
    }),
    ("one long pattern", 31_000, |size| format!("title:{}*", "*a".repeat(size))),
];
