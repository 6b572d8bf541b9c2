//! Errors, with one face for the client and another for the log.

use std::fmt;
use std::sync::Arc;

use prost_aip::{Code, Message, store};
use tonic::Status;

use crate::codes;
use crate::table::fault::{Mismatch, SchemaFault};

/// For an error that no resource or request is known for.
pub(crate) const DOMAIN: &str = "prost-aip-sqlx";

type Cause = Arc<dyn std::error::Error + Send + Sync>;

/// A refusal, or a failure of the database.
///
/// `?` makes it a `tonic::Status` that has no SQL and no connection details. Those are in its `Display`
/// and its `source`, and the conversion logs them through `tracing`. `?` also makes one from
/// `prost_aip::Error`, `sqlx::Error` and `tonic::Status`.
///
/// ```
/// use prost_aip_sqlx::Error;
///
/// let error = Error::from(sqlx::Error::Io(std::io::Error::other("no route to 10.0.0.7")));
/// assert!(error.to_string().contains("10.0.0.7"));
///
/// let status = tonic::Status::from(error);
/// assert_eq!(status.code(), tonic::Code::Unavailable);
/// assert!(!status.message().contains("10.0.0.7"));
/// ```
#[derive(Clone, Debug)]
pub struct Error {
    answer: Answer,
    cause: Option<Cause>,
}

/// What the client is told.
#[derive(Clone, Debug)]
enum Answer {
    Ours(prost_aip::Error),
    Given(Status),
}

impl Error {
    /// The gRPC code.
    #[must_use]
    pub fn code(&self) -> tonic::Code {
        match &self.answer {
            Answer::Ours(error) => error.code().into(),
            Answer::Given(status) => status.code(),
        }
    }

    /// A constant for programs to match on, such as `CONCURRENT_CHANGE`. It is empty for an error that
    /// was made from a `Status`.
    #[must_use]
    pub fn reason(&self) -> &str {
        if let Answer::Ours(error) = &self.answer { error.reason() } else { "" }
    }

    /// What [`Table::check`](crate::Table::check) has found, or what keeps [`fill`](crate::Table::fill) from
    /// running. It is empty unless the reason is `SCHEMA_MISMATCH`.
    #[must_use]
    pub fn schema_faults(&self) -> &[SchemaFault] {
        let mismatch = self.cause.as_ref().and_then(|cause| cause.downcast_ref::<Mismatch>());
        mismatch.map_or(&[], |mismatch| &mismatch.faults)
    }

    /// The client is told `message`, and only the log has `cause`.
    pub(crate) fn hiding(
        code: Code,
        reason: &'static str,
        message: &str,
        cause: impl Into<Box<dyn std::error::Error + Send + Sync>>,
    ) -> Self {
        let answer = Answer::Ours(prost_aip::Error::new(code, reason, message).with_domain(DOMAIN));
        Self { answer, cause: Some(cause.into().into()) }
    }

    /// Puts the API's domain in place of this crate's, or of none.
    pub(crate) fn in_domain_of<M: Message>(self) -> Self {
        self.in_domain(store::domain::<M>())
    }

    pub(crate) fn in_domain(self, domain: &str) -> Self {
        match self.answer {
            Answer::Ours(error) if matches!(error.domain(), DOMAIN | "prost-aip" | "") => {
                Self { answer: Answer::Ours(error.with_domain(domain)), ..self }
            }
            _ => self,
        }
    }

    /// Lays it at the request's field `prefix`, or moves the fields that it blames inside that one.
    pub(crate) fn within(self, prefix: &str) -> Self {
        let answer = match self.answer {
            Answer::Ours(error) => Answer::Ours(error.within(prefix)),
            // Details repeat the message, and some clients refuse a status in which the two differ.
            Answer::Given(status) if status.details().is_empty() && !prefix.is_empty() => {
                let message = format!("{prefix}: {}", status.message());
                Answer::Given(Status::with_metadata(
                    status.code(),
                    message,
                    status.metadata().clone(),
                ))
            }
            given @ Answer::Given(_) => given,
        };
        Self { answer, ..self }
    }

    /// The same, but only if it blames a field.
    pub(crate) fn within_if_blamed(self, prefix: &str) -> Self {
        if self.blames_field() { self.within(prefix) } else { self }
    }

    /// The same, but only if it blames none.
    pub(crate) fn at(self, field: &str) -> Self {
        if self.blames_field() { self } else { self.within(field) }
    }

    fn blames_field(&self) -> bool {
        matches!(&self.answer, Answer::Ours(error) if !error.violations().is_empty())
    }

    /// Adds to the cause which statement of ours it was.
    pub(crate) fn during(self, statement: &str) -> Self {
        let cause = self.cause.map(|cause| {
            Box::<dyn std::error::Error + Send + Sync>::from(format!("{statement}: {cause}"))
        });
        Self { cause: cause.map(Into::into), ..self }
    }

    /// Whether another request was in the way, so that the same work may pass next time.
    pub(crate) fn is_contention(&self) -> bool {
        self.reason() == "CONCURRENT_CHANGE"
    }

    pub(crate) fn is_same_refusal(&self, other: &Self) -> bool {
        matches!((&self.answer, &other.answer), (Answer::Ours(a), Answer::Ours(b)) if a == b)
    }

    pub(crate) fn sqlx_cause(&self) -> Option<&sqlx::Error> {
        self.cause.as_ref()?.downcast_ref()
    }

    /// The server's mistake in describing a table.
    pub(crate) fn bad_table(cause: impl fmt::Display) -> Self {
        Self::hiding(
            Code::Internal,
            "INVALID_TABLE",
            "a table is described wrongly",
            cause.to_string(),
        )
    }

    pub(crate) fn unreadable(cause: String) -> Self {
        Self::hiding(
            Code::DataLoss,
            "STORED_DATA_UNREADABLE",
            "what is stored cannot be read",
            cause,
        )
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.answer {
            Answer::Ours(error) => error.fmt(f)?,
            Answer::Given(status) => f.write_str(status.message())?,
        }
        self.cause.as_ref().map_or(Ok(()), |cause| write!(f, ": {cause}"))
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.cause.as_deref().map(|cause| cause as _)
    }
}

impl From<prost_aip::Error> for Error {
    fn from(error: prost_aip::Error) -> Self {
        Self { answer: Answer::Ours(error), cause: None }
    }
}

impl From<Status> for Error {
    fn from(status: Status) -> Self {
        Self { answer: Answer::Given(status), cause: None }
    }
}

impl From<Error> for Status {
    fn from(error: Error) -> Self {
        let mut status = match error.answer {
            Answer::Ours(error) => error.into(),
            Answer::Given(status) => status,
        };
        if let Some(cause) = error.cause {
            tracing::warn!(code = ?status.code(), %cause, "{}", status.message());
            status.set_source(cause);
        }
        status
    }
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        let (code, reason, message) = codes::meaning(&error);
        Self::hiding(code, reason, message, error)
    }
}

/// Gives the errors of `work` the domain of an `M`.
pub(crate) async fn about<M: Message, T>(
    work: impl Future<Output = Result<T, Error>>,
) -> Result<T, Error> {
    work.await.map_err(Error::in_domain_of::<M>)
}
