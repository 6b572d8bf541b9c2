//! Each binding is an operation or has a warning, and openapi-spec-validator accepts each document.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

use crate::cache::{self, Key};
use crate::corpus::{Corpus, WELL_KNOWN};
use crate::generate::{Generator, Pass};
use crate::report::Report;
use crate::workspace::Workspace;
use crate::{Result, progress};

/// Together they have each warning of the corpus, streams both ways, `HttpBody`, a required oneof and
/// operations.
pub const SAMPLE: &[&str] = &[
    "google.cloud.appoptimize.v1beta",
    "google.cloud.bigquery.storage.v1",
    "google.cloud.managedkafka.schemaregistry.v1",
    "google.cloud.secretmanager.v1",
    "google.cloud.workflows.v1",
    "google.firestore.v1",
    "google.logging.v2",
    "google.longrunning",
    "google.maps.solar.v1",
    "google.pubsub.v1beta2",
    "google.shopping.merchant.products.v1",
    "google.spanner.v1",
];

const LEFT_OUT: &str = "OpenAPI leaves out";

/// Words of a warning, and what the report calls it.
const CAUSES: [(&str, &str); 7] = [
    ("the same method and path", "left out, for another binding has its method and path"),
    ("has no such method", "left out, for its method is not OpenAPI's"),
    ("`**` is any number", "in part, for it has `**`"),
    ("is recursive", "in part, for its query has a recursive message"),
    ("too many fields", "in part, for its query has too many fields"),
    ("names no message", "in part, for a type of its operation is unknown"),
    ("has no paths", "a package whose services have no binding"),
];

/// The validator takes longer to start than to read a small document.
const PACKAGES_IN_A_JOB: usize = 10;

pub struct Check<'r, 'a> {
    pub workspace: &'r Workspace,
    pub generator: &'r Generator<'r>,
    pub corpus: &'r Corpus<'a>,
    pub jobs: usize,
}

impl Check<'_, '_> {
    pub fn run(&self, packages: &[&str], report: &mut Report) -> Result {
        let Self { generator, corpus, .. } = self;
        if let Some(unknown) = packages.iter().find(|it| !corpus.packages.contains_key(*it)) {
            return Err(format!("the corpus has no {unknown}").into());
        }
        let served = packages.iter().copied().filter(|it| corpus.services(it).next().is_some());
        let served: Vec<_> = served.collect();
        let generated = [&served[..], &[WELL_KNOWN]].concat();
        let warnings = generator.run_for(Pass::OpenApi, corpus, &generated)?.text;
        let warnings: Vec<_> = warnings.lines().filter(|it| it.contains("OpenAPI")).collect();
        self.count_bindings(&served, &warnings, report)?;

        let mut causes = BTreeMap::<_, usize>::new();
        for warning in &warnings {
            let cause = CAUSES.iter().find(|(words, _)| warning.contains(words));
            *causes.entry(cause.map_or(*warning, |(_, label)| label)).or_default() += 1;
        }
        for (cause, count) in causes {
            report.note(&format!("OpenAPI warnings, {cause}"), count);
        }
        report.count("OpenAPI documents that are valid", self.validate(&served)?, served.len());
        Ok(())
    }

    fn count_bindings(&self, packages: &[&str], warnings: &[&str], report: &mut Report) -> Result {
        let mut refused = BTreeMap::<_, usize>::new();
        for warning in warnings.iter().filter(|it| it.contains(LEFT_OUT)) {
            let rpc = warning.split(": ").skip_while(|it| *it != "warning").nth(1);
            *refused.entry(rpc.unwrap_or_default()).or_default() += 1;
        }
        let (mut all, mut expressed, mut accounted) = (0, 0, 0);
        for package in packages {
            let document: Value =
                serde_json::from_slice(&fs::read(self.generator.file(Pass::OpenApi, package))?)?;
            let (operations, mut ids) = (operations(&document), HashSet::new());
            let mut found = BTreeMap::<_, usize>::new();
            for operation in operations.filter(|it| ids.insert(it["operationId"].as_str())) {
                *found.entry(operation["x-aip-rpc"].as_str().unwrap_or_default()).or_default() += 1;
            }
            for rpc in self.corpus.rpcs(package) {
                let rules = rpc.method.options.http.iter();
                let bindings: usize = rules.map(|it| 1 + it.additional_bindings.len()).sum();
                let name = rpc.full_name();
                let [found, refused] = [&found, &refused].map(|it| *it.get(&*name).unwrap_or(&0));
                all += bindings;
                expressed += found;
                accounted += if found + refused == bindings { bindings } else { 0 };
            }
        }
        report.note("bindings that are OpenAPI operations", format_args!("{expressed} of {all}"));
        report.count("bindings that are an operation or have a warning", accounted, all);
        Ok(())
    }

    /// How many of the documents are in a job that passes.
    fn validate(&self, packages: &[&str]) -> Result<usize> {
        let validator = self.workspace.tools.join("venv/bin/openapi-spec-validator");
        if !validator.exists() {
            return Err(
                "openapi-spec-validator is not installed; run scripts/install-python".into()
            );
        }
        let pins = self.workspace.tools.join("venv/installed-requirements.txt");
        let jobs: Vec<_> = packages.chunks(PACKAGES_IN_A_JOB).collect();
        let labels: Vec<_> = jobs.iter().map(|job| progress::label(job)).collect();
        let passed = progress::run("validate", &labels, self.jobs, |index, _| {
            let files = jobs[index].iter().map(|it| self.generator.file(Pass::OpenApi, it));
            let files: Vec<PathBuf> = files.collect();
            let folder = self.workspace.work.join("validated").join(jobs[index][0]);
            let outcome =
                cache::step(&folder, Key::of_files(files.iter().chain([&pins]))?, || {
                    let output = Command::new(&validator).args(&files).output()?;
                    let text =
                        String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into();
                    if output.status.success() { Ok(text) } else { Err(text.into()) }
                })?;
            let valid = outcome.text.lines().filter(|line| line.ends_with(": OK")).count();
            Ok((outcome, valid))
        });
        Ok(passed.into_iter().flatten().sum())
    }
}

fn operations(document: &Value) -> impl Iterator<Item = &Value> {
    let items = document["paths"].as_object().into_iter().flat_map(|paths| paths.values());
    items.filter_map(Value::as_object).flat_map(|item| item.values())
}
