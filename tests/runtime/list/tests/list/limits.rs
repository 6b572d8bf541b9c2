//! Each limit, just under and far over, and growth.

use list_tests::database::Database;
use list_tests::library::v1::Book;
use list_tests::people::v1::Author;
use list_tests::shapes::chain;
use prost_aip::{Dialect, Filter, ListQuery, OrderBy, QueryFields};

use crate::store::{Store, table};
use crate::{assert_refused, book, request, tokens};

crate::on_both_databases!(the_largest_queries_run);

const LIMIT: usize = 64 * 1024;

/// Each level has a NOT, an AND and an OR, the last two of `width` other terms.
fn nested(levels: usize, width: usize) -> String {
    let level = format!("{}{}-(", "in_print ".repeat(width), "pages:* OR ".repeat(width));
    format!("{}rating = 1{}", level.repeat(levels), ")".repeat(levels))
}

fn keys(count: usize) -> String {
    chain(count, ",", |key| format!("labels.k{key}{}", [" desc", ""][key % 2]))
}

#[test]
fn past_a_limit_is_refused() {
    let parse = |text: &str| Filter::<Book>::parse(text);
    parse(&"a".repeat(LIMIT)).unwrap();
    assert_refused(parse(&"a".repeat(LIMIT + 1)), "the limit is 65536");
    let huge = "(".repeat(100 * LIMIT);
    let work = allocation_counter::measure(|| drop(assert_refused(parse(&huge), "the limit is")));
    assert!(work.bytes_total < 2000);

    parse(&nested(64, 0)).unwrap();
    assert_refused(parse(&nested(65, 0)), "at most 64 deep");
    assert_refused(parse(&"(".repeat(LIMIT)), "at most 64 deep");
    assert_refused(parse(&format!("tags:{}", "(".repeat(60_000))), "at most 64 deep");
    assert_refused(parse(&"NOT ".repeat(LIMIT / 4)), "expected a term");
    assert_refused(parse(&"-".repeat(LIMIT)), "- means NOT");

    parse(&format!("extra{}:*", ".a".repeat(31))).unwrap();
    parse(&format!("labels.{}:*", "a".repeat(1017))).unwrap();
    for path in [".a".repeat(32), ".a".repeat(30_000), format!(".{}", "a".repeat(1019))] {
        assert_refused(parse(&format!("extra{path}:*")), "at most 32 segments and 1 KiB");
    }

    OrderBy::<Book>::parse(&keys(32)).unwrap();
    assert_refused(OrderBy::<Book>::parse(&keys(33)), "at most 32 keys");
    assert_refused(OrderBy::<Book>::parse(&keys(3000)), "at most 32 keys");
    assert_refused(OrderBy::<Book>::parse(&keys(100_000)), "the limit is 65536");

    for words in [2501, LIMIT / 2] {
        let query = ListQuery::new(&request(&"a ".repeat(words), "", 0), &tokens()).unwrap();
        assert_refused(query.to_sql(&table(), Dialect::Sqlite), "the limit is 10000");
    }
}

#[test]
fn a_server_sets_lower_limits() {
    let query =
        |text: &str, fields| ListQuery::with_fields(&request(text, "", 0), &tokens(), fields);
    let short = QueryFields::all().with_max_filter_length(10);
    query("rating = 1", &short).unwrap();
    assert_refused(query("rating = 10", &short), "filter: the text has 11 bytes; the limit is 10");
    let long = QueryFields::all().with_max_filter_length(usize::MAX);
    assert_refused(query(&"a".repeat(LIMIT + 1), &long), "the limit is 65536");

    let few = QueryFields::all().with_max_filter_terms(4);
    query("dune in_print rating = (1 OR 2)", &few).unwrap();
    for text in ["a b c d e", "rating = (1 2 3 4 5)", "dune in_print -(tags:(a OR b) OR pages:*)"] {
        assert_refused(query(text, &few), "there may be at most 4 terms");
    }
}

#[test]
fn a_small_stack_is_enough() {
    let work = || {
        for text in [nested(64, 1), "in_print OR ".repeat(5000) + "a", "a ".repeat(2000)] {
            let query = ListQuery::new(&request(&text, "", 0), &tokens()).unwrap();
            query.respond([Book { in_print: true, ..book(0) }]).unwrap();
            query.to_sql(&table(), Dialect::Postgres).unwrap();
            let tree = query.filter().expr();
            assert_eq!(format!("{:?}", tree.clone()), format!("{tree:?}"));
            assert_eq!(query.filter().to_string(), text);
        }
    };
    std::thread::Builder::new().stack_size(512 * 1024).spawn(work).unwrap().join().unwrap();
}

fn the_largest_queries_run(database: Database) {
    let pupil = (0..15).fold(Author { age: Some(1), ..Author::default() }, |pupil, _| Author {
        pupils: vec![pupil],
        ..Author::default()
    });
    let mut books: Vec<_> =
        (0..4).map(|id| Book { rating: id, in_print: true, ..book(id) }).collect();
    books[0].title = "a".repeat(2000);
    books[1].tags = vec!["t999".into()];
    books[2].author = Some(pupil);
    books[3].labels = [("k30".into(), "x".into())].into();
    let mut store = Store::new(database, &books);
    let cases = [
        (chain(1000, " OR ", |it| format!("rating = {}", it + 2)), String::new()),
        (chain(1000, " OR ", |it| format!("tags:t{it}")) + " OR rating = 3", keys(2)),
        (format!("rating != ({})", chain(10_000, " ", |it| (it + 2).to_string())), String::new()),
        (nested(64, 50), "rating desc".to_owned()),
        (format!("title = {}", "*a".repeat(2000)), String::new()),
        (format!("title != {}*b", "*a".repeat(30_000)), String::new()),
        (format!("author{}.age:1", ".pupils".repeat(15)) + " OR rating = 1", String::new()),
        (String::new(), keys(32)),
    ];
    for (filter, order_by) in cases {
        let mut request = request(&filter, &order_by, 1);
        for page in 0..2 {
            let query = ListQuery::new(&request, &tokens()).unwrap();
            let expected = query.respond(&books).unwrap();
            assert!(page > 0 || !expected.books.is_empty(), "{filter:.80}");
            assert!(store.page(&query).books == expected.books, "{filter:.80}");
            request.page_token = expected.next_page_token;
        }
    }
}

#[test]
fn memory_grows_in_step_with_the_filter() {
    let (table, tokens) = (table(), tokens());
    let measure = |terms| {
        let filter = chain(terms, " OR ", |it| format!("labels.k{it:04} = v{it:04}"));
        let request = request(&filter, "", 0);
        allocation_counter::measure(|| {
            let query = ListQuery::new(&request, &tokens).unwrap();
            query.to_sql(&table, Dialect::Sqlite).unwrap();
        })
    };
    let (small, large) = (measure(250), measure(2500));
    assert!(large.bytes_max <= 12 * small.bytes_max, "{small:?} {large:?}");
    assert!(large.count_total <= 12 * small.count_total, "{small:?} {large:?}");
}
