//! One server of the press, with a pool of its own.

use std::sync::{Arc, Mutex};

use job_tests::copying;
use job_tests::database::Db;
use job_tests::press::press_server::PressServer;
use job_tests::press::press_store::jobs::*;
use prost_aip::{PageTokens, mask};
use prost_aip_sqlx::{Anyone, Error, OperationTable, Store, Table};
use tokio::sync::{mpsc, oneshot};
use tokio::task::JoinHandle;
use tonic::service::Routes;
use tonic::service::interceptor::InterceptedService;

use super::server::{BookRules, Forgetful, Header, Service};
use super::*;

/// By default no lease runs out, and nothing else is waited for.
#[derive(Clone, Copy)]
pub struct Setup {
    pub ttl: Duration,
    pub lease: Duration,
    pub poll: Duration,
    pub grace: Duration,
    pub backoff: (Duration, Duration),
    pub attempts: u32,
    pub concurrency: usize,
    pub connections: u32,
    pub time_limit: Duration,
    pub callers: Callers,
    /// Whether it has the function of `PrintBooks`.
    pub prints: bool,
}

impl Setup {
    pub const USUAL: Self = Self {
        ttl: NEVER,
        lease: NEVER,
        poll: Duration::from_millis(10),
        grace: NEVER,
        backoff: (Duration::ZERO, Duration::ZERO),
        attempts: 3,
        concurrency: 4,
        connections: 4,
        time_limit: NEVER,
        callers: Callers::Known,
        prints: true,
    };
    /// It renews no lease, and looks only for the jobs that it has started.
    pub const SILENT: Self = Self { poll: NEVER, ..Self::USUAL };
    /// It takes no job.
    pub const IDLE: Self = Self { concurrency: 0, ..Self::USUAL };

    /// A replica that has not touched the database.
    pub fn build(self, db: &Database) -> Replica {
        log::install();
        match db {
            Database::Sqlite(..) => self.build_on::<sqlx::Sqlite>(db),
            Database::Postgres(..) => self.build_on::<sqlx::Postgres>(db),
        }
    }

    /// A replica that runs, beside the one that has made the tables.
    pub fn join(self, db: &Database) -> Replica {
        let mut replica = self.build(db);
        let (stop, stopped) = oneshot::channel();
        let store = replica.store.clone();
        replica.run = Some((stop, tokio::spawn(async move { store.run_until(stopped).await })));
        replica
    }

    /// A replica that runs, on new tables that have one shelf and no operation.
    pub async fn start(self, db: &Database) -> Replica {
        let first = self.build(db);
        first.store.migrate().await.unwrap();
        first.store.add_shelf().await;
        db.sql(copying::TABLE).await;
        self.join(db)
    }

    fn build_on<DB: Db>(self, db: &Database) -> Replica {
        let operations = OperationTable::new("aip_operations")
            .unwrap()
            .with_ttl(self.ttl)
            .with_lease(self.lease)
            .with_poll_interval(self.poll)
            .with_grace(self.grace)
            .with_backoff(self.backoff.0, self.backoff.1)
            .with_attempts(self.attempts)
            .with_concurrency(self.concurrency);
        let mut builder = Store::builder(DB::pool(db, self.connections), PageTokens::new([7; 32]))
            .table(Table::new("shelves", mask!(Shelf: title)).unwrap())
            .table_with(Table::new("books", mask!(Book: owner)).unwrap(), BookRules)
            .operation_table(operations)
            .time_limit(self.time_limit)
            .job(COPY_BOOKS, copying::copy)
            .job(UPDATE_SHELF, async |job, request| {
                let Shelf { name, title } = request.shelf.unwrap_or_default();
                let retitle = |shelf: &mut Shelf| {
                    shelf.title.clone_from(&title);
                    Ok(())
                };
                job.finish(async |work, _| work.edit(&name, retitle).await).await
            });
        let (test, attempts) = mpsc::unbounded_channel();
        if self.prints {
            let print = move |job, request| Attempt::hand_over(job, request, test.clone());
            builder = builder.job(PRINT_BOOKS, print);
        }
        let calls = Arc::<Mutex<_>>::default();
        let store = match self.callers {
            Callers::Known => builder.build(Header(calls.clone())),
            Callers::Forgotten => builder.build(Forgetful(Header(calls.clone()))),
            Callers::Anyone => builder.build(Anyone),
        };
        let store = store.unwrap();
        let routes =
            Routes::new(PressServer::new(Service(store.clone()))).add_service(store.operations());
        Replica { store: Arc::new(store), routes, calls, attempts, run: None }
    }
}

/// If it is dropped, it dies with its jobs.
pub struct Replica {
    pub store: Arc<dyn AnyStore>,
    pub routes: Routes,
    /// What `Access` has seen.
    pub calls: Arc<Mutex<Vec<String>>>,
    attempts: mpsc::UnboundedReceiver<Attempt>,
    run: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

impl Replica {
    pub fn client(&self, user: &'static str) -> Client {
        Client(InterceptedService::new(self.routes.clone(), User(user)))
    }

    /// The next attempt at a job of `PrintBooks`.
    pub async fn attempt(&mut self) -> Attempt {
        self.attempts.recv().await.unwrap()
    }

    pub fn has_attempt(&self) -> bool {
        !self.attempts.is_empty()
    }

    /// Tells it to stop, and gives the task of its `run_until`.
    pub fn stop(&mut self) -> JoinHandle<()> {
        self.run.take().unwrap().1
    }
}

impl Drop for Replica {
    fn drop(&mut self) {
        if let Some((_, run)) = &self.run {
            run.abort();
        }
    }
}

/// A store on either database.
#[tonic::async_trait]
pub trait AnyStore: Send + Sync {
    fn schema(&self) -> String;
    async fn check(&self) -> Result<(), Error>;
    async fn migrate(&self) -> Result<(), Error>;
    async fn purge(&self);
    async fn close(&self);
    async fn run_until(&self, stop: oneshot::Receiver<()>);
    async fn add_shelf(&self);
    /// Starts a job as the server.
    async fn print(&self) -> String;
}

#[tonic::async_trait]
impl<DB: Db> AnyStore for Store<DB> {
    fn schema(&self) -> String {
        self.schema()
    }

    async fn check(&self) -> Result<(), Error> {
        self.check().await
    }

    async fn migrate(&self) -> Result<(), Error> {
        self.migrate().await
    }

    async fn purge(&self) {
        self.purge().await.unwrap();
    }

    async fn close(&self) {
        self.pool().close().await;
    }

    async fn run_until(&self, stop: oneshot::Receiver<()>) {
        self.clone().run_until(async { _ = stop.await }).await;
    }

    async fn add_shelf(&self) {
        let shelf = Shelf { name: SHELF.into(), ..Shelf::default() };
        self.work(async |work| work.insert(shelf.clone()).await).await.unwrap();
    }

    async fn print(&self) -> String {
        let request = PrintBooksRequest::default();
        let started =
            self.work(async |work| work.start(PRINT_BOOKS, &request, Progress::default()).await);
        started.await.unwrap().name
    }
}
