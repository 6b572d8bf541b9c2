//! The accessors for each way that prost holds a field.

use super::collections::{MapStorage, Way};
use super::element::{Element, copy_or_reset};
use super::value::{Edit, Oneof, Place, Value};

pub struct Plain;

impl Plain {
    #[inline]
    pub fn get<W, T: Element<W>>(field: &T) -> Value<'_> {
        field.value()
    }

    #[inline]
    pub fn edit<'a, W, T: Element<W>>(field: &'a mut T, edit: Edit<'_>) -> Place<'a> {
        field.edit(edit)
    }
}

pub struct Optional;

impl Optional {
    #[inline]
    #[expect(clippy::ref_option, reason = "it is the field as prost has it")]
    pub fn get<W, T: Element<W>>(field: &Option<T>) -> Value<'_> {
        field.as_ref().map_or(Value::Unset, T::value)
    }

    #[inline]
    pub fn edit<'a, W, T: Element<W>>(field: &'a mut Option<T>, edit: Edit<'_>) -> Place<'a> {
        if let Edit::Set(Value::Unset) = edit {
            *field = None;
            return Place::None;
        }
        field.get_or_insert_default().edit(edit)
    }
}

pub struct List;

impl List {
    #[inline]
    #[must_use]
    pub fn get<W: Way, T: Element<W>>(field: &Vec<T>) -> Value<'_> {
        Value::List(W::list(field))
    }

    #[inline]
    pub fn edit<'a, W: Way, T: Element<W>>(field: &'a mut Vec<T>, edit: Edit<'_>) -> Place<'a> {
        match edit {
            Edit::Open => return Place::List(W::list_mut(field)),
            Edit::Set(Value::List(source)) => copy_or_reset(field, Some(source.storage())),
            Edit::Set(_) => *field = Vec::new(),
        }
        Place::None
    }
}

pub struct Map;

impl Map {
    #[inline]
    pub fn get<W: Way, S: MapStorage<Value: Element<W>>>(field: &S) -> Value<'_> {
        Value::Map(W::map(field))
    }

    #[inline]
    pub fn edit<'a, W: Way, S: MapStorage<Value: Element<W>>>(
        field: &'a mut S,
        edit: Edit<'_>,
    ) -> Place<'a> {
        match edit {
            Edit::Open => return Place::Map(W::map_mut(field)),
            Edit::Set(Value::Map(source)) => copy_or_reset(field, Some(source.storage())),
            Edit::Set(_) => *field = S::default(),
        }
        Place::None
    }
}

pub struct Member;

impl Member {
    #[inline]
    pub fn get<O: Oneof>(oneof: &Option<O>, number: u32) -> Value<'_> {
        match oneof.as_ref().map(O::member) {
            Some((current, value)) if current == number => value,
            _ => Value::Unset,
        }
    }

    /// Clearing a member that is not the current one changes nothing.
    #[inline]
    pub fn edit<'a, O: Oneof>(oneof: &'a mut Option<O>, number: u32, edit: Edit<'_>) -> Place<'a> {
        let is_current = !Self::get(oneof, number).is_unset();
        if let Edit::Set(Value::Unset) = edit {
            if is_current {
                *oneof = None;
            }
            return Place::None;
        }
        if !is_current {
            *oneof = O::with_default(number);
        }
        oneof.as_mut().map_or(Place::None, |member| member.edit_member(edit))
    }
}
