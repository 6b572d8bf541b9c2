//! The generator's error.

use std::fmt;

/// Why nothing was generated. Its text has one line for each fault.
///
/// `Debug` prints the same text as `Display`, so that it reads well when `main` returns it.
///
/// ```
/// # use prost_aip_build::Builder;
/// # let out = tempfile::tempdir()?;
/// let result = Builder::new()
/// #   .out_dir(&out)
///     .compile_protos(&["proto/tags.proto"], &["proto"]);
/// let error: prost_aip_build::Error = result.unwrap_err();
/// assert!(error.to_string().starts_with("tags.proto:6:1: error: Tag: the resource has no name field"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Error(String);

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
