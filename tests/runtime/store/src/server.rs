//! The tracker's callers, row rule and custom methods.

use prost_aip::{Filter, Message};
use prost_aip_sqlx::{Access, Backend, Call, Caller, Rules, Store};
use tonic::{Request, Response, Status};

use crate::tracker::{tracker_store::TrackerHandlers, *};

#[derive(Clone)]
pub struct Admin;

/// Trusts the header `user`. `root` is an [`Admin`], and `nobody` is refused.
pub struct Header;

#[tonic::async_trait]
impl Access for Header {
    async fn authorize(&self, call: &Call<'_>) -> Result<Caller, Status> {
        match call.metadata().get("user").and_then(|it| it.to_str().ok()) {
            None | Some("nobody") => Err(Status::unauthenticated("who are you?")),
            Some("root") => Ok(Caller::new("root").with(Admin)),
            Some(user) => Ok(Caller::new(user)),
        }
    }
}

/// Only its owner and an [`Admin`] see a private resource.
pub struct Private;

impl<R: Message + prost::Message, DB: Backend> Rules<R, DB> for Private {
    fn visible(&self, caller: &Caller) -> Result<Filter<R>, prost_aip::Error> {
        if caller.get::<Admin>().is_some() {
            return Ok(Filter::default());
        }
        Filter::bind("NOT private OR owner = ?", [caller.id()])
    }
}

pub struct Service<DB: Backend>(pub Store<DB>);

#[tonic::async_trait]
impl<DB: Backend> TrackerHandlers for Service<DB> {
    type Database = DB;

    fn store(&self) -> &Store<DB> {
        &self.0
    }

    /// `orgs/mine` stands for the org with the caller's id.
    async fn get_org(&self, mut request: Request<GetOrgRequest>) -> Result<Response<Org>, Status> {
        if request.get_ref().name == "orgs/mine" {
            request.get_mut().name = format!("orgs/{}", Caller::of(&request)?.id());
        }
        TrackerHandlers::get_org(&self.0, request).await
    }

    /// It also counts in `priority`, so that a lost update shows.
    async fn close_issue(
        &self,
        request: Request<CloseIssueRequest>,
    ) -> Result<Response<Issue>, Status> {
        let close = |_: &CloseIssueRequest, issue: &mut Issue| {
            (issue.closed, issue.priority) = (true, issue.priority + 1);
            Ok(())
        };
        self.0.edit(request, close).await
    }

    async fn copy_issue(
        &self,
        request: Request<CopyIssueRequest>,
    ) -> Result<Response<Issue>, Status> {
        let copied = self.0.write(request, async |work, request| {
            let issue = work.get::<Issue>(&request.name).await?;
            let Issue { title, secret, .. } = issue.ok_or(Status::not_found("no such issue"))?;
            let copy =
                Issue { name: request.destination.clone(), title, secret, ..Issue::default() };
            let mut copy = [work.insert(copy).await?];
            work.show(&mut copy).await?;
            let [copy] = copy;
            Ok(copy)
        });
        copied.await
    }

    /// A bare store has no answer to it.
    async fn export_issue(
        &self,
        request: Request<ExportIssueRequest>,
    ) -> Result<Response<()>, Status> {
        TrackerHandlers::export_issue(&self.0, request).await
    }

    /// The caller's own issues.
    async fn search_issues(
        &self,
        request: Request<SearchIssuesRequest>,
    ) -> Result<Response<SearchIssuesResponse>, Status> {
        let scope = |request: &SearchIssuesRequest, caller: &Caller| {
            Ok((request.project.clone(), Filter::bind("owner = ?", [caller.id()])?))
        };
        self.0.search(request, scope).await
    }
}
