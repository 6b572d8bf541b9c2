//! Hears what a database does for a call. `PostgreSQL` sends its log to a client that asks, and sqlx passes
//! that on to `tracing`, as it does its own log of statements.

use std::fmt::Debug;
use std::sync::Mutex;

use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};

use crate::database::Database;
use crate::rounds::Load;
use crate::servers::Servers;

const NOTICES: &str = "sqlx::postgres::notice";
const QUERIES: &str = "sqlx::query";

static HEARD: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// The timed pools log nothing, so this costs them nothing.
pub fn install() {
    tracing::subscriber::set_global_default(Listener).unwrap();
}

/// What has been logged since the last call.
pub fn take() -> Vec<String> {
    std::mem::take(&mut HEARD.lock().unwrap())
}

/// Servers whose database logs each statement, and the plan that it ran with.
pub struct Observed(Servers);

#[derive(Default)]
pub struct Observation {
    /// With `BEGIN` and `COMMIT`.
    pub statements: Vec<String>,
    pub plans: Vec<String>,
}

impl Observed {
    /// `plan_cache_mode` is the setting of that name.
    pub async fn start(database: &Database, plan_cache_mode: &str) -> Self {
        let settings = [
            ("client_min_messages", "log"),
            ("log_statement", "all"),
            ("plan_cache_mode", plan_cache_mode),
            ("session_preload_libraries", "auto_explain"),
            ("auto_explain.log_min_duration", "0"),
            ("auto_explain.log_analyze", "on"),
            ("auto_explain.log_timing", "off"),
        ];
        Self(Servers::start(async || database.pool(&settings).await).await)
    }

    /// One call, after enough others that each connection has been set up.
    pub async fn call(&self, load: &Load) -> Observation {
        for _ in 0..32 {
            load.once(&self.0).await;
        }
        // A pool may open a connection at any call, and that one's first statements are not the call's.
        let mut calls = Vec::new();
        for _ in 0..3 {
            take();
            load.once(&self.0).await;
            calls.push(take());
        }
        let mut observation = Observation::default();
        for line in calls.into_iter().min_by_key(Vec::len).unwrap() {
            if let Some((_, plan)) = line.split_once("plan:\n") {
                observation.plans.push(plan.split_once('\n').unwrap().1.to_owned());
            } else if line.starts_with("statement: ") || line.starts_with("execute ") {
                observation.statements.push(line.split_once(": ").unwrap().1.to_owned());
            }
        }
        assert!(!observation.statements.is_empty(), "the database's log did not arrive");
        observation
    }
}

struct Listener;

impl Subscriber for Listener {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        [NOTICES, QUERIES].contains(&metadata.target())
    }

    fn event(&self, event: &Event<'_>) {
        let wanted = if event.metadata().target() == NOTICES { "message" } else { "db.statement" };
        event.record(&mut Text(wanted));
    }

    fn new_span(&self, _: &Attributes<'_>) -> Id {
        Id::from_u64(1)
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}

    fn record_follows_from(&self, _: &Id, _: &Id) {}

    fn enter(&self, _: &Id) {}

    fn exit(&self, _: &Id) {}
}

/// Keeps the text of the field with this name.
struct Text(&'static str);

impl tracing::field::Visit for Text {
    fn record_str(&mut self, field: &Field, value: &str) {
        if field.name() == self.0 {
            HEARD.lock().unwrap().push(value.trim().to_owned());
        }
    }

    fn record_debug(&mut self, field: &Field, value: &dyn Debug) {
        self.record_str(field, &format!("{value:?}"));
    }
}
