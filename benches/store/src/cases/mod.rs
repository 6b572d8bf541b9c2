//! What is checked and timed. Each file is one case.

mod agreement;
mod requests;
mod sqlite_plans;
mod standard;
mod tenants;

use crate::Bench;
use crate::observer::Observed;
use crate::rounds::{Load, alternate};

/// The most that a call may cost, as a multiple of the one that it is compared with.
const GOAL: f64 = 1.2;

/// Reads come first, while the rows are as they were loaded.
pub async fn run(bench: &mut Bench) {
    agreement::of_reads(bench).await;
    sqlite_plans::check(&mut bench.report).await;
    tenants::measure(bench).await;
    standard::measure(bench).await;
    agreement::of_writes(bench).await;
}

/// Adds a row to the report.
async fn compare(
    bench: &mut Bench,
    observed: &Observed,
    label: &str,
    goal: Option<f64>,
    loads: [Load; 2],
) {
    if bench.report.wants(label) {
        let timing = alternate(bench, &loads).await;
        let seen = [observed.call(&loads[0]).await, observed.call(&loads[1]).await];
        bench.report.row(label, &timing, goal, &seen);
    }
}
