//! The program itself: its tour, and its database file across kills and versions.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use library::v1::{Book, CreateBookRequest, ListBooksRequest};
use tempfile::TempDir;

use crate::support::{
    Client, DUNE, REQUEST_ID, add_shelves, connect, create, get, invalid, refusal, update,
    with_secret,
};

const PROGRAM: &str = env!("CARGO_BIN_EXE_library");

/// It is killed when dropped, with no chance to tidy up.
struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

fn serve_command(file: &Path) -> Command {
    let mut command = Command::new(PROGRAM);
    command.args(["serve", "--port", "0", "--database"]).arg(file);
    command
}

async fn serve(file: &Path) -> (Server, Client) {
    let mut server = Server(serve_command(file).stdout(Stdio::piped()).spawn().unwrap());
    let line = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    (server, Client::new(connect(line.rsplit(' ').next().unwrap().parse().unwrap()).await))
}

fn retried_create() -> CreateBookRequest {
    CreateBookRequest { request_id: REQUEST_ID.into(), ..create("b", "") }
}

fn list(filter: &str) -> ListBooksRequest {
    ListBooksRequest { parent: "shelves/-".into(), filter: filter.into(), ..Default::default() }
}

#[test]
fn the_tour_prints_what_happens() {
    let output = Command::new(PROGRAM).output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    for line in [
        "Kindred (5 stars), Dune (4 stars)",
        "from 4 to 5 stars, and is still \"Dune\"",
        "Aborted: ",
        "books/ubik: Ubik",
    ] {
        assert!(printed.contains(line), "{printed}");
    }
}

#[tokio::test]
async fn a_create_retried_after_a_kill_makes_one_book() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("library.db");
    let (server, mut client) = serve(&file).await;
    add_shelves(&mut client).await;
    let dune = client.create_book(create("a", "dune")).await.unwrap().into_inner();
    let first = client.create_book(retried_create()).await.unwrap().into_inner();
    let request = ListBooksRequest { page_size: 1, ..list("") };
    let page_token = client.list_books(request.clone()).await.unwrap().into_inner().next_page_token;
    drop(server);

    let (_server, mut client) = serve(&file).await;
    assert_eq!(client.create_book(retried_create()).await.unwrap().into_inner(), first);
    assert_eq!(
        client.list_books(list("")).await.unwrap().into_inner().books,
        [dune, first.clone()]
    );
    assert_eq!(
        client
            .list_books(ListBooksRequest { page_token, ..request })
            .await
            .unwrap()
            .into_inner()
            .books,
        [first]
    );
}

#[tokio::test]
async fn a_database_of_version_1_opens_whole() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("library.db");
    rusqlite::Connection::open(&file)
        .unwrap()
        .execute_batch(include_str!("../fixtures/version1.sql"))
        .unwrap();
    let (_server, mut client) = serve(&file).await;

    let books = client.list_books(list("isbn = 978")).await.unwrap().into_inner().books;
    assert_eq!((books.len(), &books[0]), (2, &get(&mut client, DUNE).await.unwrap()));
    assert_eq!(client.create_book(retried_create()).await.unwrap().into_inner(), books[1]);
    let updated = client
        .update_book(update(Book { rating: 5, ..books[0].clone() }, "rating"))
        .await
        .unwrap()
        .into_inner();
    assert_eq!((updated.rating, updated.create_time), (5, books[0].create_time));
}

#[tokio::test]
async fn a_request_id_of_version_1_replays_only_for_its_own_secret() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("library.db");
    let database = rusqlite::Connection::open(&file).unwrap();
    database.execute_batch(include_str!("../fixtures/version1.sql")).unwrap();
    let (_server, mut client) = serve(&file).await;

    let first = get(&mut client, "shelves/b/books/id-e16c10abb4dadb82").await.unwrap();
    let patch = Book { secret: "new".into(), ..first.clone() };
    client.update_book(update(patch, "secret")).await.unwrap();
    let reused = with_secret(retried_create(), "new");
    assert_eq!(refusal(client.create_book(reused).await), invalid("request_id"));
    assert_eq!(client.create_book(retried_create()).await.unwrap().into_inner(), first);
}

#[test]
fn a_file_that_is_not_ours_or_is_newer_is_refused_untouched() {
    let folder = TempDir::new().unwrap();
    let newer = format!("{} PRAGMA user_version = 2;", include_str!("../fixtures/version1.sql"));
    for (index, (sql, cause)) in [
        (Some(&*newer), "version 2"),
        (Some("CREATE TABLE t (x)"), "another program's"),
        (None, "not a database"),
    ]
    .into_iter()
    .enumerate()
    {
        let file = folder.path().join(index.to_string());
        match sql {
            Some(sql) => rusqlite::Connection::open(&file).unwrap().execute_batch(sql).unwrap(),
            None => std::fs::write(&file, "some notes\n".repeat(100)).unwrap(),
        }
        let before = std::fs::read(&file).unwrap();
        let output = serve_command(&file).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(
            !output.status.success()
                && said.contains(cause)
                && said.contains(file.to_str().unwrap()),
            "{said}"
        );
        assert_eq!(std::fs::read(&file).unwrap(), before);
    }
}
