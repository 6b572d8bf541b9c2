//! When to poll.

use std::time::Duration;

use crate::client::backoff::Backoff;

#[derive(Clone, Copy, Debug)]
pub(super) struct Polling {
    pub backoff: Backoff,
    pub deadline: Option<Duration>,
    /// How many polls in a row may be `UNAVAILABLE` before the next such one is the caller's error.
    pub retries: u32,
}

impl Polling {
    pub const DEFAULT: Self = Self { backoff: Backoff::DEFAULT, deadline: None, retries: 10 };
}
