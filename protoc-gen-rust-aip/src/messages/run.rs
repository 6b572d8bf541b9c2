//! Runs prost-build in memory, with the options that our own code must agree with.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Write;

use prost_build::{Config, Module};

use super::client_clashes;
use super::panic::catch_panic;
use super::services::Services;
use super::tree::HEADER;
use crate::descriptors::Input;
use crate::error::Error;
use crate::options::Options;

pub(crate) struct Modules {
    pub code: BTreeMap<Module, String>,
    /// One line each.
    pub warnings: Vec<String>,
}

/// Has prost run `tonic` too. [`generate`] needs the result.
#[cfg(feature = "tonic")]
pub(crate) fn add_tonic(
    config: &mut Config,
    tonic: tonic_prost_build::Builder,
    options: &Options,
) -> Services {
    let tonic = tonic
        .build_client(!options.no_client)
        .build_server(!options.no_server)
        .compile_well_known_types(options.compile_well_known_types);
    // tonic sets this when it runs prost, but its service generator alone cannot.
    config.type_attribute(".", "#[allow(clippy::all)]");
    let services = Services::default();
    config.service_generator(services.wrap(tonic.service_generator()));
    services
}

/// The code of each module that prost has any for, or with `only` of those modules.
pub(crate) fn generate(
    config: &mut Config,
    services: &Services,
    input: &Input,
    only: Option<&HashSet<Module>>,
    options: &Options,
) -> Result<Modules, Error> {
    for (proto_path, rust_path) in &options.extern_paths {
        config.extern_path(proto_path, rust_path);
    }
    if options.compile_well_known_types {
        config.compile_well_known_types();
    }
    for field in &input.boxed {
        config.boxed(field);
    }

    let module = Module::from_protobuf_package_name;
    let is_wanted = |package: &str| only.is_none_or(|only| only.contains(&module(package)));
    let mut files = input.for_prost(is_wanted).map_err(Error::new)?;
    // prost needs the messages of an import, to tell what its users can derive, and nothing else.
    for file in files.iter_mut().filter(|file| !is_wanted(file.package())) {
        (file.service, file.enum_type) = Default::default();
    }
    let clashes = client_clashes::find(&files);
    let requests = files.into_iter().map(|file| (module(file.package()), file)).collect();
    let mut code = catch_panic("prost-build", || config.generate(requests))?
        .map_err(|error| Error::new(format!("error: prost-build failed: {error}")))?;
    code.retain(|module, _| only.is_none_or(|only| only.contains(module)));
    for module in code.values_mut() {
        services.put_back(module);
    }
    let warnings = clashes.into_iter().filter(|clash| clash.is_in(&code));
    let warnings = warnings.map(|clash| clash.warning).collect();
    Ok(Modules { code: code.into_iter().collect(), warnings })
}

impl Modules {
    /// Gives `package` a module, as prost does not if it has no messages, and includes our file in it.
    pub fn add_ours(&mut self, package: &str, options: &Options) {
        let module = Module::from_protobuf_package_name(package);
        let code = self.code.entry(module).or_insert_with(|| HEADER.to_owned());
        if options.include {
            let _ = writeln!(code, "include!({:?});", options.file_name(package));
        }
    }
}
