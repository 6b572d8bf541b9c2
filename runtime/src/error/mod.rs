//! The one error type, which every other folder returns.
//!
//! This file has [`Error`] itself. `trail` is the way to the field that an error blames, `text` shows
//! callers' text safely, and `status` converts an error for tonic.

#[cfg(feature = "lro")]
mod status;
pub(crate) mod text;
pub(crate) mod trail;

use std::borrow::Cow;
use std::fmt;

use self::text::shorten;

/// The domain of an error where neither a message nor the generated code gives one.
pub(crate) const OWN_DOMAIN: &str = "prost-aip";

/// A gRPC status code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Code {
    /// The caller gave up.
    Cancelled = 1,
    /// The cause is not known.
    Unknown = 2,
    /// The request is wrong whatever the state of the server.
    InvalidArgument = 3,
    /// Time ran out.
    DeadlineExceeded = 4,
    /// The resource does not exist.
    NotFound = 5,
    /// The resource to create exists.
    AlreadyExists = 6,
    /// The caller may not do this.
    PermissionDenied = 7,
    /// A quota or some space is used up.
    ResourceExhausted = 8,
    /// The server is not in the state that the request needs.
    FailedPrecondition = 9,
    /// A concurrent change won, as when an etag is stale.
    Aborted = 10,
    /// The request reaches past a valid range.
    OutOfRange = 11,
    /// The server does not do this.
    Unimplemented = 12,
    /// The server broke one of its own rules.
    Internal = 13,
    /// The server cannot be reached for now.
    Unavailable = 14,
    /// Data is lost or corrupt.
    DataLoss = 15,
    /// The caller has no valid credentials.
    Unauthenticated = 16,
}

/// What is wrong with one field of a request.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    field: String,
    description: String,
}

impl Violation {
    pub(crate) fn new(field: impl Into<String>, description: impl Into<String>) -> Self {
        Self { field: field.into(), description: description.into() }
    }

    /// The field's path, such as `book.editors[1].given_name` or `labels["env"]`.
    #[must_use]
    pub fn field(&self) -> &str {
        &self.field
    }

    /// What is wrong with it.
    #[must_use]
    pub fn description(&self) -> &str {
        &self.description
    }
}

/// A refusal, with what `google.rpc.Status` needs to report it (AIP-193).
///
/// It converts into [`std::io::Error`] and, with the feature `tonic`, into a `tonic::Status` that
/// carries `ErrorInfo` and `BadRequest`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    code: Code,
    reason: &'static str,
    message: String,
    domain: Cow<'static, str>,
    metadata: Vec<(&'static str, String)>,
    violations: Vec<Violation>,
}

impl Error {
    /// An error of the server's own. `reason` is `UPPER_SNAKE_CASE`, of at most 63 characters.
    #[must_use]
    pub fn new(code: Code, reason: &'static str, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            code,
            reason,
            message: message.into(),
            domain: Cow::Borrowed(""),
            metadata: Vec::new(),
            violations: Vec::new(),
        }))
    }

    pub(crate) fn invalid(reason: &'static str, message: impl Into<String>) -> Self {
        Self::new(Code::InvalidArgument, reason, message)
    }

    /// One `INVALID_ARGUMENT` for all of `violations`.
    pub(crate) fn from_violations(reason: &'static str, violations: Vec<Violation>) -> Self {
        const SPELLED_OUT: usize = 3;
        let mut parts: Vec<String> = violations
            .iter()
            .take(SPELLED_OUT)
            .map(|violation| format!("{}: {}", violation.field, violation.description))
            .collect();
        if violations.len() > SPELLED_OUT {
            parts.push(format!("and {} more", violations.len() - SPELLED_OUT));
        }
        let mut error = Self::invalid(reason, parts.join("; "));
        if let Some(first) = violations.first() {
            error = error.with_metadata("field", &first.field);
        }
        error.0.violations = violations;
        error
    }

    /// The gRPC code.
    #[must_use]
    pub fn code(&self) -> Code {
        self.0.code
    }

    /// A constant for programs to match on, such as `INVALID_FIELD_MASK`.
    #[must_use]
    pub fn reason(&self) -> &str {
        self.0.reason
    }

    pub(crate) fn static_reason(&self) -> &'static str {
        self.0.reason
    }

    /// The service that the reason belongs to: the resource type's service, else the proto package.
    #[must_use]
    pub fn domain(&self) -> &str {
        &self.0.domain
    }

    /// The dynamic parts of the message, as keys and values.
    pub fn metadata(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.metadata.iter().map(|(key, value)| (*key, value.as_str()))
    }

    /// The fields at fault, if the error is about fields.
    #[must_use]
    pub fn violations(&self) -> &[Violation] {
        &self.0.violations
    }

    /// Replaces the domain.
    #[must_use]
    pub fn with_domain(mut self, domain: impl Into<String>) -> Self {
        self.0.domain = Cow::Owned(domain.into());
        self
    }

    /// Adds or replaces an entry of the metadata. A long value is shortened.
    #[must_use]
    pub fn with_metadata(mut self, key: &'static str, value: impl AsRef<str>) -> Self {
        self.0.metadata.retain(|(other, _)| *other != key);
        self.0.metadata.push((key, shorten(value.as_ref(), 256).into_owned()));
        self
    }

    /// Blames the request's field `field`: the message starts with it and becomes its violation.
    #[must_use]
    pub fn with_field(mut self, field: impl Into<String>) -> Self {
        let field = field.into();
        let message = format!("{field}: {}", self.0.message);
        let description = std::mem::replace(&mut self.0.message, message);
        self = self.with_metadata("field", &field);
        self.0.violations = vec![Violation { field, description }];
        self
    }

    /// The same error without the text that it echoes.
    pub(crate) fn without_input(mut self) -> Self {
        "the value is not valid, and is not shown because it is input only"
            .clone_into(&mut self.0.message);
        self.0.metadata.clear();
        self
    }

    /// Sets the domain unless there is one.
    pub(crate) fn in_domain(mut self, domain: &'static str) -> Self {
        if self.0.domain.is_empty() {
            self.0.domain = Cow::Borrowed(domain);
        }
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {}

impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        use std::io::ErrorKind;
        let kind = match error.code() {
            Code::InvalidArgument | Code::OutOfRange => ErrorKind::InvalidInput,
            Code::NotFound => ErrorKind::NotFound,
            Code::AlreadyExists => ErrorKind::AlreadyExists,
            Code::PermissionDenied => ErrorKind::PermissionDenied,
            Code::DeadlineExceeded => ErrorKind::TimedOut,
            Code::Unimplemented => ErrorKind::Unsupported,
            _ => ErrorKind::Other,
        };
        Self::new(kind, error)
    }
}
