//! An order that parses is antisymmetric.
#![no_main]

use conformance::kinds::v1::Plain;
use prost_aip::OrderBy;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(order) = OrderBy::<Plain>::parse(text) else { return };
    let empty = Plain::default();
    let other = Plain {
        one_double: f64::NAN,
        maybe_int32: Some(0),
        child: Some(Box::default()),
        time: Some(prost_types::Timestamp::default()),
        ..Plain::default()
    };
    assert!(order.keys().len() <= 32 && order.compare(&other, &other).is_eq());
    assert_eq!(order.compare(&empty, &other), order.compare(&other, &empty).reverse());
});
