//! The generator's indexes lead the runtime to every field.

use prost_aip::prelude::*;
use prost_aip::{Mask, Message, store};

use crate::support::wide::Wide;

#[test]
fn every_name_is_found_and_no_other() {
    let fields = Wide::TABLE.fields;
    assert_eq!(fields.len(), 605);
    for (index, field) in fields.iter().enumerate() {
        for name in [field.name, field.json_name] {
            assert_eq!(Mask::<Wide>::parse(name).unwrap().paths(), [field.name]);
            // Each refusal looks for the nearest of all the names, so the place of the slip takes turns.
            let at = index % name.len();
            let slip = format!("{}Q{}", &name[..at], &name[at + 1..]);
            assert!(Mask::<Wide>::parse(&slip).is_err(), "{slip}");
        }
    }
    assert_eq!(mask!(Wide: x, xy, zyx).paths(), ["x", "xy", "xyz"]);
}

#[test]
fn a_role_is_found_past_the_255th_field() {
    let wide = Wide { validate_only: true, ..Wide::default() }.with_request_id();
    assert!(store::is_validate_only(&wide) && wide.request_id.len() == 36);
}
