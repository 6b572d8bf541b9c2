// What the examples in rustdoc leave out. Each includes this file.

use change_tests::library::{Book, LendBookRequest};
use prost_aip::__private::RawOperation as Operation;

type Db = sqlx::Sqlite;
type Failure = Box<dyn std::error::Error>;

const DUNE: &str = "shelves/a/books/dune";
/// As the generator would write it.
const LEND_BOOK: prost_aip_sqlx::JobType<LendBookRequest, Book, (), Operation> =
    prost_aip_sqlx::JobType::new("library.Library/LendBook", "library.Book", "google.protobuf.Empty");

async fn builder() -> Result<prost_aip_sqlx::StoreBuilder<Db>, Failure> {
    let pool = sqlx::SqlitePool::connect("sqlite::memory:").await?;
    Ok(prost_aip_sqlx::Store::builder(pool, prost_aip::PageTokens::random()?))
}

fn books() -> Result<prost_aip_sqlx::Table<Book, Db>, Failure> {
    Ok(prost_aip_sqlx::Table::new("books", prost_aip::mask!(Book: rating, labels))?)
}

/// A running store that has one book, with five stars, which `Anyone` owns.
async fn open(
    builder: prost_aip_sqlx::StoreBuilder<Db>,
    access: impl prost_aip_sqlx::Access,
) -> Result<prost_aip_sqlx::Store<Db>, Failure> {
    let store = builder.build(access)?;
    store.migrate().await?;
    tokio::spawn(store.clone().run());
    let labels = [("owner".into(), "anyone".into())].into();
    let dune = Book { name: DUNE.into(), rating: 5, labels, ..Book::default() };
    store.work(async |work| work.insert(dune.clone()).await).await?;
    Ok(store)
}

fn lend(name: &str) -> tonic::Request<LendBookRequest> {
    tonic::Request::new(LendBookRequest { name: name.into(), ..Default::default() })
}

/// Follows `operation` to its end, as a client would.
async fn outcome(
    service: prost_aip_sqlx::OperationsService<Db>,
    operation: tonic::Response<Operation>,
) -> Result<Book, tonic::Status> {
    let types = prost_aip::lro::OperationType::<Book, (), _>::new("library.Book", "google.protobuf.Empty");
    types.read(operation.get_ref())?.wait(&mut prost_aip::lro::OperationsClient::new(service)).await
}
