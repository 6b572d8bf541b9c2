//! The one error type, which every other folder returns.
//!
//! This file has [`Error`] itself. `trail` is the way to the field that an error blames, `text` shows
//! callers' text safely, and `status` converts an error for tonic.

#[cfg(feature = "status")]
mod status;
pub(crate) mod text;
pub(crate) mod trail;

use std::borrow::Cow;
use std::fmt;

use self::text::shorten;

/// The domain of an error where neither a message nor the generated code gives one.
pub(crate) const OWN_DOMAIN: &str = "prost-aip";

/// The most violations that one error holds.
pub(crate) const MAX_VIOLATIONS: usize = 100;

/// A gRPC status code. With the feature `status`, it converts into a `tonic::Code`.
///
/// ```
/// use prost_aip::{Code, Error};
///
/// // A client that lost a race may load the resource and try again.
/// let should_retry = |error: &Error| matches!(error.code(), Code::Aborted | Code::Unavailable);
///
/// assert!(should_retry(&Error::new(Code::Aborted, "ETAG_MISMATCH", "the etag is stale")));
/// assert!(!should_retry(&Error::new(Code::FailedPrecondition, "BOOK_LENT", "the book is lent")));
/// ```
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
///
/// Read them from [`Error::violations`], or report your own with [`Error::from_violations`].
///
/// ```
/// use prost_aip::{Code, Error, Violation};
///
/// let error = Error::new(Code::InvalidArgument, "INVALID_RATING", "it must be 1 to 5");
/// let error = error.with_field("book.rating");
///
/// assert_eq!(error.violations(), [Violation::new("book.rating", "it must be 1 to 5")]);
/// assert_eq!(error.violations()[0].field(), "book.rating");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    field: String,
    description: String,
}

impl Violation {
    /// `field` is a path from the request, or empty if the request as a whole is at fault.
    ///
    /// The client sees both texts, so keep `INPUT_ONLY` values and keys out of them.
    #[must_use]
    pub fn new(field: impl Into<String>, description: impl Into<String>) -> Self {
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
/// It converts into [`std::io::Error`] and, with the feature `status`, into a `tonic::Status` that
/// carries `ErrorInfo` and `BadRequest`. So a tonic handler can use `?` on it.
///
/// ```
/// use prost_aip::{Code, Error};
///
/// let error = Error::new(Code::FailedPrecondition, "BOOK_LENT", "the book is lent to Ann")
///     .with_domain("library.example.com")
///     .with_metadata("reader", "Ann");
///
/// // Programs match on the code and the reason. People read the message.
/// assert_eq!((error.code(), error.reason()), (Code::FailedPrecondition, "BOOK_LENT"));
/// assert_eq!(error.metadata().collect::<Vec<_>>(), [("reader", "Ann")]);
/// assert_eq!(error.to_string(), "the book is lent to Ann");
/// ```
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

    /// One `INVALID_ARGUMENT` for several fields, which a client gets as one `BadRequest`.
    /// `reason` is as for [`Error::new`].
    ///
    /// The error keeps the first 100 violations, and a status keeps as many of those as fit in 8 KiB.
    /// The message spells out three, and counts the rest.
    ///
    /// ```
    /// use prost_aip::{Error, Violation};
    ///
    /// let error = Error::from_violations("INVALID_BOOK", [
    ///     Violation::new("book.title", "it is too long"),
    ///     Violation::new("book.rating", "it must be 1 to 5"),
    /// ]);
    /// assert_eq!(error.violations().len(), 2);
    /// assert_eq!(error.to_string(), "book.title: it is too long; book.rating: it must be 1 to 5");
    /// ```
    #[must_use]
    pub fn from_violations(
        reason: &'static str,
        violations: impl IntoIterator<Item = Violation>,
    ) -> Self {
        let mut violations: Vec<_> = violations.into_iter().collect();
        let mut error = Self::invalid(reason, summarize(&violations));
        if let Some(first) = violations.first().filter(|first| !first.field.is_empty()) {
            error = error.with_metadata("field", &first.field);
        }
        violations.truncate(MAX_VIOLATIONS);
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

    /// Blames the request's field `field`: the message starts with it and becomes its only violation.
    /// To blame several fields, use [`Error::from_violations`].
    #[must_use]
    pub fn with_field(mut self, field: impl Into<String>) -> Self {
        let field = field.into();
        let message = format!("{field}: {}", self.0.message);
        let description = std::mem::replace(&mut self.0.message, message);
        self = self.with_metadata("field", &field);
        self.0.violations = vec![Violation { field, description }];
        self
    }

    /// Lays it at the field `prefix`, or moves the fields that it blames inside that one.
    #[doc(hidden)]
    #[must_use]
    pub fn within(mut self, prefix: &str) -> Self {
        if prefix.is_empty() {
            return self;
        }
        for Violation { field, .. } in &mut self.0.violations {
            *field = if field.is_empty() { prefix.to_owned() } else { format!("{prefix}.{field}") };
        }
        let Some(first) = self.0.violations.first().map(|it| it.field.clone()) else {
            return self.with_field(prefix);
        };
        self.0.message = summarize(&self.0.violations);
        self.with_metadata("field", first)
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

/// The message of an error about `violations`.
fn summarize(violations: &[Violation]) -> String {
    const SPELLED_OUT: usize = 3;
    if violations.is_empty() {
        return "the request is not valid".to_owned();
    }
    let spell_out = |it: &Violation| match it.field() {
        "" => it.description.clone(),
        field => format!("{field}: {}", it.description),
    };
    let mut parts: Vec<_> = violations.iter().take(SPELLED_OUT).map(spell_out).collect();
    if violations.len() > SPELLED_OUT {
        parts.push(format!("and {} more", violations.len() - SPELLED_OUT));
    }
    parts.join("; ")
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
