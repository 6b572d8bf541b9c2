//! Updates and reads where behaviors meet: case by case, against a model, and by their laws.
#![recursion_limit = "1024"]

mod cases;
mod cost;
mod engine;
mod laws;
mod lists;
mod model;
mod node;
mod reach;
mod requests;
mod samples;
mod secrets;
mod survival;
mod validity;
