//! The writes that an update comes to. They know no rule, and cannot fail.

use std::slice::IterMut;

use smallvec::SmallVec;

use crate::message::{Edit, Fields, Key, Place, Value, Wire};

/// A place in a message, a map or a list.
#[derive(Clone, Copy)]
pub(super) enum Slot<'a, 'p> {
    Field(u32),
    Key(&'a Key<'p>),
    Index(usize),
}

enum Target<'p> {
    Field(u32),
    Key(Key<'p>),
    Index(usize),
}

enum Write<'p> {
    Set(Target<'p>, Value<'p>),
    /// The writes up to the matching `Leave` are inside it. It is created if it is unset.
    Enter(Target<'p>),
    Leave,
    /// As `List::rearrange`, on the list that was entered.
    Rearrange(Box<[Option<usize>]>, Value<'p>),
    /// Replaces the message without accessors that was entered.
    Replace(Option<Box<dyn Wire>>),
}

/// Each write changes something. They borrow from the patch and the mask, and never from the stored
/// message.
pub(super) struct Plan<'p>(SmallVec<[Write<'p>; 32]>);

impl<'p> Slot<'_, 'p> {
    #[inline]
    fn target(self) -> Target<'p> {
        match self {
            Self::Field(number) => Target::Field(number),
            Self::Key(key) => Target::Key(key.clone()),
            Self::Index(index) => Target::Index(index),
        }
    }
}

impl<'p> Plan<'p> {
    #[inline]
    pub fn new() -> Self {
        Self(SmallVec::new())
    }

    #[inline]
    pub fn length(&self) -> usize {
        self.0.len()
    }

    pub fn truncate(&mut self, length: usize) {
        self.0.truncate(length);
    }

    #[inline]
    pub fn set(&mut self, slot: Slot<'_, 'p>, value: &Value<'p>) {
        self.0.push(Write::Set(slot.target(), *value));
    }

    /// Returns the length from before, for [`Plan::leave`].
    #[inline]
    pub fn enter(&mut self, slot: Slot<'_, 'p>) -> usize {
        self.0.push(Write::Enter(slot.target()));
        self.length() - 1
    }

    /// Whether anything is written inside what was entered at `start`.
    #[inline]
    pub fn writes_inside(&self, start: usize) -> bool {
        self.length() > start + 1
    }

    /// A place with no write inside is not entered after all, unless `creates` it.
    #[inline]
    pub fn leave(&mut self, start: usize, creates: bool) {
        if creates || self.writes_inside(start) {
            self.0.push(Write::Leave);
        } else {
            self.0.pop();
        }
    }

    pub fn rearrange(&mut self, kept: &[Option<usize>], sent: Value<'p>) {
        self.0.push(Write::Rearrange(kept.into(), sent));
    }

    pub fn replace(&mut self, message: Box<dyn Wire>) {
        self.0.push(Write::Replace(Some(message)));
    }

    /// Returns whether anything changed.
    #[inline]
    pub fn write(&mut self, message: &mut dyn Fields) -> bool {
        write_inside(&mut self.0.iter_mut(), &mut Place::Message(message));
        !self.0.is_empty()
    }
}

fn write_inside(writes: &mut IterMut<'_, Write<'_>>, place: &mut Place<'_>) {
    while let Some(write) = writes.next() {
        match write {
            Write::Set(target, value) => drop(edit(place, target, Edit::Set(value))),
            Write::Enter(target) => write_inside(writes, &mut edit(place, target, Edit::Open)),
            Write::Leave => return,
            Write::Rearrange(kept, sent) => {
                if let Place::List(list) = place {
                    list.rearrange(kept, sent);
                }
            }
            Write::Replace(message) => {
                if let (Place::Wire(place), Some(message)) = (&mut *place, message.take()) {
                    place.replace(message);
                }
            }
        }
    }
}

#[inline]
fn edit<'a>(place: &'a mut Place<'_>, target: &Target<'_>, edit: Edit<'_>) -> Place<'a> {
    match (place, target) {
        (Place::Message(message), Target::Field(number)) => message.edit_field(*number, edit),
        (Place::Map(map), Target::Key(key)) => map.edit_entry(key, edit),
        (Place::List(list), Target::Index(index)) => list.open_element(*index),
        _ => Place::None,
    }
}
