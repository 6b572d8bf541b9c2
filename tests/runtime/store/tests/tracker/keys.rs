//! Unique keys, references, expressions and indexes.

use crate::support::*;

on_both!(
    a_key_is_unique_under_its_parent,
    a_key_can_have_several_fields_and_span_parents,
    a_new_reference_must_name_a_live_and_visible_target,
    a_reference_stays_under_its_ancestor,
    a_reference_is_checked_only_when_it_is_new,
    a_reference_keeps_its_target,
    a_long_list_of_references_is_checked_whole,
    an_expression_filters_sorts_and_answers,
    what_a_table_cannot_do_is_refused,
);

const TAKEN: &str = "AlreadyExists VALUE_TAKEN issue.key";
const REFERENCED: &str = "FailedPrecondition RESOURCE_REFERENCED";
const X: &str = "orgs/o/projects/q/issues/x";

fn dangling(field: &str) -> String {
    format!("FailedPrecondition REFERENCE_NOT_FOUND issue.{field}")
}

async fn a_key_is_unique_under_its_parent<DB: Db>(app @ App { ann, .. }: &App<DB>) {
    let keyed = |name, key| new!(Issue { name, key });
    app.add(&[OTHER, A, B]).await;
    ann.send(patch(keyed(A, "k"), "key")).await.unwrap();
    ann.send(creation(keyed(X, "k"))).await.unwrap();
    assert_eq!(refusal(ann.send(creation(keyed(C, "k"))).await), TAKEN);
    assert_eq!(refusal(ann.send(patch(keyed(B, "k"), "key")).await), TAKEN);
    let twice = ann.send(creation(keyed(A, "k"))).await;
    assert_eq!(refusal(twice), "AlreadyExists RESOURCE_ALREADY_EXISTS");
    ann.send(patch(keyed(B, "K"), "key")).await.unwrap();

    send!(ann, DeleteIssueRequest { name: A }).unwrap();
    assert_eq!(refusal(ann.send(upsert(keyed(C, "k"))).await), TAKEN);
    app.store.work(async |work| work.remove::<Issue>(A, false).await).await.unwrap();
    ann.send(upsert(keyed(C, "k"))).await.unwrap();
}

async fn a_key_can_have_several_fields_and_span_parents<DB: Db>(app: &App<DB>) {
    let labels = layout::labels().with_unique_across_parents("title, rank").unwrap();
    let app @ App { ann, .. } = &app.with(labels, Private);
    app.store.migrate().await.unwrap();
    app.add(&[OTHER]).await;
    let add = |parent: &str, title: &str, rank: i32| {
        ann.send(new!(CreateLabelRequest { parent, label: new!(Label { title, rank }) }))
    };
    for (title, rank) in [("t", 1), ("t", 2), ("t", 0), ("t", 0), ("", 1), ("", 1)] {
        add(PROJECT, title, rank).await.unwrap();
    }
    assert_eq!(refusal(add(OTHER, "t", 1).await), "AlreadyExists VALUE_TAKEN label.title");
}

async fn a_new_reference_must_name_a_live_and_visible_target<DB: Db>(
    app @ App { ann, bob, .. }: &App<DB>,
) {
    let labelled = upsert(new!(Issue { name: A, label: LABEL }));
    assert_eq!(refusal(ann.send(labelled.clone()).await), dangling("label"));
    app.hide(&[LABEL]).await;
    assert_eq!(refusal(bob.send(labelled.clone()).await), dangling("label"));
    ann.send(labelled).await.unwrap();

    app.add(&[B, OTHER, X]).await;
    send!(ann, DeleteIssueRequest { name: B }).unwrap();
    send!(ann, DeleteProjectRequest { name: OTHER, force: true }).unwrap();
    for duplicate_of in [B, C, X] {
        let refused = ann.send(upsert(new!(Issue { name: A, duplicate_of }))).await;
        assert_eq!(refusal(refused), dangling("duplicate_of"));
    }
    // A resource may refer to itself, and that does not keep it.
    ann.send(creation(new!(Issue { name: C, duplicate_of: C }))).await.unwrap();
    app.store.work(async |work| work.remove::<Issue>(C, false).await).await.unwrap();
}

async fn a_reference_stays_under_its_ancestor<DB: Db>(app @ App { ann, .. }: &App<DB>) {
    let (label, far) = ("orgs/o/projects/q/labels/l", "orgs/z/projects/p/issues/a");
    app.add(&[OTHER, label, X, "orgs/z", "orgs/z/projects/p", far]).await;
    for (issue, field) in [
        (new!(Issue { name: A, label }), "label"),
        (new!(Issue { name: A, labels: [label.to_owned()] }), "labels"),
        (new!(Issue { name: A, duplicate_of: far }), "duplicate_of"),
    ] {
        let expected = format!("InvalidArgument REFERENCE_OUT_OF_SCOPE issue.{field}");
        assert_eq!(refusal(ann.send(creation(issue)).await), expected);
    }
    let any = new!(Issue { name: A, label: "orgs/o/projects/p/labels/-" });
    assert_eq!(invalid(ann.send(creation(any)).await), "issue.label");
    ann.send(creation(new!(Issue { name: A, duplicate_of: X }))).await.unwrap();
    send!(ann, CreateNoteRequest { parent: ORG, note: new!(Note { issue: far }) }).unwrap();
}

async fn a_reference_is_checked_only_when_it_is_new<DB: Db>(app @ App { ann, bob, .. }: &App<DB>) {
    let open = "orgs/o/projects/p/labels/open";
    app.hide(&[LABEL]).await;
    app.add(&[open, B]).await;
    let issue = new!(Issue { name: A, label: LABEL, labels: [LABEL.to_owned()], duplicate_of: B });
    let mut issue = ann.send(creation(issue)).await.unwrap();
    send!(ann, DeleteIssueRequest { name: B }).unwrap();
    issue.labels.insert(0, open.into());
    assert_eq!(bob.send(patch(issue, "*")).await.unwrap().labels, [open, LABEL]);
    send!(bob, DeleteIssueRequest { name: A }).unwrap();
    send!(bob, UndeleteIssueRequest { name: A }).unwrap();
}

async fn a_reference_keeps_its_target<DB: Db>(app @ App { ann, .. }: &App<DB>) {
    let near = "orgs/o/projects/p/labels/l2";
    app.add(&[LABEL, A, "orgs/z"]).await;
    for issue in
        [new!(Issue { name: A, label: LABEL }), new!(Issue { name: A, labels: [LABEL.to_owned()] })]
    {
        ann.send(patch(issue, "label,labels")).await.unwrap();
        assert_eq!(refusal(send!(ann, DeleteLabelRequest { name: LABEL })), REFERENCED);
        app.add(&[near]).await;
        send!(ann, DeleteLabelRequest { name: near }).unwrap();
    }
    send!(ann, DeleteIssueRequest { name: A }).unwrap();
    assert_eq!(refusal(send!(ann, DeleteLabelRequest { name: LABEL })), REFERENCED);
    send!(ann, UndeleteIssueRequest { name: A }).unwrap();

    let note = send!(ann, CreateNoteRequest { parent: "orgs/z", note: new!(Note { issue: A }) });
    assert_eq!(refusal(send!(ann, DeleteOrgRequest { name: ORG, force: true })), REFERENCED);
    assert_eq!(app.rows("labels").await, [LABEL]);
    send!(ann, DeleteProjectRequest { name: PROJECT, force: true }).unwrap();
    send!(ann, DeleteNoteRequest { name: note.unwrap().name }).unwrap();
    send!(ann, DeleteOrgRequest { name: ORG, force: true }).unwrap();
}

async fn a_long_list_of_references_is_checked_whole<DB: Db>(app @ App { ann, .. }: &App<DB>) {
    let mut labels: Vec<_> = (0..70).map(|id| format!("{LABEL}{id}")).collect();
    app.add(&labels.iter().map(String::as_str).collect::<Vec<_>>()).await;
    for (name, count) in [(A, 29), (B, 70)] {
        ann.send(creation(new!(Issue { name, labels: &labels[..count] }))).await.unwrap();
    }
    labels.push(LABEL.into());
    for name in [A, C] {
        let refused = ann.send(upsert(new!(Issue { name, labels: &*labels }))).await;
        assert_eq!(refusal(refused), dangling("labels"));
    }
}

async fn an_expression_filters_sorts_and_answers<DB: Db>(app @ App { ann, .. }: &App<DB>) {
    app.add(&[A, B, C, COMMENT, &format!("{C}/comments/a"), &format!("{C}/comments/b")]).await;
    let sorted =
        new!(ListIssuesRequest { parent: PROJECT, order_by: "comment_count desc", page_size: 1 });
    assert_eq!(listed(ann, sorted.clone()).await, "c a b");
    assert_eq!(ann.send(sorted).await.unwrap().issues[0].comment_count, 2);
    let filtered =
        new!(ListIssuesRequest { parent: "orgs/o/projects/-", filter: "comment_count = 1" });
    assert_eq!(listed(ann, filtered).await, "a");

    assert_eq!(get(ann, C).await.unwrap().comment_count, 2);
    let batch = send!(ann, BatchGetIssuesRequest { names: [C, A, C].map(String::from) }).unwrap();
    assert_eq!(batch.issues.iter().map(|it| it.comment_count).collect::<Vec<_>>(), [2, 1, 2]);
    assert_eq!(send!(ann, CloseIssueRequest { name: C }).unwrap().comment_count, 2);
    let stored = app.store.work(async |work| work.get::<Issue>(C).await).await.unwrap();
    assert_eq!(stored.unwrap().comment_count, 0);
}

async fn what_a_table_cannot_do_is_refused<DB: Db>(app: &App<DB>) {
    let issues =
        || Table::<Issue, DB>::new("issues", mask!(Issue: title, priority, labels)).unwrap();
    for (table, named) in [
        (issues().with_unique("body"), "body"),
        (issues().with_unique("labels"), "labels"),
        (issues().with_unique("title desc"), "title desc"),
        (issues().with_reference::<Label>("label"), "label"),
        (issues().with_reference::<Label>("priority"), "priority"),
        (issues().with_reference::<Issues>("labels"), "Issues"),
        (issues().with_reference_under::<Label>("users/{user}", "labels"), "labels"),
        (issues().with_expression("body", "'x'"), "body"),
        (issues().with_index_under("users/{user}", "title"), "users"),
    ] {
        let said = table.unwrap_err().to_string();
        assert!(said.contains(named), "{said}");
    }
    assert!(layout::labels::<DB>().with_retention(layout::MONTH).is_err());
    let change = Change::create(new!(Issue { name: A })).unwrap();
    let unchecked = layout::issues().apply(app.store.pool(), change).await;
    assert_eq!(refusal(unchecked), "Internal INVALID_TABLE");
}
