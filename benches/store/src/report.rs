//! Prints the results, and remembers the goals that were missed.

use crate::observer::Observation;
use crate::rounds::Timing;

pub struct Report {
    /// A row is measured if its label has any of them, or there are none.
    words: Vec<String>,
    is_quick: bool,
    shows_plans: bool,
    details: Vec<String>,
    misses: Vec<String>,
}

impl Report {
    pub fn new(words: Vec<String>, is_quick: bool, shows_plans: bool) -> Self {
        Self { words, is_quick, shows_plans, details: Vec::new(), misses: Vec::new() }
    }

    pub fn wants(&self, label: &str) -> bool {
        self.words.is_empty() || self.words.iter().any(|word| label.contains(word))
    }

    pub fn rounds(&self) -> usize {
        if self.is_quick { 1 } else { 81 }
    }

    pub fn heading(first: &str, second: &str) {
        println!(
            "\n| Call | {first} | {second} | Ratio | In processor time | Statements |\n| --- | --- | --- | --- | --- | --- |"
        );
    }

    pub fn row(
        &mut self,
        label: &str,
        timing: &Timing,
        goal: Option<f64>,
        seen: &[Observation; 2],
    ) {
        let (Timing { micros: [first, second], ratio, processor_ratio }, [ours, theirs]) =
            (timing, seen);
        let counts = format!("{} and {}", ours.statements.len(), theirs.statements.len());
        println!(
            "| {label} | {first:.0} µs | {second:.0} µs | {ratio:.2} | {processor_ratio:.2} | {counts} |"
        );
        if let Some(goal) = goal.filter(|goal| ratio > goal) {
            self.miss(format!("{label}: {ratio:.2} is over {goal}"));
        }
        for (column, observation) in ["first", "second"].into_iter().zip(seen) {
            let width = if self.shows_plans { usize::MAX } else { 110 };
            let lines = observation.statements.iter().map(|it| it.chars().take(width).collect());
            let lines: Vec<String> = lines.collect();
            self.details.push(format!("{label}, {column} column:\n  {}", lines.join("\n  ")));
            self.plan(&format!("{label}, {column} column"), &observation.plans.join("\n"));
        }
    }

    pub fn plan(&mut self, label: &str, plan: &str) {
        if self.shows_plans {
            self.details.push(format!("The plan for {label}:\n{plan}"));
        }
    }

    /// For a goal that only a full run can judge.
    pub fn miss(&mut self, what: String) {
        if !self.is_quick {
            self.misses.push(what);
        }
    }

    /// Whether every goal was met.
    pub fn finish(self) -> bool {
        self.details.iter().for_each(|it| println!("\n{it}"));
        self.misses.iter().for_each(|it| println!("\nMISSED {it}"));
        self.misses.is_empty()
    }
}
