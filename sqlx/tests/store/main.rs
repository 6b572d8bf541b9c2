//! Each test runs on `SQLite`, and under `scripts/with-postgres` on `PostgreSQL` too.

/// Makes two tests of each generic function.
macro_rules! on_both {
    ($($test:ident),* $(,)?) => {
        mod sqlite {
            $(#[tokio::test]
            async fn $test() {
                super::$test(crate::support::Library::<sqlx::Sqlite>::new().await).await;
            })*
        }
        mod postgres {
            $(#[tokio::test]
            #[ignore = "needs PostgreSQL"]
            async fn $test() {
                super::$test(crate::support::Library::<sqlx::Postgres>::new().await).await;
            })*
        }
    };
}

mod check;
mod children;
mod dropped;
mod errors;
mod handlers;
mod layout;
mod limits;
mod lists;
mod renames;
mod requests;
mod rollout;
mod support;
mod writes;
