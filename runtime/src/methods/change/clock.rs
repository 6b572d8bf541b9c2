//! The time that changes are stamped with.

use std::cell::Cell;
use std::marker::PhantomData;
use std::time::SystemTime;

use prost_types::Timestamp;

const MICROS_PER_SECOND: i64 = 1_000_000;

thread_local! {
    static FIXED: Cell<Option<SystemTime>> = const { Cell::new(None) };
}

/// Stops the clock of this thread's changes, until it is dropped.
///
/// `#[tokio::test]` runs a test and all that it spawns on one thread, so tests do not disturb each
/// other.
///
/// ```
/// use std::time::{Duration, UNIX_EPOCH};
/// use prost_aip::change::{TestClock, now};
///
/// let clock = TestClock::stop_at(UNIX_EPOCH + Duration::from_secs(60));
/// assert_eq!(now().seconds, 60);
/// clock.set(UNIX_EPOCH + Duration::from_secs(90));
/// assert_eq!(now().seconds, 90);
/// ```
#[derive(Debug)]
#[must_use = "the clock runs again once this is dropped"]
pub struct TestClock {
    earlier: Option<SystemTime>,
    this_thread: PhantomData<*const ()>,
}

impl TestClock {
    /// Makes it `time`.
    pub fn stop_at(time: SystemTime) -> Self {
        Self { earlier: FIXED.replace(Some(time)), this_thread: PhantomData }
    }

    /// Moves the clock to `time`, which may be earlier.
    pub fn set(&self, time: SystemTime) {
        FIXED.set(Some(time));
    }
}

impl Drop for TestClock {
    fn drop(&mut self) {
        FIXED.set(self.earlier);
    }
}

/// The time in whole microseconds, which every database can hold. A [`TestClock`] sets it.
#[must_use]
pub fn now() -> Timestamp {
    from_micros(to_micros(FIXED.get().unwrap_or_else(SystemTime::now).into()))
}

/// Rounds down.
pub(in crate::methods) fn to_micros(time: Timestamp) -> i64 {
    let micros = time.nanos.div_euclid(1000).into();
    time.seconds.saturating_mul(MICROS_PER_SECOND).saturating_add(micros)
}

pub(in crate::methods) fn from_micros(micros: i64) -> Timestamp {
    let nanos = i32::try_from(micros.rem_euclid(MICROS_PER_SECOND) * 1000).unwrap_or_default();
    Timestamp { seconds: micros.div_euclid(MICROS_PER_SECOND), nanos }
}
