//! Times the first, a middle and the last page of 1,000,000 indexed rows, on both databases.
//!
//! `scripts/with-postgres cargo bench -p list-tests --bench million`

use std::process::ExitCode;
use std::time::Instant;

use list_tests::database::Database;
use list_tests::library::v1::{Book, ListBooksRequest, ListBooksResponse};
use prost_aip::{Dialect, ListQuery, OrderBy, PageTokens, SqlTable};

const ROWS: i32 = 1_000_000;
const PAGE: i32 = 50;
const ROUNDS: usize = 501;
/// There are five ratings. A third of the books have no `pages`.
const ORDERS: [&str; 5] = ["", "title", "rating desc", "pages desc", "rating, pages desc, title"];

fn main() -> ExitCode {
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    let tokens = PageTokens::new([7; 32]);
    let paths = ["name", "title", "rating", "pages"];
    let table = paths.iter().try_fold(SqlTable::new("books"), |it, path| it.column(path, path));
    let table = table.unwrap();
    let mut holds = true;
    println!("| Database | `order_by` | First page | Middle | Last | Last / first |");
    println!("| --- | --- | --- | --- | --- | --- |");
    for mut database in [Database::sqlite(), Database::postgres()] {
        fill(&mut database, &table);
        for order_by in ORDERS {
            let mut serve = |request: &_| list(&mut database, &table, &tokens, request);
            let first = ListBooksRequest {
                page_size: PAGE,
                order_by: order_by.into(),
                ..Default::default()
            };
            let [middle, last] = [ROWS / 2, ROWS - PAGE].map(|start| {
                let before = serve(&ListBooksRequest { skip: start - PAGE, ..first.clone() });
                ListBooksRequest { page_token: before.next_page_token, ..first.clone() }
            });
            let end = serve(&last);
            assert_eq!((end.books.len(), &*end.next_page_token), (PAGE as usize, ""));

            // Taking turns shares out whatever else the machine is doing.
            let mut times = [const { Vec::new() }; 3];
            for _ in 0..ROUNDS {
                for (request, times) in [&first, &middle, &last].into_iter().zip(&mut times) {
                    let start = Instant::now();
                    std::hint::black_box(serve(request));
                    times.push(start.elapsed().as_secs_f64() * 1e6);
                }
            }
            let [first, middle, last] = times.map(|mut times| {
                times.sort_by(f64::total_cmp);
                times[ROUNDS / 2]
            });
            let (dialect, ratio) = (database.dialect(), last / first);
            println!(
                "| {dialect:?} | `{order_by}` | {first:.0} µs | {middle:.0} µs | {last:.0} µs | {ratio:.2} |"
            );
            holds &= ratio <= 2.0;
        }
    }
    if holds { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn fill(database: &mut Database, table: &SqlTable<Book>) {
    let dialect = database.dialect();
    let (kind, collation) =
        if dialect == Dialect::Sqlite { ("", "BINARY") } else { ("UNLOGGED", "\"C\"") };
    database.run(
        &format!(
            "CREATE {kind} TABLE books (name text COLLATE {collation} PRIMARY KEY, \
             title text COLLATE {collation} NOT NULL, rating integer NOT NULL, pages integer)"
        ),
        &[],
    );
    database.run(
        &format!(
            "WITH RECURSIVE numbers (n) AS (SELECT CAST(1 AS bigint) UNION ALL \
             SELECT n + 1 FROM numbers WHERE n < {ROWS}) \
             INSERT INTO books SELECT 'shelves/s/books/' || (1000000 + n), \
             'Title ' || (n * 7919 % 100003), n % 5, CASE WHEN n % 3 > 0 THEN n % 701 END FROM numbers"
        ),
        &[],
    );
    for (index, order_by) in ORDERS.iter().enumerate().skip(1) {
        let columns = table.index_columns(&OrderBy::parse(order_by).unwrap(), dialect).unwrap();
        database.run(&format!("CREATE INDEX books_{index} ON books ({columns})"), &[]);
    }
    database.run("ANALYZE books", &[]);
}

/// A whole handler, from the request to the response.
fn list(
    database: &mut Database,
    table: &SqlTable<Book>,
    tokens: &PageTokens,
    request: &ListBooksRequest,
) -> ListBooksResponse {
    let query = ListQuery::new(request, tokens).unwrap();
    let sql = query.to_sql(table, database.dialect()).unwrap();
    let statement =
        sql.select("name || ',' || title || ',' || rating || ',' || coalesce(pages, -1)");
    let rows = database.column::<String>(&statement.text, &statement.values);
    let books = rows.iter().map(|row| {
        let fields: Vec<_> = row.split(',').collect();
        Book {
            name: fields[0].into(),
            title: fields[1].into(),
            rating: fields[2].parse().unwrap(),
            pages: fields[3].parse().ok().filter(|pages| *pages >= 0),
            ..Book::default()
        }
    });
    query.respond_with_rows(books).unwrap()
}
