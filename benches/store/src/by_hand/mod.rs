//! The same server with only tonic, prost and sqlx, on the same tables.
//!
//! It knows its API, so it does less than `Store`: it has one order, takes `create_time` to be set, holds only
//! an issue's project against deletion, and gives its errors no details.

mod checks;
mod read;
mod time;
mod tokens;
mod write;

use prost::Message;
use sqlx::PgPool;
use tonic::{Request, Response, Status};

pub use self::time::Time;
use self::tokens::Tokens;
use crate::api::tracker_server::Tracker;
use crate::api::{
    CreateIssueRequest, GetIssueRequest, Issue, ListIssuesRequest, ListIssuesResponse,
    UpdateIssueRequest,
};
use crate::users;

/// The row rules. In each statement, value 1 is the caller.
const SEES_ISSUE: &str = "(NOT confidential OR reporter = $1)";
const SEES_PROJECT: &str = "(NOT private OR owner = $1)";

#[derive(Clone, Copy)]
pub enum Updates {
    /// An Update locks its row in a transaction, so writers wait for each other.
    Locking,
    /// It has no transaction. It writes only if the row is as it was read, and else starts again. No write
    /// holds the org.
    Optimistic,
}

pub struct ByHand {
    pool: PgPool,
    tokens: Tokens,
    updates: Updates,
}

impl ByHand {
    pub fn new(pool: PgPool, updates: Updates) -> Self {
        Self { pool, tokens: Tokens::new([7; 32]), updates }
    }
}

type Answer<T> = Result<Response<T>, Status>;

#[tonic::async_trait]
impl Tracker for ByHand {
    async fn get_issue(&self, request: Request<GetIssueRequest>) -> Answer<Issue> {
        let caller = users::caller(request.metadata())?;
        self.get(caller, &request.get_ref().name).await.map(Response::new)
    }

    async fn list_issues(&self, request: Request<ListIssuesRequest>) -> Answer<ListIssuesResponse> {
        let caller = users::caller(request.metadata())?;
        self.list(caller, request.get_ref()).await.map(Response::new)
    }

    async fn create_issue(&self, request: Request<CreateIssueRequest>) -> Answer<Issue> {
        let caller = users::caller(request.metadata())?;
        self.create(caller, request.into_inner()).await.map(Response::new)
    }

    async fn update_issue(&self, request: Request<UpdateIssueRequest>) -> Answer<Issue> {
        let caller = users::caller(request.metadata())?;
        self.update(caller, request.into_inner()).await.map(Response::new)
    }
}

fn internal(_: impl std::error::Error) -> Status {
    Status::internal("the database failed")
}

fn missing(name: &str) -> Status {
    Status::not_found(format!("{name:?} does not exist"))
}

fn decode(data: &[u8]) -> Result<Issue, Status> {
    Issue::decode(data).map_err(internal)
}
