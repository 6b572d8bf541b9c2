//! Builds a name for every pattern and parses it back, in programs that hold only name types.
//!
//! The identifiers are worked out here by the manual's rules, so a program that compiles checks those.

use std::collections::HashSet;
use std::ffi::OsString;
use std::process::Command;

use heck::{ToSnakeCase, ToUpperCamelCase};

use super::Context;
use crate::cache::{self, Key, Outcome};
use crate::corpus::Package;
use crate::corpus::resources::{Declaration, bindings, variables};
use crate::generate::Pass;
use crate::rust::{Modules, include, module, snake};
use crate::workspace::stdout;
use crate::{Result, progress};

const PACKAGES_PER_PROGRAM: usize = 16;

/// `round_trip!` prints the type, the name, the pattern that it parses as, and the ids.
const SUPPORT: &str = r#"
macro_rules! round_trip {
    ($name:ty, $built:expr, $($getter:ident)*) => {{
        fn run() -> Result<(), prost_aip::Error> {
            let built: $name = $built;
            let parsed = <$name>::parse(built.as_str())?;
            print(&[<$name>::TYPE, parsed.as_str(), parsed.pattern(), $(parsed.$getter()),*]);
            Ok(())
        }
        run as fn() -> _
    }};
}
fn print(columns: &[&str]) {
    println!("{}", columns.join("\t"));
}
fn main() {
    for error in CASES.iter().filter_map(|case| case().err()) {
        println!("{error}");
    }
}
"#;

/// The code for one pattern, and the line that it must print.
struct Case {
    code: String,
    expected: String,
}

/// How many patterns round-trip.
pub fn check(context: &Context<'_, '_>) -> usize {
    let has_resources =
        |package: &&str| !context.corpus.packages[package].declarations().is_empty();
    let packages: Vec<&str> = context.packages.keys().copied().filter(has_resources).collect();
    let programs: Vec<&[&str]> = packages.chunks(PACKAGES_PER_PROGRAM).collect();
    let labels: Vec<String> = programs.iter().map(|packages| progress::label(packages)).collect();
    let run = |index, _: &[_]| run_program(context, &format!("names_{index}"), programs[index]);
    progress::run("names", &labels, context.jobs, run).into_iter().flatten().sum()
}

fn run_program(
    context: &Context<'_, '_>,
    name: &str,
    packages: &[&str],
) -> Result<(Outcome, usize)> {
    let (mut modules, mut files, mut all_cases) = (Modules::default(), Vec::new(), Vec::new());
    for package in packages {
        let file = context.generator.file(Pass::Names, package);
        modules.add(package, &include(&file));
        files.push(file);
        all_cases.extend(cases(package, &context.corpus.packages[package]));
    }
    let code: String = all_cases.iter().map(|case| case.code.as_str()).collect();
    let list = "const CASES: &[fn() -> Result<(), prost_aip::Error>]";
    let source = format!("{}{SUPPORT}{list} = &[\n{code}];\n", modules.source());
    let arguments: [OsString; 2] = ["-Ccodegen-units=1".into(), "-Cstrip=symbols".into()];

    let key = Key::of((context.rustc.key, &arguments, &source, Key::of_files(files)?));
    let folder = context.folder.join(name);
    let outcome = cache::step(&folder, key, || {
        context.rustc.compile(&folder, name, &source, &arguments)?;
        stdout(&mut Command::new(folder.join(name)))
    })?;
    let mut passed = 0;
    for (Case { expected, .. }, found) in all_cases.iter().zip(outcome.text.lines()) {
        if expected == found {
            passed += 1;
        } else {
            eprintln!("{name} should print {expected:?}\n{name} printed      {found:?}");
        }
    }
    Ok((outcome, passed))
}

fn cases(name: &str, package: &Package<'_>) -> Vec<Case> {
    let declarations = package.declarations();
    let mut cases = Vec::new();
    for declaration in &declarations {
        let type_name = &declaration.resource.type_name;
        let path = format!("{}::{}", module(name), name_type(package, &declarations, declaration));
        let merged = declarations.iter().filter(|other| other.resource.type_name == *type_name);
        let merged: Vec<&str> =
            merged.flat_map(|other| &other.resource.patterns).map(String::as_str).collect();
        for pattern in &declaration.resource.patterns {
            let (text, ids) = example(pattern);
            let arguments = ids.iter().map(|id| format!("{id:?}")).collect::<Vec<_>>().join(", ");
            let built = match constructor(&merged, pattern) {
                _ if pattern == "*" => format!("{text:?}.parse()?"),
                constructor if ids.is_empty() => format!("{path}::{constructor}()"),
                constructor => format!("{path}::{constructor}({arguments})?"),
            };
            let getters = variables(pattern).map(getter).collect::<Vec<_>>().join(" ");
            cases.push(Case {
                code: format!("round_trip!({path}, {built}, {getters}),\n"),
                expected: [vec![type_name.clone(), text, pattern.clone()], ids].concat().join("\t"),
            });
        }
    }
    cases
}

/// A name of `pattern`, and its ids: all different, and with the characters that real ones hold.
fn example(pattern: &str) -> (String, Vec<String>) {
    if pattern == "*" {
        return ("any/name at all".to_owned(), Vec::new());
    }
    let (mut text, mut ids) = (pattern.to_owned(), Vec::new());
    for (index, binding) in bindings(pattern).enumerate() {
        let rest = if binding.ends_with("=**") { "/and/more" } else { "" };
        let id = format!("(Id {index}):a@b%2F{rest}");
        text = text.replacen(&format!("{{{binding}}}"), &id, 1);
        ids.push(id);
    }
    (text, ids)
}

fn name_type(
    package: &Package<'_>,
    declarations: &[Declaration<'_, '_>],
    declaration: &Declaration<'_, '_>,
) -> String {
    let (service, kind) = declaration.service_and_kind();
    let mut stem = kind.to_upper_camel_case();
    let keeper = (declarations.iter().filter(|other| other.service_and_kind().1 == kind))
        .min_by_key(|other| other.message.is_none());
    if keeper.is_some_and(|keeper| keeper.service_and_kind().0 != service) {
        stem.insert_str(0, &service.split('.').next().unwrap_or_default().to_upper_camel_case());
    }
    let mut prosts = package.files.iter().flat_map(|file| {
        let enums = file.enums.iter().map(|enumeration| &enumeration.name);
        file.messages.iter().map(|message| &message.name).chain(enums)
    });
    let wanted = format!("{stem}Name");
    if prosts.any(|name| *name == wanted) { format!("{stem}ResourceName") } else { wanted }
}

/// Named for the pattern's variables, unless it has none or an earlier pattern has the same.
fn constructor(patterns: &[&str], pattern: &str) -> String {
    let stem = |pattern| variables(pattern).collect::<Vec<_>>().join("_").to_snake_case();
    let earlier = patterns.iter().take_while(|earlier| **earlier != pattern);
    let taken: HashSet<String> = earlier.map(|earlier| stem(earlier)).collect();
    match stem(pattern) {
        stem if !stem.is_empty() && !taken.contains(&stem) => format!("from_{stem}"),
        _ => {
            let literals = pattern.split('/').filter(|segment| !segment.starts_with('{'));
            format!("from_{}", literals.collect::<Vec<_>>().join("_").to_snake_case())
        }
    }
}

fn getter(variable: &str) -> String {
    // The built-in methods that the corpus has variables named after.
    let suffix = if ["parent", "pattern"].contains(&variable) { "_id" } else { "" };
    snake(variable) + suffix
}
