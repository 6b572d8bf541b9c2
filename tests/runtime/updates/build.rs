//! Writes `grid.proto` from the schema, and generates the fixtures.

#[path = "src/schema.rs"]
#[expect(dead_code, reason = "the tests use the rest")]
mod schema;

use std::error::Error;
use std::path::PathBuf;

use prost_aip_build::Builder;
use schema::{Behavior, Field, Shape, TYPES};

fn declare((index, field): (usize, &Field)) -> String {
    let kind = field.message.map_or("string".to_owned(), |inner| format!("T{inner}"));
    let kind = match field.shape {
        Shape::Plain | Shape::Oneof => kind,
        Shape::Optional => format!("optional {kind}"),
        Shape::List => format!("repeated {kind}"),
        Shape::Map => format!("map<string, {kind}>"),
    };
    let annotate = |behavior: &Behavior| {
        let value = match behavior {
            Behavior::Required => "REQUIRED",
            Behavior::OutputOnly => "OUTPUT_ONLY",
            Behavior::InputOnly => "INPUT_ONLY",
            Behavior::Immutable => "IMMUTABLE",
            Behavior::UnorderedList => "UNORDERED_LIST",
        };
        format!("(google.api.field_behavior) = {value}")
    };
    let options = field.behaviors.iter().map(annotate).collect::<Vec<_>>().join(", ");
    let options = if options.is_empty() { options } else { format!(" [{options}]") };
    format!("  {kind} {} = {}{options};\n", field.name, index + 1)
}

fn message((index, fields): (usize, &Vec<Field>)) -> String {
    let lines = |in_oneof| -> String {
        let is_wanted = |(_, field): &(usize, &Field)| (field.shape == Shape::Oneof) == in_oneof;
        fields.iter().enumerate().filter(is_wanted).map(declare).collect()
    };
    let members = lines(true);
    let oneof =
        if members.is_empty() { members } else { format!("  oneof choice {{\n{members}  }}\n") };
    format!("message T{index} {{\n{}{oneof}}}\n", lines(false))
}

fn main() -> Result<(), Box<dyn Error>> {
    let out_dir = PathBuf::from(std::env::var_os("OUT_DIR").unwrap_or_default());
    let fields: Vec<_> = (0..TYPES.len()).map(|at| format!("T{at} t{at} = {};", at + 3)).collect();
    let messages: String = TYPES.iter().enumerate().map(message).collect();
    let grid =
        include_str!("proto/grid.template").replace("FIELDS", &fields.join("\n  ")) + &messages;
    let grid_path = out_dir.join("grid.proto");
    // A new time on an input would run this script again in every build.
    if std::fs::read_to_string(&grid_path).ok().as_ref() != Some(&grid) {
        std::fs::write(&grid_path, grid)?;
    }

    let includes = [PathBuf::from("proto"), out_dir.clone()];
    Builder::new().compile_protos(
        &["proto/items.proto".into(), "proto/legacy.proto".into(), grid_path],
        &includes,
    )?;
    Builder::new()
        .out_dir(out_dir.join("extern"))
        .extern_path(".grid", "crate::grid")
        .extern_path(".items", "crate::items")
        .compile_protos(&["proto/holder.proto"], &includes)?;
    Ok(())
}
