//! One of the servers in a race, with its own writers. It prints a line for each call.
//!
//! Usage: `racer <count|churn> <schema> <isolation level> <seed>`

use std::time::Duration;

use fastrand::Rng;
use prost_aip_sqlx::Store;
use sqlx::Postgres;
use sqlx::pool::PoolOptions;
use store_tests::client::{Client, create, patch, split};
use store_tests::database::{Db, postgres};
use store_tests::names::Names;
use store_tests::server::{Header, Private};
use store_tests::tracker::{
    BatchUpdateIssuesRequest, CloseIssueRequest, DeleteIssueRequest, DeleteLabelRequest,
    DeleteOrgRequest, DeleteProjectRequest, Issue, Note, Project, Settings, UndeleteProjectRequest,
    UpdateNoteRequest, UpdateSettingsRequest,
};
use store_tests::{layout, new, send};
use tonic::Status;

const WRITERS: u32 = 16;
const ROUNDS: u32 = 8;

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [race, schema, isolation, seed] = &arguments[..] else { panic!("{arguments:?}") };
    let settings = [("default_transaction_isolation", &**isolation), ("deadlock_timeout", "50ms")];
    let pool = PoolOptions::new().max_connections(WRITERS);
    let layout = Postgres::layout()
        .with(layout::projects().with_retention(Duration::ZERO).unwrap(), Private)
        .with(layout::issues().with_retention(Duration::ZERO).unwrap(), Private);
    let builder = layout.builder(&pool.connect_lazy_with(postgres(schema).options(settings)));
    let store = builder.build(Header).unwrap();
    let client = Client { service: Postgres::serve(store.clone()), user: "ann" };

    let (mut writers, mut rng) =
        (tokio::task::JoinSet::new(), Rng::with_seed(seed.parse().unwrap()));
    for _ in 0..WRITERS {
        if race == "count" {
            writers.spawn(count(client.clone(), rng.fork()));
        } else {
            writers.spawn(churn(client.clone(), store.clone(), rng.fork()));
        }
    }
    writers.join_all().await;
}

/// Adds to four issues with no etag, and prints each issue with its new tag, or with `+` for a count.
async fn count(client: Client, mut rng: Rng) {
    let mut names = ["a", "b", "c", "d"].map(|id| format!("orgs/o/projects/p/issues/{id}"));
    for _ in 0..ROUNDS {
        rng.shuffle(&mut names);
        let (tag, size) = (format!("t{}", rng.u64(..)), rng.usize(..=3));
        let tagging = |name: &String| {
            patch(new!(Issue { name, tags: [(tag.clone(), tag.clone())] }), &format!("tags.{tag}"))
        };
        match size {
            0 => {
                send!(client, CloseIssueRequest { name: &names[0] }).unwrap();
                println!("{} +", names[0]);
            }
            1 => drop(client.send(tagging(&names[0])).await.unwrap()),
            _ => {
                let requests: Vec<_> = names[..size].iter().map(tagging).collect();
                send!(client, BatchUpdateIssuesRequest { requests }).unwrap();
            }
        }
        names[..size].iter().for_each(|name| println!("{name} {tag}"));
    }
}

/// Builds and tears down until it is killed, and prints what it did and how that ended.
async fn churn(client: Client, store: Store<Postgres>, rng: Rng) {
    let mut names = Names { rng, ids: &["a", "a", "a", "b"] };
    loop {
        let (deed, result) = act(&client, &store, &mut names).await;
        let outcome = result.map_or_else(|it| format!("{:?} {it:?}", it.code()), |()| "Ok".into());
        println!("{deed} {outcome}");
    }
}

/// A project with the id `b` is never deleted by force.
async fn act(
    client: &Client,
    store: &Store<Postgres>,
    names: &mut Names,
) -> (&'static str, Result<(), Status>) {
    let issue = names.issue();
    let (project, label) = (split(&issue).0, format!("{}/labels/{}", split(&issue).0, names.id()));
    let force = !project.ends_with('b');
    match names.rng.u8(..32) {
        0..3 => ("create", create(client, &names.org(), "").await),
        3..7 => ("create", create(client, project, "").await),
        7..11 => ("create", create(client, &label, "").await),
        11..15 => ("create", create(client, &issue, "").await),
        15..17 => ("create", create(client, &names.comment(), "").await),
        17..21 => {
            let duplicate_of = format!("{}/projects/{}/issues/a", split(project).0, names.id());
            let referrer = match names.rng.u8(..3) {
                0 => new!(Issue { name: &issue, label }),
                1 => new!(Issue { name: &issue, labels: [label] }),
                _ => new!(Issue { name: &issue, duplicate_of }),
            };
            let mut request = patch(referrer, "label,labels,duplicate_of");
            request.allow_missing = true;
            ("refer", client.send(request).await.map(drop))
        }
        21 => {
            let note = new!(Note { name: names.note(), issue });
            ("refer", send!(client, UpdateNoteRequest { note, allow_missing: true }).map(drop))
        }
        22 => {
            let settings =
                new!(Settings { name: format!("{project}/settings"), default_label: label });
            ("refer", send!(client, UpdateSettingsRequest { settings }).map(drop))
        }
        23..26 => ("delete", send!(client, DeleteLabelRequest { name: label })),
        26 => ("soft", send!(client, DeleteIssueRequest { name: issue, force: true }).map(drop)),
        27 => ("soft", send!(client, DeleteProjectRequest { name: project, force }).map(drop)),
        28 => ("undelete", send!(client, UndeleteProjectRequest { name: project }).map(drop)),
        29 => ("force", send!(client, DeleteOrgRequest { name: names.org(), force: true })),
        30 => {
            let project = project.to_owned();
            let removed = store.work(async move |work| work.remove::<Project>(project, true).await);
            ("force", removed.await.map(drop).map_err(Into::into))
        }
        _ => ("purge", store.purge().await.map(drop).map_err(Into::into)),
    }
}
