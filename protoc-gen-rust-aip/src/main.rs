//! The protoc and buf plugin.

use std::error::Error;
use std::io::{self, IsTerminal, Read, Write};
use std::process::ExitCode;

const HELP: &str = include_str!("help.txt");
const VERSION: &str = concat!("protoc-gen-rust-aip ", env!("CARGO_PKG_VERSION"), "\n");

fn main() -> ExitCode {
    let Err(error) = run() else { return ExitCode::SUCCESS };
    eprintln!("protoc-gen-rust-aip: {error}");
    ExitCode::FAILURE
}

fn run() -> Result<(), Box<dyn Error>> {
    let output = match std::env::args_os().nth(1) {
        Some(argument) if argument == "--version" || argument == "-V" => VERSION.into(),
        Some(argument) if argument == "--help" || argument == "-h" => HELP.into(),
        Some(argument) => {
            return Err(format!("unknown argument `{}`; see --help", argument.display()).into());
        }
        None if io::stdin().is_terminal() => HELP.into(),
        None => answer_compiler()?,
    };
    let mut stdout = io::stdout().lock();
    stdout.write_all(&output)?;
    Ok(stdout.flush()?)
}

fn answer_compiler() -> Result<Vec<u8>, Box<dyn Error>> {
    let mut request = Vec::new();
    io::stdin().read_to_end(&mut request)?;
    let reply = prost_aip_build::plugin::execute(request)?;
    for warning in &reply.warnings {
        writeln!(io::stderr(), "{warning}")?;
    }
    Ok(reply.encode())
}
