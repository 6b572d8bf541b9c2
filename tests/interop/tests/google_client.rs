//! Runs the scripts in `python/`, which use Google's client, against our server and our names.
#![cfg(has_tools)]

use std::collections::{BTreeSet, HashMap};
use std::net::Ipv4Addr;
use std::process::Command;
use std::sync::Arc;

use interop::Secrets;
use interop::api::secret_manager_service_server::SecretManagerServiceServer;
use interop::api::{SecretName, SecretParentName, SecretVersionName, TopicName};
use prost_aip::PageTokens;
use prost_aip_http::HttpLayer;
use tonic::transport::Server;
use tonic::transport::server::TcpIncoming;

/// What `script` prints. It gets an empty environment, so no proxy and no credentials.
fn python(script: &str, arguments: &[&str]) -> String {
    let output = Command::new(concat!(env!("INTEROP_TOOLS"), "/venv/bin/python"))
        .env_clear()
        .args(["-X", "utf8", &format!("{}/python/{script}", env!("CARGO_MANIFEST_DIR"))])
        .args(arguments)
        .output()
        .expect("scripts/install-python has made .tools/venv");
    let report = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{report}");
    eprintln!("{report}");
    String::from_utf8(output.stdout).unwrap()
}

/// Python writes a space as `+`, leaves `/` as it is and sends empty values. We do none of these.
fn pairs(header: &str) -> Vec<(String, String)> {
    form_urlencoded::parse(header.as_bytes())
        .into_owned()
        .filter(|(_, value)| !value.is_empty())
        .collect()
}

#[tokio::test]
async fn googles_client_drives_our_server_and_routes_as_we_do() {
    run_scenarios("GrpcTest").await;
}

#[tokio::test]
async fn googles_rest_client_drives_the_same_server() {
    run_scenarios("RestTest").await;
}

async fn run_scenarios(class: &'static str) {
    let secrets = Arc::new(Secrets::new(PageTokens::new([7; 32])));
    let incoming =
        TcpIncoming::bind((Ipv4Addr::LOCALHOST, 0).into()).unwrap().with_nodelay(Some(true));
    let port = incoming.local_addr().unwrap().port().to_string();
    let service = SecretManagerServiceServer::from_arc(Arc::clone(&secrets));
    let layer = HttpLayer::new(interop::DESCRIPTORS).unwrap();
    let server = Server::builder().accept_http1(true).layer(layer);
    tokio::spawn(server.serve_with_incoming(service, incoming));
    tokio::task::spawn_blocking(move || python("test_secrets.py", &[&port, class])).await.unwrap();

    let calls = secrets.calls();
    for call in &calls {
        assert_eq!(pairs(&call.received), pairs(&call.ours), "{call:?}");
    }
    let with_odd_id = calls.iter().filter(
        |call| matches!(&*pairs(&call.ours), [(_, value)] if value.contains("a&b=c %41+\né")),
    );
    assert_eq!(
        with_odd_id.map(|call| call.method).collect::<BTreeSet<_>>(),
        ["CreateSecret", "DeleteSecret", "GetSecret", "ListSecrets", "UpdateSecret"].into()
    );
}

#[test]
fn the_names_that_its_path_helpers_build_parse_with_ours() {
    let [project, id, last] = ["example.com:Project (1)", "a@b%20é", "latest"];
    let printed = python("print_paths.py", &[project, id, last]);
    let paths: HashMap<_, _> = printed.lines().filter_map(|line| line.split_once('\t')).collect();

    let secret = SecretName::parse(paths["secret"]).unwrap();
    assert_eq!([secret.project(), secret.secret()], [project, id]);
    assert_eq!(SecretName::new(project, id).unwrap().as_str(), paths["secret"]);
    assert_eq!(secret.parent(), SecretParentName::parse(paths["project"]).unwrap());

    let version = SecretVersionName::parse(paths["version"]).unwrap();
    assert_eq!(
        [version.project(), version.secret(), version.secret_version()],
        [project, id, last]
    );
    let topic = TopicName::parse(paths["topic"]).unwrap();
    assert_eq!([topic.project(), topic.topic()], [project, id]);
    let location = SecretParentName::parse(paths["location"]).unwrap();
    assert_eq!([location.project(), location.location()], [project, id]);
}
