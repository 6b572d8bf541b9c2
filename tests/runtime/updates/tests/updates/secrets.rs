//! `INPUT_ONLY` fields, which a client cannot read and so cannot send back.

use prost_aip::prelude::*;
use prost_aip::{Code, EmptyMask, ListQuery, Mask, PageTokens};
use update_tests::items::login::Method;
use update_tests::items::{
    Connection, Creds, Gateway, GetItemRequest, Item, Keyring, Legacy, ListItemsRequest, Login,
    Person, UpdateGatewayRequest, User, gateway, legacy,
};

use crate::samples::{item, keys, mask, read, request, update, with};

fn creds(user: &str, password: &str) -> Creds {
    Creds { user: user.into(), password: password.into(), ..Creds::default() }
}

fn stored() -> Item {
    item(|it| {
        (it.title, it.token, it.isbn) = ("Old".into(), "token".into(), "isbn".into());
        (it.creds, it.keys) = (Some(creds("ann", "old")), keys("a/1/x b/2/y"));
    })
}

fn narrowed(paths: &str, patch: &Item, allowed: &Mask<Item>) -> [Mask<Item>; 3] {
    let own = request(paths, patch).effective_mask(EmptyMask::Populated).unwrap();
    [own.narrow_to(allowed), own.intersection(allowed), allowed.intersection(&own)]
}

#[test]
fn narrowing_a_mask_names_nothing_that_the_client_only_reached() {
    let allowed = mask!(Item: title, token, isbn, creds.password);
    let patch = item(|it| (it.title, it.creds) = ("New".into(), Some(creds("bob", ""))));
    for mask in narrowed("*", &patch, &allowed) {
        assert_eq!(mask.paths(), ["title"]);
        assert_eq!(
            with(&stored(), |it| mask.update(it, &patch).unwrap()),
            with(&stored(), |it| it.title = "New".into())
        );
    }
    // A mask that was parsed knows no patch, but still does not name them.
    let mask = allowed.intersection(&Mask::parse("*").unwrap());
    assert_eq!(
        with(&stored(), |it| mask.update(it, &patch).unwrap()),
        with(&stored(), |it| it.title = "New".into())
    );
}

#[test]
fn narrow_to_does_not_care_where_the_masks_came_from() {
    let alike = |mask: Mask<Item>| [Mask::parse(&mask.to_string()).unwrap(), mask];
    let token_after =
        |mask: Mask<Item>| with(&stored(), |it| mask.update(it, &Item::default()).unwrap()).token;
    for (named, reached) in alike(mask!(Item: token)).iter().zip(&alike(Mask::all())) {
        for allowed in alike(mask!(Item: token)) {
            assert_eq!(token_after(reached.narrow_to(&allowed)), "token");
        }
        for allowed in alike(Mask::all()) {
            assert_eq!(token_after(named.narrow_to(&allowed)), "");
        }
    }
}

#[test]
fn a_narrowed_mask_still_writes_what_was_sent_or_named() {
    let patch = item(|it| it.token = "new".into());
    for mask in narrowed("*", &patch, &mask!(Item: token)) {
        assert_eq!(with(&stored(), |it| mask.update(it, &patch).unwrap()).token, "new");
    }
    for mask in narrowed("token,creds.password", &item(|_| {}), &mask!(Item: token, creds)) {
        let after = with(&stored(), |it| mask.update(it, &item(|_| {})).unwrap());
        assert_eq!((after.token.as_str(), after.creds), ("", Some(creds("ann", ""))));
    }
}

#[test]
fn a_path_names_its_field_even_beside_its_parent() {
    let patch = item(|it| it.creds = Some(creds("bob", "")));
    assert_eq!(update(&stored(), "creds", &patch).unwrap().creds, Some(creds("bob", "old")));
    for paths in ["creds,creds.password", "creds.password,creds"] {
        assert_eq!(update(&stored(), paths, &patch).unwrap().creds, patch.creds);
        assert_eq!(Mask::<Item>::parse(paths).unwrap().paths(), ["creds", "creds.password"]);
    }
    let patch = read(&stored(), |_| {});
    assert_eq!(update(&stored(), "keys,keys.*.material", &patch).unwrap().keys, keys("a//x b//y"));
}

#[test]
fn a_stored_secret_fills_a_required_field() {
    let user =
        |login: &str, password: &str| User { login: login.into(), password: password.into() };
    let login = Some(Login { method: Some(Method::Password("p".into())) });
    let stored =
        item(|it| (it.users, it.login) = (vec![user("ann", "a"), user("bob", "b")], login));
    for paths in ["*", "users,login", "users.*.login,login.secret_ref"] {
        assert_eq!(update(&stored, paths, &read(&stored, |_| {})).as_ref(), Ok(&stored), "{paths}");
        request(paths, &read(&stored, |_| {})).validate_request().unwrap();
    }

    let added = read(&stored, |it| it.users.insert(0, user("cy", "")));
    assert_eq!(
        update(&stored, "users", &added),
        Err("REQUIRED_FIELD_MISSING users[0].password".into())
    );
    let cleared = update(&stored, "login.password", &read(&stored, |_| {}));
    assert_eq!(cleared, Err("REQUIRED_FIELD_MISSING login.password login.secret_ref".into()));
}

#[test]
fn a_path_to_an_output_only_field_displaces_no_member_of_a_oneof() {
    let login = |method| item(|it| it.login = Some(Login { method: Some(method) }));
    let (stored, patch) =
        (login(Method::Password("p".into())), login(Method::Keyring(Keyring::default())));
    for paths in ["login.keyring.main.fingerprint", "login.keyring.spare.k.fingerprint"] {
        assert_eq!(update(&stored, paths, &patch).as_ref(), Ok(&stored), "{paths}");
    }
    assert_eq!(update(&stored, "login.keyring.main.id", &patch), Ok(patch));
}

#[test]
fn a_servers_wildcard_goes_by_position_unless_that_would_move_a_protected_value() {
    let fill = |nicks: [&str; 2], ranked| {
        let readers = nicks.map(|nick| Person { email: "e".into(), nick: nick.into() }).into();
        item(|it| (it.readers, it.ranked_keys) = (readers, keys(ranked)))
    };
    let (stored, patch) = (fill(["a", "b"], "a/1 b/2"), fill(["b", "a"], "b a"));
    for mask in narrowed("*", &patch, &Mask::parse("readers.*.nick,ranked_keys.*.id").unwrap()) {
        assert_eq!(
            with(&stored, |it| mask.update(it, &patch).unwrap()),
            fill(["b", "a"], "a/1 b/2")
        );
    }
}

#[test]
fn a_read_mask_does_not_show_which_secrets_exist() {
    let holding = |key: &str| {
        item(|it| {
            it.creds =
                Some(Creds { secrets: [(key.into(), "s".into())].into(), ..creds("ann", "") });
        })
    };
    let read_mask = Some(mask("name,creds.secrets.aws"));
    let get = GetItemRequest { name: "items/i".into(), read_mask: read_mask.clone() };
    let list = ListItemsRequest { read_mask, ..ListItemsRequest::default() };
    let list = ListQuery::new(&list, &PageTokens::new([7; 32])).unwrap();
    for stored in [holding("aws"), holding("gcp")] {
        assert_eq!(with(&stored, |it| get.apply_read_mask(it).unwrap()), item(|_| {}));
        assert_eq!(list.respond([stored]).unwrap().items, [item(|_| {})]);
    }
}

#[test]
fn a_message_that_proto2_requires_counts_as_left_out_if_it_is_empty() {
    let pair = |user: &str| legacy::Pair { user: Some(user.into()) };
    let before = Legacy { title: None, login: pair("ann"), maker: pair("bob") };
    let (mut stored, patch) =
        (before.clone(), Legacy { title: Some("T".into()), ..Legacy::default() });
    Mask::all().update(&mut stored, &patch).unwrap();
    assert_eq!(stored, Legacy { title: patch.title.clone(), ..before });
    mask!(Legacy: login).update(&mut stored, &patch).unwrap();
    assert_eq!(stored.login.user, None);
}

#[test]
fn a_cleared_message_can_be_written_back_with_the_empty_one_that_proto2_requires() {
    let gateway = |route| Gateway { name: Some("g".into()), route };
    let apply = |route, stored: &mut Gateway| {
        UpdateGatewayRequest { gateway: Some(gateway(route)), update_mask: Some(mask("route")) }
            .apply_update(stored)
            .unwrap()
    };
    let left = gateway::Route { password: Some("p".into()), ..gateway::Route::default() };
    let owner = legacy::Pair { user: Some("ann".into()) };
    let mut stored =
        gateway(Some(gateway::Route { owner, host: Some("h".into()), ..left.clone() }));
    assert!(apply(None, &mut stored));
    assert!(!apply(Some(gateway::Route::default()), &mut stored));
    assert!(!apply(None, &mut stored));
    assert_eq!(stored.route, Some(left));
}

#[test]
fn a_stale_etag_is_aborted_where_only_the_stored_message_excuses_the_patch() {
    let connection = Some(Connection { password: "p".into(), ..Connection::default() });
    let mut stored = item(|it| (it.connection, it.etag) = (connection, "new".into()));
    let stale = request("*", &read(&stored, |it| it.etag = "old".into()));
    assert_eq!(stale.apply_update(&mut stored).unwrap_err().code(), Code::Aborted);
    stored.connection = None;
    assert_eq!(stale.apply_update(&mut stored).unwrap_err().code(), Code::InvalidArgument);
}
