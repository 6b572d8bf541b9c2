//! Two stores that differ only in rows hidden from a caller give that caller the same answers.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;

use fastrand::Rng;
use store_tests::client::Rpc;
use store_tests::names::Names;
use tonic_types::StatusExt;

use crate::support::*;

on_both!(hidden_rows_change_no_answer, a_leak_breaks_the_property);

const SEEDS: u64 = 3;
const CALLS: usize = 200;
/// The rows with the last id are hidden, and differ between the stores.
const IDS: &[&str] = &["a", "a", "b", "b", "h"];

/// What the manual lets a caller learn: the hidden rows that it can run into, in either store.
#[derive(Default)]
struct Exceptions {
    names: BTreeSet<String>,
    keys: BTreeSet<(String, String)>,
    targets: BTreeSet<String>,
}

impl Exceptions {
    fn is_taken(&self, issue: &Issue, may_create: bool) -> bool {
        (may_create && self.names.contains(&issue.name))
            || self.keys.contains(&(split(&issue.name).0.into(), issue.key.clone()))
    }

    fn is_blocked(&self, name: &str) -> bool {
        let below = format!("{name}/");
        self.targets.contains(name) || self.names.iter().any(|it| it.starts_with(&below))
    }
}

/// Each resource that can be, after its parent.
fn all_names() -> Vec<String> {
    let under = |parents: &[String], collection: &str| -> Vec<String> {
        let ids = |it: &String| ["a", "b", "h"].map(|id| format!("{it}/{collection}/{id}"));
        parents.iter().flat_map(ids).collect()
    };
    let orgs = ["orgs/a", "orgs/b"].map(String::from).to_vec();
    let projects = under(&orgs, "projects");
    let (labels, issues) = (under(&projects, "labels"), under(&projects, "issues"));
    let leaves = [under(&issues, "comments"), under(&orgs, "notes"), under(&projects, "notes")];
    [orgs, projects, labels, issues, leaves.concat()].concat()
}

/// `shared` picks the visible rows, and `own` the hidden ones.
async fn fill<DB: Db>(app: &App<DB>, [mut shared, mut own]: [Rng; 2], known: &mut Exceptions) {
    let mut made = BTreeSet::from([String::new()]);
    for name in &all_names() {
        let (parent, id) = split(name);
        let (is_hidden, private) = (name.contains("/h"), id == "h");
        let rng = if is_hidden { &mut own } else { &mut shared };
        if !made.contains(parent)
            || (!parent.is_empty() && rng.u8(..10) < 2 + 4 * u8::from(private))
        {
            continue;
        }
        made.insert(name.clone());
        create(&app.root, name, if private { "ann" } else { "" }).await.unwrap();
        if private && !parent.contains("/h") {
            known.names.insert(name.clone());
        }
        if name.rsplit('/').nth(1) != Some("issues") {
            continue;
        }
        let label = format!("{parent}/labels/a");
        let label = if made.contains(&label) && rng.bool() { label } else { String::new() };
        let issue = new!(Issue { name, key: id, priority: rng.i32(0..3), label: &label });
        app.root.send(patch(issue, "key,priority,label")).await.unwrap();
        if is_hidden && !parent.contains("/h") {
            known.keys.insert((parent.into(), id.into()));
            known.targets.insert(label);
        }
    }
    for name in made.iter().rev().filter(|it| it.ends_with("issues/h") && own.bool()) {
        send!(app.root, DeleteIssueRequest { name, force: true }).unwrap();
    }
}

/// All that a client gets, but for what is random or a time.
fn said<T: Debug>(answer: &Result<T, Status>) -> String {
    let mut text = match answer {
        Ok(answer) => format!("Ok {answer:?}"),
        Err(status) => {
            let details = status.get_error_details();
            let info =
                details.error_info().map(|it| (&it.reason, BTreeMap::from_iter(&it.metadata)));
            format!("{:?} {} {info:?} {:?}", status.code(), status.message(), details.bad_request())
        }
    };
    for (start, end) in [("etag: \"", "\","), ("Timestamp {", "}"), ("token: \"", "\"")] {
        let mut parts = text.split(start);
        let first = parts.next().unwrap().to_owned();
        text = parts.fold(first, |text, part| {
            let (value, rest) = part.split_once(end).unwrap();
            format!("{text}{start}{}{end}{rest}", value.is_empty())
        });
    }
    text
}

/// The request and its answer.
async fn ask<Q: Rpc + Debug>(client: &Client, request: Q) -> (String, String) {
    (format!("{request:?}"), said(&client.send(request).await))
}

fn issue(names: &mut Names) -> Issue {
    let (name, duplicate_of) = (names.issue(), names.issue());
    let label = format!("{}/labels/{}", split(&name).0, names.id());
    let mut issue = new!(Issue { name, priority: names.rng.i32(0..3) });
    match names.rng.u8(..8) {
        0 => issue.label = label,
        1 => issue.labels = vec![label],
        2 => issue.duplicate_of = duplicate_of,
        3 => issue.key = names.id().into(),
        4 => issue.etag = "stale".into(),
        _ => {}
    }
    issue
}

async fn read(bob: &Client, names: &mut Names) -> (String, String) {
    let show_deleted = names.rng.bool();
    let [org, project, issue] = [names.org(), names.project(), names.issue()];
    let [any_project, any_issue] = [&project, &issue].map(|name| names.widened(name));
    match names.rng.u8(..14) {
        0 => ask(bob, new!(GetProjectRequest { name: project })).await,
        1 => ask(bob, new!(GetSettingsRequest { name: project + "/settings" })).await,
        2 => ask(bob, new!(GetLabelRequest { name: names.label() })).await,
        3 => ask(bob, new!(GetIssueRequest { name: issue, read_mask: paths("title") })).await,
        4 => ask(bob, new!(GetCommentRequest { name: names.comment() })).await,
        5 => ask(bob, new!(GetNoteRequest { name: names.note() })).await,
        6 => ask(bob, new!(BatchGetIssuesRequest { names: [issue, names.issue()] })).await,
        7 => ask(bob, new!(ListProjectsRequest { parent: org, show_deleted, page_size: 2 })).await,
        8 => ask(bob, new!(ListLabelsRequest { parent: any_project, page_size: 2 })).await,
        9 => ask(bob, new!(ListCommentsRequest { parent: any_issue, show_deleted })).await,
        10 => {
            ask(
                bob,
                new!(ListNotesRequest { parent: if show_deleted { org } else { any_project } }),
            )
            .await
        }
        11 => ask(bob, new!(SearchIssuesRequest { project: any_project })).await,
        _ => {
            let filter = names.rng.choice(["", "private", "key = h", "comment_count < 2"]).unwrap();
            let order_by = names.rng.choice(["", "priority desc", "comment_count"]).unwrap();
            let mut request = new!(ListIssuesRequest {
                parent: any_project,
                filter,
                order_by,
                show_deleted,
                page_size: 3
            });
            let (asked, mut pages) = (format!("{request:?}"), String::new());
            loop {
                let page = bob.send(request.clone()).await;
                pages += &said(&page);
                request.page_token = page.map(|it| it.next_page_token).unwrap_or_default();
                if request.page_token.is_empty() {
                    return (asked, pages);
                }
            }
        }
    }
}

/// `None` for a write that would meet an exception.
async fn write(bob: &Client, names: &mut Names, known: &Exceptions) -> Option<(String, String)> {
    let (allow_missing, force) = (names.rng.bool(), names.rng.bool());
    let issues = [issue(names), issue(names)];
    let [issue, _] = issues.clone();
    let free = |issue: Issue, may_create| (!known.is_taken(&issue, may_create)).then_some(issue);
    let vacant = |name: String| (!known.names.contains(&name)).then_some(name);
    let writable = |name: String| if allow_missing { vacant(name) } else { Some(name) };
    let loose = |name: String| (!known.is_blocked(&name)).then_some(name);
    let update = |issue| {
        Some(new!(UpdateIssueRequest { issue: free(issue, allow_missing)?, allow_missing }))
    };
    let delete = |issue: Issue| {
        Some(new!(DeleteIssueRequest {
            name: loose(issue.name)?,
            etag: issue.etag,
            allow_missing,
            force
        }))
    };
    let add = |issue| free(issue, true).map(creation);
    let both = |[a, b]: [Issue; 2]| [a, b].into_iter();
    Some(match names.rng.u8(..21) {
        0 => ask(bob, add(issue)?).await,
        1 | 2 => ask(bob, update(issue)?).await,
        3 => ask(bob, delete(issue)?).await,
        4 => ask(bob, new!(UndeleteIssueRequest { name: issue.name })).await,
        5 => ask(bob, new!(CloseIssueRequest { name: issue.name, etag: issue.etag })).await,
        6 => {
            ask(
                bob,
                new!(CopyIssueRequest { name: issue.name, destination: vacant(names.issue())? }),
            )
            .await
        }
        7 => {
            ask(
                bob,
                new!(BatchCreateIssuesRequest {
                    requests: both(issues).map(add).collect::<Option<Vec<_>>>()?
                }),
            )
            .await
        }
        8 => {
            ask(
                bob,
                new!(BatchUpdateIssuesRequest {
                    requests: both(issues).map(update).collect::<Option<Vec<_>>>()?
                }),
            )
            .await
        }
        9 => {
            ask(
                bob,
                new!(BatchDeleteIssuesRequest {
                    requests: both(issues).map(delete).collect::<Option<Vec<_>>>()?
                }),
            )
            .await
        }
        10 => {
            ask(
                bob,
                new!(DeleteProjectRequest { name: loose(names.project())?, allow_missing, force }),
            )
            .await
        }
        11 => ask(bob, new!(UndeleteProjectRequest { name: names.project() })).await,
        12 => {
            let project = new!(Project { name: writable(names.project())?, title: "t" });
            ask(bob, new!(UpdateProjectRequest { project, allow_missing })).await
        }
        13 => {
            let project = names.project();
            let default_label = format!("{project}/labels/{}", names.id());
            let settings = new!(Settings { name: project + "/settings", default_label });
            ask(bob, new!(UpdateSettingsRequest { settings })).await
        }
        14 => {
            ask(bob, new!(DeleteLabelRequest { name: loose(names.label())?, allow_missing })).await
        }
        15 => ask(bob, new!(DeleteCommentRequest { name: names.comment(), allow_missing })).await,
        16 => ask(bob, new!(DeleteNoteRequest { name: names.note(), allow_missing })).await,
        17 => {
            let note = new!(Note { name: writable(names.note())?, issue: issue.name });
            ask(bob, new!(UpdateNoteRequest { note, allow_missing })).await
        }
        18 => {
            ask(bob, new!(DeleteOrgRequest { name: loose(names.org())?, allow_missing, force }))
                .await
        }
        _ => {
            let all = [names.project(), names.label(), names.comment(), names.note()];
            let name = vacant(names.rng.choice(all).unwrap())?;
            (format!("Create {name}"), said(&create(bob, &name, "").await))
        }
    })
}

/// Gives how the answers start, or the first that differs.
async fn compare<DB: Db>(seed: u64, layout: fn() -> Layout<DB>) -> Result<Vec<String>, String> {
    let (mut rng, mut known) = (Rng::with_seed(seed), Exceptions::default());
    let (shared, mut apps) = (rng.fork(), Vec::new());
    for _ in 0..2 {
        let app = App::<DB>::empty().await.laid_out(layout());
        app.store.migrate().await.unwrap();
        fill(&app, [shared.clone(), rng.fork()], &mut known).await;
        apps.push(app);
    }
    let mut codes = Vec::new();
    for _ in 0..CALLS {
        let (seed_of_call, mut calls) = (rng.u64(..), Vec::new());
        for App { bob, .. } in &apps {
            let mut names = Names { rng: Rng::with_seed(seed_of_call), ids: IDS };
            if names.rng.bool() {
                calls.push(read(bob, &mut names).await);
            } else {
                calls.extend(write(bob, &mut names, &known).await);
            }
        }
        let [(request, first), (_, second)] = &calls[..] else { continue };
        if first != second {
            return Err(format!("seed {seed}: {request}\n{first}\n{second}"));
        }
        codes.push(first.split(' ').next().unwrap().to_owned());
    }
    Ok(codes)
}

/// `HIDDEN_SEEDS` asks for a longer run.
async fn hidden_rows_change_no_answer<DB: Db>(_: &App<DB>) {
    let mut codes = BTreeSet::new();
    for seed in 0..std::env::var("HIDDEN_SEEDS").map_or(SEEDS, |it| it.parse().unwrap()) {
        codes.extend(compare(seed, DB::layout).await.unwrap_or_else(|it| panic!("{it}")));
    }
    let expected =
        ["Aborted", "AlreadyExists", "FailedPrecondition", "InvalidArgument", "NotFound", "Ok"];
    assert_eq!(Vec::from_iter(codes), expected);
}

/// The leak is an expression that counts the hidden comments too.
async fn a_leak_breaks_the_property<DB: Db>(_: &App<DB>) {
    let layout = || {
        let columns = mask!(Issue: key, priority, private, owner);
        let all = "(SELECT count(*) FROM comments WHERE comments.aip_parent = issues.aip_name)";
        let issues = Table::new("issues", columns).unwrap().with_expression("comment_count", all);
        DB::layout().with(issues.unwrap(), Private)
    };
    assert!(compare(0, layout).await.unwrap_err().contains("comment_count"));
}
