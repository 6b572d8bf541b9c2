//! The lint, on edits of one API that breaks no rule.

mod api;
mod cases;
mod comments;
mod controls;
mod routes;
mod styles;
