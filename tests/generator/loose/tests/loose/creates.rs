//! A caller's id is used, or there is no helper.

use prost_aip::CreateRequest;
use prost_aip::Message as _;

use crate::support::plain::creates::{
    AccessBadge, Chair, CreateAccessBadgeRequest, CreateChairRequest, CreateDeskRequest,
    CreateLockerRequest, CreateMemberRequest, CreateSpareDeskRequest, CreateTeamRequest,
    CreateTicketRequest, CreateZoneRequest, Desk, Locker, Member,
};
use crate::support::{assert_warnings, blamed, chosen, implements, plain};

fn new_id() -> String {
    "new".to_owned()
}

fn desk(parent: &str, id: &str) -> CreateDeskRequest {
    let desk = Some(Desk { floor: "2".into(), ..Desk::default() });
    CreateDeskRequest { parent: parent.into(), id: id.into(), desk }
}

#[test]
fn a_parent_that_is_no_part_of_the_name_is_left_out_but_still_required() {
    assert_eq!(desk("firms/f", "d").into_resource(new_id).unwrap().name, "desks/d");
    assert_eq!(desk("firms/f", "").into_resource(new_id).unwrap().name, "desks/new");
    assert_eq!(blamed(&desk("", "d").into_resource(new_id).unwrap_err()), ["parent"]);
}

#[test]
fn a_resource_that_is_left_out_is_validated_as_an_empty_one() {
    let request = CreateDeskRequest { desk: None, ..desk("firms/f", "d") };
    assert_eq!(blamed(&request.into_resource(new_id).unwrap_err()), ["desk.floor"]);
    let request = CreateMemberRequest { parent: "teams/t".into(), ..Default::default() };
    assert_eq!(blamed(&request.into_resource(new_id).unwrap_err()), ["member"]);
    let badge = CreateAccessBadgeRequest::default().into_resource(new_id).unwrap();
    assert_eq!(badge, AccessBadge { name: "badges/new".into() });
}

#[test]
fn the_pattern_says_which_field_is_the_id() {
    let request = CreateAccessBadgeRequest { badge_id: "b".into(), ..Default::default() };
    assert_eq!(request.into_resource(new_id).unwrap().name, "badges/b");

    let create = |login: &str| {
        let member = Some(Member { login: login.into(), ..Member::default() });
        CreateMemberRequest { parent: "teams/t".into(), member, ..Default::default() }
            .into_resource(new_id)
    };
    assert_eq!(create("ada").unwrap().name, "teams/t/members/ada");
    assert_eq!(create("").unwrap().name, "teams/t/members/new");
    assert_eq!(blamed(&create("a/b").unwrap_err()), ["member.login"]);
}

#[test]
fn an_id_in_camel_case_is_used() {
    let request = CreateSpareDeskRequest { desk: desk("", "").desk, desk_id: "d".into() };
    assert_eq!(request.into_resource(new_id).unwrap().name, "desks/d");
}

#[test]
fn an_id_inside_the_resource_names_it_only_if_it_is_the_callers() {
    let locker = Some(Locker { id: "mine".into(), ..Locker::default() });
    assert_eq!(CreateLockerRequest { locker }.into_resource(new_id).unwrap().name, "lockers/mine");

    let chair = Some(Chair { id: "mine".into(), ..Chair::default() });
    let made = CreateChairRequest { chair }.into_resource(new_id).unwrap();
    assert_eq!(made, Chair { name: "chairs/new".into(), id: "mine".into() });

    let chair = Some(chosen::creates::Chair { id: "mine".into(), ..Default::default() });
    let made = chosen::creates::CreateChairRequest { chair }.into_resource(new_id).unwrap();
    assert_eq!(made.name, "chairs/mine");
}

#[test]
fn a_field_that_may_be_the_id_warns() {
    assert!(implements!(CreateDeskRequest: CreateRequest));
    assert!(!implements!(CreateTeamRequest: CreateRequest));
    assert!(!implements!(CreateZoneRequest: CreateRequest));
    assert!(!implements!(CreateTicketRequest: CreateRequest));
    let expected = [
        ("CreateTeam", "`create_id=.creates.CreateTeamRequest.team_email`"),
        ("CreateZone", "`create_id=.creates.CreateZoneRequest.zone.name`"),
        ("CreateTicket", "`server_id=.creates.CreateTicketRequest`"),
        ("CreateChair", "`create_id=.creates.CreateChairRequest.chair.id`"),
        ("CreateTeamDesk", "`id` may hold the id of the new resource, so there is no"),
    ];
    assert_warnings(plain::WARNINGS, "creates.proto", &expected);
}

#[test]
fn the_options_that_the_warnings_offer_settle_it() {
    use chosen::creates::{
        CreateTeamRequest, CreateTicketRequest, CreateZoneRequest, Ticket, Zone,
    };

    assert_warnings(chosen::WARNINGS, "creates.proto", &[("CreateTeamDesk", "may hold the id")]);
    let request = CreateTeamRequest { team: None, team_email: "a@b.test".into() };
    assert_eq!(request.into_resource(new_id).unwrap().name, "teams/a@b.test");

    let ticket = Some(Ticket { id: "mine".into(), ..Ticket::default() });
    let request = CreateTicketRequest { ticket, trace_id: "t".into() };
    request.validate_request().unwrap();
    assert_eq!(request.into_resource(new_id).unwrap().name, "tickets/new");

    let create = |name: &str| {
        CreateZoneRequest { parent: "sites/s".into(), zone: Some(Zone { name: name.into() }) }
            .into_resource(new_id)
    };
    for name in ["z", "sites/s/zones/z"] {
        assert_eq!(create(name).unwrap().name, "sites/s/zones/z");
    }
    for name in
        ["sites/other/zones/z", "sites/s2/zones/z", "sites/s/desks/z", "zones/z", "sites/s/"]
    {
        assert_eq!(blamed(&create(name).unwrap_err()), ["zone.name"], "{name}");
    }
}
