//! Memory and the databases give the same rows in the same order.

use std::collections::HashSet;

use list_tests::database::Database;
use list_tests::foreign;
use list_tests::library::v1::Book;
use prost_aip::{Dialect, Filter, ListQuery, OrderBy, PageTokens};

use crate::random::Random;
use crate::store::{Store, table};
use crate::{names, recode, request, tokens};

crate::on_both_databases!(random_queries_agree, paging_survives_writes_on_two_servers);

fn random_queries_agree(database: Database) {
    const QUERIES: usize = 3000;
    let mut random = Random::new(1, database.dialect());
    let books: Vec<_> = (0..48).map(|id| random.book(id)).collect();
    let mut store = Store::new(database, &books);
    let (tokens, mut selective) = (tokens(), 0);
    for round in 0..QUERIES {
        let filter = if round % 10 == 0 { String::new() } else { random.filter(2) };
        let mut request = request(&filter, &random.order_by(), 0);
        let mut expected: Vec<&Book> = Vec::new();
        let mut position = 0;
        loop {
            request.page_size = random.pick(&[1, 5, 20, 50]);
            request.skip = random.pick(&[0, 0, 0, 2]);
            let query = ListQuery::new(&request, &tokens).expect(&filter);
            if request.page_token.is_empty() {
                expected = books.iter().filter(|book| query.filter().matches(book)).collect();
                expected.sort_by(|a, b| query.order_by().compare(a, b).then(a.name.cmp(&b.name)));
                assert_eq!(usize::try_from(store.count(&query)), Ok(expected.len()), "{filter}");
                selective += usize::from((1..books.len()).contains(&expected.len()));
            }
            position += usize::try_from(request.skip).unwrap();
            let page = expected.iter().skip(position).take(query.page_size());
            let page: Vec<_> = page.map(|book| book.name.as_str()).collect();
            position += page.len();

            let responses = [query.respond(&books).unwrap(), store.page(&query)];
            for response in &responses {
                assert_eq!(names(&response.books), page, "{request:?}");
                assert_eq!(response.next_page_token.is_empty(), position >= expected.len());
            }
            // Each continues from the other's tokens too.
            request.page_token.clone_from(&responses[random.below(2)].next_page_token);
            if request.page_token.is_empty() {
                break;
            }
        }
    }
    assert!(selective > QUERIES / 2, "only {selective} filters told rows apart");
}

#[test]
fn foreign_messages_behave_like_local_ones() {
    let mut random = Random::new(2, Dialect::Postgres);
    let local: Vec<_> = (0..16).map(|id| random.book(id)).collect();
    let foreign: Vec<foreign::Book> = local.iter().map(recode).collect();
    for _ in 0..1000 {
        let (filter, order) = (random.filter(1), random.order_by());
        let filters = (Filter::parse(&filter).unwrap(), Filter::parse(&filter).unwrap());
        let orders = (OrderBy::parse(&order).unwrap(), OrderBy::parse(&order).unwrap());
        for index in 0..local.len() {
            let (a, b) = (&local[index], &foreign[index]);
            assert_eq!(filters.0.matches(a), filters.1.matches(b), "{filter} on {a:?}");
            assert_eq!(orders.0.compare(a, &local[0]), orders.1.compare(b, &foreign[0]), "{order}");
        }
    }

    let paths = ["author", "editors", "extra", "loan", "create_time", "subtitle", "notes"];
    let mut tables = (prost_aip::SqlTable::new("t"), prost_aip::SqlTable::new("t"));
    for path in paths {
        tables = (tables.0.column(path, "c").unwrap(), tables.1.column(path, "c").unwrap());
    }
    for (a, b) in local.iter().zip(&foreign) {
        assert_eq!(tables.0.values(a, Dialect::Sqlite), tables.1.values(b, Dialect::Sqlite));
    }
}

fn paging_survives_writes_on_two_servers(database: Database) {
    let mut random = Random::new(3, database.dialect());
    let mut books: Vec<_> = (0..60).map(|id| random.book(id)).collect();
    let mut store = Store::new(database, &books);
    // One answers from memory and the other from SQL. They share nothing but keys.
    let servers = [
        PageTokens::new([1; 32]).with_previous_key([2; 32]),
        PageTokens::new([2; 32]).with_previous_key([1; 32]),
    ];
    let mut ids = books.len()..;
    for _ in 0..30 {
        let mut request = request("", &random.order_by(), 7);
        let mut lasting: HashSet<_> = books.iter().map(|book| book.name.clone()).collect();
        let mut seen = HashSet::new();
        for turn in 0.. {
            let query = ListQuery::new(&request, &servers[turn % 2]).unwrap();
            let page =
                if turn % 2 == 0 { store.page(&query) } else { query.respond(&books).unwrap() };
            for book in &page.books {
                assert!(seen.insert(book.name.clone()), "{} repeats in {request:?}", book.name);
            }
            if page.next_page_token.is_empty() {
                break;
            }
            request.page_token = page.next_page_token;
            // The row that the token points at goes too.
            let last = page.books.last().unwrap().name.clone();
            for name in [last, books[random.below(books.len())].name.clone()] {
                store.delete(&name);
                books.retain(|book| book.name != name);
                lasting.remove(&name);
            }
            while books.len() < 60 {
                books.push(random.book(ids.next().unwrap()));
                store.insert(books.last().unwrap());
            }
        }
        assert!(lasting.is_subset(&seen), "rows vanished from {request:?}");
    }
}

#[test]
fn damaged_text_never_panics() {
    let mut random = Random::new(4, Dialect::Sqlite);
    let (book, table, tokens) = (random.book(0), table(), tokens());
    let pieces =
        ["(", ")", "\"", "'", "`", "\\", "\\u", "-", ".", ":", "*", " ", "é", "“", ",", "!"];
    let mut accepted = 0;
    for round in 0..10_000 {
        let text = if round % 4 == 0 { random.order_by() } else { random.filter(1) };
        let mut text: Vec<_> = text.chars().collect();
        let at = random.below(text.len() + 1);
        let end = text.len().min(at + random.pick(&[0, 1, 3, 1000]));
        text.splice(at..end, random.pick(&pieces).chars());
        let text = String::from_iter(text);
        let request = if round % 4 == 0 { request("", &text, 0) } else { request(&text, "", 0) };
        match ListQuery::new(&request, &tokens) {
            Ok(query) => {
                query.respond([&book]).unwrap();
                query.to_sql(&table, Dialect::Sqlite).unwrap();
                accepted += 1;
            }
            Err(error) => assert!(error.to_string().contains("at position"), "{text}: {error}"),
        }
    }
    assert!((1000..9000).contains(&accepted), "{accepted}");
}
