//! Finds a field by its name or its role's flag, through the two indexes that the generator writes.
//!
//! A slot of either is 0 if it is free, and else 1 + the field's place % 255. The roles have one slot each,
//! up to the last that is taken. The names are in a hash table of a power of two slots, with linear probing
//! and at least one slot free. It has each field's proto name and JSON name. The generator's `model/index.rs`
//! fills it by the same hash, which is part of format 3.

use super::flag::{FIRST_ROLE, Flags};
use super::table::{Field, MessageTable};

const PLACES: usize = u8::MAX as usize;

impl MessageTable {
    /// The first field with the flag of one `role`. `find` also knows the roles of older formats.
    #[inline]
    pub(super) const fn flagged(&self, role: Flags) -> Option<&'static Field> {
        let slot = (role.trailing_zeros() - FIRST_ROLE) as usize;
        let (mut place, stride) = match self.roles.split_at_checked(slot) {
            Some((_, [place, ..])) => ((*place as usize).wrapping_sub(1), PLACES),
            _ if self.is_legacy() => (0, 1),
            _ => return None,
        };
        while place < self.fields.len() {
            if self.fields[place].is(role) {
                return Some(&self.fields[place]);
            }
            place += stride;
        }
        None
    }

    /// The field with this proto name, or else with this JSON name.
    #[inline]
    pub(crate) const fn named(&self, name: &str) -> Option<&'static Field> {
        let name = Name::new(name);
        // The first step of the search, which mostly ends it.
        if !self.index.is_empty() {
            let place = (self.index[name.hash() & (self.index.len() - 1)] as usize).wrapping_sub(1);
            if place < self.fields.len() && name.is(self.fields[place].name) {
                return Some(&self.fields[place]);
            }
        }
        self.search(name.text)
    }

    const fn search(&self, name: &[u8]) -> Option<&'static Field> {
        let (name, mut by_json) = (Name { text: name, ends: ends(name) }, None);
        // Without an index, all the fields are in one slot.
        let (slots, stride, mut slot) = match self.index {
            [] => ([1, 0].as_slice(), 1, 0),
            slots => (slots, PLACES, name.hash()),
        };
        while let Some(place) = slots[slot & (slots.len() - 1)].checked_sub(1) {
            let mut place = place as usize;
            while place < self.fields.len() {
                let field = &self.fields[place];
                if name.is(field.name) {
                    return Some(field);
                }
                if by_json.is_none() && name.is(field.json_name) {
                    by_json = Some(field);
                }
                place += stride;
            }
            slot += 1;
        }
        by_json
    }
}

struct Name<'a> {
    text: &'a [u8],
    ends: (u64, u64),
}

impl<'a> Name<'a> {
    #[inline]
    const fn new(text: &'a str) -> Self {
        Self { text: text.as_bytes(), ends: ends(text.as_bytes()) }
    }

    #[inline]
    const fn hash(&self) -> usize {
        let mixed = self.ends.0 ^ self.ends.1.rotate_left(29) ^ self.text.len() as u64;
        ((mixed ^ mixed >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as usize
    }

    #[inline]
    const fn is(&self, other: &str) -> bool {
        let other = other.as_bytes();
        if other.len() != self.text.len() {
            return false;
        }
        let (first, last) = ends(other);
        let mut at = 8;
        while at + 8 < other.len() && other[at] == self.text[at] {
            at += 1;
        }
        first == self.ends.0 && last == self.ends.1 && at + 8 >= other.len()
    }
}

/// The start and the end of `text`, which are all of it up to 16 bytes.
#[inline]
const fn ends(text: &[u8]) -> (u64, u64) {
    if let (Some(first), Some(last)) = (text.first_chunk::<8>(), text.last_chunk()) {
        (u64::from_le_bytes(*first), u64::from_le_bytes(*last))
    } else if let (Some(first), Some(last)) = (text.first_chunk::<4>(), text.last_chunk()) {
        (u32::from_le_bytes(*first) as u64, u32::from_le_bytes(*last) as u64)
    } else if let [first, .., last] | [first @ last] = text {
        (*first as u64 | (text[text.len() / 2] as u64) << 8, *last as u64)
    } else {
        (0, 0)
    }
}
