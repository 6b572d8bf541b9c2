//! Each test runs on `SQLite`, and under `scripts/with-postgres` on `PostgreSQL` too.
#![allow(clippy::unit_arg, reason = "an edit is written as the manual writes it")]

/// Makes two tests of each generic function.
macro_rules! on_both {
    ($($test:ident),* $(,)?) => {
        mod sqlite {
            $(#[tokio::test]
            async fn $test() {
                Box::pin(super::$test(&crate::support::App::<sqlx::Sqlite>::new().await)).await;
            })*
        }
        mod postgres {
            $(#[tokio::test]
            #[ignore = "needs PostgreSQL"]
            async fn $test() {
                Box::pin(super::$test(&crate::support::App::<sqlx::Postgres>::new().await)).await;
            })*
        }
    };
}

mod access;
mod batches;
mod family;
mod hidden;
mod hooks;
mod keys;
mod log;
mod methods;
mod migrations;
mod races;
mod statements;
mod support;
mod upkeep;
mod work;
