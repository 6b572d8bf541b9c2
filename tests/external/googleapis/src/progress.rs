//! Runs the jobs of one stage on a few threads, with a line for each.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Instant;

use crate::Result;
use crate::cache::Outcome;

/// A job's result, which a later job can wait for. `None` if it failed.
pub type Slot<T> = OnceLock<Option<T>>;

/// Starts the jobs in order. `job` gets its index and every job's slot.
pub fn run<T: Send + Sync>(
    stage: &str,
    labels: &[String],
    threads: usize,
    job: impl Fn(usize, &[Slot<T>]) -> Result<(Outcome, T)> + Sync,
) -> Vec<Option<T>> {
    let slots: Vec<Slot<T>> = labels.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(label) = labels.get(index) else { break };
            let start = Instant::now();
            let result = job(index, &slots);
            let status = match &result {
                Ok((outcome, _)) if outcome.is_reused => "reused".to_owned(),
                Ok(_) => format!("{:.1} s", start.elapsed().as_secs_f32()),
                Err(error) => format!("FAILED: {error}"),
            };
            eprintln!("{stage} {}/{} {label}: {status}", index + 1, labels.len());
            slots[index].get_or_init(|| result.ok().map(|(_, value)| value));
        }
    };
    thread::scope(|scope| (0..threads).for_each(|_| drop(scope.spawn(work))));
    slots.into_iter().map(|slot| slot.into_inner().flatten()).collect()
}

/// What progress calls a group of packages.
pub fn label(packages: &[&str]) -> String {
    match packages {
        [first, rest @ ..] if !rest.is_empty() => format!("{first} and {} more", rest.len()),
        _ => packages.concat(),
    }
}
