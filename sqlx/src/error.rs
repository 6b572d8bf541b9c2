//! Errors, with one face for the client and another for the log.

use std::fmt;
use std::sync::Arc;

use prost_aip::Code;
use sqlx::error::{DatabaseError, ErrorKind};
use tonic::Status;

const DOMAIN: &str = "prost-aip-sqlx";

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

type Meaning = (Code, &'static str, &'static str);

const DOWN: Meaning = (Code::Unavailable, "DATABASE_UNAVAILABLE", "the database cannot be reached");
const CONTENDED: Meaning =
    (Code::Aborted, "CONCURRENT_CHANGE", "another request was in the way; try again");
const FULL: Meaning = (Code::ResourceExhausted, "DATABASE_FULL", "the database is out of room");
const SLOW: Meaning = (Code::DeadlineExceeded, "DATABASE_TIMEOUT", "the database took too long");
const UNSTORABLE: Meaning = (
    Code::InvalidArgument,
    "VALUE_NOT_STORABLE",
    "a value is too long to store or index, or has NUL in it",
);
const TAKEN: Meaning =
    (Code::AlreadyExists, "VALUE_TAKEN", "another resource has a value that must be unique");
const CONSTRAINED: Meaning =
    (Code::FailedPrecondition, "CONSTRAINT_VIOLATED", "the change breaks a rule of the database");
const CORRUPT: Meaning = (Code::DataLoss, "DATABASE_CORRUPT", "the database is damaged");
const FAILED: Meaning = (Code::Internal, "DATABASE_ERROR", "the database failed");

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        use sqlx::Error::{Database, Io, PoolClosed, PoolTimedOut, Tls, WorkerCrashed};
        let (code, reason, message) = match &error {
            Io(_) | Tls(_) | PoolTimedOut | PoolClosed | WorkerCrashed => DOWN,
            Database(error) => meaning(&**error),
            _ => FAILED,
        };
        Self::hiding(code, reason, message, error)
    }
}

fn meaning(error: &dyn DatabaseError) -> Meaning {
    let code = error.code().unwrap_or_default();
    match error.kind() {
        ErrorKind::UniqueViolation => TAKEN,
        ErrorKind::ForeignKeyViolation
        | ErrorKind::CheckViolation
        | ErrorKind::ExclusionViolation => CONSTRAINED,
        // SQLite's codes have at most four digits.
        _ if code.len() == 5 => of_sqlstate(&code),
        _ => of_result_code(code.parse().unwrap_or_default()),
    }
}

/// From the appendix "`PostgreSQL` Error Codes".
fn of_sqlstate(code: &str) -> Meaning {
    match code {
        // Shutting down, starting up, out of connections, or a standby since a failover.
        "57P01" | "57P02" | "57P03" | "57P05" | "53300" | "25006" => DOWN,
        "40001" | "40P01" | "55P03" => CONTENDED,
        "57014" => SLOW,
        "54000" | "22021" | "22P05" => UNSTORABLE,
        "XX001" | "XX002" => CORRUPT,
        _ if code.starts_with("08") => DOWN,
        _ if code.starts_with("53") => FULL,
        _ => FAILED,
    }
}

/// The low byte of an extended code is its primary one.
fn of_result_code(code: u32) -> Meaning {
    const BUSY: u32 = 5;
    const LOCKED: u32 = 6;
    const IOERR: u32 = 10;
    const MALFORMED: u32 = 11;
    const DISK_FULL: u32 = 13;
    const CANTOPEN: u32 = 14;
    const TOOBIG: u32 = 18;
    match code & 0xff {
        BUSY | LOCKED => CONTENDED,
        IOERR | CANTOPEN => DOWN,
        MALFORMED => CORRUPT,
        DISK_FULL => FULL,
        TOOBIG => UNSTORABLE,
        _ => FAILED,
    }
}

pub(crate) fn breaks_foreign_key(error: &sqlx::Error) -> bool {
    error.as_database_error().is_some_and(DatabaseError::is_foreign_key_violation)
}
