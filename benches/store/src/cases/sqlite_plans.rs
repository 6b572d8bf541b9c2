//! Checks that `SQLite` too reads a tenant's page from its index, and each parent by its key.

use sqlx::sqlite::SqlitePoolOptions;
use sqlx::{AssertSqlSafe, Row, SqlitePool};

use super::requests::{all_projects, list};
use crate::api::tracker_server::Tracker;
use crate::population::{LARGE_ORG, Population};
use crate::report::Report;
use crate::users::{ANN, request};
use crate::{observer, on_store};

pub async fn check(report: &mut Report) {
    let pool =
        SqlitePoolOptions::new().max_connections(1).connect("sqlite::memory:").await.unwrap();
    let store = on_store::store(pool.clone()).unwrap();
    store.migrate().await.unwrap();
    let population = Population { small_orgs: 2, issues_per_project: 5 };
    let filled = store.work(async |work| {
        for org in population.orgs() {
            work.insert(org).await?;
        }
        for mut project in population.projects() {
            project.delete_time = None;
            work.insert(project).await?;
        }
        for issue in population.issues() {
            work.insert(issue).await?;
        }
        Ok(())
    });
    filled.await.unwrap();

    for (statistics, sql) in [("without", "SELECT 1"), ("with", "ANALYZE")] {
        sqlx::raw_sql(sql).execute(&pool).await.unwrap();
        let mut next = list(&all_projects(LARGE_ORG));
        for place in ["first", "later"] {
            observer::take();
            let page = store.list_issues(request(ANN, next.clone())).await.unwrap();
            next.page_token = page.into_inner().next_page_token;
            let plan = plan_of_page(&pool).await;
            let label = format!("a tenant's {place} page in SQLite, {statistics} statistics");
            let is_wasteful =
                ["SCAN issues", "SCAN projects", "TEMP B-TREE"].iter().any(|it| plan.contains(it));
            assert!(plan.contains("issues_by_aip_top2") && !is_wasteful, "{label}:\n{plan}");
            report.plan(&label, &plan);
        }
    }
}

/// Of the page that has just been read.
async fn plan_of_page(pool: &SqlitePool) -> String {
    // A connection's thread has logged one statement by the time that it runs the next.
    sqlx::raw_sql("SELECT 1").execute(pool).await.unwrap();
    let page = observer::take()
        .into_iter()
        .rfind(|it| it.starts_with("SELECT") && it.contains("ORDER BY"));
    let explain =
        AssertSqlSafe(format!("EXPLAIN QUERY PLAN {}", page.expect("sqlx logged no page")));
    let steps = sqlx::raw_sql(explain).fetch_all(pool).await.unwrap();
    steps.iter().map(|step| step.get("detail")).collect::<Vec<&str>>().join("\n")
}
