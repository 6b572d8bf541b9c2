//! Runs the tour, or only the server.

use std::path::PathBuf;
use std::process::ExitCode;

use library::BoxError;

const USAGE: &str = "\
usage: library                                      start a server, and have a client tour it
       library serve [--port N] [--database FILE]   serve on loopback; in memory without a FILE";

#[tokio::main]
async fn main() -> ExitCode {
    let Err(error) = run().await else { return ExitCode::SUCCESS };
    eprintln!("{error}");
    ExitCode::FAILURE
}

async fn run() -> Result<(), BoxError> {
    let mut arguments = std::env::args_os().skip(1);
    match arguments.next() {
        None => return library::tour::run(library::start(0, None)?.0).await,
        Some(command) if command == "serve" => {}
        Some(command) if command == "--help" || command == "-h" => {
            println!("{USAGE}");
            return Ok(());
        }
        Some(command) => {
            return Err(format!("unknown command {}\n{USAGE}", command.display()).into());
        }
    }

    let (mut port, mut file) = (50051, None);
    while let Some(flag) = arguments.next() {
        match (flag.to_str(), arguments.next()) {
            (Some("--port"), Some(text)) => {
                port = text
                    .to_string_lossy()
                    .parse()
                    .map_err(|_| format!("{} is not a port", text.display()))?;
            }
            (Some("--database"), Some(path)) if !path.is_empty() => {
                file = Some(PathBuf::from(path));
            }
            _ => {
                return Err(
                    format!("{} is unknown, or lacks its value\n{USAGE}", flag.display()).into()
                );
            }
        }
    }
    let (address, server) = library::start(port, file.as_deref())?;
    println!("listening on {address}");
    Ok(server.await??)
}
