//! The tables, and the job.

use prost_aip::{Mask, Message, PageTokens, mask};
use prost_aip_sqlx::{Backend, Error, RequestLog, Store, Table};
use sqlx::Pool;

use crate::export::export_orders;
use crate::keys::Keys;
use crate::rules::{CustomerRules, OrderRules};
use crate::v1::order_service_store::jobs::EXPORT_ORDERS;
use crate::v1::{Customer, Order, Profile};

pub fn build<DB: Backend>(
    pool: Pool<DB>,
    tokens: PageTokens,
    keys: Keys,
) -> Result<Store<DB>, Error> {
    let columns = mask!(Customer: display_name, email_address, create_time, owner);
    let customers = lenient_table("customers", columns)?.with_index("owner")?;

    let columns =
        mask!(Order: product, quantity, labels, state, create_time, purchase_code, replaced_order);
    let orders = lenient_table("orders", columns)?
        // A store needs no foreign key, but servers from before it rely on this one.
        .with_parent(&customers)?
        .with_index("create_time desc")?
        .with_unique("purchase_code")?
        .with_reference::<Order>("replaced_order")?;

    Store::builder(pool, tokens)
        .table_with(customers, CustomerRules)
        .table_with(orders, OrderRules)
        .table(Table::new("profiles", mask!(Profile: name))?)
        .request_log(RequestLog::new("requests")?)
        .job(EXPORT_ORDERS, export_orders)
        .build(keys)
}

/// Takes the ids, sizes and filters that this API has always taken. A new API should keep the defaults.
fn lenient_table<R: Message + prost::Message, DB: Backend>(
    name: &str,
    columns: Mask<R>,
) -> Result<Table<R, DB>, Error> {
    let table = Table::new(name, columns)?.with_any_ids().with_max_filter_terms(10_000);
    // A gRPC client takes 4 MiB by default, so it can read whatever is stored.
    Ok(table.with_max_resource_bytes(4_000_000))
}
