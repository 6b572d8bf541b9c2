//! Each test runs on `SQLite`, and under `scripts/with-postgres` on `PostgreSQL` too.
#![allow(clippy::wildcard_imports, reason = "tests name most of the API")]

/// Makes two tests of each function that takes a database.
macro_rules! on_both {
    ($($test:ident),* $(,)?) => {
        mod sqlite {
            $(#[tokio::test]
            async fn $test() {
                let database = job_tests::database::Database::sqlite();
                crate::support::patiently(super::$test(&database)).await;
            })*
        }
        on_postgres!($($test),*);
    };
}

macro_rules! on_postgres {
    ($($test:ident),* $(,)?) => {
        mod postgres {
            $(#[tokio::test]
            #[ignore = "needs PostgreSQL"]
            async fn $test() {
                let database = job_tests::database::Database::postgres().await;
                crate::support::patiently(super::$test(&database)).await;
            })*
        }
    };
}

mod callers;
mod cancelling;
mod crashes;
mod failures;
mod layout;
mod leases;
mod loopback;
mod outbox;
mod running;
mod service;
mod standard;
mod support;
mod workers;
