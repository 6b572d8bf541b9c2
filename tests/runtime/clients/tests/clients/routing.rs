//! `x-goog-request-params`.

use client_tests::both::routes::v1::{
    explicit_routing as explicit, implicit_routing as implicit, TableRequest,
};
use tonic::Request;

const TABLE: &str = "projects/proj_foo/instances/instance_bar/table/table_baz";
const PROFILE: &str = "profiles/prof_qux";

fn header<T>(request: &Request<T>) -> Option<&str> {
    request.metadata().get("x-goog-request-params").map(|value| value.to_str().unwrap())
}

/// The header with its slashes decoded, or `none`.
pub fn readable<T>(request: &Request<T>) -> String {
    header(request).unwrap_or("none").replace("%2F", "/")
}

fn table(table_name: &str, app_profile_id: &str) -> TableRequest {
    TableRequest { table_name: table_name.into(), app_profile_id: app_profile_id.into() }
}

#[test]
fn the_worked_examples_of_routing_proto_give_the_headers_that_it_states() {
    let request = || table(TABLE, PROFILE);
    let both_ids = "project_id=projects/proj_foo&instance_id=instances/instance_bar";
    for (routed, expected) in [
        (explicit::example1(request()), "app_profile_id=profiles/prof_qux"),
        (explicit::example2(request()), "routing_id=profiles/prof_qux"),
        (explicit::example3a(request()), &format!("table_name={TABLE}")),
        (explicit::example3b(request()), "none"),
        (explicit::example3c(request()), &format!("table_name={TABLE}")),
        (explicit::example4(request()), "routing_id=projects/proj_foo"),
        (explicit::example5(request()), "routing_id=projects/proj_foo/instances/instance_bar"),
        (explicit::example6a(request()), both_ids),
        (explicit::example6b(request()), both_ids),
        (
            explicit::example7(request()),
            "project_id=projects/proj_foo&routing_id=profiles/prof_qux",
        ),
        (explicit::example8(request()), "routing_id=profiles/prof_qux"),
    ] {
        assert_eq!(readable(&routed), expected);
    }
}

/// The example's message says `table/`, where its templates and its stated result need `tables/`.
#[test]
fn the_last_worked_example_gives_its_header_once_its_table_name_is_mended() {
    let mended = explicit::example9(table(&TABLE.replace("/table/", "/tables/"), PROFILE));
    assert_eq!(readable(&mended), "table_location=instances/instance_bar&routing_id=prof_qux");
    assert_eq!(readable(&explicit::example9(table(TABLE, PROFILE))), "routing_id=prof_qux");
}

#[test]
fn the_last_match_wins_and_an_empty_value_is_no_match() {
    assert_eq!(
        readable(&explicit::example5(table("projects/p/tables/t", ""))),
        "routing_id=projects/p"
    );
    assert_eq!(
        readable(&explicit::example8(table("regions/r/tables/t", ""))),
        "routing_id=regions/r"
    );
    assert_eq!(readable(&explicit::example9(table("projects/p", "legacy"))), "routing_id=legacy");
    assert_eq!(readable(&explicit::example6a(table("projects/p/tables/t", ""))), "none");
    assert_eq!(
        readable(&explicit::example6b(table("projects/p/tables/t", ""))),
        "project_id=projects/p"
    );
}

#[test]
fn a_last_double_star_also_takes_what_follows_a_colon() {
    let routed = |name, profile| readable(&explicit::after_literal(table(name, profile)));
    assert_eq!(routed("projects/p/items:batch", ""), "p=projects/p");
    assert_eq!(routed("projects/p:q/items:a/b", ""), "p=projects/p%3Aq");
    assert_eq!(routed("", "profiles/p/items:batch"), "all=profiles/p/items");
    assert_eq!(routed("projects/p/itemsx:batch", "profiles:p/items"), "none");
}

#[test]
fn a_template_matches_whole_segments_of_the_whole_value() {
    for (name, expected) in [
        ("projects/p", "routing_id=projects/p"),
        ("projects/p/", "routing_id=projects/p"),
        ("projects/é/a//b", "routing_id=projects/%C3%A9"),
        ("projects", "none"),
        ("projects/", "none"),
        ("projects//a", "none"),
        ("projectsx/p", "none"),
        ("/projects/p", "none"),
        ("", "none"),
    ] {
        assert_eq!(readable(&explicit::example4(table(name, ""))), expected, "{name}");
    }
    assert_eq!(readable(&explicit::shorthand(table("projects/p", ""))), "project=p");
    assert_eq!(readable(&explicit::shorthand(table("projects/p/more", ""))), "none");
    let bare = "projects/p/instances/i";
    assert_eq!(readable(&explicit::example3a(table(bare, ""))), format!("table_name={bare}"));
}

#[test]
fn explicit_routing_replaces_the_http_variables_and_an_empty_rule_sends_nothing() {
    assert_eq!(readable(&explicit::overriding(table("t", "p"))), "app_profile_id=p");
    assert_eq!(readable(&explicit::silenced(table("t", "p"))), "none");
}

#[test]
fn each_http_variable_is_sent_once_unless_it_is_empty() {
    assert_eq!(readable(&implicit::bindings(table("t", "p"))), "table_name=t&app_profile_id=p");
    assert_eq!(readable(&implicit::bindings(table("", "p"))), "app_profile_id=p");
    assert_eq!(readable(&implicit::bindings(table("", ""))), "none");
    assert_eq!(readable(&implicit::unbound(())), "none");
}

#[test]
fn any_text_stays_one_value() {
    let routed = implicit::bindings(table("a&b=c%2F\r\n é+/-._~", ""));
    assert_eq!(header(&routed), Some("table_name=a%26b%3Dc%252F%0D%0A%20%C3%A9%2B%2F-._~"));
    assert_eq!(header(&explicit::odd_key(table("\"\\\n/v", ""))), Some("a%26b%0A%22=v"));
}

#[test]
fn a_request_keeps_its_message_and_metadata_and_has_one_header() {
    let mut request = implicit::bindings(table("old", ""));
    request.metadata_mut().insert("trace", "1".parse().unwrap());
    request.get_mut().table_name = "new".into();
    let routed = implicit::bindings(request);
    assert_eq!((header(&routed), routed.metadata().len()), (Some("table_name=new"), 2));
    assert_eq!(routed.into_inner(), table("new", ""));
}

#[test]
fn a_stream_is_routed_by_its_first_message() {
    let routed =
        explicit::upload(&table("t", ""), tokio_stream::iter([table("t", ""), table("", "")]));
    assert_eq!(header(&routed), Some("table_name=t"));
}

/// `external` reaches `shared.v1` and wrappers through their encoding, and must agree with `both`.
macro_rules! field_tests {
    ($module:ident) => {
        mod $module {
            use client_tests::both::shared::v1::{target, Target};
            use client_tests::$module::routes::v1::{implicit_routing, node, Node, TableRequest};

            use super::readable;

            fn in_zone() -> Target {
                let place = target::Place { zone: "z".into() };
                Target {
                    payload: vec![0x12; 300],
                    kind: Some(target::Kind::Place(place)),
                    shard: -5,
                }
            }

            #[test]
            fn nested_fields_are_read_through_boxes_options_and_oneofs() {
                let wrap = |next| Node { next: Some(Box::new(next)), ..Node::default() };
                let table = TableRequest { table_name: "t".into(), ..Default::default() };
                let deep = wrap(wrap(Node { r#type: Some("deep".into()), ..Node::default() }));
                let node = Node { source: Some(node::Source::Table(table)), ..deep };
                assert_eq!(
                    readable(&implicit_routing::nested(node)),
                    "next.next.type=deep&table.table_name=t"
                );
                assert_eq!(readable(&implicit_routing::nested(wrap(Node::default()))), "none");
            }

            #[test]
            fn numbers_bools_enums_and_wrappers_are_sent_unless_default() {
                let node = Node {
                    number: -3,
                    flag: true,
                    level: 7,
                    label: Some("l".into()),
                    ..Node::default()
                };
                assert_eq!(
                    readable(&implicit_routing::scalars(node)),
                    "number=-3&flag=true&level=7&label=l"
                );
                assert_eq!(readable(&implicit_routing::scalars(Node::default())), "none");
            }

            #[test]
            fn another_packages_fields_are_read() {
                let named =
                    Target { kind: Some(target::Kind::Resource("r".into())), ..Target::default() };
                assert_eq!(readable(&implicit_routing::foreign(named)), "resource=r");
                assert_eq!(
                    readable(&implicit_routing::foreign(in_zone())),
                    "place.zone=z&shard=-5"
                );
                let node =
                    Node { source: Some(node::Source::Target(in_zone())), ..Node::default() };
                assert_eq!(
                    readable(&implicit_routing::through_foreign(node)),
                    "target.place.zone=z"
                );
            }
        }
    };
}

field_tests!(both);
field_tests!(external);
