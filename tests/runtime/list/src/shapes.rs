//! Filters of any size, in the shapes that the grammar allows.

use std::collections::HashSet;
use std::ops::Range;

use prost_aip::{Dialect, Error, ListQuery, PageTokens, Sql, SqlTable};

use crate::library::v1::{Book, ListBooksRequest};
use crate::terms::Term;

/// No filter has more terms than this in SQL.
const MAX_TERMS: usize = 10_000;
const MAX_WILDCARDS: usize = 31_000;
/// Leaves room for the parentheses of a subject and a negation.
const MAX_LEVELS: usize = 60;

pub fn chain(count: usize, connective: &str, term: impl Fn(usize) -> String) -> String {
    (0..count).map(term).collect::<Vec<_>>().join(connective)
}

pub fn to_sql(filter: String, table: &SqlTable<Book>, dialect: Dialect) -> Result<Sql, Error> {
    let request = ListBooksRequest { filter, ..ListBooksRequest::default() };
    ListQuery::new(&request, &PageTokens::new([7; 32]))?.to_sql(table, dialect)
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Layout {
    Chain,
    /// The two terms of each pair have the other connective.
    Pairs,
    /// Two chains that overlap, with the other connective between them.
    Halves,
    /// The connectives take turns, in more levels for more terms.
    Levels,
    /// A chain, after twice as many values that are compared with another field. With fewer, a tenth of
    /// some filters would be too short for `SQLite`'s values to be packed, and so be other SQL.
    Late,
    /// One term, in which the wildcards grow in number.
    Wildcards,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Connective {
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Negated {
    Nothing,
    Whole,
    Each,
}

#[derive(Clone, Debug)]
pub struct Shape {
    term: Term,
    layout: Layout,
    connective: Connective,
    negated: Negated,
}

impl Shape {
    /// Each term in a chain, with each connective and each negation. The other combinations would take
    /// hours, so the terms take turns at them. Of shapes that give the same SQL, only the first stays.
    pub fn all(table: &SqlTable<Book>, dialect: Dialect) -> Vec<Self> {
        let forms = |layouts: &[Layout]| {
            let mut forms = Vec::new();
            for negated in [Negated::Nothing, Negated::Whole, Negated::Each] {
                for connective in [Connective::And, Connective::Or] {
                    forms.extend(layouts.iter().map(|layout| (*layout, connective, negated)));
                }
            }
            forms
        };
        let chains = forms(&[Layout::Chain]);
        let others = forms(&[Layout::Pairs, Layout::Halves, Layout::Levels, Layout::Late]);
        let mut others = others.into_iter().cycle();

        let (mut shapes, mut seen) = (Vec::new(), HashSet::new());
        for term in Term::all() {
            let mut add = |(layout, connective, negated)| {
                let shape = Self { term: term.clone(), layout, connective, negated };
                let sql = to_sql(shape.filter(4), table, dialect);
                let is_new = sql.is_ok_and(|sql| seen.insert(sql.count().text));
                shapes.extend(is_new.then_some(shape));
                is_new
            };
            if chains.iter().filter(|form| add(**form)).count() > 0 {
                add(others.next().unwrap());
                if term.around(&term.copy("1")) != term.around(&term.copy("1*1")) {
                    add((Layout::Wildcards, Connective::And, Negated::Nothing));
                }
            }
        }
        shapes
    }

    /// The filter with `size` copies of the term, or wildcards.
    pub fn filter(&self, size: usize) -> String {
        let (own, other) = match self.connective {
            Connective::And => (" ", " OR "),
            Connective::Or => (" OR ", " "),
        };
        let not = if self.negated == Negated::Each { "NOT " } else { "" };
        let run = |numbers: Range<usize>, connective: &str| {
            let copy =
                |it: usize| not.to_owned() + &self.term.copy(&(numbers.start + it).to_string());
            chain(numbers.len(), connective, copy)
        };
        let half = size / 2;
        let copies = match self.layout {
            Layout::Chain | Layout::Late => run(0..size, own),
            Layout::Pairs => chain(half, own, |it| format!("({})", run(2 * it..2 * it + 2, other))),
            Layout::Halves => {
                format!("({}){other}({})", run(0..half, own), run(half / 2..half / 2 + half, own))
            }
            Layout::Levels => {
                let levels = (size / 40).clamp(2, MAX_LEVELS);
                let terms = |level: usize| level * size / levels..(level + 1) * size / levels;
                (1..levels).fold(run(terms(0), own), |inner, level| {
                    let connective = [own, other][level % 2];
                    format!("{}{connective}({inner})", run(terms(level), connective))
                })
            }
            Layout::Wildcards => self.term.copy(&chain(size, "*", |_| "a".to_owned())),
        };
        let mut filter = self.term.around(&copies);
        if self.layout == Layout::Late {
            filter = format!("sales>({}){own}{filter}", chain(2 * size, own, |it| it.to_string()));
        }
        if self.negated == Negated::Whole { format!("NOT ({filter})") } else { filter }
    }

    /// A multiple of ten that is within the limits, and within about a tenth of the largest that is.
    pub fn largest_size(&self, table: &SqlTable<Book>, dialect: Dialect) -> usize {
        let most = if self.layout == Layout::Wildcards { MAX_WILDCARDS } else { MAX_TERMS };
        self.size_up_to(most, table, dialect)
    }

    /// `most`, or less if that is past the limits.
    pub fn size_up_to(&self, most: usize, table: &SqlTable<Book>, dialect: Dialect) -> usize {
        let smaller = |size: &usize| Some(size * 9 / 100 * 10).filter(|size| *size > 0);
        std::iter::successors(Some(most), smaller)
            .find(|size| to_sql(self.filter(*size), table, dialect).is_ok())
            .unwrap_or_else(|| panic!("{self} is refused at every size"))
    }
}

impl std::fmt::Display for Shape {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { term, layout, connective, negated } = self;
        write!(f, "`{term}` {layout:?}, {connective:?}, {negated:?} negated")
    }
}
