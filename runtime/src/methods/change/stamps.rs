//! The fields that are the server's, whatever their annotations (AIP-148).

use prost_types::Timestamp;

use super::clock::{from_micros, now, to_micros};
use super::random::new_etag;
use crate::error::Error;
use crate::message::role::{self, NANOS, SECONDS, role, set_scalar, text_in};
use crate::message::table::Field;
use crate::message::{Fields, Message, Value, flag};
use crate::methods::entropy::new_uuid;

/// Those that one resource has.
#[derive(Clone, Copy)]
pub(in crate::methods) struct Stamps {
    uid: Option<&'static Field>,
    create_time: Option<&'static Field>,
    update_time: Option<&'static Field>,
    delete_time: Option<&'static Field>,
    deleted: Option<&'static Field>,
    etag: Option<&'static Field>,
}

impl Stamps {
    pub fn of<R: Message>() -> Self {
        Self {
            uid: R::TABLE.find(flag::UID),
            create_time: R::TABLE.find(flag::CREATE_TIME),
            update_time: R::TABLE.find(flag::UPDATE_TIME),
            delete_time: R::TABLE.find(flag::DELETE_TIME),
            deleted: R::TABLE.find(flag::DELETED),
            etag: R::TABLE.find(flag::ETAG),
        }
    }

    /// `None` if it has no `delete_time`.
    pub fn is_deleted<R: Message>(resource: &R) -> Option<bool> {
        role(resource, flag::DELETE_TIME).map(|(_, time)| !time.is_unset())
    }

    /// Gives `resource` the values that `source` has.
    pub fn copy(self, source: &dyn Fields, resource: &mut dyn Fields) {
        let Self { uid, create_time, update_time, delete_time, deleted, etag } = self;
        for field in
            [uid, create_time, update_time, delete_time, deleted, etag].into_iter().flatten()
        {
            resource.set(field, source.get(field));
        }
    }

    /// For a resource that has none of them yet.
    pub fn create(self, resource: &mut dyn Fields) -> Result<(), Error> {
        let time = self.update(resource)?;
        set_time(resource, self.create_time, time)
    }

    /// Returns the new `update_time`, which is later than the old one whatever the clock says.
    ///
    /// It also gives a `uid` to a resource without one: a new resource, or one that is older than the field.
    pub fn update(self, resource: &mut dyn Fields) -> Result<Timestamp, Error> {
        if let Some(uid) = self.uid.filter(|uid| text_in(uid, resource.get(uid)).is_empty()) {
            set_scalar(resource, uid, Value::Str(&new_uuid()));
        }
        let earlier = [self.create_time, self.update_time].map(|field| micros(resource, field?));
        let least = earlier.into_iter().flatten().max().map_or(i64::MIN, |it| it.saturating_add(1));
        let time = from_micros(to_micros(now()).max(least));
        set_time(resource, self.update_time, time)?;
        Ok(time)
    }

    pub fn renew_etag(self, resource: &mut dyn Fields) {
        if let Some(field) = self.etag {
            set_scalar(resource, field, Value::Str(&new_etag()));
        }
    }

    pub fn delete(self, resource: &mut dyn Fields, time: Timestamp) -> Result<(), Error> {
        if let Some(deleted) = self.deleted {
            set_scalar(resource, deleted, Value::Bool(true));
        }
        set_time(resource, self.delete_time, time)
    }

    pub fn undelete(self, resource: &mut dyn Fields) {
        for field in [self.delete_time, self.deleted].into_iter().flatten() {
            resource.set(field, Value::Unset);
        }
    }
}

pub(in crate::methods) fn micros(resource: &dyn Fields, field: &Field) -> Option<i64> {
    let time = resource.get(field).open(field.table()?)?;
    let part = |number| if let Value::Int(part) = time.get_field(number) { part } else { 0 };
    Some(to_micros(Timestamp { seconds: part(SECONDS), nanos: part(NANOS).try_into().ok()? }))
}

pub(in crate::methods) fn set_time(
    resource: &mut dyn Fields,
    field: Option<&Field>,
    time: Timestamp,
) -> Result<(), Error> {
    field.map_or(Ok(()), |field| role::set_time(resource, field, time))
}
