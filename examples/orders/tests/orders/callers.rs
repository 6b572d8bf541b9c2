//! What each caller sees and does, once there are keys.

use orders::v1::*;
use tonic::{Code, Status};

use crate::support::*;

#[tokio::test]
async fn callers_are_kept_apart_on_sqlite() {
    callers_are_kept_apart(None).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn callers_are_kept_apart_on_postgres() {
    callers_are_kept_apart(Some(&postgres().await.0)).await;
}

/// How many customers a List finds, and how many orders a List and a Search do.
async fn counts(client: &mut Client) -> Result<[usize; 3], Status> {
    let parent = "customers/-".to_owned();
    let list = ListOrdersRequest { parent: parent.clone(), ..Default::default() };
    let search = SearchOrdersRequest { parent, query: "tea".into(), ..Default::default() };
    Ok([
        client.list_customers(ListCustomersRequest::default()).await?.get_ref().customers.len(),
        client.list_orders(list).await?.get_ref().orders.len(),
        client.search_orders(search).await?.get_ref().orders.len(),
    ])
}

async fn callers_are_kept_apart(database: Option<&str>) {
    let server = Server::start_with_keys(database);
    for mut stranger in [server.client(), server.client_of("eve")] {
        assert_eq!(code(counts(&mut stranger).await), Code::Unauthenticated);
    }
    let [staff, ann, bob] = &mut ["staff", "ann", "bob"].map(|caller| server.client_of(caller));
    assert_eq!(add_ann(ann).await.owner, "ann");
    let create = CreateOrderRequest { request_id: request_id(1), ..order_of("Teapot") };
    let name = ann.create_order(create.clone()).await.unwrap().into_inner().name;

    assert_eq!(counts(ann).await.unwrap(), [1; 3]);
    assert_eq!(counts(staff).await.unwrap(), [1; 3]);
    assert_eq!(counts(bob).await.unwrap(), [0; 3]);
    let cancel = CancelOrderRequest { name: name.clone(), ..Default::default() };
    let refusals = [
        code(get(bob, &name).await),
        code(bob.create_order(create).await),
        code(bob.cancel_order(cancel).await),
        code(note(bob, "customers/ann").await),
        code(set_note(bob, "customers/ann", "Bring it to Bob").await),
    ];
    assert_eq!(refusals, [Code::NotFound; 5]);

    let ship = ShipOrderRequest { name, tracking_code: "T1".into(), ..Default::default() };
    assert_eq!(code(ann.ship_order(ship.clone()).await), Code::PermissionDenied);
    staff.ship_order(ship).await.unwrap();

    let patch =
        Customer { name: "customers/ann".into(), owner: "bob".into(), ..Customer::default() };
    let hand_over = UpdateCustomerRequest { customer: Some(patch), ..Default::default() };
    assert_eq!(code(ann.update_customer(hand_over.clone()).await), Code::PermissionDenied);
    staff.update_customer(hand_over).await.unwrap();
    assert_eq!(counts(ann).await.unwrap(), [0; 3]);
    assert_eq!(counts(bob).await.unwrap(), [1; 3]);
}
