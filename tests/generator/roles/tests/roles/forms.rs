//! Every call gives the same result in each spelling and each type, over gRPC and over HTTP.

use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use prost::Message;
use prost_aip::prelude::*;
use prost_aip_http::{HttpLayer, HttpService};
use prost_reflect::{DescriptorPool, DynamicMessage};
use serde_json::{Value, json};
use tonic::body::Body;
use tonic::service::Routes;
use tower::{Layer, ServiceExt};

use crate::server::serve;
use crate::support::{camel_wrapped, own_wrappers};

struct Client {
    server: HttpService<Routes>,
    pool: DescriptorPool,
    is_grpc: bool,
}

impl Client {
    /// The response as JSON, or the error's code in capitals.
    async fn call(&self, rpc: &str, request: Value) -> Value {
        if self.is_grpc { self.grpc(rpc, request).await } else { self.http(rpc, request).await }
    }

    async fn send(
        &self,
        method: &str,
        uri: &str,
        kind: &str,
        body: Vec<u8>,
    ) -> (http::HeaderMap, Bytes) {
        let request = http::Request::builder().method(method).uri(uri).header("content-type", kind);
        let request = request.body(Body::new(Full::new(Bytes::from(body)))).unwrap();
        let (head, body) = self.server.clone().oneshot(request).await.unwrap().into_parts();
        (head.headers, body.collect().await.unwrap().to_bytes())
    }

    async fn grpc(&self, rpc: &str, request: Value) -> Value {
        let service = self.pool.get_service_by_name("api.Books").unwrap();
        let method = service.methods().find(|it| it.name() == rpc).unwrap();
        let encoded = DynamicMessage::deserialize(method.input(), request).unwrap().encode_to_vec();
        let frame =
            [&[0][..], &u32::try_from(encoded.len()).unwrap().to_be_bytes(), &encoded].concat();
        let (headers, body) =
            self.send("POST", &format!("/api.Books/{rpc}"), "application/grpc", frame).await;
        match tonic::Status::from_header_map(&headers) {
            Some(status) => json!(format!("{:?}", status.code()).to_uppercase()),
            None => json!(DynamicMessage::decode(method.output(), &body[5..]).unwrap()),
        }
    }

    async fn http(&self, rpc: &str, mut request: Value) -> Value {
        let mut take = |key| request.as_object_mut().unwrap().remove(key).unwrap_or_default();
        let (name, book) = (take("name"), take("book"));
        let name = name.as_str().or(book["name"].as_str()).unwrap_or_default().to_owned();
        let (method, path, body) = match rpc {
            "GetBook" => ("GET", name, None),
            "ListBooks" => ("GET", "books".into(), None),
            "CreateBook" => ("POST", "books".into(), Some(book)),
            "UpdateBook" => ("PATCH", name, Some(book)),
            "DeleteBook" => ("DELETE", name, None),
            "UndeleteBook" => ("POST", name + ":undelete", Some(request.take())),
            _ => ("POST", "books:batchUpdate".into(), Some(request.take())),
        };
        let query = request.as_object().into_iter().flatten().map(|(key, value)| {
            let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
            format!("{key}={}", text.replace('"', "%22").replace(' ', "%20"))
        });
        let uri = format!("/v1/{path}?{}", query.collect::<Vec<_>>().join("&"));
        let body = body.map(|body| body.to_string()).unwrap_or_default();
        let (_, body) = self.send(method, &uri, "application/json", body.into()).await;
        let response: Value = serde_json::from_slice(&body).unwrap();
        response["error"]["status"]
            .as_str()
            .map_or(response.clone(), |code| json!(code.replace('_', "")))
    }

    async fn get(&self, name: &str) -> Value {
        self.call("GetBook", json!({ "name": name })).await
    }

    async fn update(&self, request: Value) -> Value {
        self.call("UpdateBook", request).await
    }

    async fn names(&self, request: Value) -> (Vec<String>, Value) {
        let page = self.call("ListBooks", request).await;
        let books = page["books"].as_array().into_iter().flatten();
        (books.map(|book| book["name"].as_str().unwrap()[6..].to_owned()).collect(), page)
    }
}

async fn creates(client: &Client) {
    let long_ago = "2001-01-01T00:00:00Z";
    let book = json!({ "displayName": "A", "inPrint": true, "uid": "u", "etag": "e", "createTime": long_ago, "deleteTime": long_ago, "deleted": true });
    let trial = client
        .call("CreateBook", json!({ "book": book, "bookId": "a", "validateOnly": true }))
        .await;
    assert_eq!(trial["name"], "books/a");
    assert_eq!(client.get("books/a").await, "NOTFOUND");
    assert_eq!(
        client.call("CreateBook", json!({ "book": book, "bookId": "A" })).await,
        "INVALIDARGUMENT"
    );

    let id = "0b3c1f6e-8a52-4d7b-9c41-2e6f5a7d9b10";
    let request =
        |id: &str| json!({ "book": book, "bookId": "a", "validateOnly": false, "requestId": id });
    let created = client.call("CreateBook", request(id)).await;
    assert_eq!(client.get("books/a").await, created);
    assert_eq!(client.call("CreateBook", request(&id.to_uppercase())).await, created);
    assert_eq!(client.call("CreateBook", request("another")).await, "ALREADYEXISTS");
    assert_eq!(created["uid"].as_str().unwrap().len(), 36);
    assert!(created["etag"].as_str().unwrap().len() > 1);
    assert!(created["createTime"] != long_ago && created["createTime"] == created["updateTime"]);
    assert!(
        created["createTime"].is_string()
            && created["deleteTime"].is_null()
            && created["deleted"].is_null()
    );
    let masked =
        client.call("GetBook", json!({ "name": "books/a", "readMask": "displayName" })).await;
    assert_eq!(masked, json!({ "displayName": "A" }));
}

async fn updates(client: &Client) {
    let before = client.get("books/a").await;
    let book = json!({ "name": "books/a", "displayName": "Z", "inPrint": false, "etag": before["etag"], "uid": "u" });
    let trial =
        client.update(json!({ "book": book, "updateMask": "inPrint", "validateOnly": true })).await;
    assert_eq!((&trial["inPrint"], &trial["displayName"]), (&Value::Null, &json!("A")));
    assert_eq!(client.get("books/a").await, before);

    // Over HTTP, the layer makes the mask.
    let mask = if client.is_grpc { "displayName,inPrint,uid" } else { "" };
    let after = client.update(json!({ "book": book, "updateMask": mask })).await;
    assert_eq!((&after["inPrint"], &after["displayName"]), (&Value::Null, &json!("Z")));
    assert_eq!((&after["uid"], &after["createTime"]), (&before["uid"], &before["createTime"]));
    assert!(after["etag"] != before["etag"] && after["updateTime"] != before["updateTime"]);
    assert_eq!(client.update(json!({ "book": book })).await, "ABORTED");

    let book = json!({ "name": "books/b", "displayName": "B" });
    assert_eq!(client.update(json!({ "book": book, "allowMissing": false })).await, "NOTFOUND");
    let upsert = json!({ "book": book, "allowMissing": true, "updateMask": "nope" });
    assert_eq!(client.update(upsert.clone()).await["displayName"], "B");
    assert_eq!(client.update(upsert).await, "INVALIDARGUMENT");
}

async fn batches(client: &Client) {
    let item = |name| json!({ "book": { "name": name, "displayName": "C", "inPrint": true } });
    let batch = |is_trial: bool, allows_missing: bool| {
        let requests = [item("books/b"), item("books/c")];
        json!({ "requests": requests, "updateMask": "inPrint", "validateOnly": is_trial, "allowMissing": allows_missing, "requestId": "batch" })
    };
    assert_eq!(client.call("BatchUpdateBooks", batch(true, false)).await, "NOTFOUND");
    let trial = client.call("BatchUpdateBooks", batch(true, true)).await;
    assert_eq!(trial["books"][1]["name"], "books/c");
    assert_eq!(client.get("books/c").await, "NOTFOUND");
    client.call("BatchUpdateBooks", batch(false, true)).await;
    let (b, c) = (client.get("books/b").await, client.get("books/c").await);
    assert_eq!(
        [&b["displayName"], &b["inPrint"], &c["displayName"]],
        [&json!("B"), &json!(true), &json!("C")]
    );
}

async fn lists(client: &Client) {
    let (names, page) = client.names(json!({ "orderBy": "displayName", "maxPageSize": 2 })).await;
    assert_eq!((names, &page["totalSize"]), (vec!["b".into(), "c".into()], &json!(3)));
    let token = &page["nextPageToken"];
    assert_eq!(
        client.names(json!({ "orderBy": "displayName", "pageToken": token })).await.0,
        ["a"]
    );
    assert_eq!(client.call("ListBooks", json!({ "pageToken": token })).await, "INVALIDARGUMENT");
    assert_eq!(client.names(json!({ "filter": "inPrint:*", "skip": 1 })).await.0, ["c"]);
    let (_, page) = client.names(json!({ "readMask": "name", "maxPageSize": 1 })).await;
    assert_eq!(page["books"], json!([{ "name": "books/a" }]));
}

async fn deletes(client: &Client) {
    let delete = async |request| client.call("DeleteBook", request).await;
    assert_eq!(delete(json!({ "name": "books/x" })).await, "NOTFOUND");
    assert_eq!(delete(json!({ "name": "books/x", "allowMissing": true })).await, json!({}));
    assert_eq!(delete(json!({ "name": "books/a", "etag": "stale" })).await, "ABORTED");
    assert_eq!(delete(json!({ "name": "books/a", "validateOnly": true })).await["deleted"], true);
    assert_eq!(client.names(json!({})).await.0, ["a", "b", "c"]);
    let etag = &client.get("books/a").await["etag"];
    assert!(delete(json!({ "name": "books/a", "etag": etag })).await["deleteTime"].is_string());
    assert_eq!(client.names(json!({ "showDeleted": false })).await.0, ["b", "c"]);
    assert_eq!(client.names(json!({ "showDeleted": true })).await.0, ["a", "b", "c"]);

    client.call("UndeleteBook", json!({ "name": "books/a", "validateOnly": true })).await;
    assert_eq!(client.get("books/a").await["deleted"], true);
    client.call("UndeleteBook", json!({ "name": "books/a" })).await;
    assert_eq!(client.names(json!({})).await.0, ["a", "b", "c"]);
}

async fn check((descriptors, start): (&[u8], fn() -> Routes)) {
    for is_grpc in [true, false] {
        let server = HttpLayer::new(descriptors).unwrap().layer(start());
        let client = Client { server, pool: DescriptorPool::decode(descriptors).unwrap(), is_grpc };
        creates(&client).await;
        updates(&client).await;
        batches(&client).await;
        lists(&client).await;
        deletes(&client).await;
    }
}

macro_rules! forms {
    ($($form:ident)*) => {$(
        #[tokio::test]
        async fn $form() {
            check(serve!($form)).await;
        }
    )*};
}

forms!(snake_bare snake_optional snake_wrapped camel_bare camel_optional camel_wrapped own_wrappers);

#[test]
fn a_client_fills_wrapped_fields() {
    use own_wrappers::{Book, UpdateBookRequest, google::protobuf::StringValue};
    let etag = Some(StringValue { value: "e".into() });
    let old = Book { name: "books/a".into(), etag: etag.clone(), ..Book::default() };
    let new = Book { display_name: "A".into(), in_print: true, ..Book::default() };
    let request = UpdateBookRequest::from_diff(&old, new).unwrap().with_request_id();
    assert_eq!(request.update_mask.unwrap().value, "display_name,in_print");
    assert_eq!((request.book.unwrap().etag, request.request_id.unwrap().value.len()), (etag, 36));
}

#[test]
fn a_pager_follows_wrapped_tokens() {
    use camel_wrapped::{Book, ListBooksRequest};
    let books = ["a", "b", "c"].map(|id| Book { name: format!("books/{id}"), ..Book::default() });
    let tokens = prost_aip::PageTokens::new([1; 32]);
    let pager = ListBooksRequest { max_page_size: Some(2), ..Default::default() }
        .paginate_blocking(|request| prost_aip::ListQuery::new(&request, &tokens)?.respond(&books));
    assert_eq!(pager.pages().map(|page| page.unwrap().books.len()).collect::<Vec<_>>(), [2, 1]);
}
