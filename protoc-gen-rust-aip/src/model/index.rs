//! The hash table by which the runtime finds a field by its name.
//!
//! The runtime's `message/lookup.rs` describes it and reads it. Its hash is part of the format.

/// `fields` has the proto name and the JSON name of each, in the order of their table.
pub(super) fn build(fields: &[[&str; 2]]) -> Vec<u8> {
    if fields.is_empty() {
        return Vec::new();
    }
    let places = || fields.iter().zip((1..=u8::MAX).cycle());
    let json_names =
        places().filter(|([name, json], _)| name != json).map(|([_, it], place)| (it, place));
    // Proto names are the usual ones, so they get the first choice of slots.
    let names: Vec<_> =
        places().map(|([name, _], place)| (name, place)).chain(json_names).collect();
    let mut slots = vec![0; (names.len() * 3 / 2 + 1).next_power_of_two()];
    for (name, place) in names {
        let start = hash(name.as_bytes()) % slots.len();
        if let Some(free) = (start..slots.len()).chain(0..start).find(|&slot| slots[slot] == 0) {
            slots[free] = place;
        }
    }
    slots
}

fn hash(name: &[u8]) -> usize {
    let number = |bytes: &[u8]| bytes.iter().rev().fold(0, |all, &byte| all << 8 | u64::from(byte));
    let length = name.len();
    let (first, last) = match length {
        0 => (0, 0),
        1..4 => (number(&[name[0], name[length / 2]]), number(&name[length - 1..])),
        4..8 => (number(&name[..4]), number(&name[length - 4..])),
        _ => (number(&name[..8]), number(&name[length - 8..])),
    };
    let mixed = first ^ last.rotate_left(29) ^ length as u64;
    ((mixed ^ mixed >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as usize
}
