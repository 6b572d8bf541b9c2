//! Parsing and building resource names.

use std::collections::{BTreeSet, HashSet};

use conformance::books::v1::{
    BookName, BookNameParts, BookParentName, BookParentNameParts, ShelfName,
};
use conformance::names::v1::{
    CryptoKeyName, FolderName, HubName, HubNameParts, HubParentName, HubParentNameParts,
    PolicyName, PolicyNameParts, PolicyParentName, SessionName, SettingsName, ShadowName,
    TargetName, TopicName, TopicNameParts,
};
use prost_aip::validate_resource_id;

use crate::samples::{NAME, assert_says, invalid};

#[test]
fn ids_are_taken_as_they_are() {
    for (shelf, book) in [("(default)", "a@b.c"), ("A B", "%2F:é"), ("...", "*"), (" s", "b\n")] {
        let text = format!("shelves/{shelf}/books/{book}");
        let name = BookName::parse(&text).unwrap();
        assert_eq!((name.shelf(), name.book(), name.user()), (shelf, book, ""));
        assert_eq!(BookName::new(shelf, book).unwrap(), name);
        assert!(!name.has_wildcard());
    }
}

#[test]
fn a_dash_is_a_wildcard() {
    assert!(BookName::parse("shelves/-/books/b").unwrap().has_wildcard());
    assert!(!BookName::parse("shelves/a-/books/--").unwrap().has_wildcard());
    assert!(PolicyName::parse("anything/-/else").unwrap().has_wildcard());
}

#[test]
fn an_error_shows_the_text_the_patterns_and_the_slip() {
    for (text, slip) in [
        ("/shelves/s/books/b", "leading slash"),
        ("shelves/s/books/b/", "trailing slash"),
        ("shelves//books/b", "empty segment"),
        ("Shelves/s/books/b", "letter case"),
        ("shelves/s", "too short"),
        ("shelves/s/books/b/pages/1", "too many segments"),
        ("", "it is empty"),
        ("shelves/../books/b", "\"..\""),
        (" shelves/s/books/b", "white space"),
        ("//library.example.com/shelves/s/books/b", "parse_full"),
    ] {
        assert!(!BookName::matches(text));
        for words in [
            slip,
            &format!("{text:?}"),
            "shelves/{shelf}/books/{book}",
            "users/{user}/books/{book}",
        ] {
            assert_says(BookName::parse(text), words);
        }
    }
    let error = invalid(BookName::parse("x"));
    assert_eq!((error.reason(), error.domain()), ("INVALID_RESOURCE_NAME", "library.example.com"));
}

#[test]
fn full_names_carry_the_service() {
    let full = "//library.example.com/shelves/s/books/dune";
    assert_eq!(BookName::parse(NAME).unwrap().to_full(), full);
    assert_eq!(BookName::parse_full(full).unwrap(), NAME);
    for wrong in [
        NAME,
        "//other.example.com/shelves/s/books/b",
        "//library.example.com.evil/shelves/s/books/b",
    ] {
        assert_says(BookName::parse_full(wrong), "//library.example.com/");
    }
    assert_says(BookName::parse_full("//library.example.com/shelves/s"), "too short");
}

#[test]
fn every_pattern_has_a_constructor_and_parts() {
    assert_eq!(BookName::TYPE, "library.example.com/Book");
    assert_eq!(BookName::PATTERNS, ["shelves/{shelf}/books/{book}", "users/{user}/books/{book}"]);
    let name = BookName::from_user_book("ann", String::from("dune")).unwrap();
    assert_eq!((name.as_str(), name.pattern()), ("users/ann/books/dune", BookName::PATTERNS[1]));
    assert_eq!((name.user(), name.shelf()), ("ann", ""));
    assert_eq!(name.parts(), BookNameParts::UserBook { user: "ann", book: "dune" });
    assert_eq!(
        BookName::from_shelf_book("s", "dune").unwrap().parts(),
        BookNameParts::ShelfBook { shelf: "s", book: "dune" }
    );
}

#[test]
fn a_later_pattern_with_the_same_variables_is_named_for_its_literals() {
    assert_eq!(HubName::from_project_hub("p", "h").unwrap(), "projects/p/locations/global/hubs/h");
    let later = HubName::from_projects_hubs("p", "h").unwrap();
    assert_eq!(later, "projects/p/hubs/h");
    assert_eq!(later.parts(), HubNameParts::ProjectsHubs { project: "p", hub: "h" });
}

#[test]
fn the_last_variable_of_a_complex_segment_takes_the_rest() {
    let name = TargetName::parse("c/1/targets/2~3~4").unwrap();
    assert_eq!((name.c(), name.feed(), name.item()), ("1", "2", "3~4"));
    assert_eq!(TargetName::new("1", "2", "3~4").unwrap(), name);
    for text in ["c/1/targets/2", "c/1/targets/~3", "c/1/targets/2~", "c/1/targets/2/x~3"] {
        invalid(TargetName::parse(text));
    }
    let mixed = TargetName::parse("c/1/mixed/a-.b_-d._e_").unwrap();
    assert_eq!((mixed.a(), mixed.b(), mixed.d(), mixed.e()), ("a-", "b_", "d.", "e_"));
}

#[test]
fn two_stars_take_the_rest_as_it_is() {
    assert_eq!(FolderName::parse("p/1/folders/a/b/").unwrap().folder(), "a/b/");
    assert_eq!(FolderName::new("1", "a//b").unwrap(), "p/1/folders/a//b");
    for rest in ["", "a/../b", "./a", "a/."] {
        invalid(FolderName::parse(&format!("p/1/folders/{rest}")));
        invalid(FolderName::new("1", rest));
    }
}

#[test]
fn singletons_and_patterns_without_variables() {
    assert_eq!(SettingsName::parse("users/u/settings").unwrap().user(), "u");
    invalid(SettingsName::parse("users/u/settings2"));
    let deleted = TopicName::parse("_deleted-topic_").unwrap();
    assert_eq!((deleted.parts(), deleted.topic()), (TopicNameParts::DeletedTopic, ""));
    assert_eq!(TopicName::from_deleted_topic().parts(), TopicNameParts::DeletedTopic);
    assert_eq!(TopicName::from_deleted_topic(), deleted);
}

#[test]
fn a_star_matches_anything_but_is_tried_last() {
    assert_eq!(PolicyName::parse("a//b/").unwrap().parts(), PolicyNameParts::Other("a//b/"));
    assert_eq!(PolicyName::parse("*").unwrap().parts(), PolicyNameParts::Other("*"));
    assert_eq!(PolicyName::new("x").unwrap().pattern(), "*");
    assert_eq!(PolicyName::parse("projects/p/policies/x").unwrap().policy(), "x");
    invalid(PolicyName::parse(""));
}

#[test]
fn variables_may_be_in_any_case_keywords_or_built_in_names() {
    let key = CryptoKeyName::new("r", "t", "s", "p", "x").unwrap();
    assert_eq!(
        [key.key_ring(), key.r#type(), key.self_(), key.parent_id(), key.pattern_id()],
        ["r", "t", "s", "p", "x"]
    );
    assert_eq!(key.parent(), "keyRings/r/types/t/selves/s/parents/p");
}

#[test]
fn a_constructor_refuses_ids_that_would_not_parse_back() {
    assert_says(BookName::new("a/b", "c"), "{shelf}");
    assert_says(BookName::new("", "c"), "empty");
    assert_says(BookName::new("s", ".."), "{book}");
    assert_says(TargetName::new("1", "2~3", "4"), "\"~\"");
    assert_says(ShadowName::from_zone_left_right("z", "a", "b"), "would parse as");
    let shadowed = ShadowName::from_shadow("s").unwrap();
    assert_eq!(shadowed.parts(), ShadowName::parse("zones/global/shadows/s").unwrap().parts());
}

#[test]
fn a_name_is_at_most_8_kib() {
    let id = "x".repeat(8192 - "shelves/".len());
    assert_eq!(ShelfName::parse(ShelfName::new(&id).unwrap().as_str()).unwrap().shelf(), id);
    assert_says(ShelfName::new(format!("{id}x")), "8192");
    let error = invalid(ShelfName::parse(&format!("shelves/{}", id.repeat(100)))).to_string();
    assert!(error.contains("8 KiB") && error.len() < 400, "{error}");
}

#[test]
fn parents() {
    assert_eq!(BookParentName::PATTERNS, ["shelves/{shelf}", "users/{user}"]);
    assert_eq!(
        BookName::parse(NAME).unwrap().parent().parts(),
        BookParentNameParts::Shelf { shelf: "s" }
    );
    assert_eq!(SettingsName::new("u").unwrap().parent(), "users/u");
    assert_eq!(HubName::new("p", "h").unwrap().parent(), "projects/p/locations/global");
    assert_eq!(TargetName::new("1", "2", "3").unwrap().parent(), "c/1");
    assert_eq!(FolderName::new("1", "a/b/c").unwrap().parent(), "p/1");
    assert_eq!(SessionName::new("i", "r", "s").unwrap().parent(), "i/sessions/r");
    invalid(BookParentName::parse(""));
    assert!(!BookParentName::from_user("u").unwrap().is_root());
}

#[test]
fn the_parent_of_a_top_level_or_star_pattern_is_the_root() {
    assert_eq!(HubName::from_hub("h").unwrap().parent().parts(), HubParentNameParts::Root);
    assert!(HubParentName::parse("").unwrap().is_root());
    assert!(TopicName::from_deleted_topic().parent().is_root());
    assert!(PolicyName::parse("a/b/c/d").unwrap().parent().is_root());
    assert!(PolicyParentName::matches("any/text") && !HubParentName::matches("any/text"));
    assert_eq!(PolicyParentName::new("p").unwrap(), "projects/p");
}

#[test]
fn from_parent_takes_any_name_or_text() {
    let shelf = ShelfName::new("s").unwrap();
    assert_eq!(BookName::from_parent(&shelf, "dune").unwrap(), NAME);
    assert_eq!(BookName::from_parent("users/u", "b").unwrap().user(), "u");
    assert_eq!(SettingsName::from_parent("users/u").unwrap(), "users/u/settings");
    assert_eq!(TargetName::from_parent("c/1", "2", "3").unwrap(), "c/1/targets/2~3");
    assert_eq!(HubName::from_parent("", "h").unwrap(), "hubs/h");
    assert_eq!(HubName::from_parent("projects/p", "h").unwrap(), "projects/p/hubs/h");
    assert_says(BookName::from_parent("racks/r", "b"), "shelves/{shelf}");
    invalid(BookName::from_parent(shelf, "a/b"));
}

#[test]
fn ancestors() {
    let name = BookName::parse(NAME).unwrap();
    assert_eq!(name.ancestor::<ShelfName>().unwrap().shelf(), "s");
    assert_eq!(name.ancestor::<BookName>(), None::<BookName<&str>>);
    assert!(name.ancestor::<PolicyName>().is_none());
    assert!(BookName::from_user_book("u", "b").unwrap().ancestor::<ShelfName>().is_none());
    assert_eq!(
        FolderName::new("1", "a/b/c").unwrap().ancestor::<FolderName>().unwrap().folder(),
        "a/b"
    );
}

#[test]
fn borrowed_names_give_out_the_text_they_borrow() {
    fn ids(text: &str) -> (&str, &str) {
        (BookName::parse(text).unwrap().book(), BookName::parse(text).unwrap().parent().shelf())
    }
    assert_eq!(ids(NAME), ("dune", "s"));
}

#[test]
fn a_name_behaves_as_its_string() {
    let owned: BookName = NAME.parse().unwrap();
    let borrowed = BookName::parse(NAME).unwrap();
    assert_eq!(borrowed.into_owned(), BookName::try_from(NAME.to_owned()).unwrap());
    assert!(owned == borrowed && owned == *NAME && NAME == owned);
    assert_eq!(
        (format!("{owned:>21}"), format!("{owned:?}")),
        (format!(" {NAME}"), format!("{NAME:?}"))
    );
    assert!(HashSet::from([owned.clone()]).contains(NAME));
    let sorted = BTreeSet::from([BookName::from_user_book("a", "a").unwrap(), owned.clone()]);
    assert_eq!(sorted.first(), Some(&owned));
    assert_eq!(String::from(owned), String::from(borrowed));
    invalid(BookName::try_from("x".to_owned()));
}

#[test]
fn serde_reads_and_writes_a_string() {
    let json = serde_json::to_string(&BookName::parse(NAME).unwrap()).unwrap();
    assert_eq!(json, format!("{NAME:?}"));
    assert_eq!(serde_json::from_str::<BookName>(&json).unwrap().book(), "dune");
    assert_eq!(serde_json::from_str::<BookName<&str>>(&json).unwrap().shelf(), "s");
    assert!(
        serde_json::from_str::<BookName>("\"shelves/s\"")
            .unwrap_err()
            .to_string()
            .contains("too short")
    );
}

#[test]
fn the_rule_for_chosen_ids_is_opt_in() {
    for id in ["a", "dune-2", &"a".repeat(63)] {
        validate_resource_id(id).unwrap();
    }
    for (id, rule) in [
        ("", "start"),
        ("2a", "start"),
        ("Dune", "start"),
        ("a_b", "only"),
        ("a-", "hyphen"),
        (&"a".repeat(64), "63"),
    ] {
        assert_says(validate_resource_id(id), rule);
    }
}
