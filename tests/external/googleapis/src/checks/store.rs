//! Which standard RPCs the store serves, and why not the others.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fs;

use heck::ToUpperCamelCase;

use crate::Result;
use crate::corpus::Corpus;
use crate::corpus::rpcs::Rpc;
use crate::generate::{Generator, Pass};
use crate::report::Report;

const VERBS: [&str; 11] = [
    "Get",
    "List",
    "Create",
    "Update",
    "Patch",
    "Delete",
    "Undelete",
    "BatchGet",
    "BatchCreate",
    "BatchUpdate",
    "BatchDelete",
];

/// How the generator's warnings start.
const UNSERVED: &str = ": the store does not serve it, because ";
const UNREAD: &str = ": the store answers `UNIMPLEMENTED`";

/// Each RPC that is named like a standard method must be served, have a warning, or be custom by its path.
pub fn check(
    corpus: &Corpus<'_>,
    generator: &Generator<'_>,
    warnings: &str,
    report: &mut Report,
) -> Result {
    let served = served(corpus, generator)?;
    let refusals: HashMap<&str, String> = warnings.lines().filter_map(refusal).collect();
    let mut reasons = BTreeMap::<&str, usize>::new();
    let (mut all, mut all_served) = (0, 0);
    for verb in VERBS {
        let (mut standard, mut with_default) = (0, 0);
        for rpc in corpus.all_rpcs().filter(|rpc| rpc.has_verb(verb)) {
            let name = rpc.full_name();
            if name.starts_with("google.longrunning.Operations.") {
                continue;
            }
            match (served.contains(&name), refusals.get(&*name)) {
                (true, None) => with_default += 1,
                (false, Some(reason)) => *reasons.entry(reason).or_default() += 1,
                (false, None) if rpc.has_custom_verb() => continue,
                _ => report.require(false, "served or warned of, and not both", name),
            }
            standard += 1;
        }
        report.note(&format!("{verb} RPCs served"), format_args!("{with_default} of {standard}"));
        (all, all_served) = (all + standard, all_served + with_default);
    }
    report.note("standard RPCs served", format_args!("{all_served} of {all}"));
    report.count("served RPCs that are named like standard methods", all_served, served.len());
    report.note("of those, with a field that is refused", warnings.matches(UNREAD).count());
    for (reason, count) in reasons {
        report.note(&format!("not served, because {reason}"), count);
    }
    Ok(())
}

pub fn is_about_serving(warning: &str) -> bool {
    warning.contains(UNSERVED) || warning.contains(UNREAD)
}

/// The full names of the RPCs whose handlers have a default.
fn served(corpus: &Corpus<'_>, generator: &Generator<'_>) -> Result<HashSet<String>> {
    let mut served = HashSet::new();
    for package in corpus.packages.keys() {
        let code = fs::read_to_string(generator.file(Pass::Aip, package))?;
        let traits = code.split("pub trait ").filter_map(|rest| rest.split_once("Handlers:"));
        let traits: HashMap<&str, &str> = traits.collect();
        let has_default = |rpc: &Rpc<'_, '_>| {
            let doc = format!("Handles `{}`. By default", rpc.method.name);
            traits.get(&*rpc.service.name.to_upper_camel_case()).is_some_and(|it| it.contains(&doc))
        };
        served.extend(corpus.rpcs(package).filter(has_default).map(|rpc| rpc.full_name()));
    }
    Ok(served)
}

/// The RPC that a warning is about, and its reason without the names in it.
fn refusal(warning: &str) -> Option<(&str, String)> {
    let (start, rest) = warning.split_once(UNSERVED)?;
    let words: Vec<_> = rest.split(';').next()?.split('`').step_by(2).collect();
    Some((start.rsplit(' ').next()?, words.join("…")))
}
