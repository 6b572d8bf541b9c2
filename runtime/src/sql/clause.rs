//! Joins conditions into trees that a database can plan in linear time.

use std::collections::HashSet;

/// How many tests a planner gets to see. Its work grows faster than their number.
const PLANNED_TESTS: usize = 32;
/// `SQLite` may plan all the other conditions anew for each branch of an `OR`.
const PLANNED_ORS: usize = 2;
/// A database seeks in an index for each combination of the values in its columns' sets, whatever
/// rows it has. This many is no more than a filter can ask for with one set.
const PLANNED_SEEKS: usize = 10_000;
/// `PostgreSQL` looks inside `IS TRUE` to estimate how many rows pass, and there compares each range
/// with those on all other expressions. A test with more than this inside it gets no estimate.
const ESTIMATED_TESTS: usize = 32;
/// `PostgreSQL`'s parser walks a test once for each `AND` and `OR` around it. Past this many levels,
/// they become the arms of one `CASE`.
const NESTED_LEVELS: usize = 8;
const SHORT_CHAIN: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Connective {
    And,
    Or,
}

impl Connective {
    /// What it is under a negation, if `is_negated`.
    pub fn under(self, is_negated: bool) -> Self {
        match (self, is_negated) {
            (Self::And, false) | (Self::Or, true) => Self::And,
            (Self::Or, false) | (Self::And, true) => Self::Or,
        }
    }

    fn as_str(self) -> &'static str {
        match self {
            Self::And => " AND ",
            Self::Or => " OR ",
        }
    }
}

/// A condition that can stand beside `AND` or `OR` without parentheses.
pub(super) struct Clause {
    pub sql: String,
    /// How many tests a planner sees in it.
    tests: usize,
    /// How many tests a planner reads to estimate its rows.
    estimated: usize,
    /// Whether a planner sees an `OR` in it.
    has_or: bool,
    /// How many times, at most, it makes a database seek in an index.
    seeks: usize,
    /// How deeply its connectives nest.
    levels: usize,
    /// Whether it is just a `CASE`, which can take another arm.
    is_case: bool,
}

impl Clause {
    pub fn new(sql: String) -> Self {
        Self { sql, tests: 1, estimated: 1, has_or: false, seeks: 1, levels: 0, is_case: false }
    }

    /// For an `IN` of this many `values`.
    pub fn of_set(sql: String, values: usize) -> Self {
        Self { seeks: values, ..Self::new(sql) }
    }

    /// True where it is false or `NULL`.
    pub fn negated(self) -> Self {
        Self { sql: format!("({})", self.sql), ..self }.tested("IS NOT TRUE")
    }

    /// The same, as one test that no planner takes apart. Unlike `+(…)`, this lets `SQLite` stop at
    /// the first term that settles the answer.
    pub fn opaque(self) -> Self {
        if self.tests == 1 && self.seeks == 1 { self } else { self.tested("IS TRUE") }
    }

    fn tested(self, test: &str) -> Self {
        let Self { sql, estimated, levels, .. } = self;
        if estimated <= ESTIMATED_TESTS {
            Self { estimated, levels, ..Self::new(format!("{sql} {test}")) }
        } else {
            Self { levels, ..Self::new(format!("CASE WHEN {sql} THEN TRUE END {test}")) }
        }
    }

    pub fn join(terms: Vec<Self>, connective: Connective) -> Self {
        let mut terms = distinct(terms);
        let levels = levels_of(&terms);
        match longest(&terms) {
            Some(index) if levels > NESTED_LEVELS && terms.len() > 1 => {
                let longest = terms.remove(index);
                Self { levels, ..longest.after(Self::chain(terms, connective), connective) }
            }
            _ => Self::chain(terms, connective),
        }
    }

    /// Joined to `first` by a `CASE`, in which it is no deeper than before if it is one itself.
    fn after(self, first: Self, connective: Connective) -> Self {
        let arm = match connective {
            Connective::And => format!("CASE WHEN {} THEN FALSE", first.negated().sql),
            Connective::Or => format!("CASE WHEN {} THEN TRUE", first.sql),
        };
        let sql = match self.sql.strip_prefix("CASE") {
            Some(arms) if self.is_case => arm + arms,
            _ => format!("{arm} ELSE {} END", self.sql),
        };
        Self { is_case: true, ..Self::new(sql) }
    }

    /// `SQLite` refuses a tree over 1000 deep, and takes `a OR b OR c` as one level for each term.
    ///
    /// So a long chain is split in halves. Its longest term stays outside them, or each level of a
    /// nested filter could put the next at the bottom of such a tree.
    fn chain(terms: Vec<Self>, connective: Connective) -> Self {
        let mut terms = match <[Self; 1]>::try_from(terms) {
            Ok([only]) => return only,
            Err(terms) => terms,
        };
        if connective == Connective::Or {
            // `SQLite`'s planner doubles its memory for each `OR` that it finds inside another.
            let hide_or = |term: Self| if term.has_or { term.opaque() } else { term };
            terms = terms.into_iter().map(hide_or).collect();
        }
        let tests = terms.iter().map(|term| term.tests).sum();
        let estimated = terms.iter().map(|term| term.estimated).sum();
        let has_or = connective == Connective::Or || terms.iter().any(|term| term.has_or);
        let seeks = terms.iter().map(|term| term.seeks);
        let seeks = match connective {
            Connective::And => seeks.fold(1, usize::saturating_mul),
            Connective::Or => seeks.fold(0, usize::saturating_add),
        };
        let (mut sql, levels) = (String::new(), levels_of(&terms));
        if let Some(index) = longest(&terms).filter(|_| terms.len() > SHORT_CHAIN) {
            let longest = terms.remove(index);
            sql.push('(');
            write_halves(&terms, connective, &mut sql);
            sql.extend([connective.as_str(), &longest.sql, ")"]);
        } else {
            write_halves(&terms, connective, &mut sql);
        }
        Self { sql, tests, estimated, has_or, seeks, levels, is_case: false }
    }

    /// All of `terms`, of which a planner may use the first few to choose an index.
    pub fn planned(terms: Vec<Self>) -> Self {
        let (mut tests, mut ors, mut seeks) = (0, 0, 1);
        let (mut shown, hidden): (Vec<_>, Vec<_>) = distinct(terms).into_iter().partition(|term| {
            let with_it = (
                tests + term.tests,
                ors + usize::from(term.has_or),
                term.seeks.saturating_mul(seeks),
            );
            let fits = with_it.0 <= PLANNED_TESTS
                && with_it.1 <= PLANNED_ORS
                && with_it.2 <= PLANNED_SEEKS;
            if fits {
                (tests, ors, seeks) = with_it;
            }
            fits
        });
        if !hidden.is_empty() {
            shown.push(Self::join(hidden, Connective::And).opaque());
        }
        Self::chain(shown, Connective::And)
    }
}

/// The levels of what joins `terms`.
fn levels_of(terms: &[Clause]) -> usize {
    1 + terms.iter().map(|term| term.levels).max().unwrap_or(0)
}

fn longest(terms: &[Clause]) -> Option<usize> {
    (0..terms.len()).max_by_key(|index| terms[*index].sql.len())
}

fn distinct(terms: Vec<Clause>) -> Vec<Clause> {
    if terms.len() < 2 {
        return terms;
    }
    let mut seen = HashSet::new();
    let is_first: Vec<_> = terms.iter().map(|term| seen.insert(&term.sql)).collect();
    std::iter::zip(terms, is_first).filter_map(|(term, keep)| keep.then_some(term)).collect()
}

fn write_halves(terms: &[Clause], connective: Connective, out: &mut String) {
    if let [only] = terms {
        return out.push_str(&only.sql);
    }
    let size = if terms.len() <= SHORT_CHAIN { 1 } else { terms.len().div_ceil(2) };
    for (index, part) in terms.chunks(size).enumerate() {
        out.push_str(if index == 0 { "(" } else { connective.as_str() });
        write_halves(part, connective, out);
    }
    out.push(')');
}
