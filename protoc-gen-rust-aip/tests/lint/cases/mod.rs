//! For every rule, APIs that break it and APIs that come close.

pub mod companions;
mod fields;
mod files;
mod http;
mod messages;
mod resources;
mod standard;
mod suggestions;

use std::collections::{BTreeMap, BTreeSet};

use crate::api::Api;

pub struct Case {
    rule: &'static str,
    pub api: Api,
    /// Part of a finding. Without it the rule must find nothing.
    pub expected: Option<&'static str>,
}

fn fails(rule: &'static str, api: Api, expected: &'static str) -> Case {
    Case { rule, api, expected: Some(expected) }
}

fn passes(rule: &'static str, api: Api) -> Case {
    Case { rule, api, expected: None }
}

pub fn all() -> impl Iterator<Item = Case> {
    [files::cases, resources::cases, standard::cases, http::cases, fields::cases, messages::cases]
        .into_iter()
        .chain([companions::cases, suggestions::cases])
        .flat_map(|group| group())
}

/// The rules in the manual's tables, with the AIPs that each cites.
fn documented() -> BTreeMap<String, Vec<String>> {
    let manual = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/reference/lint.md");
    let manual = std::fs::read_to_string(manual).unwrap();
    let (_, tables) = manual.split_once("\n## Rules\n").unwrap();
    let rows = tables.lines().filter_map(|line| {
        let (id, rest) = line.strip_prefix("| `")?.split_once("` | ")?;
        let aips = rest.split_once(" | ")?.0.split(", ").flat_map(|run| {
            let (first, last) = run.split_once(" to ").unwrap_or((run, run));
            (first.parse::<u16>().unwrap()..=last.parse().unwrap()).map(|aip| aip.to_string())
        });
        Some((id.to_owned(), aips.collect()))
    });
    rows.collect()
}

fn check(cases: Vec<Case>) {
    let documented = documented();
    let mut faults = Vec::new();
    for (index, Case { rule, api, expected }) in cases.into_iter().enumerate() {
        let request = api.compile();
        let (of_rule, others): (Vec<_>, Vec<_>) =
            request.findings().into_iter().partition(|line| line.contains(&format!(" [{rule}, ")));
        let cites = |line: &String, aip| line.ends_with(&format!(", AIP-{aip}]"));
        if !of_rule.iter().all(|line| documented[rule].iter().any(|aip| cites(line, aip))) {
            faults.push(format!("case {index}: the manual has another AIP than {of_rule:#?}"));
        }
        let is_met = match expected {
            Some(text) => of_rule.iter().any(|line| line.contains(text)),
            None => of_rule.is_empty(),
        };
        if !is_met {
            faults.push(format!("case {index}, {rule}: expected {expected:?}, found {of_rule:#?}"));
        }
        if expected.is_some() && request.run(&format!("lint=warn,lint_skip={rule}")) != Ok(others) {
            faults.push(format!("case {index}: skipping {rule} does not drop just its findings"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn every_documented_rule_has_a_failing_and_a_passing_case() {
    let documented: BTreeSet<String> = documented().into_keys().collect();
    for is_failing in [true, false] {
        let cases = all().filter(|case| case.expected.is_some() == is_failing);
        assert_eq!(cases.map(|case| case.rule.to_owned()).collect::<BTreeSet<_>>(), documented);
    }
}
