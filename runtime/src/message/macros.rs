//! The macros that turn a generated row for each field into tables and accessors.
//!
//! Their syntax is all that committed generated files depend on, so it may grow but never change.

/// `static TABLE` for a message, from rows of `number "name" "jsonName" "oneof" Shape Kind [FLAGS];`.
/// Files of formats 1 and 2 have no `index` or `roles`.
#[doc(hidden)]
#[macro_export]
macro_rules! __table {
    (
        $name:literal $domain:literal [$($($holds:ident)+)?] $(well_known $well_known:ident)?
        $(index $index:literal)? $(roles $roles:literal)?
        { $(
            $number:literal $field:literal $json:literal $oneof:literal
            $shape:ident $(($key:ident))? $kind:ident $(($inner:expr))? [$($flag:ident)*];
        )* }
        $(references { $($referring:literal $referred:ty;)* })?
    ) => {
        $crate::__private::MessageTable {
            name: $name,
            domain: $domain,
            $(holds: $($crate::__private::flag::$holds)|+,)?
            fields: &[$($crate::__private::Field {
                number: $number,
                name: $field,
                json_name: $json,
                oneof: $oneof,
                shape: $crate::__private::Shape::$shape $(($crate::__private::Kind::$key))?,
                kind: $crate::__private::Kind::$kind $(($inner))?,
                flags: 0 $(| $crate::__private::flag::$flag)*,
            }),*],
            $(references: &[$(($referring, <$referred as $crate::ResourceName>::SPEC)),*],)?
            $(well_known: ::core::option::Option::Some($crate::__private::WellKnown::$well_known),)?
            $(index: $index,)?
            $(roles: $roles,)?
            ..$crate::__private::BLANK_TABLE
        }
    };
    ($visibility:vis $table:ident $($description:tt)*) => {
        $visibility static $table: $crate::__private::MessageTable = $crate::__table!($($description)*);
    };
}

/// `Message` for a type and its table. A table that no other refers to needs no name, and then the
/// compiler evaluates it only if it is used.
#[doc(hidden)]
#[macro_export]
macro_rules! __implement {
    ($message:ty; $description:tt) => {
        $crate::__implement!($message = $crate::__table! $description);
    };
    ($message:ty; $description:tt $visibility:vis $table:ident) => {
        $visibility static $table: $crate::__private::MessageTable = $crate::__table! $description;
        $crate::__implement!($message = $table);
    };
    ($message:ty = $($table:tt)*) => {
        impl $crate::Message for $message {
            const TABLE: &'static $crate::__private::MessageTable = &$($table)*;

            #[inline]
            fn wire_length(message: &Self) -> usize {
                $crate::__private::ProstMessage::encoded_len(message)
            }
        }
    };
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
        $message:ty: $($table:ident)* $name:literal $domain:literal [$($holds:ident)*]
        $(well_known $well_known:ident)? $(index $index:literal)? $(roles $roles:literal)?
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
        $crate::__implement! {
            $message;
            (
                $name $domain [$($holds)*] $(well_known $well_known)? $(index $index)? $(roles $roles)? {
                    $($number $field $json "" $shape $(($key))? $kind $(($inner))? [$($flag)*];)*
                    $($(
                        $member_number $member $member_json $oneof
                        Optional $member_kind $(($member_inner))? [$($member_flag)*];
                    )*)*
                }
                $(references { $($referring $referred;)* })?
            )
            $($table)*
        }

        #[allow(deprecated, unused_variables)]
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
