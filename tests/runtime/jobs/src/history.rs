//! Many operations, written straight into the table.

use crate::database::Database;

/// Adds `count` waiting jobs of `CopyBooks`, whose names start with `operations/{prefix}`.
pub async fn add_waiting(db: &Database, prefix: &str, count: u32) {
    let empty = if matches!(db, Database::Sqlite(..)) { "x''" } else { "''" };
    let insert = format!(
        "WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < {count}) \
         INSERT INTO aip_operations SELECT 'operations/{prefix}' || (1000000 + n), 'ann', 'id', \
         'press.Press/CopyBooks', FALSE, FALSE, n, 0, 0, {empty}, {empty} FROM numbers"
    );
    db.sql(&insert).await;
}

/// Adds `count` operations that have been in the queue, are done, and have not expired.
pub async fn add_finished(db: &Database, count: u32) {
    add_waiting(db, "a", count).await;
    db.sql("UPDATE aip_operations SET done = TRUE, due_micros = due_micros + 9000000000000000")
        .await;
}
