//! Every RPC, on both databases.

use std::io::{Read, Write};
use std::process::Command;

use orders::v1::order::State;
use orders::v1::*;
use prost_aip::prelude::*;
use tonic::Code;

use crate::support::*;

#[tokio::test]
async fn every_method_works_on_sqlite() {
    every_method_works(None).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn every_method_works_on_postgres() {
    every_method_works(Some(&postgres().await.0)).await;
}

async fn every_method_works(database: Option<&str>) {
    let [server] = Server::start(database);
    let client = &mut server.client();
    assert_eq!(code(client.create_order(order_of("Teapot")).await), Code::NotFound);
    let ann = add_ann(client).await;
    assert_eq!(ann.payment_token, "");
    let rename = UpdateCustomerRequest::from_diff(
        &ann,
        Customer { display_name: "Anne".into(), ..ann.clone() },
    )
    .unwrap();
    let anne = client.update_customer(rename.clone()).await.unwrap().into_inner();
    assert_eq!(code(client.update_customer(rename).await), Code::Aborted);
    assert_eq!(
        client
            .get_customer(GetCustomerRequest { name: ann.name.clone() })
            .await
            .unwrap()
            .into_inner(),
        anne
    );
    let request = ListCustomersRequest { filter: "anne".into(), ..Default::default() };
    assert_eq!(client.list_customers(request).await.unwrap().into_inner().customers, [anne]);

    let teapot = client.create_order(order_of("Blue Teapot")).await.unwrap().into_inner();
    let kettle = client.create_order(order_of("Kettle")).await.unwrap().into_inner();
    orders_are_found(client, &teapot, &kettle).await;
    keys_and_references_hold(client, &teapot).await;
    states_only_advance(client, &teapot, &kettle).await;
    set_note(client, &ann.name, "Ring twice").await.unwrap();
    assert_eq!(note(client, &ann.name).await.unwrap(), "Ring twice");

    let delete = |force, validate_only| DeleteCustomerRequest {
        name: ann.name.clone(),
        force,
        validate_only,
        ..Default::default()
    };
    assert_eq!(code(client.delete_customer(delete(false, false)).await), Code::FailedPrecondition);
    client.delete_customer(delete(true, true)).await.unwrap();
    get(client, &teapot.name).await.unwrap();
    client.delete_customer(delete(true, false)).await.unwrap();
    assert_eq!(code(get(client, &teapot.name).await), Code::NotFound);
    assert_eq!(code(note(client, &ann.name).await), Code::NotFound);
    add_ann(client).await;
    assert_eq!(note(client, &ann.name).await.unwrap(), "");
}

async fn keys_and_references_hold(client: &mut Client, teapot: &Order) {
    let mut create = async |purchase_code: &str, replaced_order: &str| {
        let mut request = order_of("Cup");
        let order = request.order.as_mut().unwrap();
        (order.purchase_code, order.replaced_order) = (purchase_code.into(), replaced_order.into());
        client.create_order(request).await
    };
    create("P1", &teapot.name).await.unwrap();
    for (purchase_code, replaced_order, code, field) in [
        ("P1", "", Code::AlreadyExists, "order.purchase_code:"),
        ("", "customers/ann/orders/none", Code::FailedPrecondition, "order.replaced_order:"),
        ("", "customers/bob/orders/cup", Code::InvalidArgument, "order.replaced_order:"),
        ("", "the teapot", Code::InvalidArgument, "order.replaced_order:"),
    ] {
        let status = create(purchase_code, replaced_order).await.unwrap_err();
        assert!(status.code() == code && status.message().starts_with(field), "{status}");
    }
}

async fn orders_are_found(client: &mut Client, teapot: &Order, kettle: &Order) {
    let (parent, newest_first) = ("customers/-".to_owned(), [kettle.clone(), teapot.clone()]);
    let request = BatchGetOrdersRequest {
        parent: parent.clone(),
        names: vec![kettle.name.clone(), teapot.name.clone()],
    };
    assert_eq!(client.batch_get_orders(request).await.unwrap().into_inner().orders, newest_first);
    let request = ListOrdersRequest {
        parent: parent.clone(),
        filter: "state = OPEN".into(),
        order_by: "create_time desc".into(),
        ..Default::default()
    };
    assert_eq!(client.list_orders(request).await.unwrap().into_inner().orders, newest_first);
    for (query, found) in [("e TEA", vec![teapot.clone()]), ("%", vec![]), ("*", vec![])] {
        let request = SearchOrdersRequest {
            parent: parent.clone(),
            query: query.into(),
            ..Default::default()
        };
        assert_eq!(client.search_orders(request).await.unwrap().into_inner().orders, found);
    }
}

async fn states_only_advance(client: &mut Client, teapot: &Order, kettle: &Order) {
    let resize = |quantity| UpdateOrderRequest {
        order: Some(Order { name: teapot.name.clone(), quantity, ..Order::default() }),
        ..Default::default()
    };
    let status = client.update_order(resize(-1)).await.unwrap_err();
    assert_eq!(
        (status.code(), status.message()),
        (Code::InvalidArgument, "order.quantity: it must be at least 1")
    );
    client.update_order(resize(3)).await.unwrap();
    let ship = ShipOrderRequest {
        name: teapot.name.clone(),
        tracking_code: "T1".into(),
        request_id: request_id(1),
        ..Default::default()
    };
    let shipped = client.ship_order(ship.clone()).await.unwrap().into_inner();
    assert_eq!(
        (shipped.state(), shipped.quantity, &*shipped.tracking_code),
        (State::Shipped, 3, "T1")
    );
    assert_eq!(client.ship_order(ship).await.unwrap().into_inner(), shipped);
    assert_eq!(code(client.update_order(resize(4)).await), Code::FailedPrecondition);

    let cancel =
        |order: &Order| CancelOrderRequest { name: order.name.clone(), ..Default::default() };
    assert_eq!(code(client.cancel_order(cancel(teapot)).await), Code::FailedPrecondition);
    let name = kettle.name.clone();
    let deleted =
        client.delete_order(DeleteOrderRequest { name: name.clone(), ..Default::default() }).await;
    assert!(deleted.unwrap().into_inner().delete_time.is_some());
    assert_eq!(code(client.cancel_order(cancel(kettle)).await), Code::FailedPrecondition);
    client.undelete_order(UndeleteOrderRequest { name, ..Default::default() }).await.unwrap();
    assert_eq!(
        client.cancel_order(cancel(kettle)).await.unwrap().into_inner().state(),
        State::Cancelled
    );
    assert_eq!(code(client.cancel_order(cancel(kettle)).await), Code::FailedPrecondition);
}

#[tokio::test]
async fn the_same_port_serves_http() {
    let [server] = Server::start(None);
    add_ann(&mut server.client()).await;
    let mut stream = std::net::TcpStream::connect(&server.address).unwrap();
    stream
        .write_all(b"GET /v1/customers/ann HTTP/1.1\r\nhost: orders\r\nconnection: close\r\n\r\n")
        .unwrap();
    let mut answer = String::new();
    stream.read_to_string(&mut answer).unwrap();
    assert!(
        answer.starts_with("HTTP/1.1 200")
            && answer.contains("\"Ann\"")
            && !answer.contains("secret"),
        "{answer}"
    );
}

#[tokio::test]
async fn a_missing_column_is_added_and_one_of_another_type_is_explained() {
    let folder = tempfile::tempdir().unwrap();
    let file = sqlite_file(&folder);
    drop(Server::start::<1>(Some(&file)));
    let pool = sqlx::SqlitePool::connect(&format!("sqlite://{file}")).await.unwrap();
    let index = "SELECT name FROM sqlite_schema WHERE name LIKE 'orders_by%create_time%'";
    let index: String = sqlx::query_scalar(index).fetch_one(&pool).await.unwrap();
    let damage = format!("DROP INDEX {index}; ALTER TABLE orders DROP COLUMN create_time");
    sqlx::raw_sql(sqlx::AssertSqlSafe(damage)).execute(&pool).await.unwrap();
    drop(Server::start::<1>(Some(&file)));
    sqlx::query("SELECT create_time FROM orders").execute(&pool).await.unwrap();

    let damage = "ALTER TABLE orders DROP COLUMN quantity; ALTER TABLE orders ADD quantity TEXT";
    sqlx::raw_sql(damage).execute(&pool).await.unwrap();
    let arguments = ["--address", "127.0.0.1:0", "--database", &file];
    let output = Command::new(PROGRAM).args(arguments).output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(!output.status.success() && said.contains("quantity"), "{said}");
}

#[test]
fn bad_arguments_are_explained() {
    let twice = "ann=0123456789abcdef,bob=0123456789abcdef";
    for (arguments, variable, expected) in [
        (&["--database"][..], None, "lacks its value"),
        (&["--database", "mysql://127.0.0.1/db"], None, "postgres:// URL or a file"),
        (&[], Some(("ORDERS_TOKEN_KEY", "short")), "64 hexadecimal digits"),
        (&[], Some(("ORDERS_KEYS", "")), "CALLER=KEY"),
        (&[], Some(("ORDERS_KEYS", "=0123456789abcdef")), "CALLER=KEY"),
        (&[], Some(("ORDERS_KEYS", "ann=short")), "at least 16"),
        (&[], Some(("ORDERS_KEYS", twice)), "the same key"),
    ] {
        let mut command = Command::new(PROGRAM);
        command.args(["--address", "127.0.0.1:0"]).args(arguments).envs(variable);
        let output = command.output().unwrap();
        assert!(
            !output.status.success() && String::from_utf8_lossy(&output.stderr).contains(expected)
        );
    }
}
