//! Generates all of Google's published APIs, compiles the result and checks it against their
//! descriptors. `docs/internals/googleapis.md` describes the method.

mod arguments;
mod cache;
mod checks;
mod corpus;
mod generate;
mod progress;
mod report;
mod run;
mod rust;
mod rustc;
mod shards;
mod workspace;

use std::io::{self, Write};
use std::process::ExitCode;
use std::{env, fs};

use prost::Message;

use arguments::{Arguments, Mode};
use checks::openapi;
use checks::standard::{self, Helpers};
use corpus::Corpus;
use corpus::descriptors::FileSet;
use generate::{Generator, Pass};
use report::Report;
use run::Run;
use workspace::Workspace;

type Result<T = (), E = Box<dyn std::error::Error + Send + Sync>> = std::result::Result<T, E>;

fn main() -> ExitCode {
    let Err(error) = execute() else { return ExitCode::SUCCESS };
    eprintln!("{error}");
    ExitCode::FAILURE
}

fn execute() -> Result {
    let Arguments { mode, jobs, folder } = Arguments::parse(env::args().skip(1))?;
    let workspace = Workspace::find(folder)?;
    eprintln!("building the plugin and parsing the protos, in {}", workspace.work.display());
    let generator = Generator::new(&workspace)?;
    let descriptors = FileSet::decode(&*fs::read(&generator.descriptors)?)?;
    let corpus = Corpus::new(&descriptors);
    let run = Run::new(&workspace, &generator, &corpus, jobs);

    let mut out = io::stdout();
    match mode {
        Mode::Full | Mode::Subset | Mode::OpenApi | Mode::OpenApiSample => {
            let compiles = matches!(mode, Mode::Full | Mode::Subset);
            let mut report =
                if compiles { run.check(mode == Mode::Subset)? } else { Report::default() };
            let documents = openapi::Check {
                workspace: &workspace,
                generator: &generator,
                corpus: &corpus,
                jobs,
            };
            if mode == Mode::OpenApiSample {
                documents.run(openapi::SAMPLE, &mut report)?;
            } else if mode != Mode::Subset {
                documents.run(&corpus.packages.keys().copied().collect::<Vec<_>>(), &mut report)?;
            }
            writeln!(out, "\n{}", report.text())?;
            if report.failures > 0 {
                return Err(format!("{} of the checks failed", report.failures).into());
            }
        }
        Mode::Kinds => {
            for (kind, in_corpus, in_subset) in run.kinds()? {
                writeln!(out, "{in_corpus:>6} {in_subset:>5}  {kind}")?;
            }
        }
        Mode::Warnings => write!(out, "{}", generator.run(Pass::Aip, &corpus)?.text)?,
        Mode::Served => {
            let (warnings, mut report) =
                (generator.run(Pass::Aip, &corpus)?.text, Report::default());
            checks::store::check(&corpus, &generator, &warnings, &mut report)?;
            writeln!(out, "{}", report.text())?;
        }
        Mode::WithoutHelpers(verb) => {
            generator.run(Pass::Aip, &corpus)?;
            for rpc in Helpers::read(&corpus, &generator)?.partition(&corpus, verb).1 {
                writeln!(out, "{}", standard::describe(&corpus, &rpc))?;
            }
        }
    }
    Ok(())
}
