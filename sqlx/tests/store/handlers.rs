//! A pool, a connection and a transaction inside handlers such as tonic's, which must be `Send`.

use change_tests::library::*;
use prost_aip::change::new_id;
use prost_aip::prelude::*;
use prost_aip_sqlx::Error;
use sqlx::{ConnectOptions, Postgres, Sqlite};
use tonic::Status;

use crate::support::*;

#[tonic::async_trait]
trait Service: Send + Sync + 'static {
    async fn handle(&self, request: CreateBookRequest) -> Result<Vec<Book>, Status>;
}

/// Calls each method that takes a database.
macro_rules! use_all {
    ($this:ident, $request:ident, $db:expr, $is_transaction:literal) => {{
        let book = $this.books.apply($db, $request.plan_create(new_id)?).await?;
        let get = GetBookRequest { name: book.name.clone(), read_mask: None };
        let batch = BatchGetBooksRequest { names: vec![book.name.clone()], ..Default::default() };
        assert!($this.books.get($db, get.target_name()?).await?.is_some());
        assert!($this.books.lock($db, &book.name).await?.is_some());
        assert_eq!($this.books.get_many($db, batch.batch_names()?).await?.len(), 1);
        assert_eq!(
            $this.books.read_batch($db, &batch).await?,
            [$this.books.read($db, &get).await?]
        );
        assert!($this.books.list($db, &list("shelves/a", ""), &$this.tokens).await?.total_size > 0);
        assert!($this.books.has_children_of($db, "shelves/a").await?);
        assert_eq!($this.books.remove_children_of($db, "shelves/b").await?, 0);
        let delete = DeleteShelfRequest {
            name: "shelves/b".into(),
            allow_missing: true,
            validate_only: false,
        };
        let cascaded = $this.books.cascade($db, &delete.plan_delete(None)?, false).await;
        assert_eq!(cascaded.is_ok(), $is_transaction);
        assert_eq!($this.books.fill($db).await? + $this.log.purge($db).await?, 0);
        $this.books.check($db).await?;
        book
    }};
}

macro_rules! service {
    ($database:ty) => {
        #[tonic::async_trait]
        impl Service for Library<$database> {
            async fn handle(&self, request: CreateBookRequest) -> Result<Vec<Book>, Status> {
                let mut books = vec![use_all!(self, request, &self.pool, false)];
                let mut connection = self.pool.acquire().await.map_err(Error::from)?;
                books.push(use_all!(self, request, &mut *connection, false));
                let mut transaction = self.pool.begin().await.map_err(Error::from)?;
                books.push(use_all!(self, request, &mut transaction, true));
                transaction.commit().await.map_err(Error::from)?;
                books.push(
                    self.log
                        .once(&self.pool, "ann", "CreateBook", &request, async |tx| {
                            Ok(use_all!(self, request, &mut *tx, true))
                        })
                        .await?,
                );
                Ok(books)
            }
        }
    };
}

service!(Sqlite);
service!(Postgres);

async fn each_kind_of_database_serves<DB: Db>(db: Library<DB>)
where
    Library<DB>: Service,
{
    assert_eq!(db.handle(create("")).await.unwrap().len(), 4);
    assert_eq!(db.sql("SELECT count(*) FROM books").await, ["4"]);
}

/// Each transaction updates the same three books, which half of them name in the opposite order.
async fn batches_that_lock_in_the_order_of_names_all_pass<DB: Db>(db: Library<DB>) {
    let mut names = Vec::new();
    for id in ["a", "b", "c"] {
        names.push(db.create(&create(id)).await.unwrap().name);
    }
    let batch = async |number: i32| {
        let mut names = names.clone();
        if number % 2 == 1 {
            names.reverse();
        }
        let is_sqlite = DB::DIALECT == prost_aip::Dialect::Sqlite;
        let begin =
            if is_sqlite { "BEGIN IMMEDIATE" } else { "BEGIN ISOLATION LEVEL READ COMMITTED" };
        let mut tx = db.pool.begin_with(begin).await?;
        for name in std::collections::BTreeSet::from_iter(&names) {
            db.books.lock(&mut tx, name).await?;
        }
        for name in names {
            let stored = db.books.get(&mut tx, &name).await?;
            let mut request = rate(stored.as_ref().unwrap().rating + 1);
            request.book.as_mut().unwrap().name = name;
            db.books.apply(&mut tx, request.plan_update(stored)?).await?;
        }
        Ok::<_, Error>(tx.commit().await?)
    };
    futures_util::future::try_join_all((0..16).map(batch)).await.unwrap();
    assert_eq!(db.sql("SELECT rating FROM books").await, ["16"; 3]);
}

on_both!(each_kind_of_database_serves, batches_that_lock_in_the_order_of_names_all_pass);

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_transaction_that_sqlx_does_not_know_of_is_not_committed() {
    let db = Library::<Postgres>::new().await;
    let options = (*db.pool.connect_options()).clone().statement_cache_capacity(0);
    let mut connection = options.connect().await.unwrap();
    sqlx::raw_sql("BEGIN").execute(&mut connection).await.unwrap();
    db.books.apply(&mut connection, create("dune").plan_create(new_id).unwrap()).await.unwrap();
    sqlx::raw_sql("ROLLBACK").execute(&mut connection).await.unwrap();
    assert_eq!(db.stored(DUNE).await, None);
}
