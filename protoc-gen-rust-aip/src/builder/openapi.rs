//! The options for the OpenAPI documents.

use super::config::Builder;

/// # Options for OpenAPI
impl Builder {
    /// Writes an OpenAPI 3.1 document, `<package>.openapi.json`, for each package of the listed protos that
    /// has a service. The package gets its text as the constant `OPENAPI`.
    ///
    /// The document describes the `google.api.http` bindings as `prost-aip-http` serves them. A warning
    /// names each binding that it cannot express.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .openapi(true)
    ///     .compile_protos(&["proto/notes.proto"], &["proto"])?;
    /// assert!(read("notes.v1.openapi.json")?.contains("/v1/notes/{note}"));
    /// assert!(read("notes.v1.aip.rs")?.contains("pub const OPENAPI"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn openapi(mut self, enable: bool) -> Self {
        self.options.openapi.is_on = enable;
        self
    }

    /// Sets the title of each [`openapi`](Self::openapi) document. By default it is the package's name.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .openapi(true)
    ///     .openapi_title("Notes API")
    ///     .compile_protos(&["proto/notes.proto"], &["proto"])?;
    /// assert!(read("notes.v1.openapi.json")?.contains(r#""title": "Notes API""#));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn openapi_title(mut self, title: impl Into<String>) -> Self {
        self.options.openapi.title = Some(title.into());
        self
    }

    /// Sets the version of each [`openapi`](Self::openapi) document. By default it is the version in the
    /// package's name, such as `v1`.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .openapi(true)
    ///     .openapi_version("1.4.0")
    ///     .compile_protos(&["proto/notes.proto"], &["proto"])?;
    /// assert!(read("notes.v1.openapi.json")?.contains(r#""version": "1.4.0""#));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn openapi_version(mut self, version: impl Into<String>) -> Self {
        self.options.openapi.version = Some(version.into());
        self
    }

    /// Adds a base URL to each [`openapi`](Self::openapi) document. Without any, clients call the host that
    /// gave them the document.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .openapi(true)
    ///     .openapi_server("https://notes.example.com")
    ///     .compile_protos(&["proto/notes.proto"], &["proto"])?;
    /// assert!(read("notes.v1.openapi.json")?.contains(r#""url": "https://notes.example.com""#));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn openapi_server(mut self, url: impl Into<String>) -> Self {
        self.options.openapi.servers.push(url.into());
        self
    }

    /// Adds a security scheme called `name` to each [`openapi`](Self::openapi) document. The document then
    /// says that every call needs one of its schemes. Checking that is up to your server.
    ///
    /// `scheme` is `bearer`, `basic`, `header:NAME` for an API key, or any Security Scheme Object in JSON.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .openapi(true)
    ///     .openapi_security("token", "bearer")
    ///     .openapi_security("session", r#"{"type": "apiKey", "in": "cookie", "name": "id"}"#)
    ///     .compile_protos(&["proto/notes.proto"], &["proto"])?;
    /// let document = read("notes.v1.openapi.json")?;
    /// assert!(document.contains(r#""scheme": "bearer""#) && document.contains(r#""in": "cookie""#));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn openapi_security(mut self, name: impl Into<String>, scheme: impl Into<String>) -> Self {
        self.options.openapi.security.push((name.into(), scheme.into()));
        self
    }

    /// Adds the services of the package `other` to the [`openapi`](Self::openapi) document of `package`.
    /// `other` must be among the protos or their imports.
    ///
    /// ```
    /// # use prost_aip_build::Builder;
    /// # let out = tempfile::tempdir()?;
    /// # let read = |file| std::fs::read_to_string(out.path().join(file));
    /// Builder::new()
    /// #   .out_dir(&out)
    ///     .openapi(true)
    ///     .openapi_merge("notes.v1", "google.longrunning")
    ///     .compile_protos(&["proto/notes.proto", "google/longrunning/operations.proto"], &["proto"])?;
    /// assert!(read("notes.v1.openapi.json")?.contains("google.longrunning.Operations.GetOperation"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn openapi_merge(mut self, package: impl Into<String>, other: impl Into<String>) -> Self {
        self.options.openapi.merges.push((package.into(), other.into()));
        self
    }
}
