//! When a soft-deleted resource is purged (AIP-164, AIP-214).

use std::time::Duration;

use crate::error::Error;
use crate::message::{Message, Value, flag, role::set_role};
use crate::methods::change::clock::{from_micros, now, to_micros};
use crate::methods::change::stamps::{micros, set_time};

/// The end of the year 9999, which is the last that a `Timestamp` has.
const LAST_MICRO: i64 = 253_402_300_799_999_999;

/// Sets the field that tells clients when `resource` goes, or clears it if that is not deleted.
pub fn schedule_purge<R: Message>(resource: &mut R, retention: Duration) -> Result<(), Error> {
    let Some(end) = end_of_retention(resource, retention) else {
        set_role(resource, flag::PURGE_TIME, Value::Unset);
        return Ok(());
    };
    set_time(resource, R::TABLE.find(flag::PURGE_TIME), from_micros(end))
}

/// Whether it is deleted and its time has come. A time that clients were told outranks `retention`.
#[must_use]
pub fn is_due<R: Message>(resource: &R, retention: Duration) -> bool {
    let told = R::TABLE.find(flag::PURGE_TIME).and_then(|field| micros(resource, field));
    end_of_retention(resource, retention).is_some_and(|end| told.unwrap_or(end) <= to_micros(now()))
}

fn end_of_retention<R: Message>(resource: &R, retention: Duration) -> Option<i64> {
    let deleted = micros(resource, R::TABLE.find(flag::DELETE_TIME)?)?;
    let retention = retention.as_micros().try_into().unwrap_or(i64::MAX);
    Some(deleted.saturating_add(retention).min(LAST_MICRO))
}
