//! Runs the scripts in `python/`, which use Google's client, against our server and our names.
#![cfg(has_tools)]

use std::collections::{BTreeSet, HashMap};
use std::net::Ipv4Addr;
use std::process::Command;
use std::sync::mpsc;

use interop::api::secret_manager_service_routing as routing;
use interop::api::secret_manager_service_server::SecretManagerServiceServer;
use interop::api::{SecretName, SecretParentName, SecretVersionName, TopicName};
use interop::{Routed, routing_header};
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

/// The header that our routing function gives for the same call.
fn our_header(call: &Routed) -> String {
    fn of<Q: Default>(route: fn(Q) -> tonic::Request<Q>, fill: impl FnOnce(&mut Q)) -> String {
        let mut request = Q::default();
        fill(&mut request);
        routing_header(route(request).metadata())
    }
    let name = call.name.clone();
    match call.method.as_str() {
        "CreateSecret" => of(routing::create_secret, |it| it.parent = name),
        "ListSecrets" => of(routing::list_secrets, |it| it.parent = name),
        "GetSecret" => of(routing::get_secret, |it| it.name = name),
        "DeleteSecret" => of(routing::delete_secret, |it| it.name = name),
        "AccessSecretVersion" => of(routing::access_secret_version, |it| it.name = name),
        "UpdateSecret" => {
            of(routing::update_secret, |it| it.secret.get_or_insert_default().name = name)
        }
        other => panic!("no scenario calls {other}"),
    }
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
    let (sender, calls) = mpsc::channel();
    let incoming =
        TcpIncoming::bind((Ipv4Addr::LOCALHOST, 0).into()).unwrap().with_nodelay(Some(true));
    let port = incoming.local_addr().unwrap().port().to_string();
    let service = SecretManagerServiceServer::new(interop::open(sender).await.unwrap());
    let layer = HttpLayer::new(interop::DESCRIPTORS).unwrap();
    let server = Server::builder().accept_http1(true).layer(layer);
    tokio::spawn(server.serve_with_incoming(service, incoming));
    tokio::task::spawn_blocking(move || python("test_secrets.py", &[&port, class])).await.unwrap();

    let calls: Vec<_> = calls.try_iter().collect();
    for call in &calls {
        assert_eq!(pairs(&call.header), pairs(&our_header(call)), "{call:?}");
    }
    let with_odd_id = calls.iter().filter(
        |call| matches!(&*pairs(&call.header), [(_, value)] if value.contains("a&b=c %41+é")),
    );
    assert_eq!(
        with_odd_id.map(|call| call.method.as_str()).collect::<BTreeSet<_>>(),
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
