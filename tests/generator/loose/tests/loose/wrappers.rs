//! A resource that a response holds only in passing is not what the RPC acts on.

use prost_aip::{CreateRequest, ReadRequest, UpdateRequest};

use crate::support::{assert_warnings, chosen, implements, mask, plain};

#[test]
fn a_resource_in_passing_gives_a_warning_and_no_helpers() {
    use plain::wrappers::{
        CreateInviteRequest, GetEditorRequest, GetReportRequest, UpdateReportRequest, User,
    };

    assert!(!implements!(GetReportRequest: ReadRequest));
    assert!(implements!(GetEditorRequest: ReadRequest<Resource = User>));
    assert!(!implements!(CreateInviteRequest: CreateRequest));
    assert!(!implements!(UpdateReportRequest: UpdateRequest));
    let expected = [
        ("GetReport", "`custom_method=.wrappers.Press.GetReport`"),
        ("CreateInvite", "`custom_method=.wrappers.Press.CreateInvite`"),
        ("CreateAccount", "`server_id=.wrappers.CreateAccountRequest`"),
        ("UpdateReport", "`author` may be the patch"),
    ];
    assert_warnings(plain::WARNINGS, "wrappers.proto", &expected);
}

#[test]
fn the_options_that_the_warnings_offer_settle_it() {
    use chosen::wrappers::{CreateAccountRequest, GetReportRequest, GetReportResponse, User};

    assert_warnings(chosen::WARNINGS, "wrappers.proto", &[("UpdateReport", "may be the patch")]);
    let mut response = GetReportResponse { author: Some(User::default()), text: "t".into() };
    let request = GetReportRequest { read_mask: Some(mask("text")), ..Default::default() };
    request.apply_read_mask(&mut response).unwrap();
    assert_eq!(response, GetReportResponse { author: None, text: "t".into() });

    let user = CreateAccountRequest::default().into_resource(|| "u".into()).unwrap();
    assert_eq!(user.name, "users/u");
}
