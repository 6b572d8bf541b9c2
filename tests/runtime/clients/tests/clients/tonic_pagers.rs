//! `<rpc>_pager`, from a client generated without servers to a server generated without clients.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use client_tests::client_only::shared::v1::ListTagsRequest;
use client_tests::client_only::shop::v1::shop_client::ShopClient;
use client_tests::client_only::shop::v1::{
    shop_routing, Book, ListBooksRequest, ListBooksResponse,
};
use prost_aip::pager::{Items, PageSource};
use prost_aip::prelude::*;
use tokio_stream::{Stream, StreamExt};
use tonic::transport::Channel;
use tonic::{Code, Request, Status};
use tower::ServiceBuilder;

use crate::server::{FakeShop, Loopback, TITLES};

fn request() -> ListBooksRequest {
    ListBooksRequest { parent: "shelves/s".into(), ..Default::default() }
}

async fn titles(books: impl Stream<Item = Result<Book, Status>>) -> Vec<String> {
    books.map(|book| book.unwrap().title).collect().await
}

#[tokio::test]
async fn a_pager_outlives_its_client_and_runs_on_another_task() {
    type Books<S> = Items<ListBooksRequest, ListBooksResponse, S>;
    fn books(
        channel: Channel,
    ) -> Books<impl PageSource<ListBooksRequest, ListBooksResponse, Error = Status>> {
        ShopClient::new(channel).list_books_pager(ListBooksRequest { skip: 1, ..request() }).items()
    }
    let server = Loopback::serve(&FakeShop::default());
    let mut books = books(server.channel());
    let task = tokio::spawn(async move {
        let mut titles = Vec::new();
        while let Some(book) = books.next().await {
            titles.push(book.unwrap().title);
        }
        (titles.concat(), books.total_size())
    });
    assert_eq!(task.await.unwrap(), ("bcde".to_owned(), Some(5)));
}

#[tokio::test]
async fn the_client_stays_usable_while_it_pages_another_packages_messages() {
    let mut client = ShopClient::new(FakeShop::default().routes());
    let mut tags = client.list_tags_pager(ListTagsRequest::default()).items();
    for expected in TITLES {
        assert_eq!(tags.next().await.unwrap().unwrap(), expected);
        client.list_books(request()).await.unwrap();
    }
    assert!(tags.next().await.is_none());
}

#[tokio::test]
async fn metadata_timeout_extensions_and_routing_reach_every_page() {
    #[derive(Clone)]
    struct Tenant(&'static str);
    let shop = FakeShop::default();
    let server = Loopback::serve(&shop);
    let client = ShopClient::with_interceptor(server.channel(), |mut request: Request<()>| {
        let Tenant(tenant) = request.extensions().get().cloned().expect("the extension is there");
        request.metadata_mut().insert("tenant", tenant.parse().unwrap());
        Ok(request)
    });
    // Routing it beforehand must not double the header.
    let mut request = shop_routing::list_books(request());
    request.metadata_mut().append("trace", "1".parse().unwrap());
    request.metadata_mut().append("trace", "2".parse().unwrap());
    request.set_timeout(Duration::from_secs(3600));
    request.extensions_mut().insert(Tenant("ann"));
    let timeout = request.metadata().get("grpc-timeout").unwrap().clone();

    assert_eq!(titles(client.list_books_pager(request).items()).await, TITLES);
    assert_eq!(shop.calls().len(), 3);
    for call in shop.calls() {
        let all = |name| call.metadata.get_all(name).iter().collect::<Vec<_>>();
        assert_eq!(all("trace"), ["1", "2"]);
        assert_eq!(all("tenant"), ["ann"]);
        assert_eq!(all("grpc-timeout"), [&timeout]);
        assert_eq!(all("x-goog-request-params"), ["parent=shelves%2Fs"]);
    }
}

#[tokio::test]
async fn a_tower_stack_sees_every_page() {
    let server = Loopback::serve(&FakeShop::default());
    let paths = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&paths);
    let stack = ServiceBuilder::new()
        .timeout(Duration::from_secs(3600))
        .concurrency_limit(1)
        .map_request(move |request: tonic::codegen::http::Request<_>| {
            seen.lock().unwrap().push(request.uri().path().to_owned());
            request
        })
        .service(server.channel());
    let books = ShopClient::new(stack).list_books_pager(request()).items();
    assert_eq!(tokio::spawn(titles(books)).await.unwrap(), TITLES);
    assert_eq!(*paths.lock().unwrap(), ["/shop.v1.Shop/ListBooks"; 3]);
}

#[tokio::test]
async fn a_service_need_not_be_send() {
    let calls = std::rc::Rc::new(std::cell::Cell::new(0));
    let client = ShopClient::with_interceptor(FakeShop::default().routes(), |request| {
        calls.set(calls.get() + 1);
        Ok(request)
    });
    assert_eq!(titles(client.list_books_pager(request()).items()).await, TITLES);
    assert_eq!(calls.get(), 3);
}

#[tokio::test]
async fn paginate_takes_a_cloned_client() {
    let client = ShopClient::new(FakeShop::default().routes());
    let books = request().paginate(|request| {
        let mut client = client.clone();
        async move { client.list_books(request).await }
    });
    assert_eq!(titles(books.items()).await, TITLES);
}

#[tokio::test]
async fn a_failing_server_gives_its_status_once_and_the_list_resumes() {
    let shop = FakeShop::default();
    let server = Loopback::serve(&shop);
    let client = ShopClient::new(server.channel());
    let mut books = client.list_books_pager(request()).items();
    assert_eq!(titles((&mut books).take(2)).await, ["a", "b"]);

    shop.state().failure = Some(Status::resource_exhausted("slow down"));
    let status = books.next().await.unwrap().unwrap_err();
    assert_eq!((status.code(), status.message()), (Code::ResourceExhausted, "slow down"));
    assert!(books.next().await.is_none());
    let rest = client.list_books_pager(books.resume_request().unwrap());
    assert_eq!(titles(rest.items()).await, ["c", "d", "e"]);
}

#[tokio::test]
async fn a_stopped_server_gives_one_error_and_the_list_resumes_after_its_restart() {
    let mut server = Loopback::serve(&FakeShop::default());
    let client = ShopClient::new(server.channel());
    let mut books = client.list_books_pager(request()).items();
    assert_eq!(titles((&mut books).take(1)).await, ["a"]);

    server.stop();
    assert_eq!(books.next().await.unwrap().unwrap().title, "b");
    books.next().await.unwrap().unwrap_err();
    assert!(books.next().await.is_none());

    server.start();
    let rest = client.list_books_pager(books.resume_request().unwrap());
    assert_eq!(titles(rest.items()).await, ["c", "d", "e"]);
}
