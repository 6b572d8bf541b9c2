//! Splits packages into crates that are small enough to compile, each after those that it needs.

use std::collections::{BTreeMap, BTreeSet};

use crate::corpus::reach;

/// For each package, those that it needs at any distance, itself included.
pub type Closures<'a> = BTreeMap<&'a str, BTreeSet<&'a str>>;

/// A package that this many need is kept apart, so that a change to an API does not recompile all.
const WIDELY_NEEDED: usize = 20;

pub fn closures<'a>(needs: &BTreeMap<&'a str, BTreeSet<&'a str>>) -> Closures<'a> {
    let closure = |package| reach([package], |next| needs[next].iter().copied());
    needs.keys().map(|&package| (package, closure(package))).collect()
}

/// A shard outweighs `limit` only if it is one package, or one cycle of packages that need each other.
pub fn split<'a>(
    closures: &Closures<'a>,
    weight: impl Fn(&str) -> usize,
    limit: usize,
) -> Vec<Vec<&'a str>> {
    let users =
        |package: &str| closures.values().filter(|closure| closure.contains(package)).count();
    let (common, others): (Vec<&str>, _) =
        closures.keys().partition(|package| users(package) >= WIDELY_NEEDED);
    let mut placed = BTreeSet::new();
    let mut shards: Vec<Vec<&str>> = Vec::new();
    for group in [common, others] {
        let mut room = None;
        for root in group {
            // Outside a cycle, a package needs more than any package that it needs.
            let mut in_order: Vec<&str> = closures[root].iter().copied().collect();
            in_order.sort_by_key(|package| closures[package].len());
            for package in in_order {
                let cycle =
                    closures[package].iter().filter(|other| closures[*other].contains(package));
                let cycle: Vec<&str> =
                    cycle.copied().filter(|other| placed.insert(*other)).collect();
                let weight: usize = cycle.iter().map(|package| weight(package)).sum();
                match (shards.last_mut(), room) {
                    _ if cycle.is_empty() => {}
                    (Some(shard), Some(left)) if weight <= left => {
                        shard.extend(cycle);
                        room = Some(left - weight);
                    }
                    _ => {
                        shards.push(cycle);
                        room = limit.checked_sub(weight);
                    }
                }
            }
        }
    }
    shards
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_package_follows_its_needs_and_a_cycle_stays_whole() {
        let needs = [("a", &["d"][..]), ("b", &[]), ("c", &["d", "e"]), ("d", &["c"]), ("e", &[])];
        let needs = needs.map(|(package, needs)| (package, needs.iter().copied().collect()));
        let closures = closures(&needs.into());
        assert_eq!(split(&closures, |_| 1, 1), [&["e"][..], &["c", "d"], &["a"], &["b"]]);
        assert_eq!(split(&closures, |_| 1, 3), [&["e", "c", "d"][..], &["a", "b"]]);
    }
}
