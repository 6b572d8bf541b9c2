//! Long-running operations (AIP-151), and the jobs that carry them out. The database is the queue.

// The `table` has a row for each operation, and `queue` has the statements that move one along.
// A call can `start` an operation of some `kind`. A `worker` takes it under a `lease`, and gives the
// server's function a `job`. The `service` reads `messages`, and answers with the `methods`.
mod job;
mod kind;
mod lease;
mod messages;
mod methods;
mod queue;
mod service;
mod start;
mod table;
mod worker;

pub use job::{Finished, Job};
pub use kind::JobType;
pub use service::OperationsService;
pub use table::OperationTable;
pub(crate) use worker::Jobs;
