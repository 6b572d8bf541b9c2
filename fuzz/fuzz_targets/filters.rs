//! A filter that parses can be evaluated, printed, and written as SQL that holds none of its text.
#![no_main]

use std::sync::LazyLock;

use conformance::books::v1::{Author, Book, ListBooksRequest};
use conformance::kinds::v1::Plain;
use prost_aip::{Dialect, Filter, ListQuery, PageTokens, SqlTable};

static TABLE: LazyLock<SqlTable<Book>> = LazyLock::new(|| {
    let paths = "name title isbn etag rating pages price state in_print author editors tags labels chapters extra loan create_time subtitle";
    paths.split(' ').fold(SqlTable::new("books"), |table, path| table.column(path, path).unwrap())
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(filter) = Filter::<Plain>::parse(text) {
        let _ = filter.matches(&Plain::default());
    }
    let Ok(filter) = Filter::<Book>::parse(text) else { return };
    let book = Book {
        title: "Dune é*".into(),
        editors: vec![Author::default()],
        labels: [("a".into(), "b".into())].into(),
        ..Book::default()
    };
    if let Ok(negated) = Filter::<Book>::parse(&format!("NOT ({text})")) {
        assert_ne!(filter.matches(&book), negated.matches(&book));
    }
    let request = ListBooksRequest { filter: filter.to_string(), ..ListBooksRequest::default() };
    let query = ListQuery::new(&request, &PageTokens::new([1; 32])).unwrap();
    for dialect in [Dialect::Sqlite, Dialect::Postgres] {
        let Ok(sql) = query.to_sql(&TABLE, dialect) else { continue };
        let select = sql.select("body");
        // Our own SQL is printable ASCII, and SQLite takes only so many values.
        assert!(select.text.bytes().all(|byte| (b' '..=b'~').contains(&byte)));
        assert!(select.values.len() <= 32_766);
    }
});
