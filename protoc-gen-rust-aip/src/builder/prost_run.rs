//! Runs prost-build, and tonic's generator inside it, in memory.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use prost_build::Module;
use prost_types::FileDescriptorSet;

use super::config::Builder;
use super::{client_clashes, settings};
use crate::error::Error;

impl Builder {
    /// Checks what the user told prost and tonic directly, then tells them the rest.
    pub(super) fn prepare_prost(&mut self) -> Result<(), Error> {
        settings::check_prost(&mut self.prost)?;
        for (proto_path, rust_path) in &self.options.extern_paths {
            self.prost.extern_path(proto_path, rust_path);
        }
        if self.options.compile_well_known_types {
            self.prost.compile_well_known_types();
        }
        if self.options.has_tonic() { self.add_tonic() } else { Ok(()) }
    }

    #[cfg(feature = "tonic")]
    fn add_tonic(&mut self) -> Result<(), Error> {
        if settings::has_service_generator(&self.prost) {
            return match self.tonic {
                None => Ok(()),
                Some(_) => Err(Error::new(
                    "error: `configure_tonic`: `configure_prost` sets a service generator too, \
                     and prost runs only one; keep one of them",
                )),
            };
        }
        let tonic = self.tonic.take().unwrap_or_else(tonic_prost_build::configure);
        settings::check_tonic(&tonic, self.options.store)?;
        let tonic = tonic
            .build_client(!self.options.no_client)
            .build_server(!self.options.no_server)
            .compile_well_known_types(self.options.compile_well_known_types);
        // tonic sets this when it runs prost, but its service generator alone cannot.
        self.prost.type_attribute(".", "#[allow(clippy::all)]");
        self.prost.service_generator(tonic.service_generator());
        Ok(())
    }

    #[cfg(not(feature = "tonic"))]
    fn add_tonic(&mut self) -> Result<(), Error> {
        if settings::has_service_generator(&self.prost) {
            return Ok(());
        }
        let option = if self.options.tonic { "tonic" } else { "store" };
        Err(Error::new(format!(
            "error: option `{option}`: tonic's generator is not compiled in; \
             add `features = [\"tonic\"]` to prost-aip-build in Cargo.toml",
        )))
    }

    /// The code of each module that prost has any for.
    pub(super) fn run_prost(
        &mut self,
        descriptors: FileDescriptorSet,
    ) -> Result<BTreeMap<Module, String>, Error> {
        let clashes = client_clashes::find(&descriptors);
        let files = descriptors.file.into_iter();
        let requests = files.map(|file| (Module::from_protobuf_package_name(file.package()), file));
        let modules = catch_panic("prost-build", || self.prost.generate(requests.collect()))?
            .map_err(|error| Error::new(format!("error: prost-build failed: {error}")))?;
        for clash in clashes.iter().filter(|clash| clash.is_in(&modules)) {
            println!("cargo:warning={}", clash.warning);
        }
        Ok(modules.into_iter().collect())
    }

    /// `generate` does not run prost, so it would ignore these.
    pub(super) fn refuse_settings_for_prost(&self) -> Result<(), Error> {
        let used = [
            ("include_file", self.include_file.is_some()),
            ("file_descriptor_set_path", self.file_descriptor_set_path.is_some()),
            ("configure_prost", !settings::is_default(&self.prost)),
            #[cfg(feature = "tonic")]
            ("configure_tonic", self.tonic.is_some()),
        ];
        match used.iter().find(|(_, used)| *used) {
            None => Ok(()),
            Some((method, _)) => Err(Error::new(format!(
                "error: `{method}`: `Builder::generate` writes only the .aip.rs files; \
                 set this where you run prost, or call `Builder::compile_protos`"
            ))),
        }
    }
}

/// Runs `tool`, which reports some faults in its input by panicking, and makes those an error.
pub(super) fn catch_panic<T>(tool: &str, run: impl FnOnce() -> T) -> Result<T, Error> {
    thread_local!(static CATCHING: Cell<bool> = const { Cell::new(false) });
    static QUIET_HOOK: Once = Once::new();
    QUIET_HOOK.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !CATCHING.get() {
                previous(info);
            }
        }));
    });

    CATCHING.set(true);
    // Whatever `run` leaves half-done is dropped with the builder.
    let result = panic::catch_unwind(AssertUnwindSafe(run));
    CATCHING.set(false);
    result.map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or_else(|| payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Error::new(match text.strip_prefix("called `Result::unwrap()` on an `Err` value: Error") {
            Some(cause) => format!(
                "error: {tool} made code that is not valid Rust {cause}; \
                 check the attributes and paths given to `configure_prost` and `configure_tonic`"
            ),
            None => format!("error: {tool} failed: {text}"),
        })
    })
}
