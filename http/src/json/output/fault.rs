//! Why a message cannot be written as JSON.

use std::fmt;

use crate::wire::records::Malformed;

#[derive(Debug)]
pub struct Fault(Box<(Vec<String>, String)>);

impl Fault {
    #[cold]
    pub fn new(cause: impl Into<String>) -> Self {
        Self(Box::new((Vec::new(), cause.into())))
    }

    /// Puts a field's name before the path to the fault.
    #[cold]
    pub fn inside(mut self, name: &str) -> Self {
        self.0.0.push(name.to_owned());
        self
    }
}

impl From<Malformed> for Fault {
    fn from(_: Malformed) -> Self {
        Self::new("it is not in protobuf's wire format")
    }
}

impl From<serde_json::Error> for Fault {
    fn from(error: serde_json::Error) -> Self {
        Self::new(error.to_string())
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (names, cause) = &*self.0;
        if !names.is_empty() {
            let path: Vec<_> = names.iter().rev().map(String::as_str).collect();
            write!(formatter, "{}: ", crate::refusal::shorten(&path.join(".")))?;
        }
        formatter.write_str(cause)
    }
}
