//! Records the spans of jobs for each test's own thread and the statements that take one. It prints warnings.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fmt::{Debug, Write};
use std::sync::{Mutex, Once};

use tracing::field::{Field, Visit};
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Level, Metadata, Subscriber};

thread_local! {
    pub static SPANS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

/// `SQLite` runs a statement on a thread of its own.
pub static TAKINGS: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());

struct Recorder;

struct Statement;

impl Visit for Statement {
    fn record_str(&mut self, _: &Field, text: &str) {
        if text.trim().starts_with("UPDATE") && text.contains("attempts + 1") {
            TAKINGS.lock().unwrap().insert(text.trim().to_owned());
        }
    }

    fn record_debug(&mut self, _: &Field, _: &dyn Debug) {}
}

pub fn install() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| tracing::subscriber::set_global_default(Recorder).unwrap());
}

fn fields(line: &mut String) -> impl FnMut(&Field, &dyn Debug) {
    |field, value| write!(line, " {field}={value:?}").unwrap()
}

impl Subscriber for Recorder {
    fn enabled(&self, it: &Metadata<'_>) -> bool {
        let is_ours = it.target().starts_with("prost_aip");
        it.target() == "sqlx::query"
            || is_ours && (it.name() == "job" || *it.level() <= Level::WARN)
    }

    fn new_span(&self, span: &Attributes<'_>) -> Id {
        let mut line = span.metadata().name().to_owned();
        span.record(&mut fields(&mut line));
        SPANS.with_borrow_mut(|spans| spans.push(line));
        Id::from_u64(1)
    }

    fn event(&self, event: &Event<'_>) {
        if event.metadata().target() == "sqlx::query" {
            return event.record(&mut Statement);
        }
        let mut line = String::new();
        event.record(&mut fields(&mut line));
        eprintln!("{line}");
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}

    fn record_follows_from(&self, _: &Id, _: &Id) {}

    fn enter(&self, _: &Id) {}

    fn exit(&self, _: &Id) {}
}
