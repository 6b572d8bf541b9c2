//! The lines that the run prints at the end.

use std::fmt::Display;

#[derive(Default)]
pub struct Report {
    lines: Vec<String>,
    pub failures: usize,
}

impl Report {
    pub fn note(&mut self, what: &str, value: impl Display) {
        self.lines.push(format!("      {what}: {value}"));
    }

    pub fn require(&mut self, holds: bool, what: &str, value: impl Display) {
        self.failures += usize::from(!holds);
        self.lines.push(format!("{}  {what}: {value}", if holds { "ok  " } else { "FAIL" }));
    }

    pub fn count(&mut self, what: &str, found: usize, expected: usize) {
        self.require(found == expected, what, format_args!("{found} of {expected}"));
    }

    pub fn text(&self) -> String {
        self.lines.join("\n")
    }
}
