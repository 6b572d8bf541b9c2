//! Panics of the tools that we run.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::error::Error;

/// Runs `tool`, which reports some faults in its input by panicking, and makes those an error.
pub(crate) fn catch_panic<T>(tool: &str, run: impl FnOnce() -> T) -> Result<T, Error> {
    thread_local!(static CATCHING: Cell<bool> = const { Cell::new(false) });
    static QUIET_HOOK: Once = Once::new();
    QUIET_HOOK.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !CATCHING.get() {
                previous(info);
            }
        }));
    });

    CATCHING.set(true);
    // Whatever `run` leaves half-done is dropped with the builder.
    let result = panic::catch_unwind(AssertUnwindSafe(run));
    CATCHING.set(false);
    result.map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or_else(|| payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Error::new(match text.strip_prefix("called `Result::unwrap()` on an `Err` value: Error") {
            Some(cause) => format!(
                "error: {tool} made code that is not valid Rust {cause}; \
                 check the attributes and paths among prost's and tonic's options"
            ),
            None => format!("error: {tool} failed: {text}"),
        })
    })
}
