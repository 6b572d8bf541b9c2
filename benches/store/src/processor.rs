//! The processor time of the clients, the servers and the database together. Linux tells it.

use std::fs;
use std::path::PathBuf;

use crate::database::Database;

/// The file of each thread that may work on a call.
pub struct Processor(Vec<PathBuf>);

impl Processor {
    /// Of this process, and of the database's present connections.
    pub async fn of(database: &Database) -> Self {
        let pool = database.pool(&[]).await;
        let backends = "SELECT pid FROM pg_stat_activity WHERE pid <> pg_backend_pid()";
        let backends: Vec<i32> = sqlx::query_scalar(backends).fetch_all(&pool).await.unwrap();
        pool.close().await;
        let backends = backends.iter().map(|id| PathBuf::from(format!("/proc/{id}")));
        let own = fs::read_dir("/proc/self/task").into_iter().flatten().flatten();
        Self(own.map(|it| it.path()).chain(backends).map(|it| it.join("schedstat")).collect())
    }

    /// So far.
    pub fn micros(&self) -> f64 {
        let nanos = |file| fs::read_to_string(file).ok()?.split(' ').next()?.parse::<f64>().ok();
        self.0.iter().filter_map(nanos).sum::<f64>() / 1000.0
    }
}
