//! `before_write`, `after_write` and `decorate`.

use std::sync::{Arc, Mutex};

use prost_aip::PageTokens;
use prost_aip::store::parent_of;

use crate::support::*;

on_both!(
    hooks_run_in_order_for_each_kind_of_write,
    a_hooks_error_undoes_the_call,
    a_counter_and_a_quota_hold_under_a_race,
    contention_runs_the_hooks_again,
    a_hook_cannot_bend_its_change,
    no_hook_gets_past_a_missing_parent,
    an_answer_has_what_after_write_stored,
    what_decorate_sets_is_in_every_answer_and_never_stored,
    what_decorate_sets_counts_toward_a_page,
);

/// Notes each hook, and does what the issue's title says.
#[derive(Clone, Default)]
pub struct Script(Arc<Mutex<Vec<String>>>);

impl Script {
    fn note(&self, note: String) -> usize {
        let mut notes = self.0.lock().unwrap();
        notes.push(note);
        notes.len()
    }

    pub fn take(&self) -> String {
        std::mem::take(&mut *self.0.lock().unwrap()).join(", ")
    }

    pub fn on<DB: Db>(app: &App<DB>) -> (App<DB>, Self) {
        let script = Self::default();
        (app.with(layout::issues(), script.clone()), script)
    }
}

#[tonic::async_trait]
impl<DB: Db> Rules<Issue, DB> for Script {
    async fn before_write(
        &self,
        work: &mut Work<'_, DB>,
        change: Change<Issue>,
    ) -> Result<Change<Issue>, Error> {
        let trial = if work.is_validate_only() { " trial" } else { "" };
        self.note(format!("before {:?}{trial}", change.kind()));
        Ok(match &*change.resource().title {
            "refuse" => return Err(Status::out_of_range("no").into()),
            "hang" => std::future::pending().await,
            "swap" => Change::create(new!(Issue { name: C }))?,
            "remove" => Change::remove(change.resource().clone()),
            "refer" => change.edit(|it| Ok(it.label = LABEL.into()))?,
            "sign" => change.edit(|it| Ok(it.owner = work.caller().id().into()))?,
            "meddle" => {
                work.edit(change.name(), |it: &mut Issue| Ok(it.priority += 1)).await?;
                change
            }
            "ignore" => {
                _ = work.insert(new!(Label { name: LABEL })).await;
                change
            }
            _ => change,
        })
    }

    async fn after_write(
        &self,
        work: &mut Work<'_, DB>,
        change: &Change<Issue>,
    ) -> Result<(), Error> {
        let is_there = work.get::<Issue>(change.name()).await?.is_some();
        let notes = self.note(format!("after {is_there}"));
        let raise = |it: &mut Issue| Ok(it.priority += 1);
        match &*change.resource().title {
            "regret" => Err(Status::out_of_range("no").into()),
            "collide" if notes < 5 => {
                let code = prost_aip::Code::Aborted;
                Err(prost_aip::Error::new(code, "CONCURRENT_CHANGE", "in the way").into())
            }
            "again" if change.resource().priority == 0 => {
                work.edit(change.name(), raise).await.map(drop)
            }
            "for ever" => work.edit(change.name(), raise).await.map(drop),
            _ => Ok(()),
        }
    }

    async fn decorate(&self, work: &mut Work<'_, DB>, issues: &mut [Issue]) -> Result<(), Error> {
        self.note(format!("decorate {}", issues.len()));
        for issue in issues {
            issue.summary = match &*issue.title {
                "wordy" => "x".repeat(4000),
                "scribble" => work.insert(new!(Label { name: LABEL })).await?.name,
                _ => format!("{} {}", work.caller().id(), issue.secret.len()),
            };
        }
        Ok(())
    }
}

pub fn titled(name: &str, title: &str) -> UpdateIssueRequest {
    upsert(new!(Issue { name, title }))
}

async fn hooks_run_in_order_for_each_kind_of_write<DB: Db>(app: &App<DB>) {
    let (App { ann, store, .. }, script) = &Script::on(app);
    for name in [A, B, C] {
        let made = ann.send(creation(new!(Issue { name, title: "sign" }))).await.unwrap();
        assert_eq!(get(&app.ann, name).await.unwrap().owner, "ann");
        assert_eq!(made.owner, "ann");
        assert_eq!(script.take(), "before Create, after true, decorate 1");
    }
    ann.send(UpdateIssueRequest { validate_only: true, ..titled(A, "t") }).await.unwrap();
    assert_eq!(script.take(), "before Update trial, after true, decorate 1");
    ann.send(titled(A, "sign")).await.unwrap();
    assert_eq!(script.take(), "decorate 1");
    send!(ann, DeleteIssueRequest { name: A }).unwrap();
    assert_eq!(script.take(), "before SoftDelete, after true, decorate 1");
    send!(ann, UndeleteIssueRequest { name: A }).unwrap();
    assert_eq!(script.take(), "before Undelete, after true, decorate 1");
    store.work(async |work| work.remove::<Issue>(A, false).await).await.unwrap();
    assert_eq!(script.take(), "before Remove, after false");
    send!(ann, DeleteIssueRequest { name: A, allow_missing: true }).unwrap();
    send!(ann, DeleteOrgRequest { name: ORG, force: true }).unwrap();
    assert_eq!(script.take(), "");
}

async fn a_hooks_error_undoes_the_call<DB: Db>(app: &App<DB>) {
    let (App { ann, .. }, _) = &Script::on(app);
    create(ann, A, "").await.unwrap();
    for title in ["refuse", "regret"] {
        assert_eq!(refusal(ann.send(creation(new!(Issue { name: B, title }))).await), "OutOfRange");
        assert_eq!(refusal(ann.send(titled(A, title)).await), "OutOfRange");
        let requests = [titled(C, title), titled(B, "")];
        let status = send!(ann, BatchUpdateIssuesRequest { requests }).unwrap_err();
        assert_eq!(status.message(), "requests[0]: no");
    }
    assert_eq!(app.rows("issues").await, [A]);
    assert_eq!(get(ann, A).await.unwrap().title, "");
}

/// A project has at most five issues, and counts them.
struct Quota;

#[tonic::async_trait]
impl<DB: Db> Rules<Issue, DB> for Quota {
    async fn before_write(
        &self,
        work: &mut Work<'_, DB>,
        change: Change<Issue>,
    ) -> Result<Change<Issue>, Error> {
        let (project, mut server) = (parent_of(change.resource()), work.as_server());
        server.lock::<Project>(project).await?;
        if server.count::<Issue>(project, &Filter::default()).await? >= 5 {
            return Err(Status::resource_exhausted("the project is full").into());
        }
        Ok(change)
    }

    async fn after_write(
        &self,
        work: &mut Work<'_, DB>,
        change: &Change<Issue>,
    ) -> Result<(), Error> {
        let count = |project: &mut Project| Ok(project.issue_count += 1);
        work.as_server().edit(parent_of(change.resource()), count).await.map(drop)
    }
}

async fn a_counter_and_a_quota_hold_under_a_race<DB: Db>(app: &App<DB>) {
    let mut writers = tokio::task::JoinSet::new();
    for ann in vec![app.with(layout::issues(), Quota).ann; 12] {
        let request = new!(CreateIssueRequest { parent: PROJECT, issue: Issue::default() });
        writers.spawn(async move { ann.send(request).await.err().map(|it| it.code()) });
    }
    let refusals: Vec<_> = writers.join_all().await.into_iter().flatten().collect();
    assert_eq!(refusals, [Code::ResourceExhausted; 7]);
    assert_eq!(send!(app.ann, GetProjectRequest { name: PROJECT }).unwrap().issue_count, 5);
}

async fn contention_runs_the_hooks_again<DB: Db>(app: &App<DB>) {
    let (App { ann, .. }, script) = &Script::on(app);
    ann.send(creation(new!(Issue { name: A, title: "collide" }))).await.unwrap();
    assert_eq!(script.take(), "before Create, after true, ".repeat(3) + "decorate 1");
}

async fn a_hook_cannot_bend_its_change<DB: Db>(app: &App<DB>) {
    let (App { ann, .. }, _) = &Script::on(app);
    app.add(&[A]).await;
    let stored = get(&app.ann, A).await.unwrap();
    for title in ["swap", "remove", "meddle", "for ever"] {
        assert_eq!(refusal(ann.send(titled(A, title)).await), "Internal INVALID_WORK", "{title}");
    }
    let dangling = ann.send(titled(A, "refer")).await;
    assert_eq!(refusal(dangling), "FailedPrecondition REFERENCE_NOT_FOUND issue.label");
    assert_eq!(get(&app.ann, A).await.unwrap(), stored);

    app.ann.send(titled(A, "scribble")).await.unwrap();
    assert_eq!(refusal(get(ann, A).await), "Internal INVALID_WORK");
}

async fn no_hook_gets_past_a_missing_parent<DB: Db>(app: &App<DB>) {
    let (App { ann, .. }, _) = &Script::on(app);
    for title in ["ignore", "refuse", "refer"] {
        let orphan = creation(new!(Issue { name: "orgs/o/projects/q/issues/a", title }));
        assert_eq!(refusal(ann.send(orphan).await), MISSING);
    }
    assert_eq!([app.rows("issues").await, app.rows("labels").await].concat(), [""; 0]);
}

async fn an_answer_has_what_after_write_stored<DB: Db>(app: &App<DB>) {
    let (App { ann, .. }, _) = &Script::on(app);
    let answer = ann.send(titled(A, "again")).await.unwrap();
    assert_eq!(answer.priority, 1);
    assert_eq!(get(ann, A).await.unwrap(), answer);
}

async fn what_decorate_sets_is_in_every_answer_and_never_stored<DB: Db>(app: &App<DB>) {
    let (App { ann, bob, store, .. }, _) = &Script::on(app);
    let made = ann.send(creation(new!(Issue { name: A, secret: "abc" }))).await.unwrap();
    assert_eq!(made.summary, "ann 3");
    let requests = [patch(Issue { title: "t".into(), ..made }, "title,summary")];
    let answers = [
        send!(bob, BatchUpdateIssuesRequest { requests }).unwrap().issues,
        send!(bob, ListIssuesRequest { parent: PROJECT }).unwrap().issues,
        send!(bob, BatchGetIssuesRequest { names: [A.to_owned()] }).unwrap().issues,
        vec![send!(bob, GetIssueRequest { name: A, read_mask: paths("summary") }).unwrap()],
        vec![send!(bob, CloseIssueRequest { name: A }).unwrap()],
        vec![send!(bob, CopyIssueRequest { name: A, destination: B }).unwrap()],
    ];
    let summaries: Vec<_> = answers.iter().flatten().map(|it| &it.summary).collect();
    // What a write of `Work` returns has no secret for `decorate` to see.
    assert_eq!(summaries, ["bob 3", "bob 3", "bob 3", "bob 3", "bob 3", "bob 0"]);
    let page = send!(bob, ListIssuesRequest { parent: PROJECT, read_mask: paths("title") });
    assert_eq!(page.unwrap().issues[0].summary, "");
    let stored = store.work(async |work| work.get::<Issue>(A).await).await.unwrap();
    assert_eq!(stored.unwrap().summary, "");
}

async fn what_decorate_sets_counts_toward_a_page<DB: Db>(app: &App<DB>) {
    let mut layout = DB::layout().with(layout::issues(), Script::default());
    layout.tokens = PageTokens::new([7; 32]).with_max_page_bytes(9000);
    let App { ann, .. } = &app.laid_out(layout);
    for name in [A, B, C] {
        ann.send(titled(name, "wordy")).await.unwrap();
    }
    let request = new!(ListIssuesRequest { parent: PROJECT, order_by: "title" });
    let page = ann.send(request.clone()).await.unwrap();
    assert_eq!(ids(&page.issues), "a b");
    assert!(page.next_page_token.len() < 400);
    assert_eq!(listed(ann, request).await, "a b c");
}
