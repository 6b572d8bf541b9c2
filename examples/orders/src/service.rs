//! The custom methods. The store answers all the others.

use prost_aip::Filter;
use prost_aip_sqlx::{Backend, Store};
use tonic::{Request, Response, Status};

use crate::google::longrunning::Operation;
use crate::rules::advance;
use crate::v1::order::State;
use crate::v1::order_service_store::{OrderServiceHandlers, jobs::EXPORT_ORDERS};
use crate::v1::{
    CancelOrderRequest, Customer, ExportOrdersMetadata, ExportOrdersRequest, Order,
    SearchOrdersRequest, SearchOrdersResponse, ShipOrderRequest,
};

type Reply<T> = Result<Response<T>, Status>;

pub struct Service<DB: Backend>(pub Store<DB>);

#[tonic::async_trait]
impl<DB: Backend> OrderServiceHandlers for Service<DB> {
    type Database = DB;

    fn store(&self) -> &Store<DB> {
        &self.0
    }

    async fn search_orders(
        &self,
        request: Request<SearchOrdersRequest>,
    ) -> Reply<SearchOrdersResponse> {
        let found = self.0.search(request, |request, _| {
            Ok((request.parent.clone(), Filter::bind("product:?", [request.query.as_str()])?))
        });
        found.await
    }

    async fn cancel_order(&self, request: Request<CancelOrderRequest>) -> Reply<Order> {
        self.0.edit(request, |_, order| advance(order, State::Cancelled)).await
    }

    async fn ship_order(&self, request: Request<ShipOrderRequest>) -> Reply<Order> {
        let shipped = self.0.edit(request, |request, order| {
            order.tracking_code.clone_from(&request.tracking_code);
            advance(order, State::Shipped)
        });
        shipped.await
    }

    /// `self.0.start(EXPORT_ORDERS, request)` would do, but for the check of the customer.
    async fn export_orders(&self, request: Request<ExportOrdersRequest>) -> Reply<Operation> {
        let started = self.0.write(request, async |work, request| {
            let parent = &request.parent;
            if parent != "customers/-" && work.get::<Customer>(parent).await?.is_none() {
                return Err(Status::not_found("there is no such customer").into());
            }
            work.start(EXPORT_ORDERS, request, ExportOrdersMetadata::default()).await
        });
        started.await
    }
}
