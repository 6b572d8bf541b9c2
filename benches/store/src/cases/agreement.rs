//! Checks that the servers give equal answers and refuse the same calls, so that the times are of equal work.

use std::fmt::Debug;

use tonic::{Code, Response, Status};

use super::requests::{all_projects, create, list, update};
use crate::Bench;
use crate::api::{CreateIssueRequest, GetIssueRequest, Issue, ListIssuesRequest};
use crate::population::{ANNS_OWN, ANNS_SECRET, BOBS_OWN, BOBS_SECRET, DELETED, LARGE_ORG, draft};
use crate::servers::{Client, Side};
use crate::users::{ANN, BOB, request};

const STRANGER: &str = "eve";

/// Makes `call` to each server. All must end with `code`, and give the same.
async fn agree<T: PartialEq + Debug>(
    bench: &Bench,
    (label, code): (&str, Code),
    call: impl AsyncFn(Client, Side) -> Result<T, Status>,
) {
    let mut first = None;
    for side in Side::ALL {
        let answer = call(bench.servers.client(side), side).await;
        let found = answer.as_ref().map_or_else(Status::code, |_| Code::Ok);
        assert_eq!(found, code, "{label}, on {side:?}: {answer:?}");
        let answer = answer.ok();
        match &first {
            None => first = Some(answer),
            Some(first) => assert_eq!(*first, answer, "{label}, on {side:?}"),
        }
    }
}

pub async fn of_reads(bench: &Bench) {
    let population = bench.population;
    let (project, issue) =
        (|it| population.project_name(it), |it, number| population.issue_name(it, number));
    for (user, name, code) in [
        (ANN, issue(0, 0), Code::Ok),
        (ANN, issue(0, ANNS_SECRET), Code::Ok),
        (ANN, issue(0, BOBS_SECRET), Code::NotFound),
        (BOB, issue(0, BOBS_SECRET), Code::Ok),
        (ANN, issue(BOBS_OWN, 0), Code::NotFound),
        (ANN, issue(DELETED, 0), Code::Ok),
        (ANN, issue(0, 9999), Code::NotFound),
        (ANN, project(0), Code::InvalidArgument),
        (ANN, all_projects(0) + "/issues/a", Code::InvalidArgument),
        (STRANGER, issue(0, 0), Code::Unauthenticated),
    ] {
        let get = GetIssueRequest { name: name.clone() };
        let call = async |mut client: Client, _| {
            client.get_issue(request(user, get.clone())).await.map(Response::into_inner)
        };
        agree(bench, (&format!("{user} gets {name}"), code), call).await;
    }

    let first = list(&project(0));
    for (user, list, code) in [
        (ANN, first.clone(), Code::Ok),
        (BOB, first.clone(), Code::Ok),
        (ANN, ListIssuesRequest { page_size: 0, ..first.clone() }, Code::Ok),
        (ANN, ListIssuesRequest { page_size: i32::MAX, ..list(&all_projects(1)) }, Code::Ok),
        (ANN, list(&project(ANNS_OWN)), Code::Ok),
        (ANN, list(&project(DELETED)), Code::Ok),
        (ANN, list(&all_projects(LARGE_ORG)), Code::Ok),
        (BOB, list(&all_projects(LARGE_ORG)), Code::Ok),
        (ANN, list(&all_projects(1)), Code::Ok),
        (ANN, list(&project(BOBS_OWN)), Code::NotFound),
        (ANN, list(&all_projects(999)), Code::NotFound),
        (ANN, ListIssuesRequest { page_size: -1, ..first.clone() }, Code::InvalidArgument),
        (
            ANN,
            ListIssuesRequest { page_token: "A".repeat(90), ..first.clone() },
            Code::InvalidArgument,
        ),
        (
            ANN,
            ListIssuesRequest { order_by: "body".into(), ..first.clone() },
            Code::InvalidArgument,
        ),
        (STRANGER, first.clone(), Code::Unauthenticated),
    ] {
        let call = async |client, _| some_pages(client, user, list.clone()).await;
        agree(bench, (&format!("{user} sends {list:?}"), code), call).await;
    }
    let moved = async |mut client: Client, _| {
        let page_token = client
            .list_issues(request(ANN, first.clone()))
            .await
            .unwrap()
            .into_inner()
            .next_page_token;
        some_pages(client, ANN, ListIssuesRequest { page_token, ..list(&project(1)) }).await
    };
    agree(bench, ("a token is used under another parent", Code::InvalidArgument), moved).await;
}

async fn some_pages(
    mut client: Client,
    user: &str,
    mut next: ListIssuesRequest,
) -> Result<Vec<Vec<Issue>>, Status> {
    let mut pages = Vec::new();
    while pages.len() < 25 && (pages.is_empty() || !next.page_token.is_empty()) {
        let page = client.list_issues(request(user, next.clone())).await?.into_inner();
        pages.push(page.issues);
        next.page_token = page.next_page_token;
    }
    Ok(pages)
}

pub async fn of_writes(bench: &Bench) {
    let population = bench.population;
    let (project, issue) =
        (|it| population.project_name(it), |it, number| population.issue_name(it, number));
    let with = |issue| CreateIssueRequest { issue, ..create(&project(0), "a") };
    for (user, create, code) in [
        (ANN, create(&project(DELETED), "a"), Code::FailedPrecondition),
        (ANN, create(&project(BOBS_OWN), "a"), Code::NotFound),
        (ANN, create("orgs/none/projects/none", "a"), Code::NotFound),
        (ANN, create(&all_projects(0), "a"), Code::InvalidArgument),
        (ANN, create(&project(0), "issue-0000"), Code::AlreadyExists),
        (ANN, create(&project(0), &format!("issue-{BOBS_SECRET:04}")), Code::PermissionDenied),
        (ANN, create(&project(0), "Not_An_Id"), Code::InvalidArgument),
        (ANN, with(None), Code::InvalidArgument),
        (ANN, with(Some(Issue::default())), Code::InvalidArgument),
        (ANN, with(Some(Issue { body: "a".repeat(2 << 20), ..draft() })), Code::InvalidArgument),
        (STRANGER, with(Some(draft())), Code::Unauthenticated),
    ] {
        let call = async |mut client: Client, _| {
            client.create_issue(request(user, create.clone())).await.map(drop)
        };
        agree(
            bench,
            (&format!("{user} creates {} in {}", create.issue_id, create.parent), code),
            call,
        )
        .await;
    }

    let patch = |name| Issue { name, priority: 5, ..Issue::default() };
    for (user, update, code) in [
        (ANN, update(patch(issue(DELETED, 0)), "priority"), Code::FailedPrecondition),
        (ANN, update(patch(issue(BOBS_OWN, 0)), "priority"), Code::NotFound),
        (ANN, update(patch(issue(0, BOBS_SECRET)), "priority"), Code::NotFound),
        (ANN, update(patch(issue(0, 9999)), "priority"), Code::NotFound),
        (
            ANN,
            update(Issue { etag: "stale".into(), ..patch(issue(0, 0)) }, "priority"),
            Code::Aborted,
        ),
        (ANN, update(patch(issue(0, 0)), "colour"), Code::InvalidArgument),
        (ANN, update(patch(issue(0, 0)), "title"), Code::InvalidArgument),
        (STRANGER, update(patch(issue(0, 0)), "priority"), Code::Unauthenticated),
    ] {
        let call = async |mut client: Client, _| {
            client.update_issue(request(user, update.clone())).await.map(drop)
        };
        agree(bench, (&format!("{user} sends {update:?}"), code), call).await;
    }

    let life = async |client, side| create_and_update(bench, client, side).await;
    agree(bench, ("an issue is created and updated", Code::Ok), life).await;
}

/// Gives both answers, without the fields that differ from call to call.
async fn create_and_update(
    bench: &Bench,
    mut client: Client,
    side: Side,
) -> Result<[Issue; 2], Status> {
    let parent = bench.population.project_name(ANNS_OWN);
    let create = CreateIssueRequest {
        issue: Some(Issue { reporter: BOB.into(), ..draft() }),
        ..create(&parent, &format!("agreed-{}", side as usize))
    };
    let created = client.create_issue(request(ANN, create)).await?.into_inner();
    let patch = Issue { priority: 5, title: "Not in the mask".into(), ..created.clone() };
    let updated = client.update_issue(request(ANN, update(patch, "priority"))).await?.into_inner();
    assert!(updated.etag != created.etag && updated.update_time != created.update_time);
    let again = client.update_issue(request(ANN, update(updated.clone(), "priority"))).await?;
    assert_eq!(again.into_inner(), updated, "an Update that changes nothing has written");
    for reader in Side::ALL {
        let page = bench.servers.client(reader).list_issues(request(ANN, list(&parent))).await?;
        assert_eq!(page.into_inner().issues[0], updated, "{reader:?} reads what {side:?} wrote");
    }
    let plain = |issue| Issue {
        name: String::new(),
        create_time: None,
        update_time: None,
        etag: String::new(),
        ..issue
    };
    Ok([created, updated].map(plain))
}
