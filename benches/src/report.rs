//! Times pairs of routines, and prints the table of their ratios.

use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::Criterion;

use crate::allocator::usage;

const SAMPLES: usize = 31;
/// Enough inputs to hide the cost of reading the clock, and few enough to stay in the cache.
const BATCH: usize = 16;

#[derive(Clone, Copy)]
pub enum Goal {
    AtMost(f64),
    AtLeast(f64),
}

pub struct Report {
    criterion: Criterion,
    filter: String,
    rows: Vec<String>,
}

#[inline(never)]
fn time<T>(iterations: u64, work: &mut impl FnMut() -> T) -> Duration {
    let start = Instant::now();
    for _ in 0..iterations {
        black_box(&work());
    }
    start.elapsed()
}

#[inline(never)]
fn time_on<I, T>(
    iterations: u64,
    prepare: &impl Fn() -> I,
    work: &mut impl FnMut(I) -> T,
) -> Duration {
    let (mut spent, mut inputs) = (Duration::ZERO, Vec::new());
    for done in (0..iterations).step_by(BATCH) {
        inputs.extend((done..iterations).take(BATCH).map(|_| prepare()));
        let start = Instant::now();
        for input in inputs.drain(..) {
            black_box(&work(black_box(input)));
        }
        spent += start.elapsed();
    }
    spent
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

impl Report {
    pub fn new() -> Self {
        let criterion = Criterion::default()
            .sample_size(SAMPLES)
            .warm_up_time(Duration::from_millis(200))
            .measurement_time(Duration::from_secs(1));
        let filter = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
        Self { criterion, filter: filter.unwrap_or_default(), rows: Vec::new() }
    }

    pub fn wants(&self, id: &str) -> bool {
        id.contains(&self.filter)
    }

    pub fn add(&mut self, id: &str, measure: &str, value: f64, goal: Goal) {
        let (goal, is_met) = match goal {
            Goal::AtMost(limit) => (format!("at most {limit}"), value <= limit),
            Goal::AtLeast(limit) => (format!("at least {limit}"), value >= limit),
        };
        let value = if value.fract() == 0.0 { format!("{value}") } else { format!("{value:.2}") };
        self.rows.push(format!(
            "| {id} | {measure} | {value} | {goal}{} |",
            if is_met { "" } else { ": MISSED" }
        ));
    }

    /// The time of `work` over that of `baseline`. Each sample runs one right after the other, so
    /// that a busy moment slows both.
    pub fn ratio<A, B>(
        &mut self,
        id: &str,
        measure: &str,
        goal: Goal,
        mut work: impl FnMut() -> A,
        mut baseline: impl FnMut() -> B,
    ) {
        self.ratio_of_times(id, measure, goal, |count| {
            (time(count, &mut work), time(count, &mut baseline))
        });
    }

    /// For work that uses up its input. Making the input is not timed. Dropping the result is, since
    /// one side may free at once what the other only empties.
    pub fn against_hand_written_on<I, A, B>(
        &mut self,
        id: &str,
        limit: f64,
        prepare: impl Fn() -> I,
        mut work: impl FnMut(I) -> A,
        mut by_hand: impl FnMut(I) -> B,
    ) {
        self.ratio_of_times(id, "time / hand-written", Goal::AtMost(limit), |count| {
            (time_on(count, &prepare, &mut work), time_on(count, &prepare, &mut by_hand))
        });
    }

    fn ratio_of_times(
        &mut self,
        id: &str,
        measure: &str,
        goal: Goal,
        mut times: impl FnMut(u64) -> (Duration, Duration),
    ) {
        if !self.wants(id) {
            return;
        }
        let mut ratios = Vec::new();
        self.criterion.bench_function(&format!("{id}: {measure}"), |bencher| {
            bencher.iter_custom(|iterations| {
                let (spent, base) = times(iterations);
                ratios.push(spent.div_duration_f64(base));
                spent
            });
        });
        // The first rounds are criterion's warm-up.
        let samples = ratios.split_off(ratios.len().saturating_sub(SAMPLES));
        self.add(id, measure, median(samples), goal);
    }

    pub fn against_hand_written<A, B>(
        &mut self,
        id: &str,
        limit: f64,
        work: impl FnMut() -> A,
        by_hand: impl FnMut() -> B,
    ) {
        self.ratio(id, "time / hand-written", Goal::AtMost(limit), work, by_hand);
    }

    pub fn allocations<T>(&mut self, id: &str, limit: f64, work: impl FnOnce() -> T) {
        if self.wants(id) {
            self.add(id, "allocations", usage(work).allocations, Goal::AtMost(limit));
        }
    }

    pub fn print(&self) {
        println!(
            "\n| Work | Measure | Result | Goal |\n| --- | --- | --- | --- |\n{}",
            self.rows.join("\n")
        );
    }
}
