//! The function of `PrintBooks` hands its job to the test, which steers it.

use std::pin::Pin;
use std::sync::Arc;

use prost_aip::Filter;
use prost_aip_sqlx::{Backend, Caller, Error, Finished, Job, Work};
use tokio::sync::{mpsc, oneshot, watch};

use super::*;

type Rest = Pin<Box<dyn Future<Output = Result<Finished, Error>> + Send>>;

pub struct Attempt {
    pub job: Box<dyn AnyJob>,
    pub request: PrintBooksRequest,
    rest: oneshot::Sender<Rest>,
}

impl Attempt {
    /// The server's function.
    pub async fn hand_over<DB: Backend>(
        job: Job<Receipt, Progress, DB>,
        request: PrintBooksRequest,
        test: mpsc::UnboundedSender<Self>,
    ) -> Result<Finished, Error> {
        let (rest, told) = oneshot::channel();
        _ = test.send(Self { job: Box::new(job), request, rest });
        match told.await {
            Ok(rest) => rest.await,
            Err(_) => std::future::pending().await,
        }
    }

    /// Has the function do `rest`, and return what that gives.
    pub fn go_on<F>(self, rest: impl FnOnce(Box<dyn AnyJob>) -> F)
    where
        F: Future<Output = Result<Finished, Error>> + Send + 'static,
    {
        assert!(self.rest.send(Box::pin(rest(self.job))).is_ok(), "the function has been dropped");
    }

    /// Has the function finish with the book `id`.
    pub fn finish(self, id: &str) {
        self.go_on(|job| job.finish(Step::book(id)));
    }

    /// Has the function return `error`.
    pub fn throw(self, error: impl Into<Error>) {
        self.go_on(|_| std::future::ready(Err(error.into())));
    }

    /// Waits until the worker has dropped the function.
    pub async fn dropped(&mut self) {
        self.rest.closed().await;
    }

    pub fn is_dropped(&self) -> bool {
        self.rest.is_closed()
    }
}

/// Holds a step in its transaction.
#[derive(Clone, Default)]
pub struct Gate(Arc<(watch::Sender<u32>, watch::Sender<bool>)>);

impl Gate {
    pub async fn pass(&self) {
        self.0.0.send_modify(|arrivals| *arrivals += 1);
        self.0.1.subscribe().wait_for(|is_open| *is_open).await.unwrap();
    }

    pub async fn reached(&self) {
        self.0.0.subscribe().wait_for(|arrivals| *arrivals > 0).await.unwrap();
    }

    pub fn arrivals(&self) -> u32 {
        *self.0.0.borrow()
    }

    pub fn open(&self) {
        self.0.1.send_replace(true);
    }
}

/// It inserts a book, counts itself in the metadata, and waits at its gate.
#[derive(Default)]
pub struct Step {
    pub id: String,
    pub gate: Option<Gate>,
    pub pause: Duration,
    pub fails: bool,
}

impl Step {
    pub fn book(id: &str) -> Self {
        Self { id: id.into(), ..Self::default() }
    }

    pub fn held(id: &str, gate: &Gate) -> Self {
        Self { gate: Some(gate.clone()), ..Self::book(id) }
    }

    pub async fn run<DB: Backend>(
        &self,
        work: &mut Work<'_, DB>,
        progress: &mut Progress,
    ) -> Result<Book, Error> {
        let name = format!("{SHELF}/books/{}", self.id);
        let book = Book { name, pin: PIN.into(), ..Book::default() };
        work.insert(book.clone()).await?;
        *progress = Progress { steps: progress.steps + 1, pin: PIN.into() };
        if let Some(gate) = &self.gate {
            gate.pass().await;
        }
        tokio::time::sleep(self.pause).await;
        if self.fails { Err(Status::data_loss("jammed").into()) } else { Ok(book) }
    }
}

/// A job on either database. Its methods are `Send`, and their closures borrow.
#[tonic::async_trait]
pub trait AnyJob: Send + Sync {
    fn name(&self) -> &str;
    fn caller(&self) -> &Caller;
    fn attempt(&self) -> u32;
    fn metadata(&self) -> &Progress;
    fn is_cancelled(&self) -> bool;
    async fn cancelled(&self);
    async fn count_books(&self, parent: &str) -> Result<u64, Error>;
    async fn write_in_read(&self, step: Step) -> Result<Book, Error>;
    async fn progress(&mut self, steps: i32) -> Result<(), Error>;
    async fn step(&mut self, step: Step) -> Result<Book, Error>;
    async fn finish(self: Box<Self>, step: Step) -> Result<Finished, Error>;
    async fn fail(self: Box<Self>, error: Status) -> Result<Finished, Error>;
}

#[tonic::async_trait]
impl<DB: Backend> AnyJob for Job<Receipt, Progress, DB> {
    fn name(&self) -> &str {
        self.name()
    }

    fn caller(&self) -> &Caller {
        self.caller()
    }

    fn attempt(&self) -> u32 {
        self.attempt()
    }

    fn metadata(&self) -> &Progress {
        self.metadata()
    }

    fn is_cancelled(&self) -> bool {
        self.is_cancelled()
    }

    async fn cancelled(&self) {
        self.cancelled().await;
    }

    async fn count_books(&self, parent: &str) -> Result<u64, Error> {
        self.read(async |work| work.count::<Book>(parent, &Filter::default()).await).await
    }

    async fn write_in_read(&self, step: Step) -> Result<Book, Error> {
        self.read(async |work| step.run(work, &mut Progress::default()).await).await
    }

    async fn progress(&mut self, steps: i32) -> Result<(), Error> {
        Job::progress(self, Progress { steps, pin: PIN.into() }).await
    }

    async fn step(&mut self, step: Step) -> Result<Book, Error> {
        Job::step(self, async |work, progress| step.run(work, progress).await).await
    }

    async fn finish(self: Box<Self>, step: Step) -> Result<Finished, Error> {
        let finished = Job::finish(*self, async |work, progress| {
            let sample = Some(step.run(work, progress).await?);
            Ok(Receipt { count: progress.steps, pin: PIN.into(), sample })
        });
        finished.await
    }

    async fn fail(self: Box<Self>, error: Status) -> Result<Finished, Error> {
        Job::fail(*self, error).await
    }
}
