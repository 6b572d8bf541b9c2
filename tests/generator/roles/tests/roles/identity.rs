//! What identifies the thing that an Update acts on is never taken from the patch.

use prost_aip::prelude::*;
use prost_aip::{EmptyMask, Mask};

use crate::support::mask;
use crate::support::odd::{
    Node, PatchNodeRequest, Pod, Rule, UpdateNodeRequest, UpdatePodRequest, UpdateRuleRequest, pod,
};

fn rule(name: &str, text: &str, secret: &str) -> Rule {
    Rule { name: name.into(), text: text.into(), secret: secret.into() }
}

fn node(id: &str, account_id: &str, title: &str) -> Node {
    Node { id: id.into(), account_id: account_id.into(), title: title.into() }
}

fn update_rule(patch: Rule, paths: &str) -> UpdateRuleRequest {
    UpdateRuleRequest {
        name: "rules/a".into(),
        rule: Some(patch),
        update_mask: mask(paths),
        allow_missing: true,
    }
}

#[test]
fn the_field_for_the_target_stays() {
    for (name, paths) in [("rules/b", ""), ("rules/b", "name,text"), ("rules/b", "*"), ("", "*")] {
        let request = update_rule(rule(name, "new", ""), paths);
        let mut stored = rule("rules/a", "old", "kept");
        assert!(request.apply_update(&mut stored).unwrap());
        assert_eq!(stored, rule("rules/a", "new", "kept"), "{paths}");

        let mut stored = rule("rules/a", "old", "kept");
        let narrowed =
            request.effective_mask(EmptyMask::Replace).unwrap().intersection(&Mask::all());
        narrowed.update(&mut stored, &rule(name, "new", "")).unwrap();
        assert_eq!(stored, rule("rules/a", "new", "kept"), "{paths}");
    }
    let mut stored = rule("rules/a", "old", "kept");
    assert!(!update_rule(rule("rules/b", "", ""), "name").apply_update(&mut stored).unwrap());
    assert!(update_rule(Rule::default(), "secret").apply_update(&mut stored).unwrap());
    assert_eq!(stored, rule("rules/a", "old", ""));
}

#[test]
fn an_upsert_is_named_by_its_target() {
    let created = update_rule(rule("rules/b", "new", ""), "").into_missing_resource().unwrap();
    assert_eq!(created, rule("rules/a", "new", ""));
}

#[test]
fn each_rpc_keeps_what_its_own_path_binds() {
    let patch = Some(node("2", "b", "new"));
    let mut stored = node("1", "a", "old");
    UpdateNodeRequest { node: patch.clone(), update_mask: None }.apply_update(&mut stored).unwrap();
    assert_eq!(stored, node("1", "a", "new"));

    let request = PatchNodeRequest { node_id: "1".into(), node: patch, update_mask: mask("*") };
    assert_eq!(request.plan_update(Some(stored)).unwrap().into_resource(), node("1", "b", "new"));
}

#[test]
fn a_key_inside_a_message_stays_when_that_is_replaced() {
    let pod = |key, note: &str| Pod {
        meta: Some(pod::Meta { key, note: note.into() }),
        image: "i".into(),
    };
    for (patch, note) in [(pod(2, "new"), "new"), (Pod { meta: None, ..pod(0, "") }, "")] {
        let mut stored = pod(1, "old");
        UpdatePodRequest { pod: Some(patch) }.apply_update(&mut stored).unwrap();
        assert_eq!(stored, pod(1, note));
    }
}

#[test]
fn a_diff_acts_on_the_old_one() {
    let old = node("1", "a", "old");
    assert_eq!(UpdateNodeRequest::from_diff(&old, node("2", "b", "old")), None);
    let request = PatchNodeRequest::from_diff(&old, node("2", "a", "new")).unwrap();
    let expected = PatchNodeRequest {
        node_id: "1".into(),
        node: Some(node("1", "a", "new")),
        update_mask: mask("title"),
    };
    assert_eq!(request, expected);
}

#[test]
fn of_two_paths_the_one_that_the_request_takes_counts() {
    use crate::support::odd::{UpdateUserRequest, User};
    let user = |uid: &str, email: &str| User { uid: uid.into(), email: email.into() };
    let request = |uid: &str, email: &str| UpdateUserRequest {
        uid: uid.into(),
        email: email.into(),
        user: Some(user("x", "new")),
        allow_missing: true,
    };
    for (request, email) in [(request("u", ""), "new"), (request("", "old"), "old")] {
        let mut stored = user("u", "old");
        request.apply_update(&mut stored).unwrap();
        assert_eq!(stored, user("u", email));
    }
    assert_eq!(request("u", "").into_missing_resource().unwrap(), user("u", "new"));
    assert_eq!(request("u", "").plan_update(None).unwrap().into_resource(), user("u", "new"));
}

#[test]
fn a_key_stays_in_a_oneof_in_a_twin_message_and_by_the_option() {
    use crate::support::odd::{Door, UpdateDoorRequest, door};
    let door = |label, cut, colour: &str, serial: &str| Door {
        label: Some(label),
        key: Some(door::Key { cut, colour: colour.into() }),
        serial: serial.into(),
    };
    let id = || door::Label::Id("1".into());
    let mut stored = door(id(), 1, "red", "s");
    let patch = door(door::Label::Alias("z".into()), 2, "blue", "t");
    UpdateDoorRequest { door: Some(patch), key: None }.apply_update(&mut stored).unwrap();
    assert_eq!(stored, door(id(), 1, "blue", "s"));
}
