//! The tables.

use prost_aip::mask;
use prost_aip_sqlx::{Backend, Error, RequestLog, Table};
use sqlx::Pool;

use crate::v1::{Customer, Order};

/// A gRPC client takes 4 MiB by default, so it can read whatever is stored.
const MAX_RESOURCE_BYTES: usize = 4_000_000;

pub struct Store<DB: Backend> {
    pub pool: Pool<DB>,
    pub customers: Table<Customer, DB>,
    pub orders: Table<Order, DB>,
    pub requests: RequestLog<DB>,
}

impl<DB: Backend> Store<DB> {
    pub fn new(pool: Pool<DB>) -> Result<Self, Error> {
        let customers =
            Table::new("customers", mask!(Customer: display_name, email_address, create_time))?
                .with_max_resource_bytes(MAX_RESOURCE_BYTES);
        let orders =
            Table::new("orders", mask!(Order: product, quantity, labels, state, create_time))?
                .with_parent(&customers)?
                .with_index("create_time desc")?
                .with_max_resource_bytes(MAX_RESOURCE_BYTES);
        Ok(Self { pool, customers, orders, requests: RequestLog::new("requests")? })
    }

    pub fn schema(&self) -> String {
        self.customers.schema() + &self.orders.schema() + &self.requests.schema()
    }

    pub async fn check(&self) -> Result<(), Error> {
        self.customers.check(&self.pool).await?;
        self.orders.check(&self.pool).await?;
        self.requests.check(&self.pool).await
    }
}
