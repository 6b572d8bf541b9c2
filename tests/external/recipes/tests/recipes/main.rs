//! What the page claims, but its own code does not show.

mod page;
mod violations;
