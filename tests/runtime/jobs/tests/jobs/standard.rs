//! Operations that are done at once.

use prost::Message;

use crate::support::*;

on_both!(
    each_standard_method_is_done_at_once_and_stored,
    batches_are_too,
    a_failure_is_the_calls_own_error,
    a_replay_gives_the_same_operation,
    validate_only_stores_nothing,
    a_resource_commits_only_with_its_operation,
    a_method_of_the_servers_can_succeed_at_once,
    a_standard_method_can_be_a_job_instead,
);

const DUNE: &str = "shelves/a/books/dune";

fn create(id: &str) -> CreateBookRequest {
    let book = Some(Book { title: id.into(), pin: PIN.into(), ..Book::default() });
    CreateBookRequest { parent: SHELF.into(), book_id: id.into(), book, ..Default::default() }
}

fn retitle(name: &str) -> UpdateBookRequest {
    let book = Some(Book { name: name.into(), title: "new".into(), ..Book::default() });
    UpdateBookRequest { book, update_mask: None }
}

fn create_shelf(id: &str) -> CreateShelfRequest {
    CreateShelfRequest { shelf_id: id.into(), shelf: Some(Shelf::default()) }
}

/// Its response, once it has been checked against what Get gives.
async fn stored<R: Message + Default>(
    client: &Client,
    answer: Result<tonic::Response<Operation>, Status>,
    types: [&str; 2],
) -> R {
    let operation = answer.unwrap().into_inner();
    assert_eq!(client.get(&operation.name).await.unwrap(), operation);
    assert!(!has_pin(&operation.encode_to_vec()));
    let Some(operation::Result::Response(response)) = &operation.result else { panic!() };
    let metadata = operation.metadata.as_ref().unwrap();
    assert_eq!(metadata.value, b"");
    let urls = types.map(|name| format!("type.googleapis.com/{name}"));
    assert_eq!([&*response.type_url, &*metadata.type_url], urls);
    response_of(&operation)
}

async fn each_standard_method_is_done_at_once_and_stored(db: &Database) {
    let replica = Setup::IDLE.start(db).await;
    let (ann, types) = (replica.client("ann"), ["press.Book", "press.Progress"]);
    let mut press = ann.press();

    let book: Book = stored(&ann, press.create_book(create("dune")).await, types).await;
    assert_eq!([book.name, book.title], [DUNE, "dune"]);
    let book: Book = stored(&ann, press.update_book(retitle(DUNE)).await, types).await;
    assert_eq!(book.title, "new");
    let deleted = press.delete_book(DeleteBookRequest { name: DUNE.into() }).await;
    assert!(stored::<Book>(&ann, deleted, types).await.delete_time.is_some());
    let undeleted = press.undelete_book(UndeleteBookRequest { name: DUNE.into() }).await;
    assert_eq!(stored::<Book>(&ann, undeleted, types).await, book);
    let removed = press.delete_shelf(DeleteShelfRequest { name: SHELF.into(), force: true }).await;
    stored::<()>(&ann, removed, ["google.protobuf.Empty"; 2]).await;

    assert_eq!(db.count("books").await, 0);
    assert_eq!(ann.names("done = true").await.len(), 5);
    let rpcs = db.sql("SELECT rpc FROM aip_operations ORDER BY aip_name LIMIT 1").await;
    assert_eq!(rpcs, ["press.Press/CreateBook"]);
}

async fn batches_are_too(db: &Database) {
    let replica = Setup::IDLE.start(db).await;
    let (ann, types) = (replica.client("ann"), ["press.Books", "press.Progress"]);
    let (mut press, parent) = (ann.press(), SHELF.to_owned());
    let titles = |all: Books| all.books.into_iter().map(|it| it.title).collect::<Vec<_>>();

    let requests = vec![create("emma"), create("dune")];
    let batch =
        BatchCreateBooksRequest { parent: parent.clone(), requests, request_id: "r".into() };
    for _ in 0..2 {
        let created = press.batch_create_books(batch.clone()).await;
        assert_eq!(titles(stored(&ann, created, types).await), ["emma", "dune"]);
    }
    let batch = BatchUpdateBooksRequest { parent: parent.clone(), requests: vec![retitle(DUNE)] };
    assert_eq!(titles(stored(&ann, press.batch_update_books(batch).await, types).await), ["new"]);
    let deleted =
        press.batch_delete_books(BatchDeleteBooksRequest { parent, names: vec![DUNE.into()] });
    stored::<()>(&ann, deleted.await, ["google.protobuf.Empty", "press.Progress"]).await;
    assert_eq!(db.sql("SELECT aip_name FROM books WHERE aip_deleted").await, [DUNE]);
    assert_eq!(db.count("aip_operations").await, 3);
}

async fn a_failure_is_the_calls_own_error(db: &Database) {
    let replica = Setup::IDLE.start(db).await;
    let mut press = replica.client("ann").press();
    assert_eq!(code(press.update_book(retitle(DUNE)).await), Code::NotFound);
    assert_eq!(code(press.create_shelf(create_shelf("a")).await), Code::AlreadyExists);
    let refused = replica.client("reader").create("dune", Book::default()).await;
    assert_eq!(code(refused), Code::PermissionDenied);
    assert_eq!(db.count("aip_operations").await, 0);
}

async fn a_replay_gives_the_same_operation(db: &Database) {
    let replica = Setup::IDLE.start(db).await;
    let mut press = replica.client("ann").press();
    let request = CreateBookRequest { request_id: "r".into(), ..create("dune") };
    let first = press.create_book(request.clone()).await.unwrap().into_inner();
    assert_eq!(press.create_book(request).await.unwrap().into_inner(), first);
    assert_eq!(db.sql("SELECT aip_name FROM aip_operations").await, [first.name]);
}

async fn validate_only_stores_nothing(db: &Database) {
    let replica = Setup::IDLE.start(db).await;
    let request = CreateBookRequest { validate_only: true, ..create("dune") };
    let operation = replica.client("ann").press().create_book(request).await.unwrap().into_inner();
    assert_eq!([&*operation.name, &*response_of::<Book>(&operation).name], ["", DUNE]);
    assert_eq!([db.count("books").await, db.count("aip_operations").await], [0, 0]);
}

/// A Create with no hook and no request id is otherwise one statement that commits itself.
async fn a_resource_commits_only_with_its_operation(db: &Database) {
    let replica = Setup::IDLE.start(db).await;
    let mut press = replica.client("ann").press();
    press.create_shelf(create_shelf("b")).await.unwrap();
    db.sql("DROP TABLE aip_operations").await;
    assert_eq!(code(press.create_shelf(create_shelf("c")).await), Code::Internal);
    assert_eq!(db.count("shelves").await, 2);
}

async fn a_method_of_the_servers_can_succeed_at_once(db: &Database) {
    let replica = Setup::IDLE.start(db).await;
    let ann = replica.client("ann");
    ann.press().create_book(create("dune")).await.unwrap();
    let operation = ann.count().await;
    let receipt: Receipt = response_of(&operation);
    assert_eq!((receipt.count, &*receipt.sample.unwrap().name, steps_of(&operation)), (1, DUNE, 1));
    assert!(!has_pin(&operation.encode_to_vec()));
    assert_eq!(ann.get(&operation.name).await.unwrap(), operation);
}

async fn a_standard_method_can_be_a_job_instead(db: &Database) {
    let replica = Setup::USUAL.start(db).await;
    let (ann, shelf) = (replica.client("ann"), Shelf { name: SHELF.into(), title: "new".into() });
    let request = UpdateShelfRequest { shelf: Some(shelf.clone()), update_mask: None };
    let operation = ann.press().update_shelf(request).await.unwrap().into_inner();
    assert!(!operation.done);
    assert_eq!(response_of::<Shelf>(&ann.done(&operation.name).await), shelf);
    assert_eq!(db.count("aip_operations").await, 1);
}
