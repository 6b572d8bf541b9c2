//! Records the store's spans and events, for each test's own thread.

use std::cell::RefCell;
use std::fmt::{Debug, Write};
use std::sync::Once;

use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};

thread_local! {
    static LINES: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

/// It is global, since `tracing` remembers for all threads whether anyone listens.
struct Recorder;

pub fn install() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| tracing::subscriber::set_global_default(Recorder).unwrap());
}

/// What has been recorded since the last call, if it starts with `start`. A span starts with its name, and an
/// event with its level and target. No call may be running.
pub fn take(start: &str) -> Vec<String> {
    LINES.take().iter().filter_map(|line| line.strip_prefix(start)).map(Into::into).collect()
}

fn fields(line: &mut String) -> impl FnMut(&Field, &dyn Debug) {
    |field, value| write!(line, " {field}={}", format!("{value:?}").trim_matches('"')).unwrap()
}

impl Subscriber for Recorder {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target().starts_with("prost_aip")
    }

    fn new_span(&self, span: &Attributes<'_>) -> Id {
        let mut line = span.metadata().name().to_owned();
        span.record(&mut fields(&mut line));
        LINES.with_borrow_mut(|lines| {
            lines.push(line);
            Id::from_u64(lines.len() as u64)
        })
    }

    fn record(&self, span: &Id, values: &Record<'_>) {
        let index = usize::try_from(span.into_u64() - 1).unwrap();
        LINES.with_borrow_mut(|lines| values.record(&mut fields(&mut lines[index])));
    }

    fn event(&self, event: &Event<'_>) {
        let mut line = format!("{} {}", event.metadata().level(), event.metadata().target());
        event.record(&mut fields(&mut line));
        if line.starts_with("WARN") {
            eprintln!("{line}");
        }
        LINES.with_borrow_mut(|lines| lines.push(line));
    }

    fn record_follows_from(&self, _: &Id, _: &Id) {}

    fn enter(&self, _: &Id) {}

    fn exit(&self, _: &Id) {}
}
