//! What a request must hold, and what its errors say.

use prost_aip::prelude::*;
use prost_aip::{Code, Mask};
use prost_types::FieldMask;
use update_tests::items::{
    Connection, CreateAccountRequest, CreateItemRequest, CreateMemberRequest, Draft, Export, Item,
    Member, Order, Part, Person, UpdateItemRequest, UpdateMemberRequest, UpdateOrderRequest,
};

use crate::samples::{item, mask, refusal, request, update, with};

fn person(email: &str, nick: &str) -> Person {
    Person { email: email.into(), nick: nick.into() }
}

#[test]
fn an_update_that_creates_a_message_fills_its_required_fields() {
    let fill = |email| {
        item(|it| {
            (it.owner, it.people) =
                (Some(person(email, "n")), [("k".into(), person(email, "n"))].into());
        })
    };
    let empty = item(|_| {});
    for paths in ["owner", "owner.nick", ""] {
        let patch = item(|it| it.owner = Some(person("", "n")));
        let error = request(paths, &patch).apply_update(&mut empty.clone()).unwrap_err();
        assert_eq!(refusal(&error), "REQUIRED_FIELD_MISSING owner.email", "{paths}");
    }
    // The email is sent, but the mask leaves it behind.
    let refused = update(&empty, "owner.nick,people.k.nick", &fill("e"));
    assert_eq!(refused, Err("REQUIRED_FIELD_MISSING owner.email people[\"k\"].email".into()));
    assert_eq!(update(&fill("e"), "owner.nick,people.k.nick", &fill("")), Ok(fill("e")));
}

#[test]
fn clearing_a_message_excuses_nothing_in_a_protected_one_that_stays() {
    let connection = |host: &str, contact| {
        let connection =
            Connection { host: host.into(), contact: Some(contact), ..Connection::default() };
        item(|it| it.connection = Some(connection))
    };
    let clear = |paths| update(&connection("h", person("e", "n")), paths, &item(|_| {}));
    let refused = Err("REQUIRED_FIELD_MISSING connection.contact.email".into());
    assert_eq!(clear("connection,connection.contact.email"), refused);
    assert_eq!(clear("connection,connection.contact.nick"), Ok(connection("", person("e", ""))));
    assert_eq!(clear("connection,connection.contact"), Ok(item(|_| {})));
}

#[test]
fn a_request_that_is_held_as_data_lacks_only_what_such_a_request_may() {
    let member = |name: &str, email: &str| Some(Member { name: name.into(), email: email.into() });
    let draft = |created, patch| {
        let create = Some(CreateMemberRequest { member: created, member_id: "m".into() });
        let update = Some(UpdateMemberRequest { member: patch, update_mask: None });
        item(|it| it.draft = Some(Draft { create, update }))
    };
    let stored = draft(member("members/m", "e"), member("members/m", "e"));
    let partial = draft(member("", "e"), member("members/m", ""));
    partial.validate_request().unwrap();
    assert_eq!(update(&stored, "draft", &partial), Ok(partial));
    for (patch, missing) in [
        (draft(None, None), "draft.create.member draft.update.member"),
        (draft(member("", ""), member("members/m", "")), "draft.create.member.email"),
    ] {
        assert_eq!(
            update(&stored, "draft", &patch),
            Err(format!("REQUIRED_FIELD_MISSING {missing}"))
        );
    }
}

#[test]
fn a_required_mask_needs_a_path_whatever_else_is_named() {
    let export = |columns| item(|it| it.export = Some(Export { columns: Some(columns) }));
    for paths in ["export", "export.columns", "export.columns,isbn"] {
        for blank in [FieldMask::default(), mask(" ")] {
            let refused = update(&export(mask("title")), paths, &export(blank));
            assert_eq!(refused, Err("REQUIRED_FIELD_MISSING export.columns".into()), "{paths}");
        }
    }
}

#[test]
fn a_blank_path_counts_as_none() {
    let (stored, patch) = (item(|it| it.rating = 3), item(|it| it.title = "New".into()));
    let after = with(&stored, |it| assert!(request(" ,", &patch).apply_update(it).unwrap()));
    assert_eq!((after.title.as_str(), after.rating), ("New", 3));
}

#[test]
fn a_create_without_its_resource_is_validated_as_an_empty_one() {
    let request = CreateAccountRequest { account: None, account_id: "a".into() };
    let error = request.into_resource(String::new).unwrap_err();
    assert_eq!(refusal(&error), "REQUIRED_FIELD_MISSING account.email");
}

#[test]
fn an_update_without_its_resource_says_so() {
    let request = UpdateItemRequest { item: None, update_mask: Some(mask("title")) };
    let error = request.target_name().unwrap_err();
    assert!(error.to_string().contains("the resource is missing"), "{error}");
    assert_eq!(
        request.apply_update(&mut item(|_| {})).unwrap_err().reason(),
        "REQUIRED_FIELD_MISSING"
    );
}

#[test]
fn a_mask_is_checked_without_a_patch_too() {
    let request = |paths| UpdateOrderRequest {
        name: "orders/o".into(),
        update_mask: Some(mask(paths)),
        ..Default::default()
    };
    assert_eq!(
        refusal(&request("nope").validate_request().unwrap_err()),
        "INVALID_FIELD_MASK update_mask"
    );
    request("total").validate_request().unwrap();
}

#[test]
fn advice_on_a_path_is_a_valid_path() {
    let error = Mask::<Order>::parse("order.totl").unwrap_err().to_string();
    assert!(error.contains("\"total\"") && !error.contains("write \"totl\""), "{error}");
}

#[test]
fn an_etag_for_a_resource_without_one_is_the_servers_fault() {
    let mut stored = Order { name: "orders/o".into(), total: 1 };
    let request =
        UpdateOrderRequest { name: stored.name.clone(), etag: "e".into(), ..Default::default() };
    for error in
        [request.check_etag(&stored).unwrap_err(), request.apply_update(&mut stored).unwrap_err()]
    {
        assert_eq!((error.code(), error.reason()), (Code::Internal, "RESOURCE_WITHOUT_ETAG"));
        assert!(error.to_string().contains("no `etag` field"), "{error}");
    }
}

#[test]
fn references_inside_the_resource_are_checked_where_they_would_be_written() {
    let part = Part { order: "bad".into(), ..Part::default() };
    let bad = Item {
        name: "bad".into(),
        order: "bad".into(),
        last_order: "bad".into(),
        parts: vec![Part::default(), part.clone()],
        parts_by_slot: [("k".into(), part)].into(),
        ..Item::default()
    };
    let all = "INVALID_RESOURCE_NAME parts[1].order parts_by_slot[\"k\"].order order";
    let create = CreateItemRequest { item: Some(bad.clone()), item_id: "i".into() };
    create.validate_references().unwrap();
    assert_eq!(refusal(&create.validate_nested_references().unwrap_err()), all);

    let check =
        |paths| request(paths, &bad).validate_nested_references().map_err(|it| refusal(&it));
    assert_eq!(check("*"), Err(all.into()));
    assert_eq!(check(""), Err(all.into()));
    assert_eq!(check("parts.*.order"), Err("INVALID_RESOURCE_NAME parts[1].order".into()));
    assert_eq!(check("title,last_order,parts.*.serial,parts_by_slot.other"), Ok(()));
}
