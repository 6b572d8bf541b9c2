//! Checks what a build script told prost and tonic directly, before they run.

use super::config::Builder;
use super::settings;
use crate::error::Error;
use crate::messages::Services;

impl Builder {
    pub(super) fn prepare_prost(&mut self) -> Result<Services, Error> {
        settings::check_prost(&mut self.prost)?;
        if self.options.has_tonic() { self.add_tonic() } else { Ok(Services::default()) }
    }

    #[cfg(feature = "tonic")]
    fn add_tonic(&mut self) -> Result<Services, Error> {
        if settings::has_service_generator(&self.prost) {
            return match self.tonic {
                None => Ok(Services::default()),
                Some(_) => Err(Error::new(
                    "error: `configure_tonic`: `configure_prost` sets a service generator too, \
                     and prost runs only one; keep one of them",
                )),
            };
        }
        let tonic = self.tonic.take().unwrap_or_else(tonic_prost_build::configure);
        settings::check_tonic(&tonic, self.options.store)?;
        Ok(crate::messages::add_tonic(&mut self.prost, tonic, &self.options))
    }

    #[cfg(not(feature = "tonic"))]
    fn add_tonic(&mut self) -> Result<Services, Error> {
        if settings::has_service_generator(&self.prost) {
            return Ok(Services::default());
        }
        let option = if self.options.tonic { "tonic" } else { "store" };
        Err(Error::new(format!(
            "error: option `{option}`: tonic's generator is not compiled in; \
             add `features = [\"tonic\"]` to prost-aip-build in Cargo.toml",
        )))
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
