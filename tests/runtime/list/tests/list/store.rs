//! A table of books with a column for every field.

use std::time::Duration;

use list_tests::database::Database;
use list_tests::library::v1::{Book, ListBooksRequest, ListBooksResponse};
use prost::Message;
use prost_aip::{Dialect, ListQuery, SqlTable};

/// Paths, columns and their types in `PostgreSQL`. Some are named like the columns of `json_each`.
const COLUMNS: [(&str, &str, &str); 27] = [
    ("name", "name", "text"),
    ("title", "title", "text"),
    ("rating", "rating", "integer"),
    ("in_print", "in_print", "boolean"),
    ("pages", "pages", "integer"),
    ("state", "state", "smallint"),
    ("author", "author", "jsonb"),
    ("author.family_name", "family_name", "text"),
    ("editors", "path", "jsonb"),
    ("tags", "value", "jsonb"),
    ("labels", "labels", "jsonb"),
    ("labels.env", "env", "text"),
    ("print", "print", "json"),
    ("ebook_uri", "ebook_uri", "text"),
    ("extra", "extra", "jsonb"),
    ("loan", "loan", "interval"),
    ("create_time", "create_time", "timestamptz"),
    ("etag", "etag", "text"),
    ("price", "price", "float8"),
    ("weight", "weight", "real"),
    ("sales", "sales", "bigint"),
    ("cover", "cover", "bytea"),
    ("subtitle", "subtitle", "text"),
    ("edition", "edition", "bigint"),
    ("translators", "translators", "jsonb"),
    ("scores", "scores", "jsonb"),
    ("notes", "notes", "jsonb"),
];

pub fn table() -> SqlTable<Book> {
    let table = SqlTable::new("books");
    let table = COLUMNS.iter().try_fold(table, |table, (path, name, _)| table.column(path, name));
    table.unwrap().time_column("due_time", "due_millis", Duration::from_millis(1)).unwrap()
}

pub struct Store {
    pub database: Database,
    pub table: SqlTable<Book>,
    insert: String,
}

impl Store {
    pub fn new(mut database: Database, books: &[Book]) -> Self {
        let is_sqlite = database.dialect() == Dialect::Sqlite;
        let named = COLUMNS.iter().map(|(_, name, kind)| (*name, *kind));
        let (mut columns, mut places) = (Vec::new(), Vec::new());
        for (number, (name, kind)) in
            (1..).zip(named.chain([("due_millis", "bigint"), ("data", "bytea")]))
        {
            let (kind, place) = match (is_sqlite, kind) {
                // A collation that the queries have to override.
                (true, "text" | "timestamptz") => ("text COLLATE NOCASE", format!("?{number}")),
                (true, "json" | "jsonb") => ("text", format!("?{number}")),
                (true, "bytea") => ("blob", format!("?{number}")),
                (true, _) => (kind, format!("?{number}")),
                (_, "integer" | "smallint") => (kind, format!("${number}::bigint")),
                (_, "real") => (kind, format!("${number}::float8")),
                (_, "json" | "jsonb" | "interval" | "timestamptz") => {
                    (kind, format!("${number}::text::{kind}"))
                }
                _ => (kind, format!("${number}")),
            };
            columns.push(format!("{name} {kind}"));
            places.push(place);
        }
        database.run(&format!("CREATE TEMPORARY TABLE books ({})", columns.join(", ")), &[]);
        if !is_sqlite {
            // It would compile each query for longer than the query runs.
            database.run("SET jit = off", &[]);
        }
        let insert = format!("INSERT INTO books VALUES ({})", places.join(", "));
        let mut store = Self { database, table: table(), insert };
        for book in books {
            store.insert(book);
        }
        store
    }

    pub fn insert(&mut self, book: &Book) {
        let mut values = self.table.values(book, self.database.dialect()).unwrap();
        values.push(book.encode_to_vec().into());
        self.database.run(&self.insert, &values);
    }

    pub fn delete(&mut self, name: &str) {
        self.database.run("DELETE FROM books WHERE name = $1", &[name.into()]);
    }

    /// Without `total_size`.
    pub fn page(&mut self, query: &ListQuery<ListBooksRequest>) -> ListBooksResponse {
        let sql = query.to_sql(&self.table, self.database.dialect()).unwrap();
        query.respond_with_rows(self.database.books(&sql.select("data"))).unwrap()
    }

    pub fn count(&mut self, query: &ListQuery<ListBooksRequest>) -> i64 {
        let count = query.to_sql(&self.table, self.database.dialect()).unwrap().count();
        self.database.column(&count.text, &count.values)[0]
    }

    pub fn list(&mut self, request: &ListBooksRequest) -> ListBooksResponse {
        self.page(&ListQuery::new(request, &crate::tokens()).unwrap())
    }
}
