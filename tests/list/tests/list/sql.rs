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
