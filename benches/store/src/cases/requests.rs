//! The requests that the cases share.

use std::sync::Arc;

use prost_types::FieldMask;

use crate::api::{CreateIssueRequest, Issue, ListIssuesRequest, UpdateIssueRequest};
use crate::on_store::NEWEST_FIRST;
use crate::population::{draft, org_name};
use crate::rounds::Load;
use crate::servers::{Servers, Side};
use crate::users::{ANN, request};

pub const PAGE_SIZE: u8 = 50;

pub fn all_projects(org: usize) -> String {
    format!("{}/projects/-", org_name(org))
}

pub fn list(parent: &str) -> ListIssuesRequest {
    ListIssuesRequest {
        parent: parent.into(),
        page_size: PAGE_SIZE.into(),
        page_token: String::new(),
        order_by: NEWEST_FIRST.into(),
    }
}

pub fn create(parent: &str, id: &str) -> CreateIssueRequest {
    CreateIssueRequest { parent: parent.into(), issue_id: id.into(), issue: Some(draft()) }
}

pub fn update(patch: Issue, path: &str) -> UpdateIssueRequest {
    UpdateIssueRequest {
        issue: Some(patch),
        update_mask: Some(FieldMask { paths: vec![path.into()] }),
    }
}

/// Reads a full page under each of `parents` in turn: the one that follows `skipped` others.
pub async fn pages(servers: &Servers, side: Side, parents: &[String], skipped: usize) -> Load {
    let (mut client, mut requests) = (servers.client(side), Vec::new());
    for parent in parents {
        let mut next = list(parent);
        for _ in 0..skipped {
            let page = client.list_issues(request(ANN, next.clone())).await.unwrap();
            next.page_token = page.into_inner().next_page_token;
        }
        requests.push(next);
    }
    let requests = Arc::new(requests);
    Load::new(side, move |mut client, call| {
        let next = request(ANN, requests[call % requests.len()].clone());
        async move {
            let page = client.list_issues(next).await.unwrap().into_inner();
            assert_eq!(page.issues.len(), usize::from(PAGE_SIZE));
        }
    })
}
