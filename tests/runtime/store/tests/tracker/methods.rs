//! The standard and custom methods on one resource, with their validation, trials and request ids.

use crate::support::*;

on_both!(
    a_resource_lives_and_dies,
    no_answer_has_a_secret,
    only_a_stale_etag_aborts,
    allow_missing_creates_and_forgives,
    lists_filter_sort_and_page,
    ids_and_references_are_validated,
    a_table_can_relax_validation,
    odd_names_are_only_missing,
    an_ignored_field_is_unimplemented,
    custom_methods_take_the_same_path,
    a_trial_meets_every_rule_and_stores_nothing,
    a_request_id_is_answered_once_for_each_caller,
);

async fn a_resource_lives_and_dies<DB: Db>(App { ann, .. }: &App<DB>) {
    let made = ann.send(creation(new!(Issue { name: A, title: "Fire" }))).await.unwrap();
    assert_eq!((&*made.name, &*made.title), (A, "Fire"));
    assert_eq!(get(ann, A).await.unwrap(), made);
    assert_eq!(refusal(create(ann, A, "").await), "AlreadyExists RESOURCE_ALREADY_EXISTS");

    let raise = patch(new!(Issue { name: A, priority: 2 }), "priority");
    let raised = ann.send(raise.clone()).await.unwrap();
    assert_eq!((&*raised.title, raised.priority), ("Fire", 2));
    assert_ne!(raised.etag, made.etag);
    assert_eq!(ann.send(raise.clone()).await.unwrap(), raised);

    let deleted = send!(ann, DeleteIssueRequest { name: A }).unwrap();
    assert!(deleted.delete_time.is_some());
    assert_eq!(get(ann, A).await.unwrap(), deleted);
    assert_eq!(under(ann, PROJECT).await, "");
    assert_eq!(ann.send(raise).await.unwrap_err().code(), Code::FailedPrecondition);
    assert_eq!(send!(ann, UndeleteIssueRequest { name: A }).unwrap().delete_time, None);
    assert_eq!(under(ann, PROJECT).await, "a");

    let label = send!(ann, CreateLabelRequest { parent: PROJECT, label: Label::default() });
    let name = &label.unwrap().name;
    send!(ann, DeleteLabelRequest { name }).unwrap();
    assert_eq!(refusal(send!(ann, GetLabelRequest { name })), MISSING);
    assert_eq!(refusal(send!(ann, DeleteLabelRequest { name })), MISSING);
}

async fn no_answer_has_a_secret<DB: Db>(App { ann, store, .. }: &App<DB>) {
    let issue = |name| new!(Issue { name, secret: "sesame", owner: "ann" });
    let create = CreateIssueRequest { request_id: ID.into(), ..creation(issue(A)) };
    let answers: [Box<dyn std::fmt::Debug>; _] = [
        Box::new(ann.send(create.clone()).await.unwrap()),
        Box::new(ann.send(create).await.unwrap()),
        Box::new(ann.send(patch(issue(A), "secret")).await.unwrap()),
        Box::new(get(ann, A).await.unwrap()),
        Box::new(send!(ann, GetIssueRequest { name: A, read_mask: paths("*") }).unwrap()),
        Box::new(send!(ann, ListIssuesRequest { parent: PROJECT }).unwrap()),
        Box::new(send!(ann, SearchIssuesRequest { project: PROJECT }).unwrap()),
        Box::new(send!(ann, BatchGetIssuesRequest { names: [A.to_owned()] }).unwrap()),
        Box::new(send!(ann, BatchCreateIssuesRequest { requests: [creation(issue(B))] }).unwrap()),
        Box::new(send!(ann, CloseIssueRequest { name: A }).unwrap()),
        Box::new(send!(ann, CopyIssueRequest { name: A, destination: C }).unwrap()),
        Box::new(send!(ann, DeleteIssueRequest { name: A }).unwrap()),
        Box::new(send!(ann, UndeleteIssueRequest { name: A }).unwrap()),
    ];
    for answer in answers.map(|it| format!("{it:?}")) {
        assert!(answer.contains("/issues/") && !answer.contains("sesame"), "{answer}");
    }
    // `Debug` might hide it, so look at one answer's field too.
    assert_eq!(get(ann, A).await.unwrap().secret, "");
    let copy = store.work(async |work| work.get::<Issue>(C).await).await.unwrap();
    assert_eq!(copy.unwrap().secret, "sesame");
}

async fn only_a_stale_etag_aborts<DB: Db>(app @ App { ann, .. }: &App<DB>) {
    app.add(&[A]).await;
    let etag = &get(ann, A).await.unwrap().etag;
    let edit = patch(new!(Issue { name: A, etag, title: "x" }), "title");
    ann.send(edit.clone()).await.unwrap();
    assert_eq!(ann.send(edit).await.unwrap_err().code(), Code::Aborted);
    assert_eq!(send!(ann, DeleteIssueRequest { name: A, etag }).unwrap_err().code(), Code::Aborted);
    assert_eq!(send!(ann, CloseIssueRequest { name: A, etag }).unwrap_err().code(), Code::Aborted);

    let mut writers = tokio::task::JoinSet::new();
    for ann in vec![ann.clone(); 12] {
        writers.spawn(async move { send!(ann, CloseIssueRequest { name: A }).unwrap() });
    }
    writers.join_all().await;
    assert_eq!(get(ann, A).await.unwrap().priority, 12);
}

async fn allow_missing_creates_and_forgives<DB: Db>(app @ App { ann, .. }: &App<DB>) {
    assert_eq!(refusal(ann.send(patch(new!(Issue { name: A }), "title")).await), MISSING);
    let mut writers = tokio::task::JoinSet::new();
    for (ann, key) in vec![ann.clone(); 4].into_iter().zip(0..) {
        let issue = new!(Issue { name: A, tags: [(format!("k{key}"), "v".to_owned())] });
        let update_mask = paths(&format!("tags.k{key}"));
        writers.spawn(async move {
            send!(ann, UpdateIssueRequest { issue, update_mask, allow_missing: true }).unwrap()
        });
    }
    writers.join_all().await;
    assert_eq!(get(ann, A).await.unwrap().tags.len(), 4);

    send!(ann, DeleteIssueRequest { name: B, allow_missing: true }).unwrap();
    send!(ann, DeleteLabelRequest { name: LABEL, allow_missing: true }).unwrap();
    assert_eq!(app.rows("issues").await, [A]);
}

async fn lists_filter_sort_and_page<DB: Db>(app @ App { ann, .. }: &App<DB>) {
    app.add(&[OTHER]).await;
    for (name, priority) in [(A, 1), (B, 3), (C, 2), ("orgs/o/projects/q/issues/d", 4)] {
        ann.send(creation(new!(Issue { name, priority, title: "t" }))).await.unwrap();
    }
    let query = |parent| {
        let (filter, order_by) = ("priority > 1", "priority desc");
        new!(ListIssuesRequest { parent, filter, order_by, page_size: 1 })
    };
    assert_eq!(listed(ann, query(PROJECT)).await, "b c");
    assert_eq!(listed(ann, query("orgs/o/projects/-")).await, "d b c");
    assert_eq!(listed(ann, query("orgs/-/projects/q")).await, "d");
    let page = send!(ann, ListIssuesRequest { parent: OTHER, read_mask: paths("title") });
    assert_eq!(page.unwrap().issues[0].priority, 0);
    let masked = send!(ann, GetIssueRequest { name: A, read_mask: paths("title") }).unwrap();
    assert_eq!((&*masked.title, masked.priority), ("t", 0));
    let unmapped = send!(ann, ListIssuesRequest { parent: PROJECT, filter: "body = x" });
    assert_eq!(invalid(unmapped), "filter");
    assert_eq!(ids(&ann.send(ListOrgsRequest::default()).await.unwrap().orgs), "o");

    let uncounted = app.with(layout::issues().without_total_size(), Private);
    let page = send!(uncounted.ann, ListIssuesRequest { parent: PROJECT }).unwrap();
    assert_eq!((page.issues.len(), page.total_size), (3, 0));
}

const ODD: &str = "orgs/o/projects/p/issues/My_Key";

async fn ids_and_references_are_validated<DB: Db>(app @ App { ann, .. }: &App<DB>) {
    assert_eq!(invalid(create(ann, ODD, "").await), "issue_id");
    assert_eq!(invalid(ann.send(upsert(new!(Issue { name: ODD }))).await), "issue.name");
    let loose = new!(Issue { name: A, origin: "anything" });
    assert_eq!(invalid(ann.send(creation(loose.clone())).await), "issue.origin");
    assert_eq!(invalid(ann.send(upsert(loose.clone())).await), "issue.origin");
    app.add(&[A]).await;
    assert_eq!(invalid(ann.send(patch(loose, "origin")).await), "issue.origin");
    let comment = Comment::default();
    assert_eq!(invalid(send!(ann, CreateCommentRequest { parent: A, comment })), "comment.text");
    let masked = send!(ann, GetIssueRequest { name: B, read_mask: paths("nope") });
    assert_eq!(invalid(masked), "read_mask");

    for name in ["orgs/o/projects/-/issues/a", "orgs/o/projects/p/issues/-", "nonsense", ""] {
        assert_eq!(invalid(get(ann, name).await), "name");
        assert_eq!(invalid(ann.send(upsert(new!(Issue { name }))).await), "issue.name");
        assert_eq!(invalid(send!(ann, DeleteIssueRequest { name, allow_missing: true })), "name");
        assert_eq!(invalid(send!(ann, UndeleteIssueRequest { name })), "name");
        assert_eq!(invalid(send!(ann, CloseIssueRequest { name })), "name");
    }
    assert_eq!(invalid(create(ann, "orgs/o/projects/-/issues/b", "").await), "parent");
    assert_eq!(invalid(send!(ann, ListIssuesRequest { parent: ORG })), "parent");
}

async fn a_table_can_relax_validation<DB: Db>(app: &App<DB>) {
    let App { ann, .. } =
        &app.with(layout::issues().with_any_ids().with_unchecked_references(), Private);
    ann.send(creation(new!(Issue { name: ODD, origin: "anything" }))).await.unwrap();
    assert_eq!(get(ann, ODD).await.unwrap().origin, "anything");
    let declared = ann.send(creation(new!(Issue { name: A, label: "anything" }))).await;
    assert_eq!(invalid(declared), "issue.label");
    assert_eq!(invalid(create(ann, "orgs/o/projects/p/issues/-", "").await), "issue_id");
}

async fn odd_names_are_only_missing<DB: Db>(app @ App { ann, .. }: &App<DB>) {
    app.add(&[A]).await;
    let long = "x".repeat(20_000);
    for id in ["p\0", "%", "_", "*", "p'--", "é", &long] {
        let (parent, name) =
            (&format!("orgs/o/projects/{id}"), &format!("orgs/o/projects/{id}/issues/a"));
        let label = format!("orgs/o/projects/p/labels/{id}");
        for refused in [
            get(ann, name).await.map(drop),
            create(ann, name, "").await,
            ann.send(upsert(new!(Issue { name }))).await.map(drop),
            ann.send(patch(new!(Issue { name: A, label }), "label")).await.map(drop),
            send!(ann, ListIssuesRequest { parent }).map(drop),
            send!(ann, DeleteProjectRequest { name: parent, force: true }).map(drop),
            send!(ann, GetSettingsRequest { name: format!("{parent}/settings") }).map(drop),
            send!(ann, BatchGetIssuesRequest { names: [name.clone()] }).map(drop),
            send!(ann, BatchUpdateIssuesRequest { requests: [upsert(new!(Issue { name }))] })
                .map(drop),
        ] {
            let status = refused.unwrap_err();
            let codes = [Code::NotFound, Code::InvalidArgument, Code::FailedPrecondition];
            assert!(codes.contains(&status.code()) && status.message().len() < 500, "{status:?}");
        }
        let across = send!(ann, ListIssuesRequest { parent: format!("orgs/-/projects/{id}") });
        assert_eq!(across.map(|page| page.issues).unwrap_or_default(), []);
    }
}

async fn an_ignored_field_is_unimplemented<DB: Db>(App { ann, .. }: &App<DB>) {
    let comment = new!(Comment { text: "hi" });
    let refused = send!(ann, CreateCommentRequest { parent: A, comment, notify: true });
    assert_eq!(refusal(refused), "Unimplemented FIELD_NOT_SUPPORTED notify");
    let refused = send!(ann, ExportIssueRequest { name: A });
    assert_eq!(refused.unwrap_err().code(), Code::Unimplemented);
}

async fn custom_methods_take_the_same_path<DB: Db>(app @ App { ann, bob, .. }: &App<DB>) {
    app.hide(&[A]).await;
    app.add(&[B, "orgs/ann"]).await;
    assert!(send!(ann, CloseIssueRequest { name: A }).unwrap().closed);
    assert_eq!(refusal(send!(bob, CloseIssueRequest { name: A })), MISSING);
    assert_eq!(refusal(send!(bob, CopyIssueRequest { name: A, destination: C })), "NotFound");
    let astray = send!(ann, CopyIssueRequest { name: A, destination: "nonsense" });
    assert_eq!(invalid(astray), "destination");
    assert_eq!(send!(ann, CopyIssueRequest { name: A, destination: C }).unwrap().name, C);

    assert_eq!(ids(&send!(ann, SearchIssuesRequest { project: PROJECT }).unwrap().issues), "a");
    let narrowed = send!(ann, SearchIssuesRequest { project: PROJECT, filter: "priority = 0" });
    assert_eq!(narrowed.unwrap().issues, []);
    assert_eq!(refusal(send!(ann, SearchIssuesRequest { project: OTHER })), MISSING);
    assert_eq!(send!(ann, GetOrgRequest { name: "orgs/mine" }).unwrap().name, "orgs/ann");
}

async fn a_trial_meets_every_rule_and_stores_nothing<DB: Db>(app @ App { ann, .. }: &App<DB>) {
    let stored = ann.send(creation(new!(Issue { name: A, key: "k" }))).await.unwrap();
    let trial = |issue| ann.send(CreateIssueRequest { validate_only: true, ..creation(issue) });
    assert_eq!(trial(new!(Issue { name: B })).await.unwrap().name, B);
    assert_eq!(trial(new!(Issue { name: A })).await.unwrap_err().code(), Code::AlreadyExists);
    let taken = trial(new!(Issue { name: B, key: "k" })).await;
    assert_eq!(refusal(taken), "AlreadyExists VALUE_TAKEN issue.key");
    let dangling = trial(new!(Issue { name: B, label: LABEL })).await;
    assert_eq!(refusal(dangling), "FailedPrecondition REFERENCE_NOT_FOUND issue.label");

    let edit = patch(new!(Issue { name: A, title: "x" }), "title");
    let tried = ann.send(UpdateIssueRequest { validate_only: true, ..edit }).await.unwrap();
    assert_eq!((&*tried.title, &tried.etag), ("x", &stored.etag));
    assert!(send!(ann, CloseIssueRequest { name: A, validate_only: true }).unwrap().closed);
    send!(ann, CopyIssueRequest { name: A, destination: B, validate_only: true }).unwrap();
    send!(ann, DeleteIssueRequest { name: A, validate_only: true }).unwrap();
    send!(ann, DeleteOrgRequest { name: ORG, force: true, validate_only: true }).unwrap();
    let blocked = send!(ann, DeleteOrgRequest { name: ORG, validate_only: true });
    assert_eq!(refusal(blocked), "FailedPrecondition RESOURCE_HAS_CHILDREN");
    // By the last, a plain Create would be one statement with no transaction.
    for validate_only in [false, true, true] {
        let label = Label::default();
        send!(ann, CreateLabelRequest { parent: PROJECT, label, validate_only }).unwrap();
    }
    assert_eq!(app.rows("labels").await.len(), 1);
    assert_eq!(app.rows("issues").await, [A]);
    assert_eq!(get(ann, A).await.unwrap(), stored);
}

async fn a_request_id_is_answered_once_for_each_caller<DB: Db>(
    app @ App { ann, bob, .. }: &App<DB>,
) {
    let request =
        new!(CreateIssueRequest { parent: OTHER, issue: Issue::default(), request_id: ID });
    // Neither a failure nor a trial uses the id up.
    assert_eq!(refusal(ann.send(request.clone()).await), MISSING);
    app.add(&[OTHER]).await;
    ann.send(CreateIssueRequest { validate_only: true, ..request.clone() }).await.unwrap();

    let (first, second) = tokio::join!(ann.send(request.clone()), ann.send(request.clone()));
    assert_eq!(first.as_ref().unwrap(), &second.unwrap());
    assert_ne!(first.unwrap().name, bob.send(request.clone()).await.unwrap().name);
    assert_eq!(app.rows("issues").await.len(), 2);
    let other = ann.send(CreateIssueRequest { issue_id: "x".into(), ..request }).await;
    assert_eq!(invalid(other), "request_id");

    app.add(&[A]).await;
    for _ in 0..2 {
        let closed = send!(app.root, CloseIssueRequest { name: A, request_id: ID });
        assert_eq!(closed.unwrap().priority, 1);
        let request_id = ID.replace('0', "1");
        send!(ann, CopyIssueRequest { name: A, destination: B, request_id }).unwrap();
    }
}
