//! What the databases' error codes mean to a client.

use prost_aip::Code;
use sqlx::error::DatabaseError;

/// The code, the reason and the message.
pub(crate) type Meaning = (Code, &'static str, &'static str);

const DOWN: Meaning = (Code::Unavailable, "DATABASE_UNAVAILABLE", "the database cannot be reached");
const CONTENDED: Meaning =
    (Code::Aborted, "CONCURRENT_CHANGE", "another request was in the way; try again");
const FULL: Meaning = (Code::ResourceExhausted, "DATABASE_FULL", "the database is out of room");
const TOO_DEEP: Meaning =
    (Code::ResourceExhausted, "DATABASE_STACK_FULL", "the request is too complex for the database");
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

pub(crate) fn meaning(error: &sqlx::Error) -> Meaning {
    use sqlx::Error::{Database, Io, PoolClosed, PoolTimedOut, Tls, WorkerCrashed};
    match error {
        Io(_) | Tls(_) | PoolTimedOut | PoolClosed | WorkerCrashed => DOWN,
        Database(error) => of_database(&**error),
        _ => FAILED,
    }
}

fn of_database(error: &dyn DatabaseError) -> Meaning {
    let code = error.code().unwrap_or_default();
    // SQLite's codes have at most four digits.
    if code.len() == 5 {
        of_sqlstate(&code)
    } else {
        of_result_code(code.parse().unwrap_or_default())
    }
}

const RESTRICT_VIOLATION: &str = "23001";
pub(crate) const INSUFFICIENT_PRIVILEGE: &str = "42501";
pub(crate) const SERIALIZATION_FAILURE: &str = "40001";

/// From the appendix "`PostgreSQL` Error Codes". The first two characters are a code's class.
fn of_sqlstate(code: &str) -> Meaning {
    match code {
        // Shutting down, starting up, out of connections, a standby since a failover, a commit whose
        // outcome is not known, or a failure of the disk.
        "57P01" | "57P02" | "57P03" | "57P04" | "57P05" | "53300" | "25006" | "40003" | "58030" => {
            DOWN
        }
        // With a deadlock, a lock's timeout, and a snapshot that is too old.
        "40000" | SERIALIZATION_FAILURE | "40P01" | "55P03" | "72000" => CONTENDED,
        // The timeouts of a statement, of an idle transaction, and of any transaction.
        "57014" | "25P03" | "25P04" => SLOW,
        "54000" | "22001" | "22021" | "22P05" => UNSTORABLE,
        "54001" => TOO_DEEP,
        "23505" => TAKEN,
        // A constraint at commit, a view's check, and a trigger's `RAISE`.
        "40002" | "44000" | "P0001" => CONSTRAINED,
        "XX001" | "XX002" => CORRUPT,
        _ if code.starts_with("08") => DOWN,
        _ if code.starts_with("23") => CONSTRAINED,
        _ if code.starts_with("53") => FULL,
        _ => FAILED,
    }
}

// From `sqlite3.h`. The low byte of an extended code is its primary one.
const BUSY: u32 = 5;
const LOCKED: u32 = 6;
const NOMEM: u32 = 7;
const INTERRUPT: u32 = 9;
const IOERR: u32 = 10;
const MALFORMED: u32 = 11;
const DISK_FULL: u32 = 13;
const CANTOPEN: u32 = 14;
const PROTOCOL: u32 = 15;
const TOOBIG: u32 = 18;
const CONSTRAINT: u32 = 19;
const NOTADB: u32 = 26;
const CONSTRAINT_PRIMARYKEY: u32 = CONSTRAINT | 6 << 8;
const CONSTRAINT_TRIGGER: u32 = CONSTRAINT | 7 << 8;
const CONSTRAINT_UNIQUE: u32 = CONSTRAINT | 8 << 8;
const CONSTRAINT_ROWID: u32 = CONSTRAINT | 10 << 8;

fn of_result_code(code: u32) -> Meaning {
    match (code & 0xff, code) {
        (_, CONSTRAINT_PRIMARYKEY | CONSTRAINT_UNIQUE | CONSTRAINT_ROWID) => TAKEN,
        (CONSTRAINT, _) => CONSTRAINED,
        (BUSY | LOCKED | PROTOCOL, _) => CONTENDED,
        (IOERR | CANTOPEN, _) => DOWN,
        (INTERRUPT, _) => SLOW,
        (MALFORMED | NOTADB, _) => CORRUPT,
        (DISK_FULL | NOMEM, _) => FULL,
        (TOOBIG, _) => UNSTORABLE,
        _ => FAILED,
    }
}

pub(crate) fn has_code(error: &sqlx::Error, code: &str) -> bool {
    error.as_database_error().and_then(DatabaseError::code).is_some_and(|it| it == code)
}

/// `ON DELETE RESTRICT` has a code of its own in `PostgreSQL` 18. In `SQLite` it is a hidden trigger.
pub(crate) fn breaks_foreign_key(error: &sqlx::Error) -> bool {
    error.as_database_error().is_some_and(|cause| {
        cause.is_foreign_key_violation()
            || has_code(error, RESTRICT_VIOLATION)
            || (has_code(error, &CONSTRAINT_TRIGGER.to_string())
                && cause.message() == "FOREIGN KEY constraint failed")
    })
}
