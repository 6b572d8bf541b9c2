//! Type-checks our code beside prost's and tonic's. Each shard is a crate that takes what it imports
//! from earlier ones, so every package is compiled once.

use std::collections::{BTreeSet, HashMap};
use std::ffi::OsString;
use std::path::PathBuf;

use super::Context;
use super::probes::{Probes, SUPPORT};
use crate::cache::{self, Key, Outcome};
use crate::corpus::Package;
use crate::generate::{Pass, joined};
use crate::progress::{self, Slot};
use crate::rust::{Modules, include, module};
use crate::rustc::Cost;
use crate::{Result, shards};

/// By [`weight`]. rustc takes about 1 GB for this much.
const SHARD_WEIGHT: usize = 10_000;

/// A shard that has compiled without warnings.
pub struct Compiled {
    pub packages: usize,
    pub pagers: usize,
    pub operations: usize,
    pub stores: usize,
    pub cost: Cost,
    key: Key,
}

struct Plan<'c, 'r, 'a> {
    context: &'c Context<'r, 'a>,
    shards: Vec<Vec<&'a str>>,
    shard_of: HashMap<&'a str, usize>,
}

/// The shards that compile.
pub fn check(context: &Context<'_, '_>) -> Vec<Compiled> {
    let weight = |package: &str| weight(&context.corpus.packages[package]);
    let shards = shards::split(&context.packages, weight, SHARD_WEIGHT);
    let labels: Vec<String> = shards.iter().map(|shard| progress::label(shard)).collect();
    let shard_of = (shards.iter().enumerate())
        .flat_map(|(index, shard)| shard.iter().map(move |&package| (package, index)))
        .collect();
    let plan = Plan { context, shards, shard_of };
    let compile = |index, slots: &[_]| plan.compile(index, slots);
    progress::run("compile", &labels, context.jobs, compile).into_iter().flatten().collect()
}

/// Roughly the work for rustc. It comes from the descriptors, so that a change to the generator moves
/// no package to another shard.
fn weight(package: &Package<'_>) -> usize {
    let messages = package.messages.iter().map(|located| located.message);
    let enums = (package.files.iter().flat_map(|file| &file.enums))
        .chain(messages.clone().flat_map(|message| &message.enums));
    let services = package.files.iter().flat_map(|file| &file.services);
    messages.map(|message| 4 + message.fields.len()).sum::<usize>()
        + enums.map(|enumeration| 4 + enumeration.values.len() / 2).sum::<usize>()
        + services.map(|service| 16 * service.methods.len()).sum::<usize>()
        + 16 * package.declarations().len()
}

impl Plan<'_, '_, '_> {
    fn name(index: usize) -> String {
        format!("shard_{index}")
    }

    fn folder(&self, index: usize) -> PathBuf {
        self.context.folder.join(Self::name(index))
    }

    fn compile(&self, index: usize, slots: &[Slot<Compiled>]) -> Result<(Outcome, Compiled)> {
        let Context { corpus, generator, rustc, packages, .. } = self.context;
        let (mut modules, mut probes) = (Modules::default(), Probes::default());
        let mut files = Vec::new();
        for package in &self.shards[index] {
            let has_services = corpus.services(package).next().is_some();
            for pass in
                [Pass::Prost, Pass::Aip].into_iter().chain(has_services.then_some(Pass::Tonic))
            {
                let file = generator.file(pass, package);
                modules.add(package, &include(&file));
                files.push(file);
            }
            probes.add(corpus, package);
        }

        let needed: BTreeSet<&&str> =
            self.shards[index].iter().flat_map(|own| &packages[own]).collect();
        let mut earlier = BTreeSet::new();
        for package in needed.into_iter().filter(|package| self.shard_of[*package] != index) {
            let home = self.shard_of[package];
            let all = format!("::{}::{}::*", Self::name(home), module(package));
            modules.add(package, &format!("#[allow(unused_imports)] pub use {all};\n"));
            earlier.insert(home);
        }
        let mut arguments: Vec<OsString> =
            vec!["--crate-type=lib".into(), "--emit=metadata".into()];
        let mut keys = Vec::new();
        for &home in &earlier {
            let name = Self::name(home);
            keys.push(
                slots[home].wait().as_ref().ok_or(format!("it needs {name}, which failed"))?.key,
            );
            let library = self.folder(home).join(format!("lib{name}.rmeta"));
            arguments.push(joined(&format!("--extern={name}="), &library));
        }
        // Those shards need others, for packages that this one does not.
        arguments.extend((0..index).map(|other| joined("-Ldependency=", &self.folder(other))));

        let source = modules.source() + SUPPORT + &probes.source;
        let key = Key::of((rustc.key, &arguments, &source, Key::of_files(files)?, keys));
        let folder = self.folder(index);
        let outcome = cache::step(&folder, key, || {
            Ok(rustc.compile(&folder, &Self::name(index), &source, &arguments)?.to_record())
        })?;
        let compiled = Compiled {
            packages: self.shards[index].len(),
            pagers: probes.pagers,
            operations: probes.operations,
            stores: probes.stores,
            cost: Cost::from_record(&outcome.text)?,
            key,
        };
        Ok((outcome, compiled))
    }
}
