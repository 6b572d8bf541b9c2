//! Which Rust types `Filter::bind` takes.
//!
//! No other crate can name these traits. Their parameter `Way` is always inferred, and keeps the
//! implementations for all names, all enums and all references from overlapping.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use super::bound::{Bound, Scalar, Sort};
use super::datum::nanos;
use crate::name::ResourceName;

#[diagnostic::on_unimplemented(
    message = "`Filter::bind` cannot take `{Self}`",
    note = "pass an array or a tuple with one item for each `?`, such as `[id]` or `(&ids, 4)`"
)]
pub trait Values<Way> {
    fn to_bound(&self) -> Vec<Bound<'_>>;
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be bound to a `?` in a filter",
    note = "bind a string, a name, a bool, a number, an enum, a time, a duration, or a list of one of them"
)]
pub trait Value<Way> {
    fn to_bound(&self) -> Bound<'_>;
}

pub trait One<Way> {
    const SORT: Sort;

    fn to_scalar(&self) -> Scalar<'_>;
}

pub trait List<Way> {
    fn to_list(&self) -> Bound<'_>;
}

pub enum Plain {}
pub enum Name {}
pub enum Enum {}
pub struct Borrowed<Way>(Way);
pub struct Single<Way>(Way);
pub struct Several<Way>(Way);

macro_rules! plain {
    ($($sort:ident: $($type:ty),* => |$value:ident| $scalar:expr;)*) => {$($(
        impl One<Plain> for $type {
            const SORT: Sort = Sort::$sort;

            fn to_scalar(&self) -> Scalar<'_> {
                let $value = self;
                $scalar
            }
        }
    )*)*};
}

plain! {
    Text: str, String, Cow<'_, str>, Box<str>, Arc<str> => |text| Scalar::Text(text);
    Bool: bool => |bit| Scalar::Bool(*bit);
    Integer: i8, i16, i32, i64, u8, u16, u32, u64 => |number| Scalar::Integer((*number).into());
    Integer: isize, usize => |number| Scalar::Integer(*number as i128);
    Float: f32 => |number| Scalar::Float((*number).into());
    Float: f64 => |number| Scalar::Float(*number);
    Time: prost_types::Timestamp => |time| Scalar::Time(nanos(time.seconds, time.nanos));
    Time: SystemTime => |time| Scalar::Time(since_epoch(*time));
    Duration: prost_types::Duration => |span| Scalar::Duration(nanos(span.seconds, span.nanos));
    Duration: Duration => |span| Scalar::Duration(span.as_nanos().cast_signed());
}

fn since_epoch(time: SystemTime) -> i128 {
    match time.duration_since(SystemTime::UNIX_EPOCH) {
        Ok(after) => after.as_nanos().cast_signed(),
        Err(before) => -before.duration().as_nanos().cast_signed(),
    }
}

impl<N: ResourceName> One<Name> for N {
    const SORT: Sort = Sort::Text;

    fn to_scalar(&self) -> Scalar<'_> {
        Scalar::Text(self.as_ref())
    }
}

/// Only prost's enums have that error.
impl<E: Copy + Into<i32> + TryFrom<i32, Error = prost::UnknownEnumValue>> One<Enum> for E {
    const SORT: Sort = Sort::Enum;

    fn to_scalar(&self) -> Scalar<'_> {
        Scalar::Integer(Into::<i32>::into(*self).into())
    }
}

impl<Way, T: One<Way> + ?Sized> One<Borrowed<Way>> for &T {
    const SORT: Sort = T::SORT;

    fn to_scalar(&self) -> Scalar<'_> {
        T::to_scalar(self)
    }
}

macro_rules! lists {
    ($([$($parameter:tt)*] $type:ty),*) => {$(
        impl<Way, T: One<Way>, $($parameter)*> List<Way> for $type {
            fn to_list(&self) -> Bound<'_> {
                Bound::List(T::SORT, self.iter().map(T::to_scalar).collect())
            }
        }
    )*};
}

lists!([] [T], [const N: usize] [T; N], [] Vec<T>, [] BTreeSet<T>);
lists!([S: std::hash::BuildHasher] HashSet<T, S>);

impl<Way, L: List<Way> + ?Sized> List<Borrowed<Way>> for &L {
    fn to_list(&self) -> Bound<'_> {
        L::to_list(self)
    }
}

impl<Way, T: One<Way>> Value<Single<Way>> for T {
    fn to_bound(&self) -> Bound<'_> {
        Bound::One(T::SORT, self.to_scalar())
    }
}

impl<Way, L: List<Way>> Value<Several<Way>> for L {
    fn to_bound(&self) -> Bound<'_> {
        self.to_list()
    }
}

impl<Way, T: Value<Way>, const N: usize> Values<Way> for [T; N] {
    fn to_bound(&self) -> Vec<Bound<'_>> {
        self.iter().map(T::to_bound).collect()
    }
}

/// Implements `Values` for the tuple of all the items, and for each shorter one.
macro_rules! tuples {
    () => {
        impl Values<()> for () {
            fn to_bound(&self) -> Vec<Bound<'_>> {
                Vec::new()
            }
        }
    };
    ($($item:ident $type:ident $way:ident),+) => {
        impl<$($way, $type: Value<$way>),+> Values<($($way,)+)> for ($($type,)+) {
            fn to_bound(&self) -> Vec<Bound<'_>> {
                let ($($item,)+) = self;
                vec![$($item.to_bound()),+]
            }
        }
        tuples!(@shorter $($item $type $way),+);
    };
    (@shorter $item:ident $type:ident $way:ident $(, $($rest:tt)*)?) => {
        tuples!($($($rest)*)?);
    };
}

tuples!(
    v1 T1 W1, v2 T2 W2, v3 T3 W3, v4 T4 W4, v5 T5 W5, v6 T6 W6,
    v7 T7 W7, v8 T8 W8, v9 T9 W9, v10 T10 W10, v11 T11 W11, v12 T12 W12
);
