//! What filters mean.

use list_tests::foreign;
use list_tests::library::v1::Book;
use list_tests::library::v1::book::{Format, State};
use list_tests::people::v1::Author;
use prost_aip::filter::{Comparator, Expr, Literal, Segment, Test};
use prost_aip::{Filter, QueryFields, mask};
use prost_types::{Duration, Struct, Timestamp, Value};

use crate::{assert_refused, recode};

fn dune() -> Book {
    let author = |name: &str| Author { given_name: name.into(), ..Author::default() };
    let inner = [("b", Value::from(2)), ("text", "2".into()), ("yes", true.into())];
    let inner = inner.map(|(key, value)| (key.to_owned(), value));
    let null = prost_types::value::Kind::NullValue(0).into();
    let extra =
        [("a".into(), std::collections::BTreeMap::from(inner).into()), ("none".into(), null)];
    Book {
        name: "shelves/s/books/b".into(),
        title: "Dune".into(),
        secret: "hidden".into(),
        rating: 4,
        in_print: true,
        state: State::Active.into(),
        author: Some(author("Frank")),
        editors: vec![author("Bob"), author("Ann")],
        tags: vec!["classic".into(), "scifi".into(), "5*".into()],
        labels: [("env", "prod"), ("a.b", "x"), ("blank", "")]
            .map(|(key, value)| (key.to_owned(), value.to_owned()))
            .into(),
        format: Some(Format::EbookUri("by Frank Herbert, É".into())),
        extra: Some(Struct { fields: extra.into() }),
        loan: Some(Duration { seconds: 1, nanos: 500_000_000 }),
        // 2024-01-15T14:30:01Z
        create_time: Some(Timestamp { seconds: 1_705_329_001, nanos: 0 }),
        price: 20.0,
        weight: Some(0.1),
        sales: u64::MAX,
        edition: Some(0),
        translators: [(-7, author("Michel"))].into(),
        ..Book::default()
    }
}

#[track_caller]
fn check(book: &Book, holding: &[&str], failing: &[&str]) {
    for (filters, expected) in [(holding, true), (failing, false)] {
        for text in filters {
            assert_eq!(Filter::parse(text).expect(text).matches(book), expected, "{text}");
            let foreign: foreign::Book = recode(book);
            assert_eq!(Filter::parse(text).unwrap().matches(&foreign), expected, "foreign {text}");
        }
    }
}

#[test]
fn or_binds_tighter_than_and() {
    check(
        &dune(),
        &[
            "",
            " ",
            "rating = 4 AND rating = 2 OR in_print",
            "(rating = 1 AND rating = 2) OR in_print",
        ],
        &["rating = 1 AND rating = 2 OR in_print", "rating = 1 rating = 2 OR in_print"],
    );
    check(
        &dune(),
        &["NOT rating = 1 in_print", "NOT(NOT(in_print))"],
        &["-(rating=4 OR rating=1)"],
    );
}

#[test]
fn numbers_and_bools() {
    check(
        &dune(),
        &["rating>-3", "( rating = 4 )", "price < 2.5e3", "in_print = true", "weight = 0.1"],
        &["rating < 4", "price != 20", "in_print = false", "sales < 18446744073709551615"],
    );
    check(&dune(), &["rating = (-3 OR 4)", "rating:4", "edition = 0", "edition.value <= 0"], &[]);
    check(&dune(), &["in_print", "inPrint", "-author.verified"], &["-in_print", "NOT in_print"]);
}

#[test]
fn nan_equals_itself_and_has_no_order() {
    let book = Book { price: f64::NAN, ..dune() };
    check(&book, &["price = NaN", "price != 1"], &["price > 1", "price <= 1", "price >= NaN"]);
    check(&dune(), &["price != NaN", "price < Infinity"], &["price < NaN", "price = NaN"]);
}

#[test]
fn enums_by_name() {
    check(
        &dune(),
        &["state = ACTIVE", "state = \"ACTIVE\"", "state = (ACTIVE OR LOST)", "state = (NOT LOST)"],
        &["state = LOST", "state != ACTIVE", "state = (ACTIVE AND LOST)", "state = (-ACTIVE)"],
    );
}

#[test]
fn times_and_durations() {
    check(
        &dune(),
        &[
            "create_time > \"2024-01-15T10:30:00-04:00\"",
            "create_time > 2024-01-15T10:30:00-04:00",
            "createTime = timestamp(\"2024-01-15T14:30:01Z\")",
            "create_time < 9999-12-31T23:59:59.999999999Z",
            "loan >= 1.5s",
            "loan > duration('-1.6s')",
        ],
        &["create_time > 2024-01-15T10:30:01-04:00", "loan > 1.5s", "loan = 1.05s"],
    );
}

#[test]
fn wildcards() {
    check(
        &dune(),
        &["title = \"Du*\"", "title = \"*une\"", "title = D*n*", "title = *", "tags:\"5\\*\""],
        &[
            "title != \"D*e\"",
            "title = du*",
            "title = \"Du\\*\"",
            "title = Dun*une",
            "title = *n*u*",
        ],
    );
    check(&dune(), &["title > \"D*\"", "title = 'D\\u0075ne'"], &["title < \"D*\""]);
}

#[test]
fn wildcards_after_has_and_in_searches_take_the_whole_value_in_any_case() {
    check(
        &dune(),
        &["title:D*", "title:\"dU*\"", "title:*UN*", "title:*e", "title:d*N*E", "title:\"*\""],
        &["title:un*", "title:*un", "title:dun*une", "title:\"Du\\*\"", "title:*n*u*"],
    );
    check(&dune(), &["\"dun*\"", "BY*herbert*", "*"], &["frank*", "\"dun\\*\"", "*é"]);
    check(&Book { title: "5* Inn".into(), ..dune() }, &["title:\"5\\*\"", "\"5\\* i*\""], &[]);
}

#[test]
fn a_lone_path_tests_a_bool_in_a_struct() {
    check(&dune(), &["extra.a.yes", "NOT extra.cold"], &["extra.a.b", "-extra.a.yes"]);
    check(&dune(), &["NOT \"labels.zone\"", "-example.com", "NOT 18"], &["\"-18\"", "-\"un\""]);
}

#[test]
fn etag_is_searched_only_if_the_server_asks() {
    let book = Book { etag: "zq".into(), ..dune() };
    check(&book, &["etag:zq"], &["zq", "z*"]);
    let fields = QueryFields::all().with_searched(mask!(Book: etag));
    assert!(Filter::parse_with("zq", &fields).unwrap().matches(&book));
}

#[test]
fn text_is_found_wherever_it_lies() {
    for length in [1, 2, 33, 64, 1500, 60_000] {
        let part = "a".repeat(length - 1) + "b";
        let filter = Filter::<Book>::parse(&format!("title:{part}")).unwrap();
        let matches = |title| filter.matches(&Book { title, ..Book::default() });
        for before in (0..200).filter(|_| length < 100).chain([0, 2047, 4000, 140_000]) {
            let start = "A".repeat(before + length - 1);
            assert!(matches(format!("{start}Bc")), "{length} {before}");
            assert!(matches(format!("{start}B")) && !matches(start), "{length} {before}");
        }
    }
}

#[test]
fn has() {
    check(&dune(), &["title:dune", "title:UN", "author.given_name:ran"], &["ebook_uri:é"]);
    check(
        &dune(),
        &["tags:scifi", "tags:sci*", "editors.given_name:Ann", "tags:(classic AND scifi)"],
        &["tags:sci", "tags:SCIFI", "editors.given_name:An", "tags:(classic AND new)"],
    );
    check(
        &dune(),
        &[
            "labels:env",
            "labels.env:*",
            "labels:blank",
            "labels.blank:*",
            "translators:-7",
            "extra:a",
        ],
        &["labels:prod", "labels.other:*", "translators:7", "extra:b"],
    );
}

#[test]
fn keys() {
    check(
        &dune(),
        &[
            "labels.env:prod",
            "labels.\"a.b\" = x",
            "labels.`a.b` = x",
            "translators.-7.given_name:mi",
        ],
        &["labels.env:pro", "labels.ENV = prod"],
    );
    check(
        &dune(),
        &["extra.a.b > 1", "extra.a.text = \"2\"", "extra.a.yes = true", "extra.a.b != \"2\""],
        &["extra.a.b > 2", "extra.a.text = 2", "extra.a.b < \"3\"", "extra.a.b.c:*"],
    );
    check(&dune(), &["extra.none = null"], &["extra.none:*", "extra.none != 1"]);
}

#[test]
fn presence() {
    let present = ["author:*", "tags:*", "title:*", "edition:*", "author:given_name"];
    check(&dune(), &present, &["print:*", "title = null", "pages != null"]);
    check(&Book::default(), &["pages = null", "author.given_name = null"], &present);
    check(&Book { pages: Some(0), ..Book::default() }, &["pages:*"], &["pages = null", "rating:*"]);
}

#[test]
fn what_is_unset_fails_every_comparison() {
    for text in ["author.given_name != \"x\"", "pages != 1", "labels.env != x", "subtitle != x*"] {
        check(&Book::default(), &[&format!("NOT {text}")], &[text]);
    }
}

#[test]
fn bare_words_search_top_level_strings() {
    check(
        &dune(),
        &["dune", "DUN", "\"frank herbert\"", "herbert dune", "-arrakis", "shelves/s"],
        &["\"herbert frank\"", "scifi", "hidden", "\"in_print\"", "\"and\""],
    );
}

#[test]
fn a_server_narrows_the_fields() {
    let fields = QueryFields::all().with_filtered(mask!(Book: title, labels["env"], editors));
    let matches = |text, fields| Filter::parse_with(text, fields).map(|it| it.matches(&dune()));
    for text in ["title:du", "labels:env", "editors.given_name:Ann", "dune", "-herbert"] {
        assert_eq!(matches(text, &fields), Ok(true), "{text}");
    }
    for text in ["rating = 4", "in_print", "labels:*", "labels:blank", "pages = null"] {
        assert_refused(matches(text, &fields), "it can by editors, labels.env, title");
    }
    let fields = fields.clone().with_searched(mask!(Book: ebook_uri));
    assert_eq!(matches("herbert -dune", &fields), Ok(true));
    let fields = fields.clone().with_searched(prost_aip::Mask::default());
    assert_refused(matches("dune", &fields), "cannot search");
}

#[test]
fn a_mask_over_a_map_covers_its_bool_keys() {
    use list_tests::loose::v1::Item;
    let item = Item { flags: [(true, "x".into())].into(), ..Item::default() };
    let fields = QueryFields::all().with_filtered(mask!(Item: flags));
    assert!(Filter::parse_with("flags.true = x", &fields).unwrap().matches(&item));
    let fields = fields.with_filtered(mask!(Item: id));
    assert_refused(Filter::parse_with("flags.true = x", &fields), "it can by id");
}

#[test]
fn the_tree_is_typed() {
    let source = "state = LOST OR -editors.givenName:A*n*n";
    let filter = Filter::<Book>::parse(source).unwrap();
    assert_eq!(filter.to_string(), source);
    let Expr::Or(terms) = filter.expr() else { panic!("{:?}", filter.expr()) };
    let [Expr::Restriction(state, test), Expr::Not(inner)] = &terms[..] else {
        panic!("{terms:?}")
    };
    assert_eq!(state.as_str(), "state");
    assert_eq!(*test, Test::Compare(Comparator::Equal, Literal::Enum("LOST", 1)));
    let Expr::Restriction(path, Test::Matches(pattern)) = &**inner else { panic!("{inner:?}") };
    let segments = [Segment::Field("editors"), Segment::Each, Segment::Field("given_name")];
    assert_eq!((path.as_str(), path.segments()), ("editors.*.given_name", &segments[..]));
    assert_eq!(
        (pattern.prefix(), pattern.middle(), pattern.suffix()),
        ("A", &["n".into()][..], "n")
    );
}

#[test]
fn evaluation_allocates_nothing() {
    let book = dune();
    for text in [
        "rating >= 4 AND labels.env = prod AND in_print",
        "title = D*n* AND herbert AND editors.given_name:Ann",
        "extra.a.b > 1 AND create_time > 2024-01-01T00:00:00Z AND edition = 0",
    ] {
        let filter = Filter::parse(text).unwrap();
        assert_eq!(allocation_counter::measure(|| assert!(filter.matches(&book))).count_total, 0);
    }
}

#[test]
fn integers_compare_at_their_ends_with_and_without_not() {
    let ends = [i64::MIN, i64::MIN + 1, -1, 0, i64::MAX - 1, i64::MAX];
    for (id, literal) in ends.into_iter().flat_map(|id| ends.map(|literal| (id, literal))) {
        let row = list_tests::loose::v1::Item { id, ..Default::default() };
        let matches = |text: &str| Filter::parse(text).expect(text).matches(&row);
        for (sign, holds) in [
            ("=", id == literal),
            ("!=", id != literal),
            ("<", id < literal),
            ("<=", id <= literal),
            (">", id > literal),
            (">=", id >= literal),
        ] {
            let term = format!("id {sign} {literal}");
            assert_eq!(matches(&term), holds, "{id}: {term}");
            assert_eq!(matches(&format!("NOT {term}")), !holds, "{id}: NOT {term}");
            assert_eq!(matches(&format!("{term} OR zone = x")), holds, "{id}: {term} OR");
        }
    }
}
