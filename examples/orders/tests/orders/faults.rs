//! Two processes on one database, a process that is killed, and a database that goes away.

use std::collections::BTreeSet;
use std::net::SocketAddr;
use std::time::Duration;

use orders::v1::{CreateOrderRequest, ListOrdersRequest, Order, UpdateOrderRequest};
use prost_aip::prelude::*;
use tempfile::TempDir;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::mpsc;
use tokio::task::{JoinHandle, JoinSet};
use tonic::Code;

use crate::support::*;

const CLIENTS: usize = 6;

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn two_processes_on_postgres_count_exactly() {
    count_exactly(&Server::start(Some(&postgres().await.0)), 400).await;
}

#[tokio::test]
async fn two_processes_on_sqlite_count_exactly() {
    let folder = TempDir::new().unwrap();
    let ([first], [second]) =
        (Server::start(Some(&sqlite_file(&folder))), Server::start(Some(&sqlite_file(&folder))));
    count_exactly(&[first, second], 10).await;
}

/// Each client reads a quantity from one server, and writes one more to the other. Two share each order.
async fn count_exactly(servers: &[Server; 2], each: usize) {
    let client = &mut servers[0].client();
    add_ann(client).await;
    let mut names = Vec::new();
    for _ in 0..CLIENTS / 2 {
        names.push(client.create_order(order_of("Counter")).await.unwrap().into_inner().name);
    }
    let mut tasks = JoinSet::new();
    for number in 0..CLIENTS {
        let (mut reader, mut writer) =
            (servers[number % 2].client(), servers[(number + 1) % 2].client());
        let name = names[number / 2].clone();
        tasks.spawn(async move {
            let (mut done, mut aborted) = (0, 0);
            while done < each {
                let old = get(&mut reader, &name).await.unwrap();
                let new = Order { quantity: old.quantity + 1, ..old.clone() };
                match writer.update_order(UpdateOrderRequest::from_diff(&old, new).unwrap()).await {
                    Ok(_) => done += 1,
                    Err(status) if status.code() == Code::Aborted => aborted += 1,
                    Err(status) => panic!("{status}"),
                }
            }
            aborted
        });
    }
    assert!(tasks.join_all().await.iter().sum::<usize>() > 0, "the clients never met");
    for name in names {
        assert_eq!(usize::try_from(get(client, &name).await.unwrap().quantity), Ok(1 + 2 * each));
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn updates_without_an_etag_take_turns() {
    // At a stricter level, PostgreSQL refuses a writer that has waited.
    let level = "options[default_transaction_isolation]=read%20committed";
    let [server] = Server::start(Some(&format!("{}?{level}", postgres().await.0)));
    let client = &mut server.client();
    add_ann(client).await;
    let name = client.create_order(order_of("Teapot")).await.unwrap().into_inner().name;
    let mut tasks = JoinSet::new();
    for number in 0..8 {
        let (mut client, old) = (server.client(), Order { name: name.clone(), ..Order::default() });
        tasks.spawn(async move {
            for round in 0..10 {
                let labels = [(format!("k{number}{round}"), "v".to_owned())].into();
                let mut request =
                    UpdateOrderRequest::from_diff(&old, Order { labels, ..old.clone() }).unwrap();
                request.update_mask.as_mut().unwrap().paths =
                    vec![format!("labels.k{number}{round}")];
                client.update_order(request).await.unwrap();
            }
        });
    }
    tasks.join_all().await;
    assert_eq!(get(client, &name).await.unwrap().labels.len(), 80);
}

/// Every order's name, with each page from the other server.
async fn names_in_turn(servers: &[Server]) -> Vec<String> {
    let mut request = ListOrdersRequest {
        parent: "customers/ann".into(),
        order_by: "create_time desc".into(),
        page_size: 7,
        ..Default::default()
    };
    let mut names = Vec::new();
    for server in servers.iter().cycle() {
        let page = server.client().list_orders(request.clone()).await.unwrap().into_inner();
        names.extend(page.orders.into_iter().map(|order| order.name));
        request.page_token = page.next_page_token;
        if request.page_token.is_empty() {
            break;
        }
    }
    names
}

fn numbered(number: usize) -> CreateOrderRequest {
    CreateOrderRequest { request_id: request_id(number), ..order_of("Teapot") }
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn request_ids_and_page_tokens_hold_across_two_processes() {
    let servers: [Server; 2] = Server::start(Some(&postgres().await.0));
    let [mut first, mut second] = servers.each_ref().map(Server::client);
    add_ann(&mut first).await;
    let mut newest_first = Vec::new();
    for number in 0..50 {
        let (one, other) = tokio::join!(
            first.create_order(numbered(number)),
            second.create_order(numbered(number))
        );
        let order = one.unwrap().into_inner();
        assert_eq!(order, other.unwrap().into_inner());
        newest_first.insert(0, order.name);
    }
    assert_eq!(names_in_turn(&servers).await, newest_first);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_kill_loses_no_acknowledged_write_on_postgres() {
    survive_a_kill(&postgres().await.0).await;
}

#[tokio::test]
async fn a_kill_loses_no_acknowledged_write_on_sqlite() {
    let folder = TempDir::new().unwrap();
    survive_a_kill(&sqlite_file(&folder)).await;
}

async fn survive_a_kill(database: &str) {
    let [server] = Server::start(Some(database));
    add_ann(&mut server.client()).await;
    let (sender, mut receiver) = mpsc::unbounded_channel();
    let mut tasks = JoinSet::new();
    for first in 0..CLIENTS {
        let (mut client, sender) = (server.client(), sender.clone());
        // It ends with the number of the request that got no answer.
        tasks.spawn(async move {
            let mut number = first;
            while let Ok(order) = client.create_order(numbered(number)).await {
                sender.send((number, order.into_inner())).unwrap();
                number += CLIENTS;
            }
            number
        });
    }
    drop(sender);
    let (mut server, mut acknowledged) = (Some(server), Vec::new());
    while let Some(answer) = receiver.recv().await {
        acknowledged.push(answer);
        server.take_if(|_| acknowledged.len() == 60);
    }
    assert!(server.is_none(), "the writes failed before the kill");

    let servers: [Server; 1] = Server::start(Some(database));
    let (client, mut expected) = (&mut servers[0].client(), BTreeSet::new());
    for (number, order) in acknowledged {
        assert_eq!(get(client, &order.name).await.unwrap(), order);
        assert_eq!(client.create_order(numbered(number)).await.unwrap().into_inner(), order);
        expected.insert(order.name);
    }
    // Whether or not an unanswered request was stored, its retry leaves one order.
    for number in tasks.join_all().await {
        expected.insert(client.create_order(numbered(number)).await.unwrap().into_inner().name);
    }
    assert_eq!(BTreeSet::from_iter(names_in_turn(&servers).await), expected);
}

/// Passes connections on to `target`. Aborting it breaks them all, and closes its port.
async fn relay(address: SocketAddr, target: String) -> (SocketAddr, JoinHandle<()>) {
    let listener = TcpListener::bind(address).await.unwrap();
    let address = listener.local_addr().unwrap();
    let task = tokio::spawn(async move {
        let mut links = JoinSet::new();
        while let Ok((mut near, _)) = listener.accept().await {
            let mut far = TcpStream::connect(&target).await.unwrap();
            links.spawn(async move { tokio::io::copy_bidirectional(&mut near, &mut far).await });
        }
    });
    (address, task)
}

// The relay must run while this thread waits for the server to start.
#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL"]
async fn a_database_that_is_down_is_unavailable_and_then_recovers() {
    let (url, target) = postgres().await;
    let (address, link) = relay(([127, 0, 0, 1], 0).into(), target.clone()).await;
    let [server] = Server::start(Some(&url.replace(&target, &address.to_string())));
    let (client, mut other) = (&mut server.client(), server.client());
    add_ann(client).await;
    let order = client.create_order(numbered(0)).await.unwrap().into_inner();

    link.abort();
    link.await.unwrap_err();
    tokio::time::sleep(Duration::from_millis(100)).await;
    let (read, write) = tokio::join!(get(client, &order.name), other.create_order(numbered(1)));
    for status in [read.unwrap_err(), write.unwrap_err()] {
        assert_eq!(
            (status.code(), status.message()),
            (Code::Unavailable, "the database cannot be reached")
        );
    }

    let _link = relay(address, target).await;
    assert_eq!(get(client, &order.name).await.unwrap(), order);
    client.create_order(numbered(1)).await.unwrap();
}
