//! Merges restrictions that stand side by side: equalities into `IN`, and tests of one list into one
//! subquery.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use super::clause::{Clause, Connective};
use super::operand::Operand;
use super::restriction::{Check, Restriction};
use super::storage::Storage;
use crate::list::filter::Comparator;

/// `SQLite` builds a table for each `IN`, which for fewer values than this costs more than it saves.
const LONG_SET: usize = 32;
/// This many shorter ones are an `IN` all the same, since an index may serve them.
const SHORT_SETS: usize = 32;

/// Merges the restrictions of one filter.
#[derive(Default)]
pub(super) struct Merger {
    short_sets: usize,
}

/// The distinct values that one operand is compared with.
struct Set {
    operand: Operand,
    values: Vec<String>,
}

impl Merger {
    /// Clauses that mean, when `connective` joins them, what `restrictions` would. Each of those comes
    /// with whether it is negated.
    pub fn merge(
        &mut self,
        restrictions: Vec<(bool, Restriction)>,
        connective: Connective,
    ) -> Vec<Clause> {
        let keyed = restrictions.into_iter().map(|(negated, it)| ((negated, it.lists), it.check));
        let mut merged = Vec::new();
        for ((is_negated, lists), checks) in grouped(keyed) {
            let connective = connective.under(is_negated);
            let clauses = match connective {
                _ if lists.is_empty() => self.on_values(checks, connective),
                Connective::Or => {
                    let any = Clause::join(self.on_values(checks, connective), connective);
                    vec![exists(&lists, &any.opaque().sql)]
                }
                Connective::And => each_in_list(&lists, checks),
            };
            if is_negated {
                merged.push(Clause::join(clauses, connective).negated());
            } else {
                merged.extend(clauses);
            }
        }
        merged
    }

    fn on_values(&mut self, checks: Vec<Check>, connective: Connective) -> Vec<Clause> {
        let (comparator, keyword) = match connective {
            Connective::Or => (Comparator::Equal, "IN"),
            Connective::And => (Comparator::NotEqual, "NOT IN"),
        };
        let (sets, others) = sets_in(checks, comparator);
        let mut clauses = Vec::new();
        for set in sets {
            if self.deserves_in(set.values.len()) {
                let (operand, values) = (set.operand.sql, set.values.join(", "));
                let sql = format!("{operand} {keyword} ({values})");
                clauses.push(match connective {
                    Connective::Or => Clause::of_set(sql, set.values.len()),
                    Connective::And => Clause::new(sql),
                });
            } else {
                clauses.extend(set.one_by_one(comparator).map(Clause::new));
            }
        }
        clauses.extend(others.into_iter().map(Clause::new));
        clauses
    }

    fn deserves_in(&mut self, values: usize) -> bool {
        let is_spare = (2..LONG_SET).contains(&values) && self.short_sets < SHORT_SETS;
        self.short_sets += usize::from(is_spare);
        is_spare || values >= LONG_SET
    }
}

impl Set {
    fn one_by_one(self, comparator: Comparator) -> impl Iterator<Item = String> {
        let Self { operand, values } = self;
        values
            .into_iter()
            .map(move |it| Check::Equality(operand.clone(), comparator, it).into_sql())
    }
}

/// Clauses that all hold if each of `checks` is passed by some element.
fn each_in_list(lists: &str, checks: Vec<Check>) -> Vec<Clause> {
    let (sets, mut others) = sets_in(checks, Comparator::Equal);
    let mut clauses = Vec::new();
    for set in sets {
        // Floats that are bound apart can be equal, as 0 and -0 are.
        if set.values.len() < LONG_SET || set.operand.storage == Storage::Float {
            others.extend(set.one_by_one(Comparator::Equal));
            continue;
        }
        let (element, count, values) = (set.operand.sql, set.values.len(), set.values.join(", "));
        clauses.push(Clause::new(format!(
            "(SELECT count(DISTINCT {element}) FROM {lists} WHERE {element} IN ({values})) = {count}"
        )));
    }
    clauses.extend(others.iter().map(|check| exists(lists, check)));
    clauses
}

fn exists(lists: &str, check: &str) -> Clause {
    Clause::new(format!("EXISTS (SELECT 1 FROM {lists} WHERE {check})"))
}

/// The checks that have `wanted`, as sets, and the SQL of the others.
fn sets_in(checks: Vec<Check>, wanted: Comparator) -> (Vec<Set>, Vec<String>) {
    let (mut members, mut others) = (Vec::new(), Vec::new());
    for check in checks {
        match check {
            Check::Equality(operand, comparator, value) if comparator == wanted => {
                members.push((operand, value));
            }
            other => others.push(other.into_sql()),
        }
    }
    let sets = grouped(members).into_iter().map(|(operand, mut values)| {
        let mut seen = HashSet::new();
        values.retain(|value| seen.insert(value.clone()));
        Set { operand, values }
    });
    (sets.collect(), others)
}

/// The values for each key, in the order in which the keys first come.
fn grouped<K: Eq + Hash, V>(pairs: impl IntoIterator<Item = (K, V)>) -> Vec<(K, Vec<V>)> {
    let mut groups = HashMap::new();
    for (place, (key, value)) in pairs.into_iter().enumerate() {
        groups.entry(key).or_insert((place, Vec::new())).1.push(value);
    }
    let mut groups = Vec::from_iter(groups);
    groups.sort_unstable_by_key(|(_, (place, _))| *place);
    groups.into_iter().map(|(key, (_, values))| (key, values)).collect()
}
