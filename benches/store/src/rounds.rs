//! Times two loads in short alternating rounds, which share out whatever else the machine is doing.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use tokio::task::JoinSet;

use crate::Bench;
use crate::processor::Processor;
use crate::servers::{Client, Servers, Side};

pub const CLIENTS: usize = 8;
const CALLS_PER_ROUND: u16 = 96;
/// These fill the pools, and let `PostgreSQL` settle on a plan for each cached statement.
const WARM_UP_ROUNDS: usize = 2;

type Call = dyn Fn(Client, usize) -> Pin<Box<dyn Future<Output = ()> + Send>> + Send + Sync;

/// One kind of call to one server.
pub struct Load {
    side: Side,
    call: Arc<Call>,
    calls_made: Arc<AtomicUsize>,
}

impl Load {
    /// `call` gets a number that no earlier one had, and panics if it fails.
    pub fn new<F: Future<Output = ()> + Send + 'static>(
        side: Side,
        call: impl Fn(Client, usize) -> F + Send + Sync + 'static,
    ) -> Self {
        let call: Arc<Call> = Arc::new(move |client, number| Box::pin(call(client, number)));
        Self { side, call, calls_made: Arc::default() }
    }

    pub async fn once(&self, servers: &Servers) {
        (self.call)(servers.client(self.side), self.calls_made.fetch_add(1, Ordering::Relaxed))
            .await;
    }

    /// The round's microseconds, divided by its calls.
    async fn round(&self, servers: &Servers) -> f64 {
        let (start, mut clients) = (Instant::now(), JoinSet::new());
        let left = Arc::new(AtomicUsize::new(CALLS_PER_ROUND.into()));
        for client in servers.clients(self.side) {
            let (client, call) = (client.clone(), self.call.clone());
            let (left, calls_made) = (left.clone(), self.calls_made.clone());
            clients.spawn(async move {
                let take = |left: usize| left.checked_sub(1);
                while left.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take).is_ok() {
                    call(client.clone(), calls_made.fetch_add(1, Ordering::Relaxed)).await;
                }
            });
        }
        clients.join_all().await;
        start.elapsed().as_secs_f64() * 1e6 / f64::from(CALLS_PER_ROUND)
    }
}

/// Medians over the rounds.
pub struct Timing {
    pub micros: [f64; 2],
    /// Of the first load's time to the second's, in neighbouring rounds.
    pub ratio: f64,
    /// The same for their processor time, which other work on the machine disturbs less.
    pub processor_ratio: f64,
}

pub async fn alternate(bench: &Bench, loads: &[Load; 2]) -> Timing {
    for load in loads.iter().cycle().take(2 * WARM_UP_ROUNDS) {
        load.round(&bench.servers).await;
    }
    let processor = Processor::of(&bench.database).await;
    let (mut elapsed, mut used) = (Vec::new(), Vec::new());
    for round in 0..bench.report.rounds() {
        elapsed.push([0.0; 2]);
        used.push([0.0; 2]);
        for index in [round % 2, 1 - round % 2] {
            let before = processor.micros();
            elapsed[round][index] = loads[index].round(&bench.servers).await;
            used[round][index] = processor.micros() - before;
        }
    }
    let ratio = |pairs: &[[f64; 2]]| median(pairs.iter().map(|it| it[0] / it[1]).collect());
    Timing {
        micros: [0, 1].map(|index| median(elapsed.iter().map(|it| it[index]).collect())),
        ratio: ratio(&elapsed),
        processor_ratio: ratio(&used),
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
