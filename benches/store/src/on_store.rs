//! The server on `Store`.

use prost_aip::change::{Change, Kind};
use prost_aip::{Filter, PageTokens, mask};
use prost_aip_sqlx::{Access, Backend, Call, Caller, Error, Rules, Store, Table, Work};
use sqlx::Pool;
use tonic::Status;

use crate::api::{Issue, Org, Project, tracker_store};
use crate::users;

/// The order of every List.
pub const NEWEST_FIRST: &str = "create_time desc";

pub fn store<DB: Backend>(pool: Pool<DB>) -> Result<Store<DB>, Error> {
    let issues = Table::new("issues", mask!(Issue: priority, confidential, reporter, create_time))?
        .with_index(NEWEST_FIRST)?
        .with_index_under("orgs/{org}", NEWEST_FIRST)?;
    let store = Store::builder(pool, PageTokens::new([7; 32]))
        .table(Table::new("orgs", mask!(Org: name))?)
        .table_with(Table::new("projects", mask!(Project: private, owner))?, ProjectRules)
        .table_with(issues, IssueRules)
        .build(Keys)?;
    tracker_store::check(&store)?;
    Ok(store)
}

struct Keys;

#[tonic::async_trait]
impl Access for Keys {
    async fn authorize(&self, call: &Call<'_>) -> Result<Caller, Status> {
        users::caller(call.metadata()).map(Caller::new)
    }
}

struct ProjectRules;

impl<DB: Backend> Rules<Project, DB> for ProjectRules {
    fn visible(&self, caller: &Caller) -> Result<Filter<Project>, prost_aip::Error> {
        Filter::bind("NOT private OR owner = ?", [caller.id()])
    }
}

struct IssueRules;

#[tonic::async_trait]
impl<DB: Backend> Rules<Issue, DB> for IssueRules {
    fn visible(&self, caller: &Caller) -> Result<Filter<Issue>, prost_aip::Error> {
        Filter::bind("NOT confidential OR reporter = ?", [caller.id()])
    }

    async fn before_write(
        &self,
        work: &mut Work<'_, DB>,
        change: Change<Issue>,
    ) -> Result<Change<Issue>, Error> {
        if change.kind() != Kind::Create {
            return Ok(change);
        }
        Ok(change.edit(|issue| {
            work.caller().id().clone_into(&mut issue.reporter);
            Ok(())
        })?)
    }
}
