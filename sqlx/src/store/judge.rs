//! A caller whose rules apply, and what `visible` has said of them in this attempt.

use std::any::Any;
use std::sync::{Mutex, PoisonError};

use prost_aip::Filter;

use super::access::Caller;
use crate::error::Error;

pub(super) struct Judge<'a> {
    pub caller: &'a Caller,
    /// An `Option<Filter<R>>` for each table that has been asked. So SQL and memory judge by one filter.
    filters: Mutex<Vec<Box<dyn Any + Send>>>,
}

impl<'a> Judge<'a> {
    pub fn new(caller: &'a Caller) -> Self {
        Self { caller, filters: Mutex::default() }
    }

    /// What `ask` gave when it was first called for an `R`.
    pub fn filter<R: 'static>(
        &self,
        ask: impl FnOnce() -> Result<Option<Filter<R>>, Error>,
    ) -> Result<Option<Filter<R>>, Error> {
        let mut filters = self.filters.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = filters.iter().find_map(|it| it.downcast_ref::<Option<Filter<R>>>()) {
            return Ok(known.clone());
        }
        let filter = ask()?;
        filters.push(Box::new(filter.clone()));
        Ok(filter)
    }
}
