//! The server has 512 MB. Each costly call gets its answer or a refusal, while other calls are served.
//!
//! Only Linux holds a process to such a cap, so `.ci/steps/limits` runs these.

#[allow(dead_code, reason = "the other tests use the rest")]
#[path = "orders/support.rs"]
mod support;

use std::process::Command;
use std::time::Duration;

use orders::v1::{BatchGetOrdersRequest, ListOrdersRequest, Order, UpdateOrderRequest};
use prost::Message;
use prost_types::FieldMask;
use sqlx::{PgPool, SqlitePool};
use support::{Client, PROGRAM, Server, add_ann, code, get, order_of, postgres, sqlite_file};
use tempfile::TempDir;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tonic::Code;

const CAP_KB: usize = 500_000;
/// For one call of a debug build on a busy machine.
const PATIENCE: Duration = Duration::from_secs(10);

/// Each kind of order is under a customer of its own: how many there are, and their bytes.
const LARGE: (&str, usize, usize) = ("customers/large", 50, 3_990_000);
const MEDIUM: (&str, usize, usize) = ("customers/medium", 1000, 4300);
const EMPTY: &str = "customers/empty";

fn name(parent: &str, number: usize) -> String {
    format!("{parent}/orders/o{number:04}")
}

/// Writes the rows directly, since a debug build takes minutes to digest them.
macro_rules! fill {
    ($pool:expr) => {
        let mut tx = $pool.begin().await.unwrap();
        for (parent, count, bytes) in [LARGE, MEDIUM, (EMPTY, 0, 4000)] {
            let insert = "INSERT INTO customers (aip_name, aip_parent, aip_version, aip_data) VALUES ($1, '', '', '')";
            sqlx::query(insert).bind(parent).execute(&mut *tx).await.unwrap();
            let product = "w".repeat(4000);
            let tracking_code = "t".repeat(bytes - product.len());
            let mut order = Order { product, tracking_code, etag: "e".into(), ..Order::default() };
            for number in 0..count {
                order.name = name(parent, number);
                let insert = "INSERT INTO orders (aip_name, aip_parent, aip_version, product, aip_data) \
                    VALUES ($1, $2, '', $3, $4)";
                let insert = sqlx::query(insert).bind(&order.name).bind(parent).bind(&order.product);
                insert.bind(order.encode_to_vec()).execute(&mut *tx).await.unwrap();
            }
        }
        tx.commit().await.unwrap();
    };
}

fn start(database: &str) -> Server {
    let mut command = Command::new("sh");
    command.args(["-c", &format!("ulimit -d {CAP_KB} && exec \"$0\" \"$@\""), PROGRAM]);
    // Each thread's stack counts, so the cap would otherwise depend on the machine.
    command.env("TOKIO_WORKER_THREADS", "2");
    let [server] = Server::start_with(command, Some(database));
    server
}

#[tokio::test]
#[ignore = "needs Linux"]
async fn on_sqlite() {
    let folder = TempDir::new().unwrap();
    let server = start(&sqlite_file(&folder));
    let pool = SqlitePool::connect(&sqlite_file(&folder)).await.unwrap();
    fill!(pool);
    Box::pin(serve_all(&server, long_filters(server.client()))).await;
}

#[tokio::test]
#[ignore = "needs Linux and PostgreSQL"]
async fn on_postgres() {
    let (url, _) = postgres().await;
    let server = start(&url);
    let pool = PgPool::connect(&url).await.unwrap();
    fill!(pool);
    let sessions = async |state: &str| -> Vec<i32> {
        let select = "SELECT pid FROM pg_stat_activity WHERE datname = current_database() \
            AND pid <> pg_backend_pid() AND backend_type = 'client backend' AND state = $1";
        sqlx::query_scalar(select).bind(state).fetch_all(&pool).await.unwrap()
    };
    let filters = async {
        long_filters(server.client()).await;
        let held: usize = sessions("idle").await.into_iter().map(private_kb).sum();
        assert!((1..CAP_KB / 2).contains(&held), "idle sessions hold {held} kB");
    };
    Box::pin(serve_all(&server, filters)).await;
    let all_stop = async {
        while !sessions("active").await.is_empty() {
            sleep(Duration::from_millis(50)).await;
        }
    };
    timeout(PATIENCE, all_stop).await.unwrap();
}

fn private_kb(process: i32) -> usize {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
    line.trim_end_matches("kB").trim().parse().unwrap()
}

/// Makes all the costly calls, while another client keeps getting an order.
async fn serve_all(server: &Server, filters: impl Future<Output = ()>) {
    let mut client = server.client();
    add_ann(&mut client).await;
    let small = client.create_order(order_of("Teapot")).await.unwrap().into_inner();
    let mut other_call = async || {
        assert_eq!(soon(get(&mut client, &small.name)).await.unwrap(), small);
    };
    let other_calls = async {
        loop {
            other_call().await;
            sleep(Duration::from_millis(50)).await;
        }
    };
    let costly_calls = async {
        batches(server).await;
        pages(server).await;
        growth(server.client()).await;
        filters.await;
        hang_ups(server).await;
    };
    tokio::select! {
        () = other_calls => {}
        () = costly_calls => {}
    }
    other_call().await;
}

async fn soon<T>(call: impl Future<Output = T>) -> T {
    timeout(PATIENCE, call).await.expect("the call took too long")
}

/// As many calls at once as the server has connections.
async fn ten_of<F: Future<Output = ()> + Send + 'static>(server: &Server, call: fn(Client) -> F) {
    (0..10).map(|_| call(server.client())).collect::<JoinSet<_>>().join_all().await;
}

async fn batches(server: &Server) {
    ten_of(server, |mut client| async move {
        let (parent, count, _) = LARGE;
        for different in [1, count] {
            let names = (0..1000).map(|number| name(parent, number % different)).collect();
            let request = BatchGetOrdersRequest { parent: parent.into(), names };
            let refusal = soon(client.batch_get_orders(request)).await.unwrap_err();
            assert_eq!(refusal.code(), Code::ResourceExhausted, "{refusal}");
        }
    })
    .await;
}

fn list(parent: &str, filter: String) -> ListOrdersRequest {
    ListOrdersRequest { parent: parent.into(), filter, page_size: 1000, ..Default::default() }
}

/// The client has gRPC's default limit.
async fn pages(server: &Server) {
    ten_of(server, |mut client| async move {
        // No index has this order, so the database sorts.
        let request =
            ListOrdersRequest { order_by: "product".into(), ..list(LARGE.0, String::new()) };
        assert_eq!(soon(client.list_orders(request)).await.unwrap().into_inner().orders.len(), 1);
    })
    .await;
    let mut client = server.client();
    for (parent, count, _) in [MEDIUM, LARGE] {
        let (mut request, mut names) = (list(parent, String::new()), Vec::new());
        loop {
            let page = soon(client.list_orders(request.clone())).await.unwrap().into_inner();
            names.extend(page.orders.into_iter().map(|order| order.name));
            request.page_token = page.next_page_token;
            if request.page_token.is_empty() {
                break;
            }
        }
        assert!(names.into_iter().eq((0..count).map(|number| name(parent, number))));
    }
}

async fn growth(mut client: Client) {
    let name = client.create_order(order_of("Sack")).await.unwrap().into_inner().name;
    let label = |key: &str| {
        let labels = [(key.to_owned(), "x".repeat(3_000_000))].into();
        UpdateOrderRequest {
            order: Some(Order { name: name.clone(), labels, ..Order::default() }),
            update_mask: Some(FieldMask { paths: vec![format!("labels.{key}")] }),
            ..Default::default()
        }
    };
    soon(client.update_order(label("a"))).await.unwrap();
    assert_eq!(code(soon(client.update_order(label("b"))).await), Code::InvalidArgument);
    assert_eq!(soon(get(&mut client, &name)).await.unwrap().labels.len(), 1);
}

fn terms(count: usize, term: impl Fn(usize) -> String) -> String {
    (0..count).map(term).collect::<Vec<_>>().join(" ")
}

fn words(count: usize) -> String {
    format!("product:({})", terms(count, |number| format!("{number:x}")))
}

/// The longest of two shapes, and then more different ones than a connection caches.
async fn long_filters(mut client: Client) {
    let longest = [words(10_000), terms(4000, |number| format!("labels.k{number}>a"))];
    for filter in longest.into_iter().chain((3000..3120).map(words)) {
        let page = soon(client.list_orders(list(EMPTY, filter))).await.unwrap();
        assert_eq!(page.into_inner().orders, []);
    }
}

/// Each List searches the whole of 1,000 products for each of 2,500 words.
async fn hang_ups(server: &Server) {
    ten_of(server, |mut client| async move {
        let missing = terms(2500, |number| format!("-product:wwwwww{number:x}"));
        let page = client.list_orders(list(MEDIUM.0, missing));
        assert!(timeout(Duration::from_secs(2), page).await.is_err(), "the List was not slow");
    })
    .await;
}
