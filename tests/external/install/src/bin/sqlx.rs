//! Describes a table with the installed `prost-aip-sqlx`, which needs no database.

use prost_aip::mask;
use prost_aip_sqlx::{Error, Table};

#[allow(dead_code, reason = "prost's output")]
mod notes {
    prost_aip::include_proto!("notes.v1");
}

fn main() -> Result<(), Error> {
    let notes = Table::<notes::Note, sqlx::Postgres>::new("notes", mask!(notes::Note: name))?;
    assert!(notes.schema().starts_with("CREATE TABLE"));
    Ok(())
}
