//! The manual's calls compile in a handler or a task of a server that names its database.
//!
//! rustc then looks inside the store's futures, which it does not do in code that is generic over `DB`.

macro_rules! on {
    ($module:ident, $database:ty) => {
        #[expect(dead_code, reason = "it only has to compile")]
        mod $module {
            use manual::library::v1::{Book, LendBookRequest, ListBooksRequest};
            use prost_aip::Filter;
            use prost_aip_sqlx::{Error, Store, Work};
            use tonic::Request;

            async fn use_all(work: &mut Work<'_, $database>, name: &str) -> Result<Book, Error> {
                let mut books = work.find::<Book>(name, &Filter::default(), 1).await?;
                work.count::<Book>(name, &Filter::default()).await?;
                work.show(&mut books).await?;
                work.get::<Book>(name).await?;
                work.lock::<Book>(name).await?;
                work.insert(Book::default()).await?;
                work.edit(name, |_: &mut Book| Ok(())).await?;
                work.soft_delete::<Book>(name, false).await?;
                work.undelete::<Book>(name).await?;
                work.remove(name, false).await
            }

            fn spawn(store: Store<$database>) {
                tokio::spawn(async move {
                    let lend = || Request::new(LendBookRequest::default());
                    let list = Request::new(ListBooksRequest::default());
                    _ = store.edit(lend(), |_, _| Ok(())).await;
                    _ = store.write(lend(), async |work, it| use_all(work, &it.name).await).await;
                    _ = store
                        .search(list, |it, _| Ok((it.parent.clone(), Filter::default())))
                        .await;
                    _ = store.work(async |work| use_all(work, "").await).await;
                    _ = store.migrate().await;
                    store.run().await;
                });
            }
        }
    };
}

on!(sqlite, sqlx::Sqlite);
on!(postgres, sqlx::Postgres);
