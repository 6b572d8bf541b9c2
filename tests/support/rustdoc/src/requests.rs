//! HTTP requests in one line, such as `GET /v1/shelves/s/books`.

use std::fmt::Debug;
use std::io;
use std::net::SocketAddr;

use http::{Request, Response};
use http_body_util::BodyExt;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tonic::body::Body;
use tower::{Service, ServiceExt};

/// Sends a request to `service`, and gives the status and the body of the response.
///
/// # Panics
///
/// If `line` is not a method and a path, or the service fails without a response.
pub async fn send<S>(service: &S, line: &str, json: &str) -> (u16, String)
where
    S: Service<Request<String>, Response = Response<Body>, Error: Debug> + Clone,
{
    let (method, uri) = line.split_once(' ').expect("a method and a path");
    let request = Request::builder().method(method).uri(uri);
    let request = request.header("content-type", "application/json").body(json.to_owned());
    let response = service.clone().oneshot(request.expect("a request")).await.expect("a response");
    let status = response.status().as_u16();
    let body = response.into_body().collect().await.expect("a whole body").to_bytes();
    (status, String::from_utf8_lossy(&body).into_owned())
}

/// Sends a request to the server at `address`, and gives the body of the response.
///
/// # Errors
///
/// If the connection fails, or the answer is not HTTP.
pub async fn send_to(address: SocketAddr, line: &str, json: &str) -> io::Result<String> {
    // With HTTP/1.0 the body is never chunked, and the server closes the connection after it.
    let headers = format!("content-type: application/json\r\ncontent-length: {}", json.len());
    let mut stream = TcpStream::connect(address).await?;
    stream.write_all(format!("{line} HTTP/1.0\r\n{headers}\r\n\r\n{json}").as_bytes()).await?;
    let mut response = String::new();
    stream.read_to_string(&mut response).await?;
    let (_, body) = response.split_once("\r\n\r\n").ok_or(io::ErrorKind::InvalidData)?;
    Ok(body.to_owned())
}
