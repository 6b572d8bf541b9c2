//! Why a layer could not be built.

use std::fmt;

/// A descriptor set that cannot be read, or bindings that are broken or ambiguous. Its text has a
/// line for each fault, which names the RPC.
///
/// ```
/// let error = prost_aip_http::HttpLayer::new(b"not descriptors").unwrap_err();
/// assert!(error.to_string().contains("FileDescriptorSet"));
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Error(String);

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

/// The same as `Display`, because `main` prints its error with `Debug`.
impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Error {}
