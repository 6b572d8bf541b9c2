//! The log of writes. It never has a field's value.

use prost_aip::Message;
use prost_aip::change::{Change, Kind};
use tracing::Level;

use super::access::Caller;

const TARGET: &str = "prost_aip_sqlx::write";

pub(super) struct Event {
    pub name: String,
    kind: Kind,
    paths: String,
}

impl Event {
    pub fn of<R: Message>(change: &Change<R>) -> Self {
        let is_read = tracing::event_enabled!(target: TARGET, Level::INFO);
        let paths = if is_read { change.changed().to_string() } else { String::new() };
        Self { name: change.name().to_owned(), kind: change.kind(), paths }
    }

    /// Call it once the write is committed.
    pub fn log(&self, caller: &Caller, rpc: &str) {
        let (caller, name, paths) = (caller.id(), &*self.name, &*self.paths);
        tracing::info!(target: TARGET, caller, rpc, name, kind = ?self.kind, paths, "write");
    }
}
