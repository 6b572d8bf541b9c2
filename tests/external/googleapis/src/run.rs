//! The stages of a run, and the figures that each must reach.

use std::collections::BTreeSet;

use crate::checks::compile::Compiled;
use crate::checks::standard::{Helpers, VERBS};
use crate::checks::{self, Context};
use crate::corpus::kinds::Kinds;
use crate::corpus::resources::Declaration;
use crate::corpus::rpcs::Rpc;
use crate::corpus::{Corpus, Package};
use crate::generate::{Generator, Pass};
use crate::report::Report;
use crate::rustc::Rustc;
use crate::shards::{self, Closures};
use crate::workspace::Workspace;
use crate::{Result, progress};

// What the pinned corpus holds, as counted with Python's protobuf.
const PACKAGES: usize = 638;
const PATTERNS: usize = 4107;
const PAGED_RPCS: usize = 2437;
const LONG_RUNNING_RPCS: usize = 2645;
const RESOURCES_WITHOUT_NAME: usize = 6;

const MAX_SHARD_MEGABYTES: u64 = 8000;

/// With their imports, these hold every kind in [`Kinds`].
const SUBSET: &[&str] = &[
    "google.ads.googleads.v21.resources",
    "google.cloud.asset.v1p5beta1",
    "google.cloud.bigquery.connection.v1beta1",
    "google.cloud.compute.v1",
    "google.cloud.discoveryengine.v1",
    "google.cloud.managedkafka.schemaregistry.v1",
    "google.cloud.oslogin.v1",
    "google.cloud.resourcemanager.v2",
    "google.cloud.sql.v1",
    "google.cloud.talent.v4",
    "google.cloud.workflows.v1",
    "google.devtools.remoteworkers.v1test2",
    "google.devtools.resultstore.v2",
    "google.logging.v2",
    "google.protobuf",
    "google.pubsub.v1",
    "google.spanner.admin.instance.v1",
    "google.storage.control.v2",
    "google.storage.v1",
];

pub struct Run<'r, 'a> {
    workspace: &'r Workspace,
    generator: &'r Generator<'r>,
    corpus: &'r Corpus<'a>,
    closures: Closures<'a>,
    jobs: usize,
}

impl<'r, 'a> Run<'r, 'a> {
    pub fn new(
        workspace: &'r Workspace,
        generator: &'r Generator<'r>,
        corpus: &'r Corpus<'a>,
        jobs: usize,
    ) -> Self {
        let needs = corpus.packages.keys().map(|&package| (package, corpus.needs(package)));
        Self { workspace, generator, corpus, closures: shards::closures(&needs.collect()), jobs }
    }

    pub fn check(&self, only_subset: bool) -> Result<Report> {
        let mut report = Report::default();
        let context = Context {
            corpus: self.corpus,
            generator: self.generator,
            rustc: Rustc::new(self.workspace)?,
            packages: if only_subset { self.subset()? } else { self.closures.clone() },
            folder: self.workspace.work.join(if only_subset { "subset" } else { "full" }),
            jobs: self.jobs,
        };
        self.count_descriptors(&mut report)?;
        self.generate(&context.packages.keys().copied().collect::<Vec<_>>(), &mut report)?;
        Self::compile(&context, &mut report);

        let patterns = context.packages.keys().map(|name| patterns(&self.corpus.packages[name]));
        report.count("patterns that round-trip", checks::names::check(&context), patterns.sum());
        Ok(report)
    }

    fn subset(&self) -> Result<Closures<'a>> {
        let mut subset = Closures::new();
        for root in SUBSET {
            let closure = self.closures.get(root).ok_or(format!("the corpus has no {root}"))?;
            subset.extend(closure.iter().map(|&package| (package, self.closures[package].clone())));
        }
        Ok(subset)
    }

    /// Each hard kind of input, with how often the corpus and the subset have it.
    pub fn kinds(&self) -> Result<Vec<(String, usize, usize)>> {
        let subset = self.subset()?;
        let kinds = Kinds::count(self.corpus).0.into_iter().map(|((group, kind), counts)| {
            let in_subset = subset.keys().filter_map(|package| counts.get(package)).sum();
            (format!("{group}: {kind}"), counts.values().sum(), in_subset)
        });
        Ok(kinds.collect())
    }

    fn count_descriptors(&self, report: &mut Report) -> Result {
        let Self { corpus, .. } = self;
        report.count(
            "patterns in the corpus",
            corpus.packages.values().map(patterns).sum(),
            PATTERNS,
        );
        let paged = corpus.all_rpcs().filter(Rpc::is_paged).count();
        report.count("paged RPCs in the corpus", paged, PAGED_RPCS);
        let long_running = corpus.all_rpcs().filter(Rpc::is_long_running).count();
        report.count("long-running RPCs in the corpus", long_running, LONG_RUNNING_RPCS);

        let kinds = self.kinds()?;
        let held = kinds.iter().filter(|(_, _, in_subset)| *in_subset > 0).count();
        report.count("hard kinds of input in the subset (--kinds)", held, kinds.len());
        Ok(())
    }

    fn generate(&self, compiled: &[&str], report: &mut Report) -> Result {
        let Self { corpus, generator, .. } = self;
        let labels = Pass::ALL.map(|pass| format!("{pass:?}"));
        let reports = progress::run("generate", &labels, self.jobs, |index, _| {
            let outcome = match Pass::ALL[index] {
                pass @ (Pass::Aip | Pass::Strict) => generator.run(pass, corpus)?,
                pass => generator.run_for(pass, corpus, compiled)?,
            };
            let text = outcome.text.clone();
            Ok((outcome, text))
        });
        let [Some(warnings), Some(_), Some(_), Some(_), Some(refusal)] = &reports[..] else {
            return Err("generation failed".into());
        };
        let generated =
            corpus.packages.keys().filter(|name| generator.file(Pass::Aip, name).exists());
        report.count("packages generated", generated.count(), PACKAGES);
        let others = warnings.lines().filter(|line| !checks::store::is_about_serving(line));
        report.note("generator warnings, but for the store's (--warnings)", others.count());
        self.check_refusal(refusal, report);

        let helpers = Helpers::read(corpus, generator)?;
        for verb in VERBS {
            let (with, without) = helpers.partition(corpus, verb);
            let share = format!("{} of {}", with.len(), with.len() + without.len());
            report.note(&format!("{} RPCs with helpers", verb.0), share);
        }
        checks::store::check(corpus, generator, warnings, report)
    }

    /// The errors must be for the resources that have no name field, and for nothing else.
    fn check_refusal(&self, refusal: &str, report: &mut Report) {
        let errors = refusal.lines().filter_map(|line| line.split_once(": error: "));
        let blamed: Vec<&str> = errors.filter_map(|(_, rest)| rest.split(':').next()).collect();
        let nameless: BTreeSet<&str> =
            (self.corpus.packages.values().flat_map(Package::declarations))
                .filter(Declaration::lacks_name_field)
                .filter_map(|declaration| Some(&*declaration.message?.full_name))
                .collect();
        report.count(
            "errors without allow_missing_name_field",
            blamed.len(),
            RESOURCES_WITHOUT_NAME,
        );
        let rightly = nameless.iter().filter(|name| blamed.contains(name)).count();
        report.count("of those, for a resource with no name field", rightly, blamed.len());
    }

    fn compile(context: &Context<'_, '_>, report: &mut Report) {
        let shards = checks::compile::check(context);
        let total = |count: fn(&Compiled) -> usize| shards.iter().map(count).sum();
        let rpcs = || context.packages.keys().flat_map(|package| context.corpus.rpcs(package));
        let packages = context.packages.len();
        report.count(
            "packages that compile without warnings",
            total(|shard| shard.packages),
            packages,
        );
        let paged = rpcs().filter(Rpc::is_paged).count();
        report.count("paged RPCs with a pager method", total(|shard| shard.pagers), paged);
        let (typed, untyped): (Vec<_>, Vec<_>) = (rpcs().filter(Rpc::is_long_running))
            .partition(|rpc| context.corpus.operation_types(rpc).is_some());
        let operations = total(|shard| shard.operations);
        report.count("long-running RPCs with an operation method", operations, typed.len());
        report.note("long-running RPCs whose types do not resolve", untyped.len());
        let services =
            context.packages.keys().flat_map(|package| context.corpus.stored_services(package));
        report.count("services that a store is", total(|shard| shard.stores), services.count());

        let seconds: u64 = shards.iter().map(|shard| shard.cost.seconds).sum();
        report.note("shards", format_args!("{}, which took {seconds} s", shards.len()));
        match shards.iter().map(|shard| shard.cost.megabytes).max().unwrap_or_default() {
            0 => report.note("most memory for a shard", "not measured"),
            peak => report.require(
                peak < MAX_SHARD_MEGABYTES,
                "most memory for a shard",
                format_args!("{peak} MB"),
            ),
        }
    }
}

fn patterns(package: &Package<'_>) -> usize {
    package.declarations().iter().map(|declaration| declaration.resource.patterns.len()).sum()
}
