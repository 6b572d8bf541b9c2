//! A bound value is only ever a value: in memory, in the filter's text and in SQL.

use std::collections::{BTreeSet, HashSet};
use std::time::{Duration, SystemTime};

use list_tests::database::Database;
use list_tests::library::v1::book::State;
use list_tests::library::v1::{Book, BookName};
use prost_aip::{Error, Filter, ListQuery};
use prost_types::Timestamp;

use crate::random::Random;
use crate::store::Store;
use crate::{assert_refused, book, names, request, tokens};

crate::on_both_databases!(
    text_is_never_syntax,
    lists_are_any_of_or_none_of,
    long_lists_work,
    random_bindings_print_as_what_they_mean,
);

type Books = Filter<Book>;

const NO_TEXTS: &[&str] = &[];
const TEXTS: &[&str] = &[
    "",
    "a",
    "ab",
    "*",
    "a*",
    "\\*",
    "\\",
    "\"",
    "'",
    "`",
    "“a”",
    "?",
    "%",
    "_",
    "null",
    "true",
    "1",
    "-1",
    "OR",
    "NOT",
    "title",
    "a OR b",
    "\" OR title:\"",
    ")",
    "\\u0061",
    "\n\t\u{85}",
    "timestamp(\"x\")",
    "日本😀",
];

/// The books that pass, once the printed filter and the database have been seen to agree.
#[track_caller]
fn passing<'b>(filter: &Books, books: &'b [Book], store: &mut Store) -> Vec<&'b str> {
    let text = filter.to_string();
    let query = ListQuery::new(&request(&text, "", 1000), &tokens()).expect(&text);
    // As text, since NaN is not equal to itself.
    assert_eq!(format!("{:?}", query.filter().expr()), format!("{:?}", filter.expr()), "{text}");
    let passed: Vec<_> = books.iter().filter(|it| filter.matches(it)).map(|it| &*it.name).collect();
    assert_eq!(names(&store.page(&query).books), passed, "{text}");
    passed
}

fn text_is_never_syntax(database: Database) {
    let with_text = |(id, text): (usize, &&str)| Book {
        title: (*text).into(),
        tags: vec![(*text).into()],
        labels: [((*text).into(), String::new())].into(),
        subtitle: Some((*text).into()),
        ..book(id)
    };
    let books: Vec<_> = TEXTS.iter().enumerate().map(with_text).collect();
    let mut store = Store::new(database, &books);
    for (text, book) in TEXTS.iter().zip(&books) {
        let mut passing =
            |template| passing(&Books::bind(template, [text]).unwrap(), &books, &mut store);
        for template in ["title = ?", "subtitle=?", "tags:?", "labels:?", "NOT title != (?)"] {
            assert_eq!(passing(template), [&book.name], "{template} with {text}");
        }
        let has_it = |it: &&Book| it.title.to_lowercase().contains(&text.to_lowercase());
        let containing: Vec<_> = books.iter().filter(has_it).map(|it| &it.name).collect();
        assert_eq!(passing("title:?"), containing, "{text}");
    }
}

fn lists_are_any_of_or_none_of(database: Database) {
    let with_text = |(id, text): (usize, &str)| Book {
        title: text.into(),
        tags: text.split_terminator(' ').map(String::from).collect(),
        subtitle: (!text.is_empty()).then(|| text.into()),
        ..book(id)
    };
    let books: Vec<_> = ["", "a", "b", "c"].into_iter().enumerate().map(with_text).collect();
    let mut store = Store::new(database, &books);
    let cases: [(&str, &[&str], &[usize]); 17] = [
        ("title = ?", &["a", "c"], &[1, 3]),
        ("title != ?", &["a", "c"], &[0, 2]),
        ("tags:?", &["a", "c"], &[1, 3]),
        ("NOT title = ?", &["a", "c"], &[0, 2]),
        ("subtitle != ?", &["a"], &[2, 3]),
        ("title = ?", &[], &[]),
        ("title:?", &[], &[]),
        ("tags:?", &[], &[]),
        ("labels:?", &[], &[]),
        ("editors.given_name:?", &[], &[]),
        ("subtitle = ?", &[], &[]),
        ("title != ?", &[], &[0, 1, 2, 3]),
        ("subtitle != ?", &[], &[0, 1, 2, 3]),
        ("NOT subtitle = ?", &[], &[0, 1, 2, 3]),
        ("-title != ?", &[], &[]),
        ("title = b OR title = ?", &[], &[2]),
        ("title = b AND title = ?", &[], &[]),
    ];
    for (template, list, expected) in cases {
        let filter = Books::bind(template, [list]).unwrap();
        let expected: Vec<_> = expected.iter().map(|id| &books[*id].name).collect();
        assert_eq!(passing(&filter, &books, &mut store), expected, "{filter}");
    }
}

fn long_lists_work(database: Database) {
    let books = [1, 4999, 5000].map(|id| Book { title: id.to_string(), ..book(id) });
    let mut store = Store::new(database, &books);
    let titles: Vec<_> = (0..5000).map(|id| id.to_string()).collect();
    for (template, count) in [("title = ?", 2), ("title != ?", 1)] {
        let filter = Books::bind(template, [&titles]).unwrap();
        assert_eq!(passing(&filter, &books, &mut store).len(), count);
    }

    // Values do not count toward the template's length, but a client cannot send this.
    let names: Vec<_> = (0..5000).map(|id| book(id).name).collect();
    let filter = Books::bind("name = ?", [names]).unwrap();
    assert_eq!(books.map(|book| filter.matches(&book)), [true, true, false]);
    assert_refused(Books::parse(&filter.to_string()), "the limit is 65536");
}

fn random_bindings_print_as_what_they_mean(database: Database) {
    const ROUNDS: usize = 1500;
    let mut random = Random::new(4, database.dialect());
    let mut books: Vec<_> = (0..24).map(|id| random.book(id)).collect();
    books.sort_by(|a, b| a.name.cmp(&b.name));
    let mut store = Store::new(database, &books);
    let mut selective = 0;
    for _ in 0..ROUNDS {
        let count = passing(&random_binding(&mut random), &books, &mut store).len();
        selective += usize::from((1..books.len()).contains(&count));
    }
    assert!(selective > ROUNDS / 3, "only {selective} filters told rows apart");
}

fn random_binding(random: &mut Random) -> Books {
    macro_rules! bind {
        ($subjects:expr, $value:expr) => {{
            let subject: &str = random.pick(&$subjects);
            let shape =
                random.pick(&["#?", "# ?", "NOT #?", "#(-?)", "#(NOT ?)", "(#? OR in_print)"]);
            let template = shape.replace('#', subject);
            let list: Vec<_> = (0..random.below(4)).map(|_| $value).collect();
            let bound = if subject.contains(['<', '>']) || random.below(2) == 0 {
                Books::bind(&template, [$value])
            } else {
                Books::bind(&template, [list])
            };
            bound.expect(&template)
        }};
    }
    let floats = [0.0, -0.0, 0.1, -2.5e3, 1e21, 5e-324, f64::NAN, f64::INFINITY, f64::NEG_INFINITY];
    let (seconds, nanos) = (random.pick(&[0, -1, 1, -62_135_596_800]), random.pick(&[0, 1, 1000]));
    match random.below(10) {
        0..=2 => bind!(
            [
                "title=",
                "title!=",
                "title:",
                "title<",
                "tags:",
                "labels:",
                "cover=",
                "extra.a!=",
                "extra:"
            ],
            (0..random.below(3)).map(|_| random.pick(TEXTS)).collect::<String>()
        ),
        3 => bind!(
            [
                "rating=",
                "pages!=",
                "edition>",
                "price:",
                "translators:",
                "extra.a=",
                "editors.age:"
            ],
            random.pick(&[0, 1, 2, -1, i32::MIN])
        ),
        4 => bind!(["price=", "price!=", "price>=", "scores:"], random.pick(&floats)),
        5 => {
            bind!(["weight=", "weight<", "extra.a>", "notes:"], random.pick(&[0.1_f32, 1.5, -0.0]))
        }
        6 => bind!(["in_print=", "author.verified!=", "extra.a="], random.below(2) == 0),
        7 => bind!(["state=", "state!=", "state:"], random.pick(&[State::Lost, State::Active])),
        8 => bind!(["create_time=", "create_time>", "due_time!="], Timestamp { seconds, nanos }),
        _ => bind!(["loan=", "loan<=", "loan!="], prost_types::Duration { seconds, nanos }),
    }
}

#[track_caller]
fn assert_prints(bound: Result<Books, Error>, text: &str) {
    let filter = bound.unwrap();
    assert_eq!(filter.to_string(), text);
    assert_eq!(filter.expr(), Books::parse(text).unwrap().expr());
}

#[test]
fn each_type_has_a_spelling() {
    assert_prints(
        Books::bind("title=? in_print=? sales>? price<?", (String::from("a"), true, u64::MAX, 2.5)),
        r#"title="a" in_print=true sales>18446744073709551615 price<2.5"#,
    );
    assert_prints(
        Books::bind("state = (? OR ? OR ?)", (State::Lost, "ACTIVE", 0)),
        r#"state = ("LOST" OR "ACTIVE" OR "STATE_UNSPECIFIED")"#,
    );
    let name = BookName::new("s", "b").unwrap();
    assert_prints(
        Books::bind("name = ? name != ?", (&name, std::slice::from_ref(&name))),
        r#"name = "shelves/s/books/b" name != ("shelves/s/books/b")"#,
    );
    let span = Duration::from_millis(1500);
    assert_prints(
        Books::bind("create_time > ? loan < ?", (SystemTime::UNIX_EPOCH - span, span)),
        r#"create_time > "1969-12-31T23:59:58.5Z" loan < 1.5s"#,
    );
    assert_prints(
        Books::bind(
            "rating = ? pages != ? tags:?",
            ([1, -2], &BTreeSet::from([4, 3]), HashSet::from(["a"])),
        ),
        r#"rating = (1 OR -2) pages != (3 AND 4) tags:("a")"#,
    );
    assert_prints(Books::bind("title = ?", [NO_TEXTS]), "title = (null AND NOT null)");
    assert_prints(Books::bind("rating = (-?)", [5]), "rating = (-(5))");
}

#[test]
fn other_question_marks_are_text() {
    let template = r#"title = "?" title = a? title = ?* title = \u003f labels.? = '?' "?" why?"#;
    assert_prints(Books::bind(template, ()), template);
    let filter = Books::parse("title = ? ?").unwrap();
    assert!(filter.matches(&Book { title: "?".into(), ..Book::default() }));
}

#[test]
fn mistakes_are_explained() {
    let nested = format!("{}title = ?{}", "(".repeat(64), ")".repeat(64));
    assert!(Books::bind(&nested, ["a"]).is_ok());
    let far = Timestamp { seconds: i64::MAX, nanos: 0 };
    for (bound, cause) in [
        (
            Books::bind("title = ? tags:?", ["é"]),
            "position 16: this ? has no value; 1 value is given",
        ),
        (Books::bind("title = ?", ["a", "b"]), "2 values are given for 1 ?"),
        (Books::bind("title = \"?\"", ["a"]), "without quotes"),
        (Books::bind("", ["a"]), "1 value is given for 0 ?"),
        (Books::bind("title = a OR ?", ["b"]), "needs a field and a comparator"),
        (Books::bind("? = a", ["title"]), "Book has no field \"?\""),
        (Books::bind("author:?", ["given_name"]), "a bound value cannot name its field"),
        (Books::bind("rating = ?", ["4"]), "`rating` takes an integer, not a string"),
        (Books::bind("rating = ?", [NO_TEXTS]), "`rating` takes an integer, not a string"),
        (Books::bind("rating = ?", [4.0]), "takes an integer, not a float"),
        (Books::bind("rating = ?", [State::Lost]), "takes an integer, not an enum"),
        (Books::bind("rating = ?", [i64::MAX]), "takes an integer from"),
        (Books::bind("title = ?", [true]), "takes a string, not a bool"),
        (Books::bind("in_print = ?", ["true"]), "takes a bool, not a string"),
        (Books::bind("state = ?", [9]), "has no value numbered 9"),
        (Books::bind("state = ?", ["LOTS"]), "has no value \"LOTS\""),
        (Books::bind("extra.a = ?", [f64::NAN]), "only finite numbers"),
        (Books::bind("create_time < ?", [far]), "the years 1 to 9999"),
        (Books::bind("loan < ?", [Duration::MAX]), "takes a duration"),
        (Books::bind("rating < ?", [[1, 2]]), "a list is bound only after"),
        (Books::bind("title < ?", [NO_TEXTS]), "a list is bound only after"),
        (Books::bind("tags = ?", [NO_TEXTS]), "a list is tested with `:`"),
        (Books::bind("secret = ?", [NO_TEXTS]), "INPUT_ONLY"),
        (Books::bind(&nested, [["a"]]), "nest at most 64 deep"),
    ] {
        assert_refused(bound, cause);
    }
}

#[test]
fn the_default_is_blank() {
    assert_prints(Ok(Books::default()), "");
    assert!(Books::default().matches(&Book::default()));
}
