//! A function is registered only for the RPC whose types it has. Each failure is the first example with one
//! type changed.

macro_rules! example {
    ($fence:literal, $request:literal, $response:literal, $metadata:literal, $started:literal) => {
        concat!(
            "```",
            $fence,
            "\n",
            "use job_tests::press::{press_store::jobs::PRINT_BOOKS, *};\n",
            "use prost_aip_sqlx::{Error, Finished, Job, Store, StoreBuilder};\n",
            "use sqlx::Sqlite;\n",
            "type Print = Job<",
            $response,
            ", ",
            $metadata,
            ", Sqlite>;\n",
            "async fn print(job: Print, _: ",
            $request,
            ") -> Result<Finished, Error> {\n",
            "    job.finish(async |_, _| Ok(Default::default())).await\n",
            "}\n",
            "fn add(builder: StoreBuilder<Sqlite>) -> StoreBuilder<Sqlite> {\n",
            "    builder.job(PRINT_BOOKS, print)\n",
            "}\n",
            "async fn start(store: Store<Sqlite>, request: tonic::Request<",
            $started,
            ">) {\n",
            "    _ = store.start(PRINT_BOOKS, request).await;\n",
            "}\n",
            "```",
        )
    };
}

#[doc = example!("no_run", "PrintBooksRequest", "Receipt", "Progress", "PrintBooksRequest")]
mod right {}

#[doc = example!("compile_fail", "CopyBooksRequest", "Receipt", "Progress", "PrintBooksRequest")]
mod request {}

#[doc = example!("compile_fail", "PrintBooksRequest", "Book", "Progress", "PrintBooksRequest")]
mod response {}

#[doc = example!("compile_fail", "PrintBooksRequest", "Receipt", "Book", "PrintBooksRequest")]
mod metadata {}

#[doc = example!("compile_fail", "PrintBooksRequest", "Receipt", "Progress", "CopyBooksRequest")]
mod started {}
