//! A loop over the fields of a message whose Rust type is known.

use super::table::{Field, Kind, Shape};

const UNROLLED: usize = 32;

/// A type whose fields the compiler knows.
pub(crate) trait KnownFields {
    const FIELDS: &'static [Field];
}

/// Visits each field of `M`. The first ones are constants, so that the compiler drops the visits that
/// do nothing and goes straight to the field in the others.
#[inline(always)]
pub(crate) fn each_field<M: KnownFields>(mut visit: impl FnMut(&'static Field)) {
    macro_rules! unroll {
        ($($index:literal)*) => {$(
            if const { $index < M::FIELDS.len() } {
                // A copy, because the compiler does not look into another crate's static.
                visit(&const { copy_of(M::FIELDS, $index) });
            }
        )*};
    }
    unroll!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31);
    if const { UNROLLED < M::FIELDS.len() } {
        M::FIELDS[UNROLLED..].iter().for_each(visit);
    }
}

/// Past the end it is a filler, since constants are evaluated even where they are not used.
const fn copy_of(fields: &[Field], index: usize) -> Field {
    if index < fields.len() {
        return fields[index];
    }
    let (shape, kind) = (Shape::Plain, Kind::Bool);
    Field { number: 0, name: "", json_name: "", oneof: "", shape, kind, flags: 0 }
}
