//! From proto files to descriptors: with protox, unless a file is in an edition.

use std::cell::Cell;
use std::path::Path;
use std::rc::Rc;

use miette::Diagnostic;
use prost::bytes::Bytes;
use protox::file::{File, FileResolver, GoogleFileResolver};

use super::sources::Sources;
use super::{protoc, statements};
use crate::error::Error;
use crate::messages::catch_panic;

pub(super) struct Compiled {
    /// A `FileDescriptorSet`.
    pub encoded: Bytes,
    /// The import names of the protos that were asked for.
    pub requested: Vec<String>,
}

/// `prost` knows where protoc is.
pub(super) fn compile(
    protos: &[&Path],
    includes: &[&Path],
    prost: &mut prost_build::Config,
) -> Result<Compiled, Error> {
    if protos.is_empty() {
        return Err(Error::new("`compile_protos` was given no protos"));
    }
    let sources = Sources::new(includes);
    let requested: Vec<String> =
        protos.iter().map(|proto| sources.import_name(proto)).collect::<Result<_, _>>()?;

    let met_edition = Rc::new(Cell::new(false));
    let resolver = Resolver { sources: sources.clone(), met_edition: Rc::clone(&met_edition) };
    let by_protox = catch_panic("protox", || run_protox(resolver, &sources, &requested))?;
    let encoded =
        if met_edition.get() { protoc::compile(&sources, &requested, prost) } else { by_protox };
    Ok(Compiled { encoded: encoded?.into(), requested })
}

fn run_protox(resolver: Resolver, sources: &Sources, names: &[String]) -> Result<Vec<u8>, Error> {
    let mut compiler = protox::Compiler::with_file_resolver(resolver);
    compiler.include_imports(true).include_source_info(true);
    let mut faults: Vec<String> = Vec::new();
    for error in names.iter().filter_map(|name| compiler.open_file(name).err()) {
        for fault in describe(&error, sources) {
            // A broken file fails again for each file that imports it.
            if !faults.contains(&fault) {
                faults.push(fault);
            }
        }
    }
    if faults.is_empty() {
        Ok(compiler.encode_file_descriptor_set())
    } else {
        Err(Error::new(faults.join("\n")))
    }
}

struct Resolver {
    sources: Sources,
    met_edition: Rc<Cell<bool>>,
}

impl FileResolver for Resolver {
    fn open_file(&self, name: &str) -> Result<File, protox::Error> {
        // protox cannot parse a current descriptor.proto, so its own well-known files come first.
        if let Ok(file) = GoogleFileResolver::new().open_file(name) {
            return Ok(file);
        }
        // Once there is an edition the result is dropped, so nothing more is worth reading.
        let source = if self.met_edition.get() { Ok(None) } else { self.sources.read(name) };
        let source = source.map_err(protox::Error::new)?;
        self.met_edition.set(
            self.met_edition.get() || source.as_deref().and_then(statements::edition).is_some(),
        );
        File::from_source(name, &source.ok_or_else(|| protox::Error::file_not_found(name))?)
    }
}

/// One line for each fault, as `file:line:column: error: cause; fix`.
fn describe(error: &protox::Error, sources: &Sources) -> Vec<String> {
    let Some(file) = error.file() else { return vec![error.to_string()] };
    let related = error.related().into_iter().flatten();
    let faults = std::iter::once(error as &dyn Diagnostic).chain(related);
    faults
        .map(|fault| {
            let position = position(fault, error).unwrap_or_default();
            let cause = fault.to_string();
            let text = if error.is_file_not_found() {
                // protox gives the import's name only in its message.
                let name = cause.split('\'').nth(1).unwrap_or_default();
                format!("{cause}; {}", sources.advice(name))
            } else if let Some(help) = fault.help() {
                format!("{cause}; {help}")
            } else {
                cause
            };
            format!("{file}{position}: error: {text}")
        })
        .collect()
}

/// `:line:column`. Of two labels the last is the fault, and the first what it clashes with.
fn position(fault: &dyn Diagnostic, error: &protox::Error) -> Option<String> {
    let label = fault.labels()?.max_by_key(miette::LabeledSpan::offset)?;
    let span = error.source_code()?.read_span(label.inner(), 0, 0).ok()?;
    Some(format!(":{}:{}", span.line() + 1, span.column() + 1))
}
