//! The writes that an update comes to. They know no rule, and cannot fail.

use std::borrow::Cow;
use std::slice::Iter;

use smallvec::SmallVec;

use crate::message::{Edit, Fields, Key, Place, Value, Wire};

/// A place in a message, a map or a list.
#[derive(Clone, Copy)]
pub(super) enum Slot<'a, 'p> {
    Field(u32),
    Key(&'a Key<'p>),
    Index(usize),
}

/// A [`Slot`] that outlives the check.
#[derive(Clone, Copy)]
pub(super) enum Target<'p> {
    Field(u32),
    Index(usize),
    BoolKey(bool),
    IntKey(i64),
    UintKey(u64),
    TextKey(&'p str),
    /// A key that only the stored map has, by its index in [`Owned::keys`].
    OwnedKey(usize),
}

#[derive(Clone, Copy)]
#[repr(u8)]
pub(super) enum Write<'p> {
    Set(Target<'p>, Value<'p>),
    /// Sets a scalar entry of the map that was entered. Only this may turn out to change nothing.
    Assign(&'p Key<'p>, Value<'p>),
    /// The writes up to the matching `Leave` are inside it. It is created if it is unset.
    Enter(Target<'p>),
    Leave {
        has_created: bool,
    },
    /// As `List::rearrange` on the list that was entered, with one of [`Owned::orders`].
    Rearrange(usize, Value<'p>),
    /// Replaces the message without accessors that was entered with one of [`Owned::messages`].
    Replace(usize),
}

/// What the rarer writes own. It is kept apart, so that the usual ones need no dropping.
#[derive(Default)]
struct Owned {
    keys: Vec<String>,
    orders: Vec<Box<[Option<usize>]>>,
    messages: Vec<Option<Box<dyn Wire>>>,
}

/// The writes borrow from the patch and the mask, and never from the stored
/// message.
pub(super) struct Plan<'r, 'p> {
    writes: &'r mut Room<'p>,
    owned: Option<Box<Owned>>,
}

/// Where a plan keeps its writes. As a part of the plan, it would be copied into place.
pub(super) type Room<'p> = SmallVec<[Write<'p>; 32]>;

impl<'r, 'p> Plan<'r, 'p> {
    #[inline]
    pub fn new(writes: &'r mut Room<'p>) -> Self {
        Self { writes, owned: None }
    }

    #[inline]
    pub fn length(&self) -> usize {
        self.writes.len()
    }

    pub fn truncate(&mut self, length: usize) {
        self.writes.truncate(length);
    }

    #[inline]
    fn target(&mut self, slot: Slot<'_, 'p>) -> Target<'p> {
        match slot {
            Slot::Field(number) => Target::Field(number),
            Slot::Index(index) => Target::Index(index),
            Slot::Key(Key::Bool(key)) => Target::BoolKey(*key),
            Slot::Key(Key::Int(key)) => Target::IntKey(*key),
            Slot::Key(Key::Uint(key)) => Target::UintKey(*key),
            Slot::Key(Key::Str(Cow::Borrowed(key))) => Target::TextKey(key),
            Slot::Key(Key::Str(Cow::Owned(key))) => Target::OwnedKey(self.own_key(key)),
        }
    }

    #[inline(never)]
    fn own_key(&mut self, key: &str) -> usize {
        add(&mut self.owned.get_or_insert_default().keys, key.to_owned())
    }

    /// Filling it in place avoids a stall from copying a write that was just assembled.
    #[inline(always)]
    fn add(&mut self) -> &mut Write<'p> {
        let index = self.length();
        self.writes.push(const { Write::Replace(0) });
        &mut self.writes[index]
    }

    #[inline(always)]
    pub fn set(&mut self, slot: Slot<'_, 'p>, value: &Value<'p>) {
        let target = self.target(slot);
        *self.add() = Write::Set(target, *value);
    }

    #[inline(always)]
    pub fn assign(&mut self, key: &'p Key<'p>, value: &Value<'p>) {
        *self.add() = Write::Assign(key, *value);
    }

    /// Returns the length from before, for [`Plan::leave`].
    #[inline(always)]
    pub fn enter(&mut self, slot: Slot<'_, 'p>) -> usize {
        let (start, target) = (self.length(), self.target(slot));
        *self.add() = Write::Enter(target);
        start
    }

    /// Whether anything is written inside what was entered at `start`.
    #[inline]
    pub fn writes_inside(&self, start: usize) -> bool {
        self.length() > start + 1
    }

    /// A place with no write inside is not entered after all, unless `creates` it.
    #[inline(always)]
    pub fn leave(&mut self, start: usize, creates: bool) {
        if creates || self.writes_inside(start) {
            *self.add() = Write::Leave { has_created: creates };
        } else {
            self.writes.pop();
        }
    }

    pub fn rearrange(&mut self, kept: &[Option<usize>], sent: Value<'p>) {
        let order = add(&mut self.owned.get_or_insert_default().orders, kept.into());
        self.writes.push(Write::Rearrange(order, sent));
    }

    pub fn replace(&mut self, message: Box<dyn Wire>) {
        let message = add(&mut self.owned.get_or_insert_default().messages, Some(message));
        self.writes.push(Write::Replace(message));
    }

    /// Returns whether anything changed.
    #[inline]
    pub fn write(&mut self, message: &mut dyn Fields) -> bool {
        let mut writer = Writer { writes: self.writes.iter(), owned: self.owned.as_deref_mut() };
        writer.write_inside(&mut Place::Message(message))
    }
}

fn add<T>(list: &mut Vec<T>, item: T) -> usize {
    list.push(item);
    list.len() - 1
}

struct Writer<'w> {
    writes: Iter<'w, Write<'w>>,
    owned: Option<&'w mut Owned>,
}

impl Writer<'_> {
    /// Returns whether anything changed.
    fn write_inside(&mut self, place: &mut Place<'_>) -> bool {
        let mut has_changed = false;
        while let Some(write) = self.writes.next() {
            has_changed |= match (write, &mut *place) {
                (Write::Set(target, value), place) => {
                    self.edit(place, target, Edit::Set(value));
                    true
                }
                (Write::Assign(key, value), Place::Map(map)) => map.assign_entry(key, value),
                (Write::Enter(target), place) => {
                    let inside = &mut self.edit(place, target, Edit::Open);
                    self.write_inside(inside)
                }
                (Write::Leave { has_created }, _) => return has_changed || *has_created,
                (Write::Rearrange(order, sent), Place::List(list)) => self
                    .owned
                    .as_ref()
                    .map(|owned| list.rearrange(&owned.orders[*order], sent))
                    .is_some(),
                (Write::Replace(message), Place::Wire(place)) => {
                    let message =
                        self.owned.as_mut().and_then(|owned| owned.messages[*message].take());
                    message.map(|message| place.replace(message)).is_some()
                }
                _ => false,
            };
        }
        has_changed
    }

    #[inline(always)]
    fn edit<'a>(&self, place: &'a mut Place<'_>, target: &Target<'_>, edit: Edit<'_>) -> Place<'a> {
        match (place, target) {
            (Place::Message(message), Target::Field(number)) => message.edit_field(*number, edit),
            (place, _) => self.edit_collection(place, target, edit),
        }
    }

    #[inline(never)]
    fn edit_collection<'a>(
        &self,
        place: &'a mut Place<'_>,
        target: &Target<'_>,
        edit: Edit<'_>,
    ) -> Place<'a> {
        let (map, key) = match (place, *target, &self.owned) {
            (Place::List(list), Target::Index(index), _) => return list.open_element(index),
            (Place::Map(map), Target::BoolKey(key), _) => (map, Key::Bool(key)),
            (Place::Map(map), Target::IntKey(key), _) => (map, Key::Int(key)),
            (Place::Map(map), Target::UintKey(key), _) => (map, Key::Uint(key)),
            (Place::Map(map), Target::TextKey(key), _) => (map, Key::Str(key.into())),
            (Place::Map(map), Target::OwnedKey(key), Some(owned)) => {
                (map, Key::Str(owned.keys[key].as_str().into()))
            }
            _ => return Place::None,
        };
        map.edit_entry(&key, edit)
    }
}
