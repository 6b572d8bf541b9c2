//! The handlers, which are the same for both databases.

use prost_aip::change::new_id;
use prost_aip::prelude::*;
use prost_aip::{Code, Dialect, Error, PageTokens};
use prost_aip_sqlx::{Backend, Tx};
use tonic::{Request, Response, Status};

use crate::store::Store;
use crate::v1::order::State;
use crate::v1::order_service_server::OrderService;
#[allow(clippy::wildcard_imports, reason = "every message is used")]
use crate::v1::*;

type Reply<T> = Result<Response<T>, Status>;

pub struct Service<DB: Backend> {
    pub store: Store<DB>,
    pub tokens: PageTokens,
}

impl<DB: Backend> Service<DB> {
    /// Runs `handler` in a transaction, once for each `request_id`.
    ///
    /// Handlers load with `lock`, so writers of one resource take turns, and `ABORTED` means a stale etag.
    async fn write<Q: prost_aip::Message, T: prost::Message + Default>(
        &self,
        method: &str,
        request: Request<Q>,
        handler: impl AsyncFnOnce(&mut Tx<DB>, &Store<DB>, &Q) -> Result<T, prost_aip_sqlx::Error>,
    ) -> Reply<T> {
        // A server that authenticates names its caller here, so that nobody gets another's response.
        let (caller, request, store) = ("anyone", request.into_inner(), &self.store);
        let response = store.requests.once(&store.pool, caller, method, &request, async |tx| {
            handler(tx, store, &request).await
        });
        Ok(Response::new(response.await?))
    }
}

#[tonic::async_trait]
impl<DB: Backend> OrderService for Service<DB> {
    async fn get_customer(&self, request: Request<GetCustomerRequest>) -> Reply<Customer> {
        Ok(self.store.customers.read(&self.store.pool, request.get_ref()).await?.into())
    }

    async fn list_customers(
        &self,
        request: Request<ListCustomersRequest>,
    ) -> Reply<ListCustomersResponse> {
        let Store { pool, customers, .. } = &self.store;
        Ok(customers.list(pool, request.get_ref(), &self.tokens).await?.into())
    }

    async fn create_customer(&self, request: Request<CreateCustomerRequest>) -> Reply<Customer> {
        self.write("CreateCustomer", request, async |tx, store, request| {
            store.customers.apply(tx, request.plan_create(new_id)?).await
        })
        .await
    }

    async fn update_customer(&self, request: Request<UpdateCustomerRequest>) -> Reply<Customer> {
        self.write("UpdateCustomer", request, async |tx, store, request| {
            let stored = store.customers.lock(&mut *tx, request.target_name()?).await?;
            store.customers.apply(tx, request.plan_update(stored)?).await
        })
        .await
    }

    async fn delete_customer(&self, request: Request<DeleteCustomerRequest>) -> Reply<()> {
        self.write("DeleteCustomer", request, async |tx, store, request| {
            let stored = store.customers.lock(&mut *tx, request.target_name()?).await?;
            let change = request.plan_delete(stored)?;
            store.orders.cascade(&mut *tx, &change, request.force).await?;
            store.customers.apply(tx, change).await.map(drop)
        })
        .await
    }

    async fn get_order(&self, request: Request<GetOrderRequest>) -> Reply<Order> {
        Ok(self.store.orders.read(&self.store.pool, request.get_ref()).await?.into())
    }

    async fn batch_get_orders(
        &self,
        request: Request<BatchGetOrdersRequest>,
    ) -> Reply<BatchGetOrdersResponse> {
        let orders = self.store.orders.read_batch(&self.store.pool, request.get_ref()).await?;
        Ok(BatchGetOrdersResponse { orders }.into())
    }

    async fn list_orders(&self, request: Request<ListOrdersRequest>) -> Reply<ListOrdersResponse> {
        Ok(self.store.orders.list(&self.store.pool, request.get_ref(), &self.tokens).await?.into())
    }

    async fn search_orders(
        &self,
        request: Request<SearchOrdersRequest>,
    ) -> Reply<SearchOrdersResponse> {
        let find = if DB::DIALECT == Dialect::Sqlite { "instr" } else { "strpos" };
        let text = request.get_ref().query.to_ascii_lowercase();
        let listing = self.store.orders.listing(request.get_ref(), &self.tokens)?;
        let found = listing.and(|sql| format!("{find}(lower(product), {}) > 0", sql.bind(text)));
        Ok(found.fetch(&self.store.pool).await?.into())
    }

    async fn create_order(&self, request: Request<CreateOrderRequest>) -> Reply<Order> {
        self.write("CreateOrder", request, async |tx, store, request| {
            store.orders.apply(tx, request.plan_create(new_id)?.edit(open)?).await
        })
        .await
    }

    async fn update_order(&self, request: Request<UpdateOrderRequest>) -> Reply<Order> {
        self.write("UpdateOrder", request, async |tx, store, request| {
            let stored = store.orders.lock(&mut *tx, request.target_name()?).await?;
            store.orders.apply(tx, request.plan_update(stored)?.edit(open)?).await
        })
        .await
    }

    async fn delete_order(&self, request: Request<DeleteOrderRequest>) -> Reply<Order> {
        self.write("DeleteOrder", request, async |tx, store, request| {
            let stored = store.orders.lock(&mut *tx, request.target_name()?).await?;
            store.orders.apply(tx, request.plan_delete(stored)?).await
        })
        .await
    }

    async fn undelete_order(&self, request: Request<UndeleteOrderRequest>) -> Reply<Order> {
        self.write("UndeleteOrder", request, async |tx, store, request| {
            let stored = store.orders.lock(&mut *tx, request.target_name()?).await?;
            store.orders.apply(tx, request.plan_undelete(stored)?).await
        })
        .await
    }

    async fn cancel_order(&self, request: Request<CancelOrderRequest>) -> Reply<Order> {
        self.write("CancelOrder", request, async |tx, store, request| {
            let stored = store.orders.lock(&mut *tx, request.target_name()?).await?;
            let change = request.plan_edit(stored, |order| advance(order, State::Cancelled))?;
            store.orders.apply(tx, change).await
        })
        .await
    }

    async fn ship_order(&self, request: Request<ShipOrderRequest>) -> Reply<Order> {
        self.write("ShipOrder", request, async |tx, store, request| {
            let stored = store.orders.lock(&mut *tx, request.target_name()?).await?;
            let change = request.plan_edit(stored, |order| {
                order.tracking_code.clone_from(&request.tracking_code);
                advance(order, State::Shipped)
            })?;
            store.orders.apply(tx, change).await
        })
        .await
    }
}

const DOMAIN: &str = "orders.example.com";

/// The rules for an order that a client has written.
fn open(order: &mut Order) -> Result<(), Error> {
    if order.quantity < 1 {
        let error = Error::new(Code::InvalidArgument, "INVALID_QUANTITY", "it must be at least 1");
        return Err(error.with_field("order.quantity").with_domain(DOMAIN));
    }
    advance(order, State::Open)
}

/// Only a new or an open order can change.
fn advance(order: &mut Order, state: State) -> Result<(), Error> {
    if ![State::Unspecified as i32, State::Open as i32].contains(&order.state) {
        let message = format!("the order is {}, and no longer open", order.state().as_str_name());
        return Err(
            Error::new(Code::FailedPrecondition, "ORDER_NOT_OPEN", message).with_domain(DOMAIN)
        );
    }
    order.set_state(state);
    Ok(())
}
