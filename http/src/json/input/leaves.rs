//! The paths of the fields that a patch's JSON has.

use crate::refusal::Refusal;

/// As many as `prost_aip::Mask` takes.
const MAX_PATHS: usize = 10_000;

pub struct Leaves {
    /// The number of the request's field that holds the patch.
    pub patch: u32,
    /// The path to the field that is being read, with a dot after it.
    current: String,
    /// Each has a comma after it.
    paths: String,
    count: usize,
    /// Each path repeats the names above it, so a deep body could have a mask of many times its size.
    max_length: usize,
}

impl Leaves {
    pub fn new(patch: u32, body_length: usize) -> Self {
        let max_length = (64 << 10) + body_length / 16;
        Self { patch, current: String::new(), paths: String::new(), count: 0, max_length }
    }

    pub fn enter(&mut self, name: &str) {
        self.current.extend([name, "."]);
    }

    pub fn leave(&mut self, name: &str, is_leaf: bool) {
        if is_leaf && !self.is_too_large() {
            self.paths.extend([self.current.trim_end_matches('.'), ","]);
            self.count += 1;
        }
        self.current.truncate(self.current.len().saturating_sub(name.len() + 1));
    }

    fn is_too_large(&self) -> bool {
        self.count > MAX_PATHS || self.paths.len() > self.max_length
    }

    pub fn sorted(&self) -> Result<Vec<&str>, Refusal> {
        if self.is_too_large() {
            let advice = "the body has too many fields to make a mask of: send an update mask";
            return Err(Refusal::invalid("FIELD_MASK_TOO_LARGE", advice));
        }
        let mut paths: Vec<_> = self.paths.split_terminator(',').collect();
        paths.sort_unstable();
        Ok(paths)
    }
}
