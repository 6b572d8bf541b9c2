//! A job from its start to its response.

use prost::Message;

use crate::support::*;

on_both!(
    a_job_reports_progress_and_finishes,
    a_step_commits_with_its_metadata_or_not_at_all,
    read_cannot_write,
    a_retried_request_gives_the_same_job,
    validate_only_and_refusals_start_none,
    a_hook_starts_a_job_if_its_write_commits,
    secrets_are_in_no_answer_and_go_at_any_end,
);

async fn a_job_reports_progress_and_finishes(db: &Database) {
    // It never polls, so it has heard of its own job.
    let mut replica = Setup::SILENT.start(db).await;
    let ann = replica.client("ann");
    ann.count().await;
    let started = ann.print_with(PrintBooksRequest::default()).await.unwrap();
    let (name, mut attempt) = (&started.name, replica.attempt().await);
    assert_eq!((started.done, &started.result, steps_of(&started)), (false, &None, 0));
    assert_eq!((attempt.job.name(), attempt.job.attempt()), (&**name, 1));
    assert_eq!(attempt.request.parent, SHELF);
    assert_eq!(ann.get(name).await.unwrap(), started);

    attempt.job.progress(40).await.unwrap();
    assert_eq!([steps_of(&ann.get(name).await.unwrap()), attempt.job.metadata().steps], [40, 40]);
    attempt.finish("dune");
    let done = ann.done(name).await;
    assert_eq!([response_of::<Receipt>(&done).count, steps_of(&done)], [41, 41]);
    assert_eq!(books(db).await, ["dune"]);
    assert!((3500..=3600).contains(&due_in(db, name).await));

    let span = format!(r#"job name="{name}" rpc="press.Press/PrintBooks" caller="ann" attempt=1"#);
    assert_eq!(log::SPANS.take(), [span]);
}

async fn a_step_commits_with_its_metadata_or_not_at_all(db: &Database) {
    let mut replica = Setup::USUAL.start(db).await;
    let ann = replica.client("ann");
    let (name, mut job) = (ann.print().await, replica.attempt().await.job);
    let jammed = |id| Step { fails: true, ..Step::book(id) };
    job.step(Step::book("a")).await.unwrap();
    assert_eq!(code(job.step(jammed("b")).await), Code::DataLoss);
    assert_eq!(code(job.step(Step::book("a")).await), Code::AlreadyExists);
    assert_eq!(job.metadata().steps, 1);
    job.step(Step::book("c")).await.unwrap();
    assert_eq!(code(job.finish(jammed("d")).await), Code::DataLoss);

    let operation = ann.get(&name).await.unwrap();
    assert_eq!((operation.done, steps_of(&operation)), (false, 2));
    assert_eq!(books(db).await, ["a", "c"]);
}

async fn read_cannot_write(db: &Database) {
    let mut replica = Setup::USUAL.start(db).await;
    replica.client("ann").print().await;
    let job = replica.attempt().await.job;
    assert_eq!(code(job.write_in_read(Step::book("a")).await), Code::Internal);
    assert_eq!(db.count("books").await, 0);
}

async fn a_retried_request_gives_the_same_job(db: &Database) {
    let mut replica = Setup::USUAL.start(db).await;
    let (ann, bob) = (replica.client("ann"), replica.client("bob"));
    let other = Setup::IDLE.build(db).client("ann");
    let request = || PrintBooksRequest { request_id: "r".into(), ..Default::default() };
    let (first, second) = tokio::join!(ann.print_with(request()), other.print_with(request()));
    let name = first.unwrap().name;
    assert_eq!(second.unwrap().name, name);

    replica.attempt().await.finish("dune");
    ann.done(&name).await;
    assert_eq!(ann.print_with(request()).await.unwrap().name, name);
    assert_eq!(db.count("aip_operations").await, 1);
    assert_ne!(bob.print_with(request()).await.unwrap().name, name);
}

async fn validate_only_and_refusals_start_none(db: &Database) {
    let replica = Setup::USUAL.start(db).await;
    let ann = replica.client("ann");
    let request = PrintBooksRequest { validate_only: true, ..Default::default() };
    let trial = ann.print_with(request).await.unwrap();
    assert_eq!((&*trial.name, response_of(&trial)), ("", Receipt::default()));

    let invalid = ann.press().print_books(PrintBooksRequest::default()).await;
    assert_eq!(code(invalid), Code::InvalidArgument);
    let request = CopyBooksRequest { parent: "shelves/b".into(), ..Default::default() };
    assert_eq!(code(ann.press().copy_books(request).await), Code::NotFound);
    let stranger = replica.client("nobody").print_with(PrintBooksRequest::default()).await;
    assert_eq!(code(stranger), Code::Unauthenticated);
    assert_eq!(db.count("aip_operations").await, 0);
}

async fn a_hook_starts_a_job_if_its_write_commits(db: &Database) {
    let mut replica = Setup::SILENT.start(db).await;
    let ann = replica.client("ann");
    let titled = |title: &str| Book { title: title.into(), ..Book::default() };
    assert_eq!(code(ann.create("a", titled("misprint")).await), Code::OutOfRange);
    assert_eq!(db.count("aip_operations").await, 0);

    ann.create("a", titled("print")).await.unwrap();
    let job = replica.attempt().await.job;
    assert_eq!(*job.metadata(), Progress { steps: 7, pin: String::new() });
    assert_eq!(ann.names("done = false").await, [job.name()]);
}

async fn secrets_are_in_no_answer_and_go_at_any_end(db: &Database) {
    let mut replica = Setup { attempts: 1, ..Setup::USUAL }.start(db).await;
    let ann = replica.client("ann");
    for end in ["finish", "fail", "throw", "cancel"] {
        let request = PrintBooksRequest { request_id: end.into(), ..Default::default() };
        let started = ann.print_with(request).await.unwrap();
        let mut attempt = replica.attempt().await;
        assert_eq!(attempt.request.pin, PIN);
        attempt.job.progress(1).await.unwrap();
        assert_eq!(attempt.job.metadata().pin, "");
        assert_eq!(pins(db, "aip_operations", "request").await, 1);
        let running = ann.get(&started.name).await.unwrap();
        match end {
            "finish" => attempt.finish("dune"),
            "fail" => attempt.go_on(|job| job.fail(Status::aborted("no"))),
            "throw" => attempt.throw(Status::aborted("no")),
            _ => ann.cancel(&started.name).await.unwrap(),
        }
        let done = ann.done(&started.name).await;
        assert!(![started, running, done].iter().any(|it| has_pin(&it.encode_to_vec())), "{end}");
        assert_eq!(db.count("aip_operations WHERE length(request) > 0").await, 0, "{end}");
    }
    assert_eq!(pins(db, "aip_operations", "aip_data").await, 0);
    assert_eq!(pins(db, "aip_requests", "response").await, 0);
}
