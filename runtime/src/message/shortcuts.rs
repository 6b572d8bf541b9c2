//! The functions that generated accessors call: `get::<Shape>::<Kind>` and `edit::<Shape>::<Kind>`.
//!
//! They have no type parameter where the kind settles the Rust type, and none ever for the way of
//! access. That spares the compiler much work for each field.
#![expect(non_snake_case, reason = "named as the variants of `Shape` and `Kind` are")]
#![allow(
    clippy::must_use_candidate,
    clippy::ptr_arg,
    clippy::ref_option,
    clippy::trivially_copy_pass_by_ref
)]

/// `$function!` once for each kind, with its way of access, type parameters and Rust type.
macro_rules! for_each_kind {
    ($function:ident $shape:ident $holder:ident) => {
        for_each_kind! { @scalars $function $shape $holder:
            Bool bool, Int32 i32, Sint32 i32, Sfixed32 i32, Enum i32, Int64 i64, Sint64 i64, Sfixed64 i64,
            Uint32 u32, Fixed32 u32, Uint64 u64, Fixed64 u64, Float f32, Double f64, String std::string::String
        }
        $function!($shape Bytes Local [T: Element<way::Local>] $holder<T>);
        $function!($shape Message Local [T: Element<way::Local>] $holder<T>);
        $function!($shape Foreign Foreign [T: Element<way::Foreign>] $holder<T>);
    };
    (@scalars $function:ident $shape:ident $holder:ident: $($kind:ident $rust:ty),*) => {
        $($function!($shape $kind Local [] $holder<$rust>);)*
    };
}

/// The same for maps, whose own type is never settled.
macro_rules! for_each_map_kind {
    ($function:ident) => {
        $function!(Map Message Local [S: MapStorage<Value: Element<way::Local>>] S);
        $function!(Map Foreign Foreign [S: MapStorage<Value: Element<way::Foreign>>] S);
        pub use {
            Message as Bool, Message as Bytes, Message as Double, Message as Enum, Message as Fixed32,
            Message as Fixed64, Message as Float, Message as Int32, Message as Int64, Message as Sfixed32,
            Message as Sfixed64, Message as Sint32, Message as Sint64, Message as String, Message as Uint32,
            Message as Uint64,
        };
    };
}

macro_rules! for_each_shape {
    ($function:ident) => {
        for_each_shape!($function: Plain Itself, Optional Option, List Vec);
        pub mod Map {
            use super::super::*;
            for_each_map_kind!($function);
        }
    };
    ($function:ident: $($shape:ident $holder:ident),*) => {$(
        pub mod $shape {
            use super::super::*;
            for_each_kind!($function $shape $holder);
        }
    )*};
}

macro_rules! getter {
    ($shape:ident $kind:ident $way:ident [$($generics:tt)*] $rust:ty) => {
        #[inline]
        pub fn $kind<$($generics)*>(field: &$rust) -> Value<'_> {
            holder::$shape::get::<way::$way, _>(field)
        }
    };
}

macro_rules! editor {
    ($shape:ident $kind:ident $way:ident [$($generics:tt)*] $rust:ty) => {
        #[inline]
        pub fn $kind<'a, $($generics)*>(field: &'a mut $rust, edit: Edit<'_>) -> Place<'a> {
            holder::$shape::edit::<way::$way, _>(field, edit)
        }
    };
}

use super::collections::MapStorage;
use super::element::{Element, way};
use super::holder;
use super::value::{Edit, Place, Value};

type Itself<T> = T;

pub mod get {
    for_each_shape!(getter);
}

pub mod edit {
    for_each_shape!(editor);
}
