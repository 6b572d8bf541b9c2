//! A pool, a connection and a transaction inside handlers such as tonic's, which must be `Send`.

use change_tests::library::*;
use prost_aip::change::new_id;
use prost_aip::prelude::*;
use prost_aip_sqlx::Error;
use sqlx::{Postgres, Sqlite};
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

on_both!(each_kind_of_database_serves);
