//! The pauses between the polls of an operation, and between the tries for a page.

use std::time::Duration;

#[derive(Clone, Copy, Debug)]
pub(super) struct Backoff {
    pub first: Duration,
    pub longest: Duration,
}

impl Backoff {
    pub const DEFAULT: Self =
        Self { first: Duration::from_millis(200), longest: Duration::from_secs(30) };

    pub fn pauses(self) -> Pauses {
        // A pause of zero would never grow.
        const SHORTEST: Duration = Duration::from_millis(1);
        let longest = self.longest.max(SHORTEST);
        Pauses { bound: self.first.clamp(SHORTEST, longest), longest }
    }
}

/// Pauses without end. Their bound grows by half each time, and each is between half of it and all
/// of it, so that clients which started together drift apart.
#[derive(Debug)]
pub(super) struct Pauses {
    bound: Duration,
    longest: Duration,
}

impl Pauses {
    pub fn draw(&mut self) -> Duration {
        let bound = self.bound;
        self.bound = bound.saturating_add(bound / 2).min(self.longest);
        bound.saturating_sub(bound / 2_000 * fastrand::u32(0..=1_000))
    }
}
