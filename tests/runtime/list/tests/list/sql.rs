//! What SQL adds to paging in memory.

use std::time::Duration;

use list_tests::database::Database;
use list_tests::library::v1::{Book, ListBooksRequest};
use prost_aip::{Code, Dialect, ListQuery, OrderBy, Sql, SqlTable, SqlValue};
use prost_types::Timestamp;

use crate::store::{Store, table};
use crate::{assert_refused, book, names, request, tokens};

crate::on_both_databases!(
    the_server_adds_its_own_conditions,
    every_range_seeks_in_the_index,
    rounded_times_page_as_they_are_stored,
    long_keys_page_by_offset,
    a_rounded_book_is_found_by_the_times_that_it_shows,
    a_literal_column_is_no_position,
    wildcards_take_every_character_for_itself,
    a_list_of_values_is_one_test,
    a_long_filter_still_seeks,
);

fn to_sql(
    request: &ListBooksRequest,
    table: &SqlTable<Book>,
    dialect: Dialect,
) -> Result<Sql, prost_aip::Error> {
    ListQuery::new(request, &tokens())?.to_sql(table, dialect)
}

fn all_pages(store: &mut Store, mut request: ListBooksRequest) -> Vec<Book> {
    let mut books = Vec::new();
    loop {
        let page = store.list(&request);
        books.extend(page.books);
        if page.next_page_token.is_empty() {
            return books;
        }
        request.page_token = page.next_page_token;
    }
}

fn the_server_adds_its_own_conditions(database: Database) {
    let books: Vec<_> = (0..12).map(|id| Book { rating: id % 4, ..book(id) }).collect();
    let mut store = Store::new(database, &books);
    let mut request = request("rating = 1 OR rating = 2", "rating desc", 2);
    for expected in [[2, 10], [1, 9]] {
        let query = ListQuery::new(&request, &tokens()).unwrap();
        let mut sql = query.to_sql(&store.table, store.database.dialect()).unwrap();
        let (low, high) = (sql.bind(book(5).name), sql.bind(book(6).name));
        sql.and(format!("name < {low} OR name > {high}"));
        sql.and("pages IS NULL");
        let count = sql.count();
        let total: i64 = store.database.column(&count.text, &count.values)[0];
        let rows = store.database.books(&sql.select("data"));
        let page = query.with_total_size(total.cast_unsigned()).respond_with_rows(rows).unwrap();
        assert_eq!((page.books, page.total_size), (expected.map(|id| books[id].clone()).into(), 4));
        request.page_token = page.next_page_token;
    }
    assert_eq!(request.page_token, "");
}

fn every_range_seeks_in_the_index(database: Database) {
    let dialect = database.dialect();
    let book = |id| Book { rating: id % 2, pages: (id % 3 > 0).then_some(id % 2), ..book(id) };
    let mut store = Store::new(database, &(0..600).map(book).collect::<Vec<_>>());
    let mut request = request("", "rating, pages desc", 1);
    let columns = store.table.index_columns(&request.order_by.parse().unwrap(), dialect).unwrap();
    store.database.run(&format!("CREATE INDEX by_rating ON books ({columns})"), &[]);
    store.database.run("ANALYZE books", &[]);
    request.page_token = store.list(&request).next_page_token;
    let select = to_sql(&request, &store.table, dialect).unwrap().select("data");

    let (plan, seek): (Vec<String>, _) = match &mut store.database {
        Database::Sqlite(db) => {
            let mut explain = db.prepare(&format!("EXPLAIN QUERY PLAN {}", select.text)).unwrap();
            let steps = explain.raw_query().mapped(|row| row.get(3)).map(Result::unwrap).collect();
            (steps, "USING INDEX by_rating (")
        }
        postgres @ Database::Postgres(_) => {
            (postgres.column(&format!("EXPLAIN {}", select.text), &select.values), "Index Cond")
        }
    };
    let seeks: Vec<_> = plan.iter().filter(|step| step.contains(seek)).collect();
    assert_eq!(seeks.len(), 4, "{plan:#?}");
    assert!(seeks.iter().any(|step| step.contains("name")), "{plan:#?}");
    assert!(
        !plan.iter().any(|step| step.contains("Filter") || step.contains("B-TREE")),
        "{plan:#?}"
    );
}

fn rounded_times_page_as_they_are_stored(database: Database) {
    let time = |id| Some(Timestamp { seconds: 0, nanos: 999 - id });
    let books: Vec<_> = (0..5).map(|id| Book { due_time: time(id), ..book(id) }).collect();
    let mut store = Store::new(database, &books);
    assert_eq!(all_pages(&mut store, request("", "due_time", 1)), books);
}

fn long_keys_page_by_offset(database: Database) {
    let title = |id| format!("{id}{}", "x".repeat(if id < 2 { 1 } else { 5000 }));
    let books: Vec<_> = (0..7).map(|id| Book { title: title(id), ..book(id) }).collect();
    let mut store = Store::new(database, &books);
    assert_eq!(names(&all_pages(&mut store, request("", "title, rating desc", 2))), names(&books));
}

fn a_rounded_book_is_found_by_the_times_that_it_shows(database: Database) {
    let (dialect, table) = (database.dialect(), table());
    let time = |nanos| Some(Timestamp { seconds: -1, nanos });
    let loan = |seconds, nanos| Some(prost_types::Duration { seconds, nanos });
    let mut books = [0, 1, 2].map(|id| Book {
        create_time: time(1_001_999 - id),
        due_time: time(1_001_999 - id),
        loan: loan(-1, id - 999_999_999),
        ..book(id)
    });
    for book in &mut books {
        table.round(book, dialect).unwrap();
    }
    let (create_time, loan) = match dialect {
        Dialect::Sqlite => (time(1_001_999), loan(-1, -999_999_999)),
        _ => (time(1_001_000), loan(-2, 0)),
    };
    assert_eq!(books[0], Book { create_time, due_time: time(1_000_000), loan, ..book(0) });

    let mut store = Store::new(database, &books);
    let (created, due) = (create_time.unwrap(), books[0].due_time.unwrap());
    let filter = format!("create_time = {created} due_time >= {due} loan = {}", loan.unwrap());
    assert_eq!(store.list(&request(&filter, "", 1)).books, books[..1]);
    for order_by in ["create_time", "due_time", "loan desc"] {
        let query = ListQuery::new(&request("", order_by, 0), &tokens()).unwrap();
        assert_eq!(store.page(&query).books, query.respond(&books).unwrap().books);
    }
}

#[test]
fn rounding_reaches_times_at_any_depth_and_sets_nothing_else() {
    fn check<M: prost_aip::Message + prost::Message + Default + PartialEq + std::fmt::Debug>() {
        let paths = ["translators.7.birth_time", "translators.8.birth_time", "author.birth_time"];
        let second = Duration::from_secs(1);
        let table = SqlTable::<M>::new("books");
        let table = paths.iter().try_fold(table, |it, path| it.time_column(path, "c", second));
        let born = |nanos| -> M {
            let birth_time = Some(Timestamp { seconds: 5, nanos });
            let author = list_tests::people::v1::Author { birth_time, ..Default::default() };
            crate::recode(&Book { translators: [(7, author)].into(), ..book(0) })
        };
        let mut book = born(1);
        table.unwrap().round(&mut book, Dialect::Sqlite).unwrap();
        assert_eq!(book, born(0));
    }
    check::<Book>();
    check::<list_tests::foreign::Book>();
}

#[test]
fn each_column_has_a_type() {
    let paths = ["name", "in_print", "state", "weight", "cover", "create_time", "loan", "tags"];
    let table = paths.iter().try_fold(SqlTable::<Book>::new("t"), |it, path| it.column(path, "c"));
    let table = table.unwrap().time_column("due_time", "c", Duration::from_secs(1)).unwrap();
    assert_eq!(
        table.column_types(Dialect::Sqlite).join(","),
        "TEXT,INTEGER,INTEGER,REAL,BLOB,TEXT,INTEGER,TEXT,INTEGER"
    );
    assert_eq!(
        table.column_types(Dialect::Postgres).join(","),
        "text,boolean,bigint,double precision,bytea,timestamp with time zone,interval,jsonb,bigint"
    );
}

fn a_literal_column_is_no_position(database: Database) {
    let books = [0, 1, 2].map(|id| Book { cover: vec![9 - id], ..book(id) });
    let mut store = Store::new(database, &books);
    for (path, literal) in [
        ("rating", "0"),
        ("rating", " ( 0 ) "),
        ("rating", "-0"),
        ("price", "0.0"),
        ("title", "''"),
        ("in_print", "false"),
        ("pages", "NULL"),
    ] {
        let table = SqlTable::new("books").column("name", "name").unwrap();
        store.table = table.column(path, literal).unwrap();
        for order_by in [path.to_owned(), format!("{path} desc")] {
            assert_eq!(all_pages(&mut store, request("", &order_by, 1)), books, "{literal}");
        }
    }
}

fn wildcards_take_every_character_for_itself(database: Database) {
    let mut odd = vec!["", "b", "[", "]", "?", "*", "\\", "\\u0000", "\"", "\n", "%", "😀"];
    odd.extend(["\u{fffd}", "\u{fffe}", "\u{ffff}"]);
    odd.extend((database.dialect() == Dialect::Sqlite).then_some("\0"));
    let books =
        odd.iter().enumerate().map(|(id, it)| Book { title: format!("é{it}A{it}z"), ..book(id) });
    let books: Vec<_> = books.collect();
    let mut store = Store::new(database, &books);
    for text in odd.into_iter().chain(["0", "u"]) {
        let text = text.replace('\\', "\\\\").replace('"', "\\\"").replace('*', "\\*");
        for filter in [format!("title = \"*{text}*A{text}*\""), format!("title:\"é*a*{text}*Z\"")]
        {
            let query = ListQuery::new(&request(&filter, "", 0), &tokens()).unwrap();
            assert_eq!(store.page(&query).books, query.respond(&books).unwrap().books, "{filter}");
        }
    }
}

fn a_list_of_values_is_one_test(database: Database) {
    let tags = |count| (0..count).map(|tag| format!("t{tag}")).collect::<Vec<_>>();
    let books = [0, 999, 1000].map(|id| Book { rating: id, tags: tags(id), ..book(id) });
    let mut store = Store::new(database, &books);
    let numbers: Vec<_> = (1..=1000).map(|number| number.to_string()).collect();
    for (filter, expected) in [
        (format!("tags:({})", tags(1000).join(" OR ")), &books[1..]),
        (format!("tags:({} t0)", tags(1000).join(" ")), &books[2..]),
        (format!("-tags:{}", tags(1000).join(" -tags:")), &books[..1]),
        (format!("rating = {}", numbers.join(" OR rating = ")), &books[1..]),
        (format!("rating != ({})", numbers.join(" ")), &books[..1]),
    ] {
        let request = request(&filter, "", 0);
        let text = to_sql(&request, &store.table, store.database.dialect()).unwrap().count().text;
        let count = |word| text.matches(word).count();
        assert_eq!([" IN (", " OR ", " AND "].map(count), [1, 0, 0]);
        assert!(count("json_each") + count("jsonb_array_elements") <= 1);
        assert_eq!(names(&store.list(&request).books), names(expected), "{filter:.40}");
    }
}

fn a_long_filter_still_seeks(database: Database) {
    let mut store = Store::new(database, &(0..1000).map(book).collect::<Vec<_>>());
    let dialect = store.database.dialect();
    let columns = store.table.index_columns(&"".parse().unwrap(), dialect).unwrap();
    store.database.run(&format!("CREATE INDEX by_name ON books ({columns})"), &[]);
    store.database.run("ANALYZE books", &[]);
    let others: Vec<_> = (1..100).map(|it| format!("(rating < {it} OR pages = {it})")).collect();
    let filter = format!("{} name = ({} OR {})", others.join(" "), book(5).name, book(7).name);
    let request = request(&filter, "rating", 0);
    if dialect == Dialect::Postgres {
        let select = to_sql(&request, &store.table, dialect).unwrap().select("data");
        let plan =
            store.database.column::<String>(&format!("EXPLAIN {}", select.text), &select.values);
        assert!(plan.iter().any(|step| step.contains("Index Cond")), "{plan:#?}");
    }
    // A scan would take several steps for each row.
    store.database.limit_steps(3000);
    assert_eq!(store.list(&request).books, [book(5), book(7)]);
}

#[test]
fn text_from_a_request_is_only_ever_bound() {
    let filter = "title = zzq AND labels.zzq:zzq*zzq*zzq*zzq OR zzq OR tags:zzq OR extra.zzq.zzq < zzq \
                  OR cover = zzq OR rating = 7717";
    let mut request = request(filter, "labels.zzq desc, title", 1);
    let rows = [0, 1].map(|id| Book { title: "zzq".into(), ..book(id) });
    let query = ListQuery::new(&request, &tokens()).unwrap();
    (request.page_token, request.skip) = (query.respond(rows).unwrap().next_page_token, 7717);
    assert_ne!(request.page_token, "");
    for dialect in [Dialect::Sqlite, Dialect::Postgres] {
        let select = to_sql(&request, &table(), dialect).unwrap().select("data");
        assert!(!select.text.contains("zzq") && !select.text.contains("7717"), "{}", select.text);
        assert!(select.values.contains(&"zzq".into()) && select.values.contains(&7717.into()));
    }
}

#[test]
fn a_path_that_is_not_mapped_is_an_error() {
    let table = SqlTable::new("books").column("name", "name").unwrap();
    let table = table.column("author.given_name", "given_name").unwrap();
    for (request, cause) in [
        (request("rating = 1", "", 0), "filter: this method cannot filter by \"rating\""),
        (request("author:*", "", 0), "filter: this method cannot filter by \"author\""),
        (request("dune", "", 0), "filter: this method cannot search `title`"),
        (request("", "rating", 0), "order_by: this method cannot sort by \"rating\""),
    ] {
        assert_refused(to_sql(&request, &table, Dialect::Sqlite), cause);
    }
}

#[test]
fn a_bad_table_is_the_servers_fault() {
    let new = || SqlTable::<Book>::new("books");
    let by_label = OrderBy::parse("labels.a").unwrap();
    for (error, cause) in [
        (new().column("titel", "c").unwrap_err(), "`title`"),
        (new().column("secret", "c").unwrap_err(), "INPUT_ONLY"),
        (new().column("editors.age", "c").unwrap_err(), "through a list"),
        (table().column("inPrint", "c").unwrap_err(), "mapped already"),
        (new().time_column("rating", "c", Duration::from_secs(1)).unwrap_err(), "Timestamp"),
        (new().time_column("loan", "c", Duration::ZERO).unwrap_err(), "above zero"),
        (to_sql(&request("", "", 0), &new(), Dialect::Sqlite).unwrap_err(), "not mapped `name`"),
        (table().index_columns(&by_label, Dialect::Sqlite).unwrap_err(), "no column of its own"),
    ] {
        assert_eq!(error.code(), Code::Internal);
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_value_that_a_column_cannot_hold_is_refused() {
    let labels = [("\0".into(), String::new())].into();
    let create_time = Some(Timestamp { seconds: i64::MAX, nanos: i32::MAX });
    for (book, dialect, cause) in [
        (Book { price: f64::NAN, ..book(0) }, Dialect::Sqlite, "price: NaN"),
        (Book { title: "\0".into(), ..book(0) }, Dialect::Postgres, "title: text with NUL"),
        (Book { sales: u64::MAX, ..book(0) }, Dialect::Postgres, "sales: the value is out of"),
        (Book { create_time, ..book(0) }, Dialect::Sqlite, "create_time: the value is out of"),
        (Book { scores: vec![f64::INFINITY], ..book(0) }, Dialect::Postgres, "scores: it holds"),
        (Book { labels, ..book(0) }, Dialect::Sqlite, "labels: it holds NUL"),
    ] {
        assert_refused(table().values(&book, dialect), cause);
    }
}

#[test]
fn json_columns_have_defaults_but_no_secrets() {
    let author = list_tests::people::v1::Author { password: "x".into(), ..Default::default() };
    let table = SqlTable::new("books").column("author", "author").unwrap();
    let values = table.values(&Book { author: Some(author), ..book(0) }, Dialect::Sqlite).unwrap();
    let json = r#"{"given_name":"","family_name":"","verified":false,"aliases":[],"pupils":[],"photo":""}"#;
    assert_eq!(values, [json.into()]);
    assert_eq!(table.values(&book(0), Dialect::Sqlite).unwrap(), [SqlValue::Text(None)]);
}
