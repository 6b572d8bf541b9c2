//! A database from before `Store`, which an older server goes on sharing.

use orders::v1::*;
use prost::Message;
use prost_aip::prelude::*;
use prost_aip_sqlx::{Backend, RequestLog, Table};
use sqlx::{PgPool, Pool, SqlitePool};
use tonic::Code;

use crate::support::*;

const STORED: &str = "SELECT aip_data FROM customers UNION ALL SELECT aip_data FROM orders";

#[tokio::test]
async fn it_opens_on_sqlite() {
    let folder = tempfile::tempdir().unwrap();
    let file = sqlite_file(&folder);
    let pool = SqlitePool::connect(&format!("sqlite://{file}?mode=rwc")).await.unwrap();
    sqlx::raw_sql(include_str!("../fixtures/released.sqlite.sql")).execute(&pool).await.unwrap();
    let rows = async || sqlx::query_scalar(STORED).fetch_all(&pool).await.unwrap();
    Box::pin(it_opens(&file, &pool, rows)).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn it_opens_on_postgres() {
    let (url, _) = postgres().await;
    let pool = PgPool::connect(&url).await.unwrap();
    sqlx::raw_sql(include_str!("../fixtures/released.postgres.sql")).execute(&pool).await.unwrap();
    let rows = async || sqlx::query_scalar(STORED).fetch_all(&pool).await.unwrap();
    Box::pin(it_opens(&url, &pool, rows)).await;
}

async fn it_opens<DB: Backend>(
    database: &str,
    pool: &Pool<DB>,
    rows: impl AsyncFn() -> Vec<Vec<u8>>,
) {
    let mut before = rows().await;
    let [server, _replica] = Server::start(Some(database));
    let mut after = rows().await;
    before.sort();
    after.sort();
    assert_eq!(before, after);

    all_is_served(&mut server.client(), &before).await;
    an_older_server_shares_it(&mut server.client(), pool).await;

    let server = Server::start_with_keys(Some(database));
    let name = "customers/ann/orders/sent";
    assert_eq!(code(get(&mut server.client_of("ann"), name).await), Code::NotFound);
    get(&mut server.client_of("staff"), name).await.unwrap();
}

async fn all_is_served(client: &mut Client, stored: &[Vec<u8>]) {
    let request = ListCustomersRequest::default();
    let customers = client.list_customers(request).await.unwrap().into_inner().customers;
    let names: Vec<_> = customers.iter().map(|it| it.name.as_str()).collect();
    assert_eq!(names, ["customers/Bob_1", "customers/ann"]);
    for name in names {
        assert_eq!(note(client, name).await.unwrap(), "");
    }

    let retry = CreateOrderRequest { request_id: request_id(1), ..order_of("Teapot") };
    let replayed = client.create_order(retry).await.unwrap().into_inner();
    let parent = "customers/-".to_owned();
    let request = ListOrdersRequest { parent, show_deleted: true, ..Default::default() };
    let orders = client.list_orders(request).await.unwrap().into_inner().orders;
    assert!(orders.len() == 3 && orders.contains(&replayed), "{orders:?}");
    assert!(orders.iter().all(|order| stored.contains(&order.encode_to_vec())));

    let Order { name, etag, .. } = orders[0].clone();
    client.undelete_order(UndeleteOrderRequest { name, etag, ..Default::default() }).await.unwrap();
}

/// It has the tables, the checks and the handlers of the release.
async fn an_older_server_shares_it<DB: Backend>(client: &mut Client, pool: &Pool<DB>) {
    let columns = mask!(Customer: display_name, email_address, create_time);
    let customers = Table::<_, DB>::new("customers", columns).unwrap();
    let orders = Table::new("orders", mask!(Order: product, quantity, labels, state, create_time))
        .and_then(|table| table.with_parent(&customers)?.with_index("create_time desc"))
        .unwrap();
    let requests = RequestLog::<DB>::new("requests").unwrap();
    customers.check(pool).await.unwrap();
    orders.check(pool).await.unwrap();
    requests.check(pool).await.unwrap();

    let create_order = async |request: &CreateOrderRequest| {
        let created = requests.once(pool, "anyone", "CreateOrder", request, async |tx| {
            orders.apply(tx, request.plan_create(prost_aip::change::new_id)?).await
        });
        created.await.unwrap()
    };
    let [first, second] =
        [2, 3].map(|id| CreateOrderRequest { request_id: request_id(id), ..order_of("Cup") });
    let by_older = create_order(&first).await;
    assert_eq!(client.create_order(first).await.unwrap().into_inner(), by_older);
    let by_newer = client.create_order(second.clone()).await.unwrap().into_inner();
    assert_eq!(create_order(&second).await, by_newer);

    // It makes no profile.
    let customer = Some(Customer { display_name: "Cy".into(), ..Customer::default() });
    let request = CreateCustomerRequest { customer, ..Default::default() };
    let cy = customers.apply(pool, request.plan_create(|| "cy".into()).unwrap()).await.unwrap();
    assert_eq!(note(client, &cy.name).await.unwrap(), "");
    set_note(client, &cy.name, "Ring twice").await.unwrap();
    assert_eq!(note(client, &cy.name).await.unwrap(), "Ring twice");

    // No profile keeps it from deleting a customer.
    let request = DeleteCustomerRequest { name: cy.name.clone(), ..Default::default() };
    customers.apply(pool, request.plan_delete(Some(cy)).unwrap()).await.unwrap();
    assert_eq!(code(note(client, &request.name).await), Code::NotFound);
}
