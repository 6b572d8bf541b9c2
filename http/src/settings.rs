//! What the setters of `HttpLayer` set.

use std::time::Duration;

use http::HeaderValue;

/// JSON is read recursively, so no setting may let a body use up the stack.
pub const DEEPEST: usize = 128;

#[derive(Clone, Debug)]
#[expect(clippy::struct_excessive_bools, reason = "each is a setting of its own")]
pub struct Settings {
    pub ignore_unknown_fields: bool,
    pub infer_update_masks: bool,
    pub print_default_values: bool,
    pub use_proto_names: bool,
    pub ignored_query_parameters: Vec<String>,
    pub pass_unmatched: bool,
    pub max_body_size: usize,
    pub max_depth: usize,
    pub timeout: Option<Duration>,
    pub body_timeout: Duration,
    pub method_override: bool,
    pub www_authenticate: HeaderValue,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            ignore_unknown_fields: false,
            infer_update_masks: true,
            print_default_values: false,
            use_proto_names: false,
            ignored_query_parameters: Vec::new(),
            pass_unmatched: false,
            max_body_size: 4 << 20,
            max_depth: 100,
            timeout: None,
            body_timeout: Duration::from_secs(60),
            method_override: false,
            www_authenticate: HeaderValue::from_static("Bearer"),
        }
    }
}

impl Settings {
    /// A message can take two bytes of a body, but may take a kilobyte once the service decodes it.
    pub fn max_messages(&self) -> usize {
        (self.max_body_size / 32).max(10_000)
    }
}
