//! Cargo needs a target. This package is here for its lock file.
