//! A flat Update is no update of one of its fields.

use prost_aip::{Message as _, UpdateRequest};

use crate::support::plain::updates::{
    Bulb, UpdateAtticRequest, UpdateBulbRequest, UpdateDoorRequest, UpdateHallRequest,
    UpdateLampRequest, UpdateLightingRequest, UpdatePorchRequest, UpdateRoomRequest,
    UpdateSpareBulbRequest,
};
use crate::support::{assert_warnings, chosen, implements, mask, plain};

#[test]
fn a_flat_request_has_no_update_helpers_and_its_masks_pass() {
    assert!(!implements!(UpdateRoomRequest: UpdateRequest));
    assert!(!implements!(UpdateHallRequest: UpdateRequest));
    assert!(!implements!(UpdateAtticRequest: UpdateRequest));
    let update_mask = Some(mask("color,bulb.watts"));
    UpdateRoomRequest { update_mask, ..Default::default() }.validate_request().unwrap();
    let (update_mask, keeper) =
        (Some(mask("color,keeper")), Some(plain::updates::Keeper::default()));
    UpdateHallRequest { update_mask, keeper, ..Default::default() }.validate_request().unwrap();
}

#[test]
fn a_name_a_binding_or_the_response_marks_a_patch() {
    fn updated(request: &impl UpdateRequest<Resource = Bulb>) -> Bulb {
        let mut stored = Bulb { watts: 40, tint: "warm".into() };
        request.apply_update(&mut stored).unwrap();
        stored
    }
    let bulb = || Some(Bulb { watts: 9, tint: "cold".into() });
    let watts = || Some(mask("watts"));
    for stored in [
        updated(&UpdateBulbRequest { bulb: bulb(), update_mask: watts(), ..Default::default() }),
        updated(&UpdatePorchRequest { light: bulb(), update_mask: watts(), ..Default::default() }),
        updated(&UpdateLightingRequest {
            bulb: bulb(),
            update_mask: watts(),
            ..Default::default()
        }),
    ] {
        assert_eq!(stored, Bulb { watts: 9, tint: "warm".into() });
    }
}

#[test]
fn a_resource_is_the_patch_if_nothing_else_says_what_to_update() {
    use plain::updates::{Keeper, UpdateProfileRequest};

    assert!(implements!(UpdateProfileRequest: UpdateRequest<Resource = Keeper>));
}

#[test]
fn an_unclear_request_warns() {
    assert!(!implements!(UpdateLampRequest: UpdateRequest));
    assert!(!implements!(UpdateDoorRequest: UpdateRequest));
    assert!(!implements!(UpdateSpareBulbRequest: UpdateRequest));
    let expected = [
        ("UpdateHall", "`keeper` may be the patch"),
        ("UpdateLamp", "`update_patch=.updates.UpdateLampRequest.bulb`"),
        ("UpdateDoor", "`custom_method=.updates.Rooms.UpdateDoor`"),
        ("UpdateSpareBulb", "`bulb` may be the patch"),
        ("UpdateStove", "`wanted` may be the patch"),
    ];
    assert_warnings(plain::WARNINGS, "updates.proto", &expected);
}

#[test]
fn the_options_that_the_warnings_offer_settle_it() {
    use chosen::updates::{Bulb, Keeper, UpdateDoorRequest, UpdateLampRequest};

    let left =
        ["UpdateHall", "UpdateSpareBulb", "UpdateStove"].map(|rpc| (rpc, "may be the patch"));
    assert_warnings(chosen::WARNINGS, "updates.proto", &left);
    let bulb = Some(Bulb { watts: 9, tint: "cold".into() });
    let request =
        UpdateLampRequest { bulb, update_mask: Some(mask("watts")), ..Default::default() };
    let mut stored = Bulb::default();
    request.apply_update(&mut stored).unwrap();
    assert_eq!(stored, Bulb { watts: 9, ..Bulb::default() });

    let (update_mask, keeper) = (Some(mask("keeper")), Some(Keeper::default()));
    UpdateDoorRequest { update_mask, keeper, ..Default::default() }.validate_request().unwrap();
}
