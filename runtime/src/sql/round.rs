//! Rounds a message's times to what their columns hold.

use super::column::Column;
use super::dialect::Dialect;
use super::storage::Storage;
use crate::error::Error;
use crate::list::filter::datum::{Datum, NANOS_PER_SECOND};
use crate::list::filter::route::{Move, Type};
use crate::message::well_known::TIMESTAMP;
use crate::message::{Edit, Fields, Place, Value};

pub(super) fn to_column(
    message: &mut dyn Fields,
    column: &Column,
    dialect: Dialect,
) -> Result<(), Error> {
    let route = &column.path.route;
    let step = Storage::of_column(route.leads_to, column.unit, dialect).step();
    let rounded = match column.path.read(message) {
        Datum::Int(nanos) if nanos % step != 0 => nanos - nanos.rem_euclid(step),
        _ => return Ok(()),
    };
    // A duration's two parts share their sign, and a timestamp's nanoseconds count forward.
    let seconds = match route.leads_to {
        Type::Duration => rounded / NANOS_PER_SECOND,
        _ => rounded.div_euclid(NANOS_PER_SECOND),
    };
    match (seconds.try_into(), (rounded - seconds * NANOS_PER_SECOND).try_into()) {
        (Ok(seconds), Ok(nanos)) => set(Place::Message(message), &route.moves, seconds, nanos),
        // No column can hold it, as `SqlTable::values` will say.
        _ => Ok(()),
    }
}

/// Sets the time that `moves` lead to. A `Duration` has the fields of a `Timestamp`.
fn set(place: Place<'_>, moves: &[Move], seconds: i64, nanos: i64) -> Result<(), Error> {
    match (moves, place) {
        ([], place) => place.modify(&TIMESTAMP, |time| {
            time.edit_field(1, Edit::Set(&Value::Int(seconds)));
            time.edit_field(2, Edit::Set(&Value::Int(nanos)));
            Ok(())
        }),
        ([Move::Field(table, number), rest @ ..], place) => place.modify(table, |message| {
            set(message.edit_field(*number, Edit::Open), rest, seconds, nanos)
        }),
        ([Move::Key(key), rest @ ..], Place::Map(map)) => {
            set(map.edit_entry(key, Edit::Open), rest, seconds, nanos)
        }
        _ => Ok(()),
    }
}
