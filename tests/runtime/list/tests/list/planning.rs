//! What keeps planning linear changes no answer, and costs a short filter nothing.

use list_tests::database::Database;
use list_tests::library::v1::Book;
use list_tests::shapes::{Shape, chain, to_sql};
use prost_aip::{Dialect, Filter};

use crate::random::Random;
use crate::store::{Store, table};
use crate::{book, names, request};

crate::on_both_databases!(
    shapes_from_the_grammar_give_their_rows,
    values_keep_their_meaning_in_a_long_filter,
    numbers_keep_their_last_bit_in_a_long_filter,
    deep_filters_keep_their_meaning,
    a_short_filter_seeks,
);

/// How many of `books` pass `filter`, in memory and in the database alike.
fn agreed_count(store: &mut Store, books: &[Book], filter: &str) -> usize {
    let parsed = Filter::parse(filter).unwrap();
    let mut expected = names(books);
    let mut passes = books.iter().map(|book| parsed.matches(book));
    expected.retain(|_| passes.next().unwrap());
    expected.sort_unstable();
    let select = to_sql(filter.into(), &store.table, store.database.dialect()).unwrap();
    let select = select.select("name");
    assert_eq!(store.database.column::<String>(&select.text, &select.values), expected, "{filter}");
    expected.len()
}

/// Every book passes it. Its values come so often that those of a filter beside it are packed.
fn ballast() -> String {
    chain(40, " ", |it| format!("-zz{it}"))
}

fn shapes_from_the_grammar_give_their_rows(database: Database) {
    let dialect = database.dialect();
    let mut random = Random::new(10, dialect);
    let books: Vec<_> = (0..12).map(|id| random.book(id)).collect();
    let mut store = Store::new(database, &books);
    let shapes: Vec<_> = Shape::all(&store.table, dialect).into_iter().step_by(3).collect();
    let counts = shapes.iter().map(|shape| {
        let size = shape.size_up_to(140, &store.table, dialect);
        agreed_count(&mut store, &books, &shape.filter(size))
    });
    let selective = counts.filter(|count| (1..books.len()).contains(count)).count();
    assert!(selective > shapes.len() / 5, "only {selective} of {} told rows apart", shapes.len());
}

fn values_keep_their_meaning_in_a_long_filter(database: Database) {
    const ROUNDS: usize = 300;
    let mut random = Random::new(11, database.dialect());
    let books: Vec<_> = (0..24).map(|id| random.book(id)).collect();
    let mut store = Store::new(database, &books);
    let mut selective = 0;
    for round in 0..ROUNDS {
        let (ballast, filter) = (ballast(), random.filter(1));
        let filter = match round % 3 {
            0 => format!("{ballast} ({filter})"),
            1 => format!("-({ballast}) OR ({filter})"),
            _ => format!("-(in_print OR -({ballast}) OR ({filter}))"),
        };
        let count = agreed_count(&mut store, &books, &filter);
        selective += usize::from((1..books.len()).contains(&count));
    }
    assert!(selective > ROUNDS / 2, "only {selective} filters told rows apart");
}

fn deep_filters_keep_their_meaning(database: Database) {
    // Each book is settled at another level, by a test that is true, false or `NULL`.
    let books =
        (0..64).map(|id| Book { rating: id, pages: (id % 3 > 0).then_some(id), ..book(id) });
    let books: Vec<_> = books.collect();
    let mut random = Random::new(12, database.dialect());
    let mut store = Store::new(database, &books);
    for levels in (1..64).step_by(2) {
        let filter = (0..levels).fold("pages > 40".to_owned(), |inner, level| {
            let (path, not) =
                (random.pick(&["rating", "rating", "pages"]), random.pick(&["", "-"]));
            match random.below(3) {
                0 => format!("{path} = {level} OR {not}({inner})"),
                1 => format!("{path} != {level} {not}({inner})"),
                _ => format!("-{path} = {level} {not}({inner}) OR rating = {}", level + 1),
            }
        });
        assert!((1..books.len()).contains(&agreed_count(&mut store, &books, &filter)), "{filter}");
    }
}

#[test]
fn deep_filters_make_shallow_sql() {
    let depth = |levels| {
        let wrap = |inner, level| format!("rating > {level} pages = {level} OR ({inner})");
        let filter = (0..levels).fold("in_print".to_owned(), wrap);
        let text = to_sql(filter, &table(), Dialect::Postgres).unwrap().count().text;
        let words = text.split_inclusive([' ', '(', ')']);
        let depths = words.scan(0, |depth, word| {
            *depth += i32::from(word.ends_with('(') || word == "CASE ");
            *depth -= i32::from(word.ends_with(')')) + i32::from(word.starts_with("END"));
            Some(*depth)
        });
        depths.max().unwrap()
    };
    assert_eq!(depth(64), depth(8));
}

fn numbers_keep_their_last_bit_in_a_long_filter(database: Database) {
    let prices = [0.1, -1.0, 1e23, 1e-310, 1e-323, f64::MIN_POSITIVE, f64::MAX, f64::MIN];
    let prices = prices.map(|it| [it.next_down(), it, it.next_up()]).concat();
    let editions = [i64::MIN, i64::MIN + 1, i64::MAX - 1, i64::MAX];
    let mut books: Vec<_> =
        (0..prices.len()).map(|id| Book { price: prices[id], ..book(id) }).collect();
    for (book, edition) in books.iter_mut().zip(editions) {
        book.edition = Some(edition);
    }
    let mut store = Store::new(database, &books);
    let prices = prices.iter().filter(|it| it.is_finite()).map(|it| format!("price = {it:?}"));
    for term in prices.chain(editions.map(|it| format!("edition = {it}"))) {
        assert_eq!(agreed_count(&mut store, &books, &format!("{} {term}", ballast())), 1, "{term}");
    }
}

#[test]
fn sqlite_gets_few_placeholders_for_a_long_filter() {
    let table = table();
    for shape in Shape::all(&table, Dialect::Sqlite).into_iter().step_by(3) {
        let size = shape.size_up_to(300, &table, Dialect::Sqlite);
        let values = to_sql(shape.filter(size), &table, Dialect::Sqlite).unwrap().count().values;
        assert!(values.len() < 50, "{shape} has {}", values.len());
    }
}

/// A thousand books, whose ratings are their numbers.
fn rated(database: Database) -> Store {
    let book = |id| Book { rating: id, title: format!("t{id:03}"), ..book(id) };
    let mut store = Store::new(database, &(0..1000).map(book).collect::<Vec<_>>());
    for order in ["rating", "title"] {
        let columns = store.table.index_columns(&order.parse().unwrap(), store.database.dialect());
        store
            .database
            .run(&format!("CREATE INDEX by_{order} ON books ({})", columns.unwrap()), &[]);
    }
    store.database.run("ANALYZE books", &[]);
    store
}

fn postgres_plan(store: &mut Store, filter: &str) -> Vec<String> {
    let count = to_sql(filter.into(), &store.table, Dialect::Postgres).unwrap().count();
    store.database.column(&format!("EXPLAIN {}", count.text), &count.values)
}

fn a_short_filter_seeks(database: Database) {
    let mut store = rated(database);
    for (filter, rows) in [
        ("rating = 5", 1),
        ("rating = (5 OR 7) -in_print", 2),
        ("rating > 4 rating < 8 title:t", 3),
        ("title = t00* -(pages = 1 OR tags:a)", 10),
        ("rating = 5 OR rating > 997", 3),
        (&format!("rating = 5 {}in_print{}", "-(pages:* ".repeat(11), ")".repeat(11)), 1),
    ] {
        if store.database.dialect() == Dialect::Postgres {
            let plan = postgres_plan(&mut store, filter);
            assert!(plan.iter().any(|step| step.contains("Index Cond")), "{plan:#?}");
        }
        // A scan would take several steps for each row.
        store.database.limit_steps(1000);
        assert_eq!(store.list(&request(filter, "", 0)).books.len(), rows);
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgres_estimates_a_short_filter_and_not_the_bulk_of_a_long_one() {
    let mut store = rated(Database::postgres());
    let mut estimate = |filter: String| {
        let plan = postgres_plan(&mut store, &filter);
        let (_, rest) = plan[1].split_once("rows=").unwrap();
        rest.split(' ').next().unwrap().parse::<u32>().unwrap()
    };
    // Every book passes all of these. Half of the rows is the guess for a test that is not read.
    let all = |count| chain(count, " ", |it| format!("rating > -{}", it + 1));
    assert_eq!([20, 100].map(|count| estimate(all(count))), [1000, 500]);
    assert_eq!([20, 100].map(|count| estimate(format!("-({})", all(count)))), [1, 500]);
    let nested = |count| format!("rating < 0 OR (({}) (in_print OR rating >= 0))", all(count));
    assert_eq!([20, 100].map(|count| estimate(nested(count))), [1000, 500]);
}
