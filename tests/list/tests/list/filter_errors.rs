//! What a bad filter is told.

use list_tests::library::v1::Book;
use prost_aip::Filter;

use crate::assert_refused;

/// In each filter, `§` marks the position to report.
#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (marked, cause) in cases {
        let position = marked.chars().position(|it| it == '§').unwrap() + 1;
        let error = assert_refused(Filter::<Book>::parse(&marked.replace('§', "")), cause);
        assert!(
            error.to_string().starts_with(&format!("at position {position}:")),
            "{marked}: {error}"
        );
        assert!(error.metadata().any(|entry| entry == ("position", &position.to_string())));
        assert_eq!((error.reason(), error.domain()), ("INVALID_FILTER", "library.example.com"));
    }
}

#[test]
fn values_of_the_wrong_type() {
    check(&[
        ("rating = §4.5", "takes an integer"),
        ("rating = §x", "takes an integer"),
        ("rating = §2147483648", "to 2147483647"),
        ("sales = §-1", "from 0 to"),
        ("price = §1e999", "fits a double"),
        ("weight = §1e39", "fits a float"),
        ("in_print = §yes", "true or false"),
        ("state = §active", "did you mean ACTIVE?"),
        ("state = (LOST OR §7)", "STATE_UNSPECIFIED, LOST, ACTIVE"),
        ("state §< ACTIVE", "enums and bools have no <"),
        ("in_print §>= true", "enums and bools have no >="),
        ("create_time > §2024-01-15", "2024-01-15T10:30:00Z"),
        ("create_time > §2024-02-30T00:00:00Z", "RFC 3339"),
        ("create_time > §2024-01-15T10:30:00", "RFC 3339"),
        ("create_time > §2016-12-31T23:59:60Z", "RFC 3339"),
        ("create_time > §2024-01-15T10:30:00.0000000001Z", "RFC 3339"),
        ("create_time > §0000-01-01T00:00:00Z", "RFC 3339"),
        ("loan > §5m", "1.5s"),
        ("loan > §315576000001s", "1.5s"),
        ("title = timestamp(§'2024-01-15T10:30:00Z')", "is not a timestamp"),
        ("pages < §null", "only after = and !="),
    ]);
}

#[test]
fn paths() {
    check(&[
        ("é §titel = x", "did you mean `title`?"),
        ("§book.title = x", "relative to the resource"),
        ("author.§givn_name = x", "did you mean `given_name`?"),
        ("§format = x", "print, ebook_uri"),
        ("tags §= x", "`tags:x`"),
        ("editors.given_name §= Ann", "`editors.given_name:x`"),
        ("editors.§0 = x", "no indexes"),
        ("labels §= x", "`labels:key`"),
        ("author §= x", "`author:*`"),
        ("title.§x = 1", "nothing inside"),
        ("create_time.§seconds = 1", "nothing inside"),
        ("translators.§x:*", "cannot be a key"),
        ("author.§.age = 1", "expected the name"),
        ("§\"title\" = x", "only keys are quoted"),
        ("§secret = x", "INPUT_ONLY"),
        ("§banned", "INPUT_ONLY"),
        ("editors.§password:x", "INPUT_ONLY"),
        ("author:§password", "INPUT_ONLY"),
    ]);
}

#[test]
fn other_languages() {
    check(&[
        ("rating = 1 §and pages = 2", "write AND in capitals"),
        ("state = (LOST §or ACTIVE)", "write OR in capitals"),
        ("§not in_print", "write NOT in capitals"),
        ("rating §== 1", "write `=`"),
        ("rating §<> 1", "write `!=`"),
        ("rating §=> 1", "write `>=`"),
        ("a §&& b", "write AND"),
        ("rating=1§||rating=2", "write OR"),
        ("title = a§, rating = 1", "write AND"),
        ("§!in_print", "write NOT"),
        ("title = §“Dune”", "curly quote"),
        ("§‘Dune’", "curly quote"),
        ("state §IN (LOST)", "`state = (a OR b)`"),
        ("title NOT §LIKE 'D%'", "no LIKE"),
        ("§foo(1)", "unknown function \"foo\""),
        ("title = §lower(x)", "unknown function"),
    ]);
}

#[test]
fn what_would_be_searched_for_by_mistake() {
    check(&[
        ("NOT author.§givn_name", "did you mean `given_name`?"),
        ("§labels.zone", "write `labels.zone:*` to test that it is set, or \"labels.zone\""),
        ("dune §title", "`title:*`"),
        ("-§tags", "`tags:*`"),
        ("§format", "is a oneof"),
        ("§-18", "write `\"-18\"` to search for that, or `NOT 18`"),
        ("dune §-1.5s", "`NOT 1.5s`"),
        ("title §eq oak", "`title = a`"),
        ("name §ne .*instance", "`name != a`"),
        ("rating §lt 3", "`rating < a`"),
        ("rating §GT 3", "`rating > a`"),
        ("author.age §le 3", "`author.age <= a`"),
        ("ratng §ge 3", "`ratng >= a`"),
        ("in_print §eq true", "`in_print = a`"),
        ("in_print §false", "`in_print = false`"),
        ("due_time §IS NULL", "`due_time = null`"),
        ("title §contains oak", "`title : a`"),
        ("title§~oak", "`title = \"a*\"`"),
        ("title §!~ oak", "`title != \"a*\"`"),
        ("rating§≥3", "`rating >= a`"),
        ("rating%20§%3E%203", "`rating > a`"),
        ("rating §&gt; 3", "`rating > a`"),
        ("labels§[env]", "`labels.key = a`"),
        ("state = ACTIVE OR §LOST", "`state = (ACTIVE OR LOST)`"),
        ("labels:§en*", "a key has no wildcards"),
        ("labels.§en* = x", "a key has no wildcards"),
    ]);
    for prose in ["war in peace", "le guin", "ursula le guin", "in_print in space", "a.b", "-1st"] {
        Filter::<Book>::parse(prose).expect(prose);
    }
}

#[test]
fn syntax() {
    check(&[
        ("rating =§", "expected a value"),
        ("title = §AND in_print", "expected a value"),
        ("in_print AND§", "expected a term"),
        ("in_print OR §OR x", "expected a term"),
        ("NOT §NOT in_print", "expected a term"),
        ("(§)", "expected a term"),
        ("§(in_print", "nothing closes this ("),
        ("in_print§)", "closes nothing"),
        ("title = §\"Dune", "nothing closes this \""),
        ("title = \"a§\\b\"", "unknown escape"),
        ("title = \"§\\ud800\"", "unknown escape"),
        ("title = O§'Brien", "quote a value"),
        ("title = a§=b", "quote a value"),
        ("a §- b", "- means NOT"),
        ("§= 1", "expected the name"),
    ]);
}
