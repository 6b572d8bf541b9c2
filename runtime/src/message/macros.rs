//! The macros that turn a generated row for each field into tables and accessors.
//!
//! Their syntax is all that committed generated files depend on, so it may grow but never change.

/// `static TABLE` for a message, from rows of
/// `number "name" "jsonName" "oneof" Shape Kind [FLAGS];`.
#[doc(hidden)]
#[macro_export]
macro_rules! __table {
    (
        $visibility:vis $table:ident $name:literal $domain:literal [$($holds:ident)*] $(well_known $well_known:ident)?
        $(index $index:literal)?
        { $(
            $number:literal $field:literal $json:literal $oneof:literal
            $shape:ident $(($key:ident))? $kind:ident $(($inner:expr))? [$($flag:ident)*];
        )* }
        $(references { $($referring:literal $referred:ty;)* })?
    ) => {
        $visibility static $table: $crate::__private::MessageTable = $crate::__private::MessageTable {
            name: $name,
            domain: $domain,
            holds: 0 $(| $crate::__private::flag::$holds)*,
            fields: &[$($crate::__private::Field {
                number: $number,
                name: $field,
                json_name: $json,
                oneof: $oneof,
                shape: $crate::__private::Shape::$shape $(($crate::__private::Kind::$key))?,
                kind: $crate::__private::Kind::$kind $(($inner))?,
                flags: 0 $(| $crate::__private::flag::$flag)*,
            }),*],
            references: &[$($(($referring, <$referred as $crate::ResourceName>::SPEC)),*)?],
            well_known: $crate::__table!(@option $($crate::__private::WellKnown::$well_known)?),
            is_legacy: $crate::__table!(@is_legacy $($index)?),
            index: $crate::__table!(@index $($index)?),
            roles: $crate::__private::Roles::NONE,
        }.with_roles();
    };
    (@is_legacy) => { true };
    (@is_legacy $index:literal) => { false };
    (@index) => { b"" };
    (@index $index:literal) => { $index };
    (@option) => { ::core::option::Option::None };
    (@option $value:expr) => { ::core::option::Option::Some($value) };
}

/// `static TABLE` for an enum.
#[doc(hidden)]
#[macro_export]
macro_rules! __enum {
    ($visibility:vis $table:ident $name:literal { $($value:literal $number:literal;)* }) => {
        $visibility static $table: $crate::__private::EnumTable =
            $crate::__private::EnumTable { name: $name, values: &[$(($value, $number)),*] };
    };
}

/// A message's table, its accessors and its `Message` implementation, from rows of
/// `number rust_name "name" "jsonName" Shape Kind [FLAGS];`.
#[doc(hidden)]
#[macro_export]
macro_rules! __message {
    (
        $message:ty: $visibility:vis $table:ident $name:literal $domain:literal [$($holds:ident)*]
        $(well_known $well_known:ident)? $(index $index:literal)?
        { $(
            $number:literal $rust:ident $field:literal $json:literal
            $shape:ident $(($key:ident))? $kind:ident $(($inner:expr))? [$($flag:ident)*];
        )* }
        $(oneof $oneof_rust:ident $oneof:literal $oneof_type:ty { $(
            $member_number:literal $variant:ident $member:literal $member_json:literal
            $member_kind:ident $(($member_inner:expr))? [$($member_flag:ident)*];
        )* })*
        $(references { $($referring:literal $referred:ty;)* })?
        $(check { $($checked:literal $rule:ident;)* })?
    ) => {
        $crate::__table! {
            $visibility $table $name $domain [$($holds)*] $(well_known $well_known)? $(index $index)? {
                $($number $field $json "" $shape $(($key))? $kind $(($inner))? [$($flag)*];)*
                $($(
                    $member_number $member $member_json $oneof
                    Optional $member_kind $(($member_inner))? [$($member_flag)*];
                )*)*
            }
            $(references { $($referring $referred;)* })?
        }

        impl $crate::Message for $message {
            const TABLE: &'static $crate::__private::MessageTable = &$table;

            #[inline]
            fn wire_length(message: &Self) -> usize {
                $crate::__private::ProstMessage::encoded_len(message)
            }
        }

        #[allow(deprecated, unused_variables, clippy::match_single_binding, clippy::manual_range_patterns)]
        impl $crate::__private::Fields for $message {
            #[inline]
            fn get_field(&self, number: u32) -> $crate::__private::Value<'_> {
                match number {
                    $($number => $crate::__private::get::$shape::$kind(&self.$rust),)*
                    $($($member_number)|* => $crate::__private::Member::get(&self.$oneof_rust, number),)*
                    _ => $crate::__private::Value::Unset,
                }
            }

            #[inline]
            fn edit_field(&mut self, number: u32, edit: $crate::__private::Edit<'_>) -> $crate::__private::Place<'_> {
                match number {
                    $($number => $crate::__private::edit::$shape::$kind(&mut self.$rust, edit),)*
                    $($($member_number)|* => $crate::__private::Member::edit(&mut self.$oneof_rust, number, edit),)*
                    _ => $crate::__private::Place::None,
                }
            }

            $(
                #[inline]
                fn is_plainly_valid(&self, depth: u32) -> bool {
                    $($crate::__private::rule::$rule(&$crate::__private::Fields::get_field(self, $checked), depth))&&*
                }
            )?
        }

        $(
            #[allow(deprecated)]
            impl $crate::__private::Oneof for $oneof_type {
                #[inline]
                fn with_default(number: u32) -> ::core::option::Option<Self> {
                    ::core::option::Option::Some(match number {
                        $($member_number => Self::$variant(::core::default::Default::default()),)*
                        _ => return ::core::option::Option::None,
                    })
                }

                #[inline]
                fn member(&self) -> (u32, $crate::__private::Value<'_>) {
                    match self {
                        $(Self::$variant(value) => (
                            $member_number,
                            $crate::__private::get::Plain::$member_kind(value),
                        ),)*
                    }
                }

                #[inline]
                fn edit_member(&mut self, edit: $crate::__private::Edit<'_>) -> $crate::__private::Place<'_> {
                    match self {
                        $(Self::$variant(value) => {
                            $crate::__private::edit::Plain::$member_kind(value, edit)
                        })*
                    }
                }
            }
        )*
    };
}
