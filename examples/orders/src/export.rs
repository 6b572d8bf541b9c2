//! The job of `ExportOrders`.

use prost_aip::Filter;
use prost_aip_sqlx::{Backend, Error, Finished, Job};
use tonic::Status;

use crate::v1::{ExportOrdersMetadata, ExportOrdersRequest, ExportOrdersResponse, Order};

const ORDERS_PER_READ: usize = 100;
/// A gRPC client takes 4 MiB by default. A real export would go to a bucket, under the job's name.
const MAX_BYTES: usize = 3_000_000;

/// It reads as the caller, so it has only the orders that they see.
pub async fn export_orders<DB: Backend>(
    mut job: Job<ExportOrdersResponse, ExportOrdersMetadata, DB>,
    request: ExportOrdersRequest,
) -> Result<Finished, Error> {
    let mut csv = row(["name", "product", "quantity", "state"])?;
    let (mut rest, mut order_count) = (Filter::default(), 0);
    loop {
        let (parent, filter) = (&request.parent, &rest);
        let read = job.read(async |work| work.find::<Order>(parent, filter, ORDERS_PER_READ).await);
        let orders = read.await?;
        let Some(last) = orders.last() else { break };
        rest = Filter::bind("name > ?", [last.name.as_str()])?;
        for order in &orders {
            let quantity = order.quantity.to_string();
            csv += &row([&order.name, &order.product, &quantity, order.state().as_str_name()])?;
            order_count += 1;
        }
        if csv.len() > MAX_BYTES {
            // Another attempt would do no better.
            return job.fail(Status::resource_exhausted("the export would have over 3 MB")).await;
        }
        // This is also where it stops, if it has been cancelled.
        job.progress(ExportOrdersMetadata { order_count }).await?;
    }
    job.finish(async move |_, _| Ok(ExportOrdersResponse { csv })).await
}

fn row(cells: [&str; 4]) -> Result<String, Status> {
    let mut bytes = Vec::new();
    let written = csv::Writer::from_writer(&mut bytes).write_record(cells);
    written.map_err(|error| Status::internal(error.to_string()))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
