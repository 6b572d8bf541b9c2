//! Who sees and writes a customer, and what an order must be.

use prost_aip::change::{Change, Kind};
use prost_aip::{Code, Filter, Mask, mask};
use prost_aip_sqlx::{Backend, Caller, Error, Rules, Work};

use crate::keys::is_staff;
use crate::v1::order::State;
use crate::v1::{Customer, Order};

const DOMAIN: &str = "orders.example.com";

/// A customer belongs to the caller who creates it. Its orders and its profile are hidden with it.
pub struct CustomerRules;

#[tonic::async_trait]
impl<DB: Backend> Rules<Customer, DB> for CustomerRules {
    fn visible(&self, caller: &Caller) -> Result<Filter<Customer>, prost_aip::Error> {
        if is_staff(caller) {
            return Ok(Filter::default());
        }
        Filter::bind("owner = ?", [caller.id()])
    }

    fn writable(&self, caller: &Caller, _: Option<&Customer>) -> Mask<Customer> {
        if is_staff(caller) {
            return Mask::all();
        }
        mask!(Customer: display_name, email_address, payment_token)
    }

    async fn before_write(
        &self,
        work: &mut Work<'_, DB>,
        change: Change<Customer>,
    ) -> Result<Change<Customer>, Error> {
        if change.kind() != Kind::Create || is_staff(work.caller()) {
            return Ok(change);
        }
        Ok(change.edit(|customer| {
            customer.owner = work.caller().id().into();
            Ok(())
        })?)
    }
}

/// An order starts open, and changes only while it is.
pub struct OrderRules;

#[tonic::async_trait]
impl<DB: Backend> Rules<Order, DB> for OrderRules {
    async fn before_write(
        &self,
        _: &mut Work<'_, DB>,
        change: Change<Order>,
    ) -> Result<Change<Order>, Error> {
        match change.kind() {
            Kind::Create => {
                check_quantity(change.resource())?;
                Ok(change.edit(|order| advance(order, State::Open))?)
            }
            Kind::Update => {
                check_quantity(change.resource())?;
                change.previous().map_or(Ok(()), check_open)?;
                Ok(change)
            }
            _ => Ok(change),
        }
    }
}

/// Moves a new or an open order to `state`.
pub fn advance(order: &mut Order, state: State) -> Result<(), prost_aip::Error> {
    check_open(order)?;
    order.set_state(state);
    Ok(())
}

fn check_open(order: &Order) -> Result<(), prost_aip::Error> {
    if [State::Unspecified as i32, State::Open as i32].contains(&order.state) {
        return Ok(());
    }
    let message = format!("the order is {}, and no longer open", order.state().as_str_name());
    let error = prost_aip::Error::new(Code::FailedPrecondition, "ORDER_NOT_OPEN", message);
    Err(error.with_domain(DOMAIN))
}

fn check_quantity(order: &Order) -> Result<(), prost_aip::Error> {
    if order.quantity >= 1 {
        return Ok(());
    }
    let error =
        prost_aip::Error::new(Code::InvalidArgument, "INVALID_QUANTITY", "it must be at least 1");
    Err(error.with_field("order.quantity").with_domain(DOMAIN))
}
