//! When to poll.

use std::time::Duration;

#[derive(Clone, Copy, Debug)]
pub(super) struct Polling {
    pub first_pause: Duration,
    pub longest_pause: Duration,
    pub deadline: Option<Duration>,
    /// How many polls in a row may be `UNAVAILABLE` before the next such one is the caller's error.
    pub retries: u32,
}

impl Polling {
    pub const DEFAULT: Self = Self {
        first_pause: Duration::from_millis(200),
        longest_pause: Duration::from_secs(30),
        deadline: None,
        retries: 10,
    };

    /// The pauses between polls, without end. Their bound grows by half each time, and each is
    /// between half of it and all of it, so that clients which started together drift apart.
    pub fn pauses(&self) -> impl FnMut() -> Duration + use<> {
        // A pause of zero would never grow.
        const SHORTEST: Duration = Duration::from_millis(1);
        let longest = self.longest_pause.max(SHORTEST);
        let mut bound = self.first_pause.clamp(SHORTEST, longest);
        move || {
            let pause = bound.saturating_sub(bound / 2_000 * fastrand::u32(0..=1_000));
            bound = bound.saturating_add(bound / 2).min(longest);
            pause
        }
    }
}
