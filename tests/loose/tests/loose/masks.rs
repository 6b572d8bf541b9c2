//! An Update's mask is obeyed whatever it is called, or there is no `apply_update`.

use prost_aip::prelude::*;
use prost_aip::{Code, UpdateRequest};

use crate::support::plain::masks::{
    BatchUpdateVentsRequest, Fan, UpdateCamelFanRequest, UpdateListedFanRequest,
    UpdateNamedFanRequest, UpdateOwnFanRequest, UpdateShownFanRequest, UpdateTwinFanRequest,
    UpdateVentRequest, Vent,
};
use crate::support::{assert_warnings, implements, mask, plain};

fn patch() -> Fan {
    Fan { speed: 9, tint: "cold".into() }
}

fn updated(request: &impl UpdateRequest<Resource = Fan>) -> Fan {
    let mut stored = Fan { speed: 1, tint: "warm".into() };
    request.apply_update(&mut stored).unwrap();
    stored
}

#[test]
fn a_mask_of_another_name_limits_the_update() {
    let expected = Fan { speed: 9, tint: "warm".into() };
    let named = UpdateNamedFanRequest {
        fan: Some(patch()),
        update_fan_field_mask: Some(mask("speed")),
        response_mask: Some(mask("tint")),
    };
    assert_eq!(updated(&named), expected);
    let camel = UpdateCamelFanRequest { fan: Some(patch()), update_mask: "speed".into() };
    assert_eq!(updated(&camel), expected);
}

#[test]
fn a_mask_for_the_response_does_not() {
    let request = UpdateShownFanRequest { fan: Some(patch()), response_mask: Some(mask("speed")) };
    assert_eq!(updated(&request), patch());
}

#[test]
fn a_mask_that_cannot_be_read_warns() {
    assert!(!implements!(UpdateListedFanRequest: UpdateRequest));
    assert!(!implements!(UpdateOwnFanRequest: UpdateRequest));
    assert!(!implements!(UpdateTwinFanRequest: UpdateRequest));
    let expected = [
        ("UpdateListedFan", "`update_mask` is neither a `FieldMask` nor a string"),
        ("UpdateOwnFan", "`update_mask` is neither a `FieldMask` nor a string"),
        ("UpdateTwinFan", "both `set` and `clear` could be the update mask"),
    ];
    assert_warnings(plain::WARNINGS, "masks.proto", &expected);
}

#[test]
fn a_batch_hands_its_mask_down_or_is_refused() {
    let vent = Some(Vent { name: "vents/v".into(), width: 3 });
    let requests = vec![UpdateVentRequest { vent, mask: None }];
    let batch = BatchUpdateVentsRequest { requests, mask: Some(mask("width")), columns: None };
    assert_eq!(batch.clone().into_requests().unwrap()[0].mask, Some(mask("width")));
    let batch = BatchUpdateVentsRequest { mask: None, columns: Some(mask("width")), ..batch };
    assert_eq!(batch.into_requests().unwrap_err().code(), Code::Internal);
}
