//! An Update's mask is obeyed whatever it is called, or there is no `apply_update`.

use prost_aip::prelude::*;
use prost_aip::{Code, UpdateRequest};

use crate::support::plain::masks::{
    BatchUpdateVentsRequest, Fan, Manner, UpdateCamelFanRequest, UpdateExportRequest,
    UpdateKeptFanRequest, UpdateListedFanRequest, UpdateNamedFanRequest, UpdateNestedFanRequest,
    UpdateOwnFanRequest, UpdateResultRequest, UpdateRivalFanRequest, UpdateShownFanRequest,
    UpdateSpecifiedFanRequest, UpdateTextFanRequest, UpdateTwinFanRequest, UpdateVentRequest,
    UpdateViewRequest, UpdateWiredFanRequest, Vent,
};
use crate::support::{assert_warnings, chosen, implements, mask, plain};

const UNSHARED: [(&str, &str); 4] = [
    ("columns", "`UpdateVentRequest` cannot take it"),
    ("field_mask", "`UpdateVentRequest` cannot take it"),
    ("update_fields", "`UpdateVentRequest` cannot take it"),
    ("manner", "`UpdateVentRequest` cannot take it"),
];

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
    let specified = UpdateSpecifiedFanRequest {
        updated_fields: Some(patch()),
        field_mask: Some(mask("speed")),
    };
    assert_eq!(updated(&specified), expected);
}

#[test]
fn a_mask_for_the_response_does_not() {
    let request = UpdateShownFanRequest { fan: Some(patch()), response_mask: Some(mask("speed")) };
    assert_eq!(updated(&request), patch());
}

#[test]
fn a_read_word_in_the_name_of_the_patch_does_not_hide_the_mask() {
    let request = UpdateViewRequest { view: Some(patch()), view_update_mask: Some(mask("speed")) };
    assert_eq!(updated(&request), Fan { speed: 9, tint: "warm".into() });
}

#[test]
fn fields_that_only_sound_like_a_mask_are_left_alone() {
    let wired = UpdateWiredFanRequest {
        fan: Some(patch()),
        subnet_mask: "255.0.0.0".into(),
        fields: [("air".into(), "dry".into())].into(),
        mask: 7,
        returned_fields: Some(mask("speed")),
    };
    assert_eq!(updated(&wired), patch());
    assert!(!implements!(UpdateExportRequest: UpdateRequest));
    let flat = UpdateExportRequest { columns: Some(mask("price")), ..Default::default() };
    flat.validate_request().unwrap();
}

#[test]
fn a_mask_that_is_in_doubt_warns() {
    assert!(!implements!(UpdateListedFanRequest: UpdateRequest));
    assert!(!implements!(UpdateOwnFanRequest: UpdateRequest));
    assert!(!implements!(UpdateTwinFanRequest: UpdateRequest));
    assert!(!implements!(UpdateKeptFanRequest: UpdateRequest));
    assert!(!implements!(UpdateTextFanRequest: UpdateRequest));
    assert!(!implements!(UpdateNestedFanRequest: UpdateRequest));
    assert!(!implements!(UpdateRivalFanRequest: UpdateRequest));
    assert!(!implements!(UpdateResultRequest: UpdateRequest));
    let expected = [
        ("UpdateListedFan", "`update_mask` may hold the update mask, but is not a single"),
        ("UpdateOwnFan", "`custom_method=.masks.Fans.UpdateOwnFan`"),
        ("UpdateTwinFan", "both `set` and `clear` could be the update mask"),
        ("UpdateKeptFan", "`no_update_mask=.masks.UpdateKeptFanRequest`"),
        ("UpdateTextFan", "`update_mask=.masks.UpdateTextFanRequest.update_fields`"),
        ("UpdateNestedFan", "both `manner` and `field_mask`"),
        ("UpdateRivalFan", "`update_mask=.masks.UpdateRivalFanRequest.write_mask`"),
        ("UpdateRoutedFan", "`paths` may hold the update mask"),
        ("UpdateFan", "`dirty_fields` may be the update mask"),
        ("UpdateResult", "`result_mask` may be the update mask"),
    ];
    assert_warnings(plain::WARNINGS, "masks.proto", &[&expected[..], &UNSHARED].concat());
}

#[test]
fn the_options_settle_it() {
    use chosen::masks::{Fan, UpdateKeptFanRequest, UpdateRivalFanRequest, UpdateTextFanRequest};

    fn tint_after(request: &impl UpdateRequest<Resource = Fan>) -> String {
        let mut stored = Fan { speed: 1, tint: "warm".into() };
        assert!(request.apply_update(&mut stored).unwrap() && stored.speed == 9);
        stored.tint
    }
    let fan = Some(Fan { speed: 9, tint: "cold".into() });
    let text = UpdateTextFanRequest { fan: fan.clone(), update_fields: "speed".into() };
    assert_eq!(tint_after(&text), "warm");
    let (field_mask, write_mask) = ("tint".into(), Some(mask("speed")));
    assert_eq!(
        tint_after(&UpdateRivalFanRequest { fan: fan.clone(), field_mask, write_mask }),
        "warm"
    );
    assert_eq!(
        tint_after(&UpdateKeptFanRequest { kept_fan: fan, kept_fields: Some(mask("speed")) }),
        "cold"
    );
    assert_warnings(chosen::WARNINGS, "masks.proto", &UNSHARED);
}

#[test]
fn a_batch_hands_its_mask_down_or_is_refused() {
    let vent = Some(Vent { name: "vents/v".into(), width: 3 });
    let requests = vec![UpdateVentRequest { vent, mask: None }];
    let batch = || BatchUpdateVentsRequest { requests: requests.clone(), ..Default::default() };
    let width = || Some(mask("width"));
    for batch in [
        BatchUpdateVentsRequest { mask: width(), ..batch() },
        BatchUpdateVentsRequest { update_mask: width(), ..batch() },
    ] {
        assert_eq!(batch.into_requests().unwrap()[0].mask, width());
    }
    for batch in [
        BatchUpdateVentsRequest { columns: width(), ..batch() },
        BatchUpdateVentsRequest { field_mask: vec!["width".into()], ..batch() },
        BatchUpdateVentsRequest { update_fields: vec!["width".into()], ..batch() },
        BatchUpdateVentsRequest { manner: Some(Manner { update_mask: width() }), ..batch() },
    ] {
        assert_eq!(batch.into_requests().unwrap_err().code(), Code::Internal);
    }
}
