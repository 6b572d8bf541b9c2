//! What `check` gives as data mends the database.

use change_tests::library::Book;
use prost_aip::Dialect;
use prost_aip::prelude::*;
use prost_aip_sqlx::{RequestLog, Table};
use sqlx::Postgres;
use tonic::Code;

use crate::support::*;

on_both!(
    the_statements_make_all_that_is_missing,
    a_column_that_comes_back_is_filled_again,
    a_table_without_its_primary_key_is_reported,
);

async fn the_statements_make_all_that_is_missing<DB: Db>(mut db: Library<DB>) {
    db.books = Table::new("volumes", mask!(Book: title)).unwrap();
    assert_eq!(mend(&db, &db.books).await.len(), 1);
    db.create(&create("dune")).await.unwrap();

    db.books =
        Table::new("volumes", mask!(Book: title, rating)).unwrap().with_index("rating").unwrap();
    assert_eq!(db.books.fill(&db.pool).await.unwrap_err().schema_faults().len(), 1);
    let faults = mend(&db, &db.books).await;
    let said =
        faults.iter().map(|it| (it.statements().len(), it.needs_fill(), it.breaks_older_servers()));
    assert_eq!(said.collect::<Vec<_>>(), [(1, true, false), (1, false, false)]);
    assert!(faults.iter().all(|fault| fault.to_string().contains(&fault.statements()[0])));
    assert_eq!(db.sql("SELECT rating FROM volumes").await, ["0"]);
    assert_eq!(db.create(&create("dune")).await.unwrap_err().schema_faults(), []);
}

async fn a_column_that_comes_back_is_filled_again<DB: Db>(db: Library<DB>) {
    db.create(&create("dune")).await.unwrap();
    db.sql("ALTER TABLE books DROP COLUMN weight").await;
    let error = db.books.check(&db.pool).await.unwrap_err();
    db.sql(&error.schema_faults()[0].statements().join("; ")).await;
    let faults = mend(&db, &db.books).await;
    assert_eq!(faults[0].to_string(), "the column `weight` is empty in older rows; call `fill`");
    assert_eq!(db.sql("SELECT count(weight) FROM books").await, ["1"]);
}

async fn a_table_without_its_primary_key_is_reported<DB: Db>(mut db: Library<DB>) {
    let keys = ["CHECK (1 = 1)", "PRIMARY KEY (aip_name, aip_parent)", "UNIQUE (title)"];
    for (number, key) in keys.into_iter().enumerate() {
        let name = format!("keyless{number}");
        db.books = Table::new(&name, mask!(Book: title)).unwrap();
        db.sql(&db.books.schema().replace("PRIMARY KEY (aip_name)", key)).await;
        // None of these is a key of every row's name.
        db.sql(&format!(
            "CREATE INDEX {name}_plain ON {name} (aip_name);
             CREATE UNIQUE INDEX {name}_partial ON {name} (aip_name) WHERE aip_deleted;
             CREATE UNIQUE INDEX {name}_computed ON {name} (aip_name, lower(title))"
        ))
        .await;
        assert_eq!(code(db.create(&create("dune")).await), Code::Internal);

        let [fault] = &mend(&db, &db.books).await[..] else { panic!("{key}") };
        assert!(fault.to_string().starts_with("it lacks its primary key"), "{fault}");
        let can_add = DB::DIALECT == Dialect::Postgres && !key.starts_with("PRIMARY");
        assert_eq!(fault.statements()[0].contains("ADD PRIMARY KEY"), can_add);
        let mut transaction = db.pool.begin().await.unwrap();
        db.books.check(&mut transaction).await.unwrap();
        let change = create("dune").plan_create(String::new).unwrap();
        db.books.apply(&mut transaction, change.clone()).await.unwrap();
        assert_eq!(code(db.books.apply(&mut transaction, change).await), Code::AlreadyExists);
    }

    for (name, key, fits) in [("a", "request_id", false), ("b", "request_id, caller", true)] {
        let log = RequestLog::<DB>::new(name).unwrap();
        db.sql(&log.schema().replace("caller, request_id", key)).await;
        assert_eq!(log.check(&db.pool).await.is_ok(), fits);
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn postgres_reports_a_key_or_an_index_that_cannot_serve() {
    let db = Library::<Postgres>::new().await;
    // As a `CREATE INDEX CONCURRENTLY` that fails would leave it.
    db.sql("UPDATE pg_index SET indisvalid = false WHERE indexrelid = 'books_by_title_5fb1c855'::regclass").await;
    assert_eq!(mend(&db, &db.books).await.len(), 1);

    db.sql("ALTER TABLE books DROP CONSTRAINT books_pkey, ADD PRIMARY KEY (aip_name) DEFERRABLE")
        .await;
    assert_eq!(code(db.create(&create("dune")).await), Code::Internal);
    assert!(db.books.check(&db.pool).await.unwrap_err().to_string().contains("DEFERRABLE"));
}
