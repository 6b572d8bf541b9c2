//! The macros that make messages paged.
//!
//! Committed generated files depend on their syntax, so it may grow but never change.

/// `PagedRequest`, from the places (see `__place`) of the token and of `skip`, and its errors' domain.
#[doc(hidden)]
#[macro_export]
macro_rules! __paged_request {
    ($request:ty { token $token:tt $(skip $skip:tt)? $(domain($domain:literal))? }) => {
        #[allow(deprecated)]
        impl $crate::PagedRequest for $request {
            $(const DOMAIN: &'static str = $domain;)?

            #[inline]
            fn token(request: &Self) -> &[u8] {
                $crate::__private::TokenField::read($crate::__place!(get request $token))
            }

            #[inline]
            fn continue_at(request: &mut Self, token: &[u8]) -> ::core::option::Option<()> {
                let token = $crate::__private::TokenField::from_token(token)?;
                $($crate::__place!(clear request $skip);)?
                $crate::__place!(set request $token token);
                ::core::option::Option::Some(())
            }
        }
    };
}

/// `PagedResponse`, from the places of the token and of the total, and the names of the lists.
#[doc(hidden)]
#[macro_export]
macro_rules! __paged_response {
    ($response:ty {
        token $token:tt items($items:ident: $item:ty)
        $(total $total:tt)? $(unreachable($($unreachable:ident)+))?
    }) => {
        #[allow(deprecated)]
        impl $crate::PagedResponse for $response {
            type Item = $item;

            #[inline]
            fn next_token(response: &Self) -> &[u8] {
                $crate::__private::TokenField::read($crate::__place!(get response $token))
            }

            #[inline]
            fn into_items(response: Self) -> ::std::vec::Vec<$item> {
                $crate::__private::ItemsField::into_items(response.$items)
            }

            $(fn total(response: &Self) -> ::core::option::Option<i64> {
                $crate::__private::total($crate::__place!(get response $total)?)
            })?

            $(fn each_unreachable(response: &Self, visit: &mut dyn ::core::ops::FnMut(&str)) {
                $(for name in &response.$unreachable {
                    visit(name);
                })+
            })?
        }
    };
}

/// Gets, sets or clears a single field without tables. Its place is `(field)`, `(field?)` if prost
/// holds it in an `Option`, or `(oneof: Enum::Variant)`.
#[doc(hidden)]
#[macro_export]
macro_rules! __place {
    (get $message:ident ($field:ident)) => {
        ::core::option::Option::Some(&$message.$field)
    };
    (get $message:ident ($field:ident?)) => {
        $message.$field.as_ref()
    };
    (get $message:ident ($oneof:ident: $variant:path)) => {
        match &$message.$oneof {
            ::core::option::Option::Some($variant(value)) => ::core::option::Option::Some(value),
            _ => ::core::option::Option::None,
        }
    };
    (set $message:ident ($field:ident) $value:ident) => {
        $message.$field = $value
    };
    (set $message:ident ($field:ident?) $value:ident) => {
        $message.$field = ::core::option::Option::Some($value)
    };
    (set $message:ident ($oneof:ident: $variant:path) $value:ident) => {
        $message.$oneof = ::core::option::Option::Some($variant($value))
    };
    (clear $message:ident ($field:ident $(?)?)) => {
        $message.$field = ::core::default::Default::default()
    };
    (clear $message:ident ($oneof:ident: $variant:path)) => {
        if let ::core::option::Option::Some($variant(_)) = $message.$oneof {
            $message.$oneof = ::core::option::Option::None;
        }
    };
}
