//! Why a layer could not be built.

use std::fmt;

/// Why a layer could not be built: its descriptor set cannot be read, or its bindings are broken or
/// ambiguous. The text has a line for each faulty binding, which names the RPC.
///
/// ```
/// # use doc_api::DESCRIPTOR_SET;
/// # use prost_aip_http::HttpLayer;
/// let layer = HttpLayer::new(DESCRIPTOR_SET)?;
///
/// // `GetBookRequest` has no field `isbn`.
/// let error = layer.add_binding("library.v1.Library.GetBook", "GET", "/v1/isbns/{isbn}", "").unwrap_err();
/// assert!(error.to_string().contains("library.v1.Library.GetBook"));
/// # Ok::<(), prost_aip_http::Error>(())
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
