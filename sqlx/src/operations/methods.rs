//! Get, List, Cancel, Delete and Wait, for a caller that `Access` has let in.

use std::time::Duration;

use prost_aip::__private::{Bindings, RawOperation, shorten_input};
use prost_aip::filter::Expr;
use prost_aip::{Code, Filter, SqlValue};
use tokio::time::Instant;

use super::lease::end_with;
use super::messages::{Filtered, ListRequest, ListResponse, Named};
use super::queue::{CallerKind, decode, now};
use crate::backend::{Backend, sql};
use crate::error::Error;
use crate::store::{Caller, Mode, Owners, Shared, Work};
use crate::table::bounded::{self, Selection};
use crate::table::layout::locking;
use crate::table::read::key;

const COLLECTION: &str = "operations";
/// For the tags, the lengths and the token of a page.
const BYTES_PER_ITEM: usize = 10;
const FIRST_PAUSE: Duration = Duration::from_millis(10);
const LONGEST_PAUSE: Duration = Duration::from_millis(500);

fn invalid(reason: &'static str, field: &str, message: String) -> Error {
    prost_aip::Error::new(Code::InvalidArgument, reason, message).with_field(field).into()
}

fn check_name(name: &str) -> Result<(), Error> {
    match name.split_once('/') {
        Some((COLLECTION, id)) if !matches!(id, "" | "-") && !id.contains('/') => Ok(()),
        _ => {
            let message =
                format!("{:?} is not of the form \"operations/{{id}}\"", shorten_input(name));
            Err(invalid("INVALID_RESOURCE_NAME", "name", message))
        }
    }
}

impl<DB: Backend> Shared<DB> {
    /// The condition that `caller` sees an operation.
    fn sight(&self, caller: &Caller, bindings: &mut Bindings) -> String {
        let owned = match self.access.operation_owners(caller) {
            Owners::All => String::new(),
            Owners::Only(ids) => {
                let ids = ids.iter().map(|id| bindings.bind(key(id))).reduce(|a, b| a + ", " + &b);
                let (ids, server) = (ids.unwrap_or("NULL".into()), CallerKind::Server.as_str());
                format!(" AND caller IN ({ids}) AND caller_kind <> '{server}'")
            }
        };
        format!("NOT deleted AND NOT (done AND due_micros <= {}){owned}", now(DB::DIALECT))
    }

    async fn find(
        &self,
        work: &mut Work<'_, DB>,
        name: &str,
        lock: &str,
    ) -> Result<RawOperation, Error> {
        let (table, mut bindings) =
            (self.operations.definition.table(), Bindings::new(DB::DIALECT));
        let (sought, sight) = (bindings.bind(key(name)), self.sight(work.caller(), &mut bindings));
        let select = sql(format!(
            "SELECT aip_data FROM {table} WHERE aip_name = {sought} AND {sight}{lock}"
        ));
        let row = DB::first_row(work.session.link(self).await?, select, bindings.values).await?;
        decode(DB::bytes_at(&row.ok_or_else(|| prost_aip::Error::missing(name))?, 0)?)
    }

    pub(super) async fn get_operation(
        &self,
        caller: &Caller,
        request: &Named,
    ) -> Result<RawOperation, Error> {
        check_name(&request.name)?;
        let body = async |work: &mut Work<'_, DB>| self.find(work, &request.name, "").await;
        self.attempt((Mode::Read, ""), caller, body).await
    }

    /// It ends the operation at once, so its worker can commit nothing more.
    pub(super) async fn cancel_operation(
        &self,
        caller: &Caller,
        request: &Named,
    ) -> Result<(), Error> {
        check_name(&request.name)?;
        let error =
            prost_aip::Error::new(Code::Cancelled, "OPERATION_CANCELLED", "a client cancelled it");
        let status = error.with_domain(self.domain()).into();
        let body = async |work: &mut Work<'_, DB>| {
            let mut operation = self.find(work, &request.name, locking(DB::DIALECT)).await?;
            if operation.done {
                return Ok(());
            }
            end_with(&mut operation, &status);
            self.operations.save(work.link_to_write().await?, &operation).await
        };
        self.attempt((Mode::Queue, ""), caller, body).await
    }

    /// A job goes on, since a Delete is no cancellation.
    pub(super) async fn delete_operation(
        &self,
        caller: &Caller,
        request: &Named,
    ) -> Result<(), Error> {
        check_name(&request.name)?;
        let body = async |work: &mut Work<'_, DB>| {
            let operation = self.find(work, &request.name, locking(DB::DIALECT)).await?;
            let (table, mut bindings) =
                (self.operations.definition.table(), Bindings::new(DB::DIALECT));
            let action = if operation.done {
                format!("DELETE FROM {table}")
            } else {
                format!("UPDATE {table} SET deleted = TRUE")
            };
            let statement =
                sql(format!("{action} WHERE aip_name = {}", bindings.bind(operation.name)));
            DB::run_bound(work.link_to_write().await?, statement, bindings.values).await?;
            Ok(())
        };
        self.attempt((Mode::Queue, ""), caller, body).await
    }

    /// It gives the latest state in time for the call's own limit, and holds no connection while it waits.
    pub(super) async fn wait_operation(
        &self,
        caller: &Caller,
        request: &Named,
    ) -> Result<RawOperation, Error> {
        let asked = request.timeout.map(Duration::try_from).transpose();
        let asked =
            asked.map_err(|_| invalid("INVALID_TIMEOUT", "timeout", "it is negative".into()))?;
        let longest = (self.time_limit / 5 * 4).min(Duration::from_hours(1));
        let (end, mut pause) =
            (Instant::now() + asked.unwrap_or(longest).min(longest), FIRST_PAUSE);
        loop {
            let operation = self.get_operation(caller, request).await?;
            if operation.done || Instant::now() >= end {
                return Ok(operation);
            }
            tokio::time::sleep_until(end.min(Instant::now() + pause)).await;
            pause = (pause * 2).min(LONGEST_PAUSE);
        }
    }

    /// The newest come first.
    pub(super) async fn list_operations(
        &self,
        caller: &Caller,
        request: &ListRequest,
    ) -> Result<ListResponse, Error> {
        if !matches!(&*request.name, "" | COLLECTION) {
            let message = format!("all operations are in {COLLECTION:?}, so give that or nothing");
            return Err(invalid("INVALID_RESOURCE_NAME", "name", message));
        }
        let size =
            self.tokens.page_size(request.page_size).map_err(|it| it.with_field("page_size"))?;
        let mut bindings = Bindings::new(DB::DIALECT);
        let mut condition =
            format!("{} AND {}", states(&request.filter)?, self.sight(caller, &mut bindings));
        let scope = ["google.longrunning.ListOperationsRequest\0", &request.filter].concat();
        if !request.page_token.is_empty() {
            let last = self.tokens.open_bytes(scope.as_bytes(), &request.page_token);
            let last = last.map_err(|error| error.with_field("page_token"))?;
            condition = format!(
                "{condition} AND aip_name < {}",
                bindings.bind(&*String::from_utf8_lossy(&last))
            );
        }
        let (table, limit) = (self.operations.definition.table(), self.tokens.max_page_bytes());
        let page = Page { table, condition, bindings, rows: size.saturating_add(1) };
        let read = async move |work: &mut Work<'_, DB>| {
            let (connection, table) = (work.session.link(self).await?, page.table.clone());
            bounded::fetch::<DB, _>(connection, &table, page, limit).await
        };
        let rows = self.attempt((Mode::Read, ""), caller, read).await?;

        let (mut response, mut bytes) = (ListResponse::default(), 0);
        for row in &rows {
            let data = DB::bytes_at(row, 0)?;
            bytes += data.len() + BYTES_PER_ITEM;
            if let Some(last) = response.operations.last()
                && (response.operations.len() == size || bytes > limit)
            {
                response.next_page_token =
                    self.tokens.seal_bytes(scope.as_bytes(), last.name.as_bytes())?;
                break;
            }
            response.operations.push(decode(data)?);
        }
        Ok(response)
    }
}

/// The condition that `filter` amounts to.
fn states(filter: &str) -> Result<&'static str, Error> {
    let filter = Filter::<Filtered>::parse(filter).map_err(|error| error.with_field("filter"))?;
    if has_search(filter.expr()) {
        return Err(invalid(
            "INVALID_FILTER",
            "filter",
            "this method can filter only by `done`".into(),
        ));
    }
    Ok(match [false, true].map(|done| filter.matches(&Filtered { done })) {
        [true, true] => "TRUE",
        [true, false] => "NOT done",
        [false, true] => "done",
        [false, false] => "FALSE",
    })
}

fn has_search(expr: &Expr) -> bool {
    match expr {
        Expr::And(terms) | Expr::Or(terms) => terms.iter().any(has_search),
        Expr::Not(inner) => has_search(inner),
        other => !matches!(other, Expr::Restriction(..)),
    }
}

#[derive(Clone)]
struct Page {
    table: String,
    condition: String,
    bindings: Bindings,
    rows: usize,
}

impl Selection for Page {
    const MAY_BE_SLOW: bool = true;

    fn further_columns(&self) -> Vec<(String, String)> {
        Vec::new()
    }

    fn most_rows(&self) -> usize {
        self.rows
    }

    fn bind(&mut self, value: i64) -> String {
        self.bindings.bind(value)
    }

    fn statement(&self, columns: &str) -> (String, Vec<SqlValue>) {
        let Self { table, condition, rows, .. } = self;
        let mut bindings = self.bindings.clone();
        let rows = bindings.bind(i64::try_from(*rows).unwrap_or(i64::MAX));
        let select = format!(
            "SELECT {columns} FROM {table} WHERE {condition} ORDER BY aip_name DESC LIMIT {rows}"
        );
        (select, bindings.values)
    }
}
