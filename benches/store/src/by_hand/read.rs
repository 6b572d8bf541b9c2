//! Get and List, each in one statement.

use sqlx::postgres::PgRow;
use sqlx::{AssertSqlSafe, Row};
use tonic::Status;

use super::{ByHand, SEES_ISSUE, SEES_PROJECT, Time, checks, decode, internal, missing};
use crate::api::{Issue, ListIssuesRequest, ListIssuesResponse};
use crate::on_store::NEWEST_FIRST;

const DEFAULT_PAGE_SIZE: usize = 50;
const MAX_PAGE_SIZE: usize = 1000;
const PAGE_BYTES: usize = 4_000_000;

/// What the tenants' index starts with.
const ORG: &str = "(split_part(aip_name, '/', 1) || '/' || split_part(aip_name, '/', 2))";

struct Page<'r> {
    caller: &'r str,
    /// A project, or an org if `is_tenants`.
    scope: &'r str,
    is_tenants: bool,
    after: Option<(Time, String)>,
}

impl ByHand {
    pub(super) async fn get(&self, caller: &str, name: &str) -> Result<Issue, Status> {
        let project = checks::project_of(name)?;
        let query = sqlx::query(AssertSqlSafe(format!(
            "SELECT aip_data FROM issues WHERE aip_name = $2 AND {SEES_ISSUE} \
             AND EXISTS (SELECT FROM projects WHERE aip_name = $3 AND {SEES_PROJECT})"
        )));
        let row = query.bind(caller).bind(name).bind(project).fetch_optional(&self.pool).await;
        decode(row.map_err(internal)?.ok_or_else(|| missing(name))?.get(0))
    }

    pub(super) async fn list(
        &self,
        caller: &str,
        request: &ListIssuesRequest,
    ) -> Result<ListIssuesResponse, Status> {
        let ListIssuesRequest { parent, page_size, page_token, order_by } = request;
        let [org, project] = checks::ids(parent, ["orgs", "projects"])?;
        checks::require(org != "-", "a list is of one org")?;
        checks::require(order_by == NEWEST_FIRST, "there is no such order")?;
        let mut size = match usize::try_from(*page_size) {
            Ok(0) => DEFAULT_PAGE_SIZE,
            Ok(size) => size.min(MAX_PAGE_SIZE),
            Err(_) => return Err(Status::invalid_argument("`page_size` is negative")),
        };
        let after = (!page_token.is_empty()).then(|| self.tokens.open(parent, page_token));
        let scope = parent.strip_suffix("/projects/-").unwrap_or(parent);
        let page = Page { caller, scope, is_tenants: project == "-", after: after.transpose()? };

        let mut rows = self.rows(&page, size).await?;
        if rows.is_empty() {
            self.check_scope(&page).await?;
        } else if data(&rows[0]).is_none() {
            size = 1;
            rows = self.rows(&page, size).await?;
        }
        let issues = rows.iter().take(size).map_while(data).map(decode);
        let issues = issues.collect::<Result<Vec<_>, _>>()?;
        let last = issues.last().filter(|_| rows.len() > issues.len());
        let next_page_token = last.map(|last| self.tokens.seal(parent, last)).unwrap_or_default();
        Ok(ListIssuesResponse { issues, next_page_token })
    }

    /// One row more than `size`. An issue that is over its share of the page's bytes is `NULL`.
    async fn rows(&self, page: &Page<'_>, size: usize) -> Result<Vec<PgRow>, Status> {
        let (scope, project) =
            if page.is_tenants { (ORG, "issues.aip_parent") } else { ("aip_parent", "$2") };
        let after = "AND create_time <= $3 AND (create_time < $3 OR aip_name > $4)";
        let (after, limit) = (if page.after.is_some() { after } else { "" }, size + 1);
        // With the limit in its text, PostgreSQL keeps one plan for the statement.
        let mut query = sqlx::query(AssertSqlSafe(format!(
            "SELECT CASE WHEN length(aip_data) <= {} THEN aip_data END FROM issues \
             WHERE {scope} = $2 AND {SEES_ISSUE} {after} AND EXISTS \
             (SELECT FROM projects WHERE aip_name = {project} AND NOT aip_deleted AND {SEES_PROJECT}) \
             ORDER BY create_time DESC NULLS LAST, aip_name LIMIT {limit}",
            PAGE_BYTES / limit
        )));
        query = query.bind(page.caller).bind(page.scope);
        if let Some((time, name)) = &page.after {
            query = query.bind(time).bind(name);
        }
        query.fetch_all(&self.pool).await.map_err(internal)
    }

    async fn check_scope(&self, page: &Page<'_>) -> Result<(), Status> {
        let (table, rule) =
            if page.is_tenants { ("orgs", "TRUE") } else { ("projects", SEES_PROJECT) };
        let query = sqlx::query(AssertSqlSafe(format!(
            "SELECT FROM {table} WHERE aip_name = $2 AND {rule}"
        )));
        let row = query.bind(page.caller).bind(page.scope).fetch_optional(&self.pool).await;
        row.map_err(internal)?.map(drop).ok_or_else(|| missing(page.scope))
    }
}

fn data(row: &PgRow) -> Option<&[u8]> {
    row.get(0)
}
