//! What a table tells a `Store`, beyond its columns and keys.

use std::time::Duration;

use prost_aip::{Message, store};

use super::{Table, bad_table};
use crate::backend::Backend;
use crate::error::Error;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Settings {
    pub takes_any_ids: bool,
    pub takes_any_references: bool,
    pub omits_total_size: bool,
}

impl<R: Message + prost::Message, DB: Backend> Table<R, DB> {
    /// Keeps a soft-deleted resource for `retention`, after which [`Store::run`](crate::Store::run) removes
    /// it. A Delete then sets its `purge_time`, or else its `expire_time`, if that is `OUTPUT_ONLY` (AIP-164,
    /// AIP-214). By default it is kept for ever.
    ///
    /// # Errors
    ///
    /// If `R` has no `delete_time`.
    pub fn with_retention(mut self, retention: Duration) -> Result<Self, Error> {
        if store::is_deleted(&R::default()).is_none() {
            return Err(bad_table::<R>("a retention needs a resource with `delete_time`"));
        }
        self.description.retention = Some(retention);
        self.laid_out_again()
    }

    /// Lets the clients of a [`Store`](crate::Store) choose ids that AIP-122 does not allow, such as `My_Key`.
    #[must_use]
    pub fn with_any_ids(mut self) -> Self {
        self.settings.takes_any_ids = true;
        self
    }

    /// Lets the clients of a [`Store`](crate::Store) put any text in a field with a `resource_reference`.
    /// One given to [`with_reference`](Self::with_reference) is still checked.
    #[must_use]
    pub fn with_unchecked_references(mut self) -> Self {
        self.settings.takes_any_references = true;
        self
    }

    /// Refuses a filter of more than `terms`, and leaves the fields that can be queried as they are. By default
    /// there is no limit, but in a [`Store`](crate::Store) it is 100.
    #[must_use]
    pub fn with_max_filter_terms(mut self, terms: usize) -> Self {
        self.description.max_terms = Some(terms);
        self.fields = self.fields.with_max_filter_terms(terms);
        self
    }

    /// Leaves `total_size` unset in every list, since counting reads every matching row for every page.
    #[must_use]
    pub fn without_total_size(mut self) -> Self {
        self.settings.omits_total_size = true;
        self
    }
}
