//! The behaviour that the manual describes, on compiled code.

mod allocations;
mod compile_errors;
mod derived_masks;
mod errors;
mod laws;
mod limits;
mod names;
mod paths;
mod python;
mod random;
mod references;
mod samples;
mod shapes;
mod standard;
mod update;
mod validation;
