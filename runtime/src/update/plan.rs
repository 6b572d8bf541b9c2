//! The writes that an update comes to. They know no rule, and cannot fail.

use std::cell::Cell;
use std::slice::Iter;

use smallvec::SmallVec;

use crate::message::table::Field;
use crate::message::{Edit, Fields, Key, Map, Place, Value, Wire};

/// A place in a message, in one of its maps, or in a list.
#[derive(Clone, Copy)]
pub(super) enum Slot {
    Field(&'static Field),
    Index(usize),
    /// One of [`Plan::entries`].
    Entry(usize),
}

#[derive(Clone, Copy)]
#[repr(u8)]
pub(super) enum Write<'p> {
    Set(Slot, Value<'p>),
    /// Sets a scalar entry of a map field. Only this may turn out to change nothing.
    Assign(u32, &'p Key<'p>, Value<'p>),
    /// The writes up to the matching `Leave` are inside it. It is created if it is unset.
    Enter(Slot),
    Leave {
        has_created: bool,
    },
    /// `List::rearrange` on the list that was entered, with one of [`Plan::orders`].
    Rearrange(usize, Value<'p>),
    /// Replaces the message without accessors that was entered with one of [`Plan::messages`].
    Replace(usize),
}

/// It borrows from the patch and the mask, and never from the stored message. What the writes own is
/// kept beside them, so that they need no dropping.
#[derive(Default)]
pub(super) struct Plan<'p> {
    pub writes: SmallVec<[Write<'p>; 32]>,
    /// The number of a map field, and a key in it.
    pub entries: SmallVec<[(u32, Key<'p>); 16]>,
    pub orders: Vec<Vec<Option<usize>>>,
    pub messages: Vec<Cell<Option<Box<dyn Wire>>>>,
}

impl<'p> Plan<'p> {
    /// Filling it in place avoids a stall from copying a write that was just assembled.
    #[inline(always)]
    pub fn add(&mut self) -> &mut Write<'p> {
        let index = self.writes.len();
        self.writes.push(const { Write::Replace(0) });
        &mut self.writes[index]
    }

    #[inline(always)]
    pub fn set(&mut self, slot: Slot, value: &Value<'p>) {
        let place = self.add();
        *place = Write::Set(slot, *value);
    }

    #[inline(always)]
    pub fn assign(&mut self, field: &Field, key: &'p Key<'p>, value: &Value<'p>) {
        let place = self.add();
        *place = Write::Assign(field.number, key, *value);
    }

    /// Returns where it starts.
    #[inline(always)]
    pub fn enter(&mut self, slot: Slot) -> usize {
        *self.add() = Write::Enter(slot);
        self.writes.len() - 1
    }

    /// Ends the `Enter` at `start`. A place with no write inside is not entered after all, unless the
    /// update creates it.
    #[inline(always)]
    pub fn leave(&mut self, start: usize, has_created: bool) {
        if has_created || self.writes.len() > start + 1 {
            *self.add() = Write::Leave { has_created };
        } else {
            self.writes.pop();
        }
    }

    /// Returns whether anything changed.
    #[inline]
    pub fn carry_out(&self, message: &mut dyn Fields) -> bool {
        self.write_inside(&mut Place::Message(message), &mut self.writes.iter())
    }

    fn write_inside(&self, place: &mut Place<'_>, writes: &mut Iter<'_, Write<'_>>) -> bool {
        let mut has_changed = false;
        while let Some(write) = writes.next() {
            match (write, &mut *place) {
                (Write::Set(slot, value), place) => _ = self.edit(place, slot, Edit::Set(value)),
                (Write::Assign(number, key, value), Place::Message(message)) => {
                    has_changed |=
                        open_map(*message, *number).is_some_and(|map| map.assign_entry(key, value));
                    continue;
                }
                (Write::Enter(slot), place) => {
                    has_changed |=
                        self.write_inside(&mut self.edit(place, slot, Edit::Open), writes);
                    continue;
                }
                (Write::Leave { has_created }, _) => return has_changed || *has_created,
                (Write::Rearrange(order, sent), Place::List(list)) => {
                    list.rearrange(&self.orders[*order], sent);
                }
                (Write::Replace(message), Place::Wire(place)) => {
                    self.messages[*message].take().into_iter().for_each(|it| place.replace(it));
                }
                _ => continue,
            }
            has_changed = true;
        }
        has_changed
    }

    #[inline(always)]
    fn edit<'a>(&self, place: &'a mut Place<'_>, slot: &Slot, edit: Edit<'_>) -> Place<'a> {
        match (place, slot) {
            (Place::Message(message), Slot::Field(field)) => message.edit_field(field.number, edit),
            (Place::List(list), Slot::Index(index)) => list.open_element(*index),
            (Place::Message(message), Slot::Entry(index)) => {
                let (number, key) = &self.entries[*index];
                open_map(*message, *number).map_or(Place::None, |map| map.edit_entry(key, edit))
            }
            _ => Place::None,
        }
    }
}

fn open_map(message: &mut dyn Fields, number: u32) -> Option<&mut dyn Map> {
    if let Place::Map(map) = message.edit_field(number, Edit::Open) { Some(map) } else { None }
}
