//! The macros that add to a service's tonic client.
//!
//! Committed generated files depend on their syntax, so it may grow but never change.

/// Methods on a tonic client, from rows of `name = tonic_method(Request) routing_function => …;`
/// that end in `Response` for a pager and in `Response, Metadata = OPERATION_TYPE` for an operation.
#[doc(hidden)]
#[macro_export]
macro_rules! __client {
    (
        $module:ident::$client:ident
        pagers { $(
            $(#[$pager_attribute:meta])*
            $pager:ident = $list:ident($list_request:ty) $list_routing:path => $page:ty;
        )* }
        operations { $(
            $(#[$operation_attribute:meta])*
            $operation:ident = $start:ident($start_request:ty) $start_routing:path
                => $response:ty, $metadata:ty = $operation_type:path;
        )* }
    ) => {
        // The bounds are those of tonic's own methods.
        #[allow(dead_code, deprecated)]
        impl<T> $module::$client<T>
        where
            T: $crate::__private::tonic::client::GrpcService<$crate::__private::tonic::body::Body>,
            T::Error: ::core::convert::Into<$crate::__private::tonic::codegen::StdError>,
            T::ResponseBody: $crate::__private::tonic::codegen::Body<Data = $crate::__private::Bytes>
                + ::core::marker::Send
                + 'static,
            <T::ResponseBody as $crate::__private::tonic::codegen::Body>::Error:
                ::core::convert::Into<$crate::__private::tonic::codegen::StdError> + ::core::marker::Send,
        {
            $(
                $(#[$pager_attribute])*
                pub fn $pager<Q: $crate::__private::tonic::IntoRequest<$list_request>>(
                    &self,
                    request: Q,
                ) -> $crate::pager::Pager<
                    $list_request,
                    $page,
                    impl $crate::pager::PageSource<$list_request, $page, Error = $crate::__private::tonic::Status>
                    + use<T, Q>,
                >
                where
                    T: ::core::clone::Clone,
                {
                    $crate::__private::client_pager(
                        ::core::clone::Clone::clone(self),
                        request.into_request(),
                        |mut client: Self, request| async move { Self::$list(&mut client, $list_routing(request)).await },
                    )
                }
            )*
            $(
                $(#[$operation_attribute])*
                pub async fn $operation(
                    &mut self,
                    request: impl $crate::__private::tonic::IntoRequest<$start_request>,
                ) -> ::core::result::Result<
                    $crate::lro::Operation<$response, $metadata>,
                    $crate::__private::tonic::Status,
                > {
                    $operation_type.started(Self::$start(self, $start_routing(request)).await)
                }
            )*
        }
    };
}

/// An `OperationType` for each row of `NAME: Operation = "full.name" Response, "full.name" Metadata;`,
/// which may end in `, "domain"`.
#[doc(hidden)]
#[macro_export]
macro_rules! __operations {
    ($(
        $(#[$attribute:meta])*
        $name:ident: $operation:ty = $response_name:literal $response:ty, $metadata_name:literal $metadata:ty
        $(, $domain:literal)?;
    )*) => {$(
        $(#[$attribute])*
        #[allow(dead_code, deprecated)]
        pub const $name: $crate::lro::OperationType<$response, $metadata, $operation> =
            $crate::lro::OperationType::new($response_name, $metadata_name)$(.in_domain($domain))?;
    )*};
}
