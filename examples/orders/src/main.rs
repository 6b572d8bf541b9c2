//! Reads the arguments, and runs the server.

use std::process::ExitCode;

use orders::{BoxError, Keys};
use prost_aip::PageTokens;
use tokio::net::TcpListener;

const USAGE: &str = "\
usage: orders [--address HOST:PORT] [--database FILE or postgres://…]

It serves gRPC and HTTP on one port, by default 127.0.0.1:8080, with SQLite in memory.
Servers that share a database need the same ORDERS_TOKEN_KEY: 64 hexadecimal digits.
ORDERS_KEYS names the callers, as in staff=KEY,ann=KEY. Without it, anyone can do anything.";

#[tokio::main]
async fn main() -> ExitCode {
    let Err(error) = run().await else { return ExitCode::SUCCESS };
    eprintln!("{error}");
    ExitCode::FAILURE
}

async fn run() -> Result<(), BoxError> {
    let (mut address, mut database) = ("127.0.0.1:8080".to_owned(), None);
    let mut arguments = std::env::args_os().skip(1);
    while let Some(flag) = arguments.next() {
        let value =
            arguments.next().and_then(|it| it.into_string().ok()).filter(|it| !it.is_empty());
        match (flag.to_str(), value) {
            (Some("--address"), Some(value)) => address = value,
            (Some("--database"), Some(value)) => database = Some(value),
            (Some("--help" | "-h"), _) => {
                println!("{USAGE}");
                return Ok(());
            }
            _ => {
                return Err(
                    format!("{} is unknown, or lacks its value\n{USAGE}", flag.display()).into()
                );
            }
        }
    }
    let listener = TcpListener::bind(&address)
        .await
        .map_err(|error| format!("cannot listen on {address}: {error}"))?;
    orders::serve(listener, database.as_deref(), page_tokens()?, keys()?).await
}

fn keys() -> Result<Keys, BoxError> {
    let Some(text) = std::env::var_os("ORDERS_KEYS") else { return Ok(Keys::none()) };
    let keys = Keys::parse(text.to_str().unwrap_or_default());
    Ok(keys.map_err(|problem| format!("ORDERS_KEYS: {problem}"))?)
}

/// Without the variable their key is random, so page tokens last as long as the process.
fn page_tokens() -> Result<PageTokens, BoxError> {
    let Some(text) = std::env::var_os("ORDERS_TOKEN_KEY") else {
        return Ok(PageTokens::random()?);
    };
    let text = text
        .to_str()
        .map(str::trim)
        .filter(|it| it.len() == 64 && it.bytes().all(|byte| byte.is_ascii_hexdigit()));
    let text = text.ok_or("ORDERS_TOKEN_KEY must be 64 hexadecimal digits")?;
    let mut key = [0; 32];
    for (index, byte) in key.iter_mut().enumerate() {
        *byte = u8::from_str_radix(&text[2 * index..][..2], 16)?;
    }
    Ok(PageTokens::new(key))
}
