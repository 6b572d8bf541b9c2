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
fn slips_that_would_be_searched_for() {
    check(&[
        ("NOT §in_prnt", "did you mean `in_print`?"),
        ("NOT §IN_PRINT", "did you mean `in_print`?"),
        ("-§inPrnt", "did you mean `in_print`?"),
        ("NOT §autor.verified", "did you mean `author`?"),
        ("NOT §book.in_print", "relative to the resource"),
        ("in_print §FALSE", "`in_print = false`"),
        ("extra.\"a b\" §eq 1", "`extra.\"a b\" = a`"),
        ("extra.é §gt 1", "`extra.é > a`"),
        ("translators.'1'.verified §eq true", "`translators.'1'.verified = a`"),
        ("rating%20§eq%203", "`rating = a`"),
        ("rating+§eq+3", "`rating = a`"),
        ("rating§≧3", "`rating >= a`"),
        ("rating§&ge;3", "`rating >= a`"),
        ("rating = 1 OR §2", "`rating = (a OR 2)`"),
        ("price != 1 AND §2.5", "`price != (a AND 2.5)`"),
        ("state != ACTIVE AND §LOST", "`state != (ACTIVE AND LOST)`"),
        ("NOT state = ACTIVE OR §LOST", "`NOT state = (ACTIVE OR LOST)`"),
    ]);
    let searches = [
        "imprint",
        "in_sprint_one",
        "book.pdf",
        "label.png",
        "\"in_prnt\"",
        "rating = 5 AND 1984",
        "rating > 3 OR 1984",
        "rating = 5 OR \"1984\"",
        "state = ACTIVE AND LOST",
        "c++ in+depth",
    ];
    for search in searches {
        Filter::<Book>::parse(search).expect(search);
    }
}

#[test]
fn advice_keeps_a_negation() {
    check(&[
        ("due_time §IS NOT NULL", "`NOT due_time = null`"),
        ("in_print §is true", "`in_print = a`"),
        ("state NOT §IN (LOST)", "`NOT state = (a OR b)`"),
        ("title NOT §LIKE 'D%'", "`NOT title = \"a*\"`"),
        ("title§!:oak", "`NOT title : a`"),
    ]);
}

#[test]
fn a_byte_order_mark_is_no_part_of_the_first_word() {
    for text in ["", "in_print", "dune", "rating > 3"] {
        let marked = Filter::<Book>::parse(&format!("\u{feff}{text}")).unwrap();
        assert_eq!(marked.expr(), Filter::<Book>::parse(text).unwrap().expr());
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
