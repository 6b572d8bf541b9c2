//! Writes and generates one API in each spelling and type, a very wide message, and `odd.proto`.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use heck::ToLowerCamelCase;
use prost_aip_build::Builder;

type Result = std::result::Result<(), Box<dyn std::error::Error>>;

const BARE: [&str; 4] = ["bool", "int32", "string", "string"];
const OPTIONAL: [&str; 4] =
    ["optional bool", "optional int32", "optional string", "optional string"];
const WRAPPED: [&str; 4] = [
    "google.protobuf.BoolValue",
    "google.protobuf.Int32Value",
    "google.protobuf.StringValue",
    "google.protobuf.StringValue",
];

fn main() -> Result {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let template = fs::read_to_string("proto/template.proto")?;
    for (form, types) in [("bare", BARE), ("optional", OPTIONAL), ("wrapped", WRAPPED)] {
        let proto = with_types(&template, types);
        generate(Builder::new(), &out.join(format!("snake_{form}")), &proto)?;
        generate(Builder::new(), &out.join(format!("camel_{form}")), &in_camel_case(&proto))?;
    }
    // These wrappers are reached through their encoding, from which no pager can borrow a token.
    let proto = with_types(&template, [WRAPPED[0], WRAPPED[1], WRAPPED[2], "string"]);
    generate(Builder::new().compile_well_known_types(true), &out.join("own_wrappers"), &proto)?;

    generate(Builder::new(), &out.join("wide"), &wide()?)?;
    let odd = Builder::new()
        .soft_delete("odd.example.com/Lamp", false)
        .role("dry_run", "validate_only")
        .role(".odd.CreateLampRequest.idempotency_key", "request_id")
        .role(".odd.Lamp.create_time", "none")
        .role(".odd.BatchUpdateLampsRequest.return_fields", "none")
        .role(".odd.Door.serial", "identity")
        .custom_method(".odd.Odd.UpdateOwnLamp")
        .no_update_mask(".odd.UpdateKeptLampRequest")
        .update_mask(".odd.UpdateChosenLampRequest.touched")
        .file_descriptor_set_path("set.bin");
    generate(odd, &out.join("odd"), &fs::read_to_string("proto/odd.proto")?)?;
    println!("cargo::rerun-if-changed=proto");
    Ok(())
}

fn generate(builder: Builder, folder: &Path, proto: &str) -> Result {
    let path = folder.join(folder.file_name().unwrap_or_default()).with_extension("proto");
    // Cargo watches the file, so writing it again would run this script again.
    if fs::read_to_string(&path).ok().as_deref() != Some(proto) {
        fs::create_dir_all(folder)?;
        fs::write(&path, proto)?;
    }
    let builder = builder.out_dir(folder).tonic(true).no_client(true).descriptors(true);
    Ok(builder.compile_protos(&[path], &[folder])?)
}

fn with_types(template: &str, types: [&str; 4]) -> String {
    let pairs = ["BOOL", "INT32", "STRING", "TOKEN"].into_iter().zip(types);
    pairs.fold(template.to_owned(), |proto, (from, to)| proto.replace(from, to))
}

fn in_camel_case(proto: &str) -> String {
    let respell = |line: &str| {
        let (declaration, number) = line.split_once(" = ").filter(|_| !line.contains("option "))?;
        let (kind, name) = declaration.rsplit_once(' ')?;
        Some(format!("{kind} {} = {number}", name.to_lower_camel_case()))
    };
    proto.lines().map(|line| respell(line).unwrap_or_else(|| line.to_owned()) + "\n").collect()
}

/// More fields than one byte of an index can tell apart, with names of every length.
fn wide() -> std::result::Result<String, std::fmt::Error> {
    let mut proto = String::from("syntax = \"proto3\"; package wide; message Wide {\n");
    for number in 1..=600 {
        let (start, end) =
            ("abcdefghij".split_at(number % 10 + 1).0, "_the_same_end".split_at(number % 3 * 6).0);
        writeln!(proto, "int32 {start}{number}{end} = {number};")?;
    }
    proto += "int32 x = 601; int32 xy = 602; int32 xyz = 603 [json_name = \"zyx\"];\n";
    Ok(proto + "bool validate_only = 604; string request_id = 605; }\n")
}
