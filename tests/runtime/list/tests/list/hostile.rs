//! No filter within the limits exhausts a database. `SQLite` is held to a heap and a number of steps.

use list_tests::database::Database;
use list_tests::library::v1::Book;
use list_tests::shapes::chain;
use prost_aip::{Code, Dialect, ListQuery};

use crate::costly::COSTLY;
use crate::random::Random;
use crate::store::Store;
use crate::{assert_refused, book, names, request, tokens};

crate::on_both_databases!(
    the_largest_of_each_shape_gives_its_rows,
    random_shapes_give_their_rows,
    a_long_pattern_fits_a_long_text,
    many_tests_of_lists_go_with_any_page_and_pattern,
    sets_on_the_columns_of_one_index_do_not_multiply,
);

/// The first has an index where the others have one.
const ORDERS: [&str; 4] = ["rating desc", "", "pages desc, title, loan desc", "labels.a desc"];
const ROWS: usize = 12;
/// For each row, and each byte of the filter.
const STEPS: usize = 40;

fn books(random: &mut Random) -> Vec<Book> {
    let mut books: Vec<_> = (0..ROWS).map(|id| random.book(id)).collect();
    for book in &mut books[..3] {
        book.rating = 1;
        book.title = "a".repeat(40);
        book.tags = vec!["t0".into(), "t1".into()];
        book.labels.insert("k7".into(), "v".into());
    }
    books
}

fn add_indexes(store: &mut Store) {
    let dialect = store.database.dialect();
    let orders = ["", "rating desc", "title", "pages desc, title", "rating, pages, state, price"];
    for (number, order) in orders.iter().enumerate() {
        let columns = store.table.index_columns(&order.parse().unwrap(), dialect).unwrap();
        store.database.run(&format!("CREATE INDEX books_{number} ON books ({columns})"), &[]);
    }
}

/// Compares the count, the first page and a later one with memory's. False if the filter is refused.
fn agrees(store: &mut Store, books: &[Book], filter: &str, order_by: &str) -> bool {
    let mut request = request(filter, order_by, 1);
    let first = ListQuery::new(&request, &tokens()).and_then(|query| {
        query.to_sql(&store.table, store.database.dialect())?;
        Ok(query)
    });
    let first = match first {
        Ok(first) => first,
        Err(error) => {
            let message = error.to_string();
            assert_eq!(error.code(), Code::InvalidArgument, "{message}");
            assert!(message.contains("the limit is") || message.contains("at most"), "{message}");
            return false;
        }
    };
    // A token for this request that is there even if no row matches.
    request.page_token = first.respond_with_rows(books[..2].to_vec()).unwrap().next_page_token;
    let later = ListQuery::new(&request, &tokens()).unwrap();

    let steps = (STEPS * ROWS * (filter.len() + 100)) as u64;
    store.database.limit_steps(steps);
    let total = first.respond(books).unwrap().total_size;
    assert_eq!(store.count(&first), total.into(), "{filter:.200}");
    for query in [first, later] {
        store.database.limit_steps(steps);
        let (page, expected) = (store.page(&query), query.respond(books).unwrap());
        assert_eq!(names(&page.books), names(&expected.books), "{order_by}: {filter:.200}");
    }
    true
}

fn the_largest_of_each_shape_gives_its_rows(database: Database) {
    let books = books(&mut Random::new(5, database.dialect()));
    let mut store = Store::new(database, &books);
    for round in 0..2 {
        for (index, (name, largest, filter)) in COSTLY.iter().enumerate() {
            // Each meets the indexes at its largest, and plain columns at a tenth of that.
            let size = if round == 0 { largest / 10 } else { *largest };
            println!("{name}: {size}");
            let order_by = ORDERS[(index + round) % ORDERS.len()];
            assert!(agrees(&mut store, &books, &filter(size), order_by), "{name} is refused");
        }
        if round == 0 {
            add_indexes(&mut store);
        }
    }
}

/// About `size` terms in up to `depth` levels, nearly all of them on one spine.
fn tree(random: &mut Random, term: fn(&mut Random) -> String, size: usize, depth: usize) -> String {
    let connective = random.pick(&[" ", " OR "]);
    let here = size.div_ceil(depth + 1).max(1);
    let mut terms: Vec<_> = (0..here).map(|_| term(random)).collect();
    if depth > 0 {
        let inner = tree(random, term, size.saturating_sub(here), depth - 1);
        let inner = format!("{}({inner})", random.pick(&["", "", "", "-"]));
        terms.insert(random.below(here + 1), inner);
    }
    terms.join(connective)
}

const TERMS: [fn(&mut Random) -> String; 6] = [
    |_| "rating=1".to_owned(),
    |it| {
        let path = it.pick(&["rating", "pages", "title", "name", "price"]);
        format!("{path}{}{}", it.pick(&["=", "=", "!=", "<", ">="]), it.below(3))
    },
    |it| format!("(rating={} pages>{} OR title={})", it.below(3), it.below(900), it.below(900)),
    |it| {
        let (sign, list) = (it.pick(&["", "-"]), it.pick(&["tags", "editors.pupils.aliases"]));
        let (count, start) = (it.pick(&[1, 1, 2, 40]), it.below(3));
        let values = chain(count, it.pick(&[" ", " OR "]), |tag| format!("t{}", start + tag));
        format!("{sign}{list}:({values})")
    },
    |it| {
        let subject = it.pick(&["", "title:", "title=", "name!=", "extra.a=", "tags:"]);
        format!("{subject}{}*{}*{}", it.pick(&["a", "*a", "S"]), it.below(99), it.pick(&["", "a*"]))
    },
    |it| format!("({})", it.filter(0)),
];

fn random_shapes_give_their_rows(database: Database) {
    const ROUNDS: usize = 120;
    let mut random = Random::new(6, database.dialect());
    let books = books(&mut random);
    let mut store = Store::new(database, &books);
    let mut answered = 0;
    for round in 0..ROUNDS {
        if round == ROUNDS / 3 {
            add_indexes(&mut store);
        }
        let size = random.pick(&[5, 20, 20, 64, 64, 200, 200, 1500]);
        let depth = random.pick(&[0, 1, 4, 24, 62]);
        let filter = tree(&mut random, TERMS[round % TERMS.len()], size, depth);
        let order_by = if round % 5 == 0 { random.order_by() } else { random.pick(&ORDERS).into() };
        answered += usize::from(agrees(&mut store, &books, &filter, &order_by));
    }
    assert!(answered > ROUNDS * 3 / 4, "only {answered} were within the limits");
}

fn sets_on_the_columns_of_one_index_do_not_multiply(database: Database) {
    let books = books(&mut Random::new(9, database.dialect()));
    let mut store = Store::new(database, &books);
    add_indexes(&mut store);
    for size in [300, 2200] {
        let set = chain(size, " OR ", |it| it.to_string());
        let states = "STATE_UNSPECIFIED OR LOST OR ACTIVE";
        let filters = [
            format!("rating=({set}) pages=({set}) state=({states}) price=({set})"),
            format!("pages=({set}) title=({set}) name=({set})"),
            format!("name = a OR (rating=({set}) pages=({set}))"),
            format!("rating=({set}) (pages=({set}) OR name = a)"),
        ];
        for filter in &filters {
            for order_by in ["rating, pages, state, price", "pages desc, title"] {
                assert!(agrees(&mut store, &books, filter, order_by));
            }
        }
    }
}

fn a_long_pattern_fits_a_long_text(mut database: Database) {
    if database.dialect() == Dialect::Postgres {
        // As the manual says for conda-forge's build, whose stack frames are larger.
        let raise = "SELECT set_config('max_stack_depth', '4MB', false) \
                     WHERE current_setting('server_version_num')::int >= 180000";
        database.run(raise, &[]);
    }
    // PostgreSQL recurses for each wildcard. SQLite does not, but is slow to copy the text so often.
    let parts = if database.dialect() == Dialect::Postgres { 31_000 } else { 3000 };
    let books = [parts - 1, parts].map(|length| Book { title: "A".repeat(length), ..book(length) });
    let mut store = Store::new(database, &books);
    let filter = format!("title:{}*", "*a".repeat(parts));
    assert_eq!(names(&store.list(&request(&filter, "", 0)).books), names(&books[1..]));
    let query = ListQuery::new(&request(&("*a".repeat(31_001) + "*"), "", 0), &tokens()).unwrap();
    assert_refused(query.to_sql(&store.table, Dialect::Postgres), "at most 31000");
}

fn many_tests_of_lists_go_with_any_page_and_pattern(database: Database) {
    let dialect = database.dialect();
    let books = books(&mut Random::new(8, dialect));
    let mut store = Store::new(database, &books);
    let order_by = "pages desc, loan desc, weight desc, edition desc, subtitle desc";
    for count in [30, 50, 150, 479, 480] {
        let lists = chain(count, " ", |it| format!("(-tags:x{it} OR rating = {it})"));
        assert!(agrees(&mut store, &books, &lists, order_by));
        let with_scan = format!("{lists} (title != *a*\u{fffd}* OR in_print)");
        let is_taken = count < 480 || dialect == Dialect::Postgres;
        assert_eq!(agrees(&mut store, &books, &with_scan, order_by), is_taken);
        let scans = chain(count, " OR ", |it| format!("title = *{it}*\u{fffd}*"));
        assert!(agrees(&mut store, &books, &scans, order_by));
    }
}
