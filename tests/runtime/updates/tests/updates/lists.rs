//! Which stored element each element of a patch stands for.

use prost_aip::Mask;
use update_tests::items::{Creds, Item, Part, Person};

use crate::samples::{item, keys, read, update, with};

#[track_caller]
fn check_ranked(stored: &str, sent: &str, expected: Result<&str, &str>) {
    let ranked = |text| item(|it| it.ranked_keys = keys(text));
    let expected = expected.map(ranked).map_err(String::from);
    assert_eq!(update(&ranked(stored), "ranked_keys", &ranked(sent)), expected);
}

fn unordered(text: &str) -> Item {
    item(|it| it.keys = keys(text))
}

#[test]
fn an_unordered_list_in_another_order_is_no_change() {
    let stored = item(|it| (it.keys, it.fixed_keys) = (keys("a/1/x b/2/y"), keys("c/3/z d/4/w")));
    let reversed = read(&stored, |it| {
        it.keys.reverse();
        it.fixed_keys.reverse();
    });
    for paths in ["keys,fixed_keys", "*", "keys.*.id,fixed_keys.*.id"] {
        assert_eq!(update(&stored, paths, &reversed).as_ref(), Ok(&stored), "{paths}");
    }
    let shorter = read(&stored, |it| it.fixed_keys.truncate(1));
    assert_eq!(update(&stored, "fixed_keys", &shorter), Err("IMMUTABLE_FIELD fixed_keys".into()));
}

#[test]
fn an_empty_message_tells_two_elements_apart() {
    let mut stored = unordered("a/1 a/2");
    stored.keys[0].creds = Some(Creds::default());
    assert_eq!(update(&stored, "keys", &read(&stored, |it| it.keys.reverse())), Ok(stored));
}

#[test]
fn adding_removing_or_moving_an_element_spares_the_others() {
    let stored = "a/1/x b/2/y c/3/z";
    check_ranked(stored, "c//z b//y a//x", Ok("c/3/z b/2/y a/1/x"));
    check_ranked(stored, "c a", Ok("c/3/z a/1/x"));
    check_ranked(stored, "d/4/forged a b c", Ok("d/4 a/1/x b/2/y c/3/z"));
    check_ranked(stored, "a b//y/edited c", Ok("a/1/x b///edited c/3/z"));
}

#[test]
fn a_secret_that_is_sent_wins() {
    check_ranked("a/1/x b/2/y", "b/new a", Ok("b/new/y a/1/x"));
}

#[test]
fn each_stored_element_pairs_once() {
    check_ranked("a/1/x", "a a", Ok("a/1/x a"));
    check_ranked("a/1/x", "a a//x", Ok("a a/1/x"));
    check_ranked("a/1/x a/2/y", "a//y a//x", Ok("a/2/y a/1/x"));
    check_ranked("a/1 b/2 a/3", "b a a", Ok("b/2 a/1 a/3"));
}

#[test]
fn output_only_values_that_point_to_two_elements_pair_the_same_way_each_time() {
    let (mut stored, mut sent) = (unordered("a/1/x a/2/y"), unordered("a//x a b"));
    (stored.keys[1].region, sent.keys[0].region) = ("eu".into(), "eu".into());
    let first = update(&stored, "keys", &sent).unwrap();
    for _ in 0..20 {
        assert_eq!(update(&stored, "keys", &sent).as_ref(), Ok(&first));
    }
}

#[test]
fn a_stale_output_only_value_swaps_no_secrets() {
    let stored = "a/1/ready a/2/ready";
    check_ranked(stored, "a//pending a//ready", Ok(stored));
    check_ranked(stored, "a//pending b a//ready", Ok("a/1/ready b a/2/ready"));
    check_ranked("a//ready a//ready", "a//pending a//ready", Ok("a//ready a//ready"));
    // The same request once more.
    check_ranked("a a/2", "a//forged a/2", Ok("a a/2"));
}

#[test]
fn an_added_look_alike_is_the_one_that_brings_a_secret() {
    check_ranked("a/old", "a/new a", Ok("a/new a/old"));
    check_ranked("a/1 a/2", "a a/new a", Ok("a/1 a/new a/2"));
    check_ranked("a/old/x", "a a/new/x", Ok("a a/new/x"));
    // They may share a protected value.
    check_ranked("a/old/x", "a/new/x a//x", Ok("a/new a/old/x"));
    check_ranked("a/1/x a/2/y", "a/new/x a//x a/3/y", Ok("a/new a/1/x a/3/y"));
    check_ranked("a/1/x a/2", "a/new a a/3/x", Ok("a/new a/2 a/3/x"));
    // None is added here, so the first replaces its secret.
    check_ranked("a/1 a/2 b", "a/new a", Ok("a/new a/2"));
}

#[test]
fn a_wildcard_knows_an_edited_element_by_what_it_still_shares() {
    let stored = unordered("a/1/x/m b/2/y/n");
    for (paths, sent, expected) in [
        ("keys.*.material", "b/4/y a/3/x", "a/3/x/m b/4/y/n"),
        ("keys.*.material", "b/4 a/3", "a/3/x/m b/4/y/n"),
        ("keys.*.id,keys.*.material", "d/4/y c/3/x", "c/3/x/m d/4/y/n"),
        ("keys.*.id,keys.*.note", "b///p a///o", "a/1/x/o b/2/y/p"),
        // Nothing tells these apart but their order.
        ("keys.*.id", "c d", "c/1/x/m d/2/y/n"),
    ] {
        assert_eq!(update(&stored, paths, &unordered(sent)), Ok(unordered(expected)), "{sent}");
    }
}

#[test]
fn a_path_may_end_at_each_element() {
    let fill = |nick: &str, score| {
        let reader = Person { email: "e".into(), nick: nick.into() };
        item(|it| (it.readers, it.scores) = (vec![reader], vec![1, score]))
    };
    for paths in ["readers.*.*,scores.*.value", "readers.*.*,scores.*.*"] {
        assert_eq!(update(&fill("a", 2), paths, &fill("b", 0)), Ok(fill("b", 0)), "{paths}");
        assert_eq!(update(&fill("a", 2), paths, &fill("a", 2)), Ok(fill("a", 2)), "{paths}");
        let mask = Mask::parse(&format!("name,{paths}")).unwrap();
        assert_eq!(with(&fill("a", 2), |it| mask.project(it)), fill("a", 2), "{paths}");
        assert_eq!(mask.paths(), ["name", "readers.*.*", "scores.*.*"]);
    }
}

#[test]
fn removing_one_of_several_look_alikes_must_say_which() {
    check_ranked("a/1 a/2", "a", Err("UNPAIRED_ELEMENTS ranked_keys"));
    check_ranked("a/1/x a/2/y", "a", Err("UNPAIRED_ELEMENTS ranked_keys"));
    check_ranked("a/1/x a/2/y", "a//y", Ok("a/2/y"));
    check_ranked("a/1 a/2", "a/2", Ok("a/2"));
    check_ranked("a/1 a/1", "a", Ok("a/1"));
    check_ranked("a/1 a/2 b/3", "b", Ok("b/3"));
}

#[test]
fn a_wildcard_finds_the_elements_of_an_unordered_list() {
    let stored = unordered("a/1/x/n b/2/y/n a/3");
    // The client read only the ids.
    for sent in ["a b a", "b a a"] {
        assert_eq!(update(&stored, "keys.*.id", &unordered(sent)).as_ref(), Ok(&stored), "{sent}");
    }
    let renamed = update(&stored, "keys.*.id", &unordered("a c a"));
    assert_eq!(renamed, Ok(unordered("a/1/x/n c/2/y/n a/3")));
    let rotated = update(&stored, "keys.*.material", &unordered("b/5/y/n a/6 a/4/x/n"));
    assert_eq!(rotated, Ok(unordered("a/4/x/n b/5/y/n a/6")));
}

#[test]
fn a_wildcard_pairs_elements_so_an_immutable_field_cannot_change() {
    let parts = |serial: &str| {
        let part = Part { serial: serial.into(), ..Part::default() };
        item(|it| (it.parts, it.parts_by_slot) = (vec![part.clone()], [("k".into(), part)].into()))
    };
    let refusal = |paths| update(&parts("A"), paths, &parts("B")).unwrap_err();
    assert_eq!(refusal("parts.*.serial"), "IMMUTABLE_FIELD parts[0].serial");
    assert_eq!(refusal("parts_by_slot.*.serial"), "IMMUTABLE_FIELD parts_by_slot[\"k\"].serial");
    let cleared = update(&parts("A"), "parts,parts.*.serial", &parts(""));
    assert_eq!(cleared, Err("IMMUTABLE_FIELD parts[0].serial".into()));
    // Without it, one element goes and another comes.
    assert_eq!(update(&parts("A"), "parts", &parts("B")).unwrap().parts, parts("B").parts);
}
