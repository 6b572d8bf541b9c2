//! Stand-ins that tell the user which feature the code of the option `tonic` needs.

#[doc(hidden)]
#[macro_export]
macro_rules! __routing {
    ($($row:tt)*) => {
        ::core::compile_error!(
            "this file was generated with the option `tonic`; \
             add `features = [\"tonic\"]` to prost-aip in Cargo.toml"
        );
    };
}

/// Every service has routing functions, so the error above is already there.
#[doc(hidden)]
#[macro_export]
macro_rules! __client {
    ($($row:tt)*) => {};
}

#[doc(hidden)]
#[macro_export]
macro_rules! __operations {
    ($($row:tt)*) => {};
}
