//! A database of its own for each test, and the library's tables in it.

use std::fmt::Debug;

use change_tests::figures::{CreateFigureRequest, Figure};
use change_tests::library::*;
use prost_aip::PageTokens;
use prost_aip::change::{Change, new_id};
use prost_aip::prelude::*;
use prost_aip_sqlx::{Backend, Error, RequestLog, SchemaFault, Table};
use prost_types::FieldMask;
use sqlx::postgres::PgConnectOptions;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqliteSynchronous};
use sqlx::{AssertSqlSafe, Pool, Postgres, Row, Sqlite};
use tempfile::TempDir;
use tonic::Code;

pub const DUNE: &str = "shelves/a/books/dune";

pub trait Db: Backend {
    async fn connect(folder: &TempDir) -> Pool<Self>;

    /// Runs statements, and gives the last column of each row as text.
    async fn sql(pool: &Pool<Self>, sql: &str) -> Result<Vec<String>, Error>;
}

macro_rules! run_sql {
    ($first:literal) => {
        async fn sql(pool: &Pool<Self>, sql: &str) -> Result<Vec<String>, Error> {
            let rows = sqlx::raw_sql(AssertSqlSafe([$first, sql].concat())).fetch_all(pool).await?;
            Ok(rows.iter().map(|row| row.get_unchecked(row.len() - 1)).collect())
        }
    };
}

impl Db for Sqlite {
    async fn connect(folder: &TempDir) -> Pool<Self> {
        let options = SqliteConnectOptions::new()
            .filename(folder.path().join("test.db"))
            .create_if_missing(true)
            .journal_mode(SqliteJournalMode::Wal)
            .synchronous(SqliteSynchronous::Off)
            .busy_timeout(std::time::Duration::from_mins(1));
        Pool::connect_with(options).await.unwrap()
    }

    // A connection learns of another's DDL only when it reads.
    run_sql!("SELECT 1 FROM sqlite_schema LIMIT 0; ");
}

impl Db for Postgres {
    async fn connect(_: &TempDir) -> Pool<Self> {
        let address = std::env::var("TEST_POSTGRES").expect("run this under scripts/with-postgres");
        let part = |key| address.split(' ').find_map(|it| it.strip_prefix(key)).unwrap();
        let schema = new_id();
        let options = PgConnectOptions::new()
            .host(part("host="))
            .port(part("port=").parse().unwrap())
            .username(part("user="))
            .password(part("password="))
            .database(part("dbname="))
            .options([("search_path", &schema)]);
        let pool =
            sqlx::pool::PoolOptions::new().max_connections(4).connect_with(options).await.unwrap();
        Self::sql(&pool, &format!("CREATE SCHEMA {schema}")).await.unwrap();
        pool
    }

    run_sql!("");
}

pub struct Library<DB: Db> {
    pub pool: Pool<DB>,
    pub shelves: Table<Shelf, DB>,
    pub books: Table<Book, DB>,
    pub log: RequestLog<DB>,
    pub tokens: PageTokens,
    _folder: TempDir,
}

impl<DB: Db> Library<DB> {
    /// It has the shelf `shelves/a`.
    pub async fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let shelves = Table::new("shelves", mask!(Shelf:)).unwrap();
        let columns = mask!(Book: title, rating, labels, author.nick, publish_time, loan_period, weight, signed, cover);
        let books = Table::new("books", columns).unwrap().with_parent(&shelves).unwrap();
        let books =
            books.with_index("rating desc").unwrap().with_index_across_parents("title").unwrap();
        let (pool, log) = (DB::connect(&folder).await, RequestLog::new("requests").unwrap());
        let library =
            Self { pool, shelves, books, log, tokens: PageTokens::new([1; 32]), _folder: folder };
        library.sql(&library.schema()).await;
        library.add_shelf("a").await;
        library
    }

    pub fn schema(&self) -> String {
        self.shelves.schema() + &self.books.schema() + &self.log.schema()
    }

    pub async fn sql(&self, sql: &str) -> Vec<String> {
        DB::sql(&self.pool, sql).await.unwrap()
    }

    pub async fn add_shelf(&self, id: &str) {
        let request = CreateShelfRequest { shelf_id: id.into(), ..Default::default() };
        self.shelves.apply(&self.pool, request.plan_create(new_id).unwrap()).await.unwrap();
    }

    /// A table under that of the books.
    pub async fn figures(&self) -> Table<Figure, DB> {
        let columns = mask!(Figure: parent, xmin, xmax, cmin, cmax, ctid, tableoid);
        let figures = Table::new("figures", columns).unwrap().with_parent(&self.books).unwrap();
        self.sql(&figures.schema()).await;
        figures
    }

    pub async fn create(&self, request: &CreateBookRequest) -> Result<Book, Error> {
        self.books.apply(&self.pool, request.plan_create(new_id)?).await
    }

    pub async fn update(&self, request: &UpdateBookRequest) -> Result<Book, Error> {
        let stored = self.books.get(&self.pool, request.target_name()?).await?;
        self.books.apply(&self.pool, request.plan_update(stored)?).await
    }

    pub async fn delete(&self, name: &str) -> Result<Book, Error> {
        let request = DeleteBookRequest { name: name.into(), ..Default::default() };
        self.books.apply(&self.pool, request.plan_delete(self.stored(name).await)?).await
    }

    pub async fn stored(&self, name: &str) -> Option<Book> {
        self.books.get(&self.pool, name).await.unwrap()
    }
}

impl Library<Postgres> {
    /// Makes `level` the default of every connection, whatever the server's is.
    pub async fn isolated(self, level: &str) -> Self {
        let setting = [("default_transaction_isolation", level)];
        let options = (*self.pool.connect_options()).clone().options(setting);
        let pool = sqlx::pool::PoolOptions::new().max_connections(9).connect_with(options);
        let library = Self { pool: pool.await.unwrap(), ..self };
        assert_eq!(library.sql("SHOW transaction_isolation").await, [level]);
        library
    }
}

pub fn create(id: &str) -> CreateBookRequest {
    create_with(id, Book { token: "sesame".into(), ..Book::default() })
}

pub fn create_with(id: &str, book: Book) -> CreateBookRequest {
    let book = Some(Book { title: id.to_uppercase() + "!", ..book });
    CreateBookRequest { parent: "shelves/a".into(), book_id: id.into(), book, ..Default::default() }
}

pub fn draw(figure: Figure) -> Change<Figure> {
    let request =
        CreateFigureRequest { parent: DUNE.into(), figure: Some(figure), ..Default::default() };
    request.plan_create(new_id).unwrap()
}

#[expect(clippy::unnecessary_wraps, reason = "it fills a request's field")]
pub fn paths(paths: &str) -> Option<FieldMask> {
    Some(FieldMask { paths: paths.split_terminator(',').map(String::from).collect() })
}

pub fn update(book: Book, mask: &str) -> UpdateBookRequest {
    UpdateBookRequest {
        book: Some(Book { name: DUNE.into(), ..book }),
        update_mask: paths(mask),
        ..Default::default()
    }
}

pub fn rate(rating: i32) -> UpdateBookRequest {
    update(Book { rating, ..Book::default() }, "rating")
}

pub fn list(parent: &str, filter: &str) -> ListBooksRequest {
    ListBooksRequest { parent: parent.into(), filter: filter.into(), ..Default::default() }
}

/// Does what `check` says, until it passes, and gives all the faults that it found.
pub async fn mend<R: prost_aip::Message + prost::Message, DB: Db>(
    db: &Library<DB>,
    table: &Table<R, DB>,
) -> Vec<SchemaFault> {
    let mut all = Vec::new();
    for _ in 0..3 {
        let Err(error) = table.check(&db.pool).await else { return all };
        for statement in error.schema_faults().iter().flat_map(SchemaFault::statements) {
            db.sql(statement).await;
        }
        if error.schema_faults().iter().any(SchemaFault::needs_fill) {
            table.fill(&db.pool).await.unwrap();
        }
        all.extend_from_slice(error.schema_faults());
    }
    panic!("{all:#?}");
}

#[track_caller]
pub fn code<T: Debug>(result: Result<T, Error>) -> Code {
    result.unwrap_err().code()
}
