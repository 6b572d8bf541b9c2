//! Create, in one statement, and Update. Each holds the org and the project against deletion while it
//! writes, as `Store` does. The optimistic server holds only the project.

use std::time::SystemTime;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use prost::Message;
use prost_types::Timestamp;
use sqlx::{AssertSqlSafe, PgConnection, Row};
use tonic::Status;

use super::{ByHand, SEES_ISSUE, SEES_PROJECT, Time, Updates, checks, decode, internal, missing};
use crate::api::{CreateIssueRequest, Issue, UpdateIssueRequest};

impl ByHand {
    pub(super) async fn create(
        &self,
        caller: &str,
        request: CreateIssueRequest,
    ) -> Result<Issue, Status> {
        let CreateIssueRequest { parent, issue_id, issue } = request;
        checks::target(&parent, ["orgs", "projects"])?;
        checks::new_id(&issue_id)?;
        let mut issue = issue.ok_or_else(|| Status::invalid_argument("`issue` is required"))?;
        stamp(&mut issue);
        issue.name = format!("{parent}/issues/{issue_id}");
        (issue.reporter, issue.create_time) = (caller.to_owned(), issue.update_time);
        checks::issue(&issue)?;

        let holds_org = match self.updates {
            Updates::Locking => holds_org(9),
            Updates::Optimistic => "TRUE".to_owned(),
        };
        let query = sqlx::query(AssertSqlSafe(format!(
            "INSERT INTO issues \
             (reporter, aip_parent, aip_name, priority, confidential, create_time, aip_version, aip_data) \
             SELECT $1, $2, $3, $4, $5, $6, $7, $8 WHERE {holds_org} AND {} ON CONFLICT (aip_name) DO NOTHING",
            holds_project()
        )));
        let query =
            query.bind(caller).bind(&parent).bind(&issue.name).bind(i64::from(issue.priority));
        let query =
            query.bind(issue.confidential).bind(Time::of(&issue)).bind(issue.etag.as_bytes());
        let query = query.bind(issue.encode_to_vec()).bind(org_of(&parent));
        let done = query.execute(&self.pool).await.map_err(internal)?;
        if done.rows_affected() == 1 {
            return Ok(issue);
        }
        Err(self.why_not_created(caller, &parent, &issue.name).await?)
    }

    async fn why_not_created(
        &self,
        caller: &str,
        parent: &str,
        name: &str,
    ) -> Result<Status, Status> {
        let query = sqlx::query_as(AssertSqlSafe(format!(
            "SELECT aip_deleted, (SELECT {SEES_ISSUE} FROM issues WHERE aip_name = $3) \
             FROM projects WHERE aip_name = $2 AND {SEES_PROJECT}"
        )));
        let found = query.bind(caller).bind(parent).bind(name).fetch_optional(&self.pool).await;
        Ok(match found.map_err(internal)? {
            None => missing(parent),
            Some((true, _)) => deleted(parent),
            Some((false, Some(true))) => Status::already_exists(format!("{name:?} exists")),
            Some((false, Some(false))) => Status::permission_denied(format!("{name:?} is taken")),
            Some((false, None)) => Status::aborted("another request was in the way"),
        })
    }

    pub(super) async fn update(
        &self,
        caller: &str,
        request: UpdateIssueRequest,
    ) -> Result<Issue, Status> {
        let patch = request.issue.ok_or_else(|| Status::invalid_argument("`issue` is required"))?;
        let paths = request.update_mask.unwrap_or_default().paths;
        let edit = Edit {
            caller,
            project: checks::project_of(&patch.name)?,
            patch: &patch,
            paths: &paths,
        };
        loop {
            let written = if let Updates::Locking = self.updates {
                let mut transaction = self.pool.begin().await.map_err(internal)?;
                let written = edit.attempt(&mut transaction, self.updates).await?;
                transaction.commit().await.map_err(internal)?;
                written
            } else {
                edit.attempt(&mut *self.pool.acquire().await.map_err(internal)?, self.updates)
                    .await?
            };
            if let Some(issue) = written {
                return Ok(issue);
            }
        }
    }
}

struct Edit<'r> {
    caller: &'r str,
    project: &'r str,
    patch: &'r Issue,
    paths: &'r [String],
}

impl Edit<'_> {
    /// `None` if another request has changed the issue or its project meanwhile.
    async fn attempt(
        &self,
        connection: &mut PgConnection,
        updates: Updates,
    ) -> Result<Option<Issue>, Status> {
        let Self { caller, project, patch, .. } = *self;
        let (share, lock, guard) = match updates {
            Updates::Locking => {
                (format!("AND {} FOR KEY SHARE", holds_org(4)), "FOR NO KEY UPDATE", String::new())
            }
            Updates::Optimistic => {
                (String::new(), "", format!("AND aip_version = $8 AND {}", holds_project()))
            }
        };
        let query = sqlx::query(AssertSqlSafe(format!(
            "SELECT (SELECT aip_deleted FROM projects WHERE aip_name = $2 AND {SEES_PROJECT} {share}), \
             aip_data, aip_version FROM issues WHERE aip_name = $3 AND {SEES_ISSUE} {lock}"
        )));
        let row = query
            .bind(caller)
            .bind(project)
            .bind(&patch.name)
            .bind(org_of(project))
            .fetch_optional(&mut *connection)
            .await;
        let row = row.map_err(internal)?.ok_or_else(|| missing(&patch.name))?;
        if row.get::<Option<bool>, _>(0).ok_or_else(|| missing(&patch.name))? {
            return Err(deleted(project));
        }
        let stored = decode(row.get(1))?;
        let mut issue = self.apply(stored.clone())?;
        if issue == stored {
            return Ok(Some(issue));
        }
        stamp(&mut issue);
        checks::issue(&issue)?;

        let query = sqlx::query(AssertSqlSafe(format!(
            "UPDATE issues SET priority = $4, confidential = $5, aip_version = $6, aip_data = $7 \
             WHERE aip_name = $3 {guard}"
        )));
        let query =
            query.bind(caller).bind(project).bind(&issue.name).bind(i64::from(issue.priority));
        let query =
            query.bind(issue.confidential).bind(issue.etag.as_bytes()).bind(issue.encode_to_vec());
        let done =
            query.bind(row.get::<&[u8], _>(2)).execute(connection).await.map_err(internal)?;
        Ok((done.rows_affected() == 1).then_some(issue))
    }

    fn apply(&self, mut issue: Issue) -> Result<Issue, Status> {
        let patch = self.patch;
        checks::require(!self.paths.is_empty(), "`update_mask` is required")?;
        if !patch.etag.is_empty() && patch.etag != issue.etag {
            return Err(Status::aborted("the etag is stale"));
        }
        for path in self.paths {
            match path.as_str() {
                "title" => issue.title.clone_from(&patch.title),
                "body" => issue.body.clone_from(&patch.body),
                "priority" => issue.priority = patch.priority,
                "tags" => issue.tags.clone_from(&patch.tags),
                "confidential" => issue.confidential = patch.confidential,
                "name" | "reporter" | "create_time" | "update_time" | "etag" => {}
                _ => return Err(Status::invalid_argument(format!("there is no field {path:?}"))),
            }
        }
        Ok(issue)
    }
}

/// The condition that the project in value 2 is live and visible. It stays so until the commit.
fn holds_project() -> String {
    format!(
        "EXISTS (SELECT FROM projects WHERE aip_name = $2 AND NOT aip_deleted AND {SEES_PROJECT} FOR KEY SHARE)"
    )
}

/// The same for the org in the value `number`.
fn holds_org(number: usize) -> String {
    format!("EXISTS (SELECT FROM orgs WHERE aip_name = ${number} FOR KEY SHARE)")
}

fn org_of(project: &str) -> &str {
    project.split_once("/projects/").map_or(project, |(org, _)| org)
}

fn deleted(project: &str) -> Status {
    Status::failed_precondition(format!("{project:?} is deleted"))
}

fn stamp(issue: &mut Issue) {
    let (now, mut etag) = (Timestamp::from(SystemTime::now()), [0; 16]);
    getrandom::fill(&mut etag).unwrap();
    issue.update_time = Some(Timestamp { nanos: now.nanos / 1000 * 1000, ..now });
    issue.etag = URL_SAFE_NO_PAD.encode(etag);
}
