//! The macro that makes a service's routing functions.
//!
//! Committed generated files depend on its syntax, so it may grow but never change.

/// A function for each row of `name(Request) { "key" [steps] "before" "variable" "after"; … }`.
///
/// The template is optional. A step is a place (see `__place`), or, last and inside a message under
/// `extern_path`, `{Scalar: field numbers}`. `name[Request]` is for a client-streaming RPC.
#[doc(hidden)]
#[macro_export]
macro_rules! __routing {
    ($($(#[$attribute:meta])* $name:ident $request:tt $parameters:tt)*) => {
        $($crate::__routing_function! { $(#[$attribute])* $name $request $parameters })*
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __routing_function {
    ($(#[$attribute:meta])* $name:ident[$request:ty] $parameters:tt) => {
        $(#[$attribute])*
        #[allow(dead_code, deprecated)]
        pub fn $name<S: $crate::__private::tonic::IntoStreamingRequest<Message = $request>>(
            first: &$request,
            stream: S,
        ) -> $crate::__private::tonic::Request<S::Stream> {
            $crate::__routing_function!(@header first $parameters).attach(stream.into_streaming_request())
        }
    };
    ($(#[$attribute:meta])* $name:ident($request:ty) $parameters:tt) => {
        $(#[$attribute])*
        #[allow(dead_code, deprecated)]
        pub fn $name(
            request: impl $crate::__private::tonic::IntoRequest<$request>,
        ) -> $crate::__private::tonic::Request<$request> {
            let request = request.into_request();
            let message = request.get_ref();
            $crate::__routing_function!(@header message $parameters).attach(request)
        }
    };
    (@header $message:ident {}) => {{
        let _ = $message;
        $crate::__private::Header::default()
    }};
    (@header $message:ident { $($key:literal [$($step:tt)+] $($part:literal)*;)+ }) => {{
        let mut header = $crate::__private::Header::default();
        $($crate::__routing_function!(@walk $message [$($step)+] header $key $($part)*);)+
        header
    }};
    (@walk $message:ident [{ $scalar:ty: $($number:literal)+ }] $($pair:tt)+) => {
        if let ::core::option::Option::Some(value) =
            &$crate::__private::encoded_field::<$scalar>($message, &[$($number),+])
        {
            $crate::__routing_function!(@walk value [] $($pair)+);
        }
    };
    (@walk $message:ident [$place:tt $($step:tt)*] $($pair:tt)+) => {
        if let ::core::option::Option::Some(value) = $crate::__place!(get $message $place) {
            $crate::__routing_function!(@walk value [$($step)*] $($pair)+);
        }
    };
    (@walk $value:ident [] $header:ident $key:literal) => {
        $header.add($key, $value, ::core::option::Option::None)
    };
    (@walk $value:ident [] $header:ident $key:literal $($part:literal)+) => {
        $header.add($key, $value, ::core::option::Option::Some(&[$($part),+]))
    };
}
