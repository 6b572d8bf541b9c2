//! Random messages from Python's protobuf, which reads editions itself, come back whole.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use edition_tests::protobuf_test_messages::editions::{self, proto2, proto3};
use edition_tests::{features, library};
use prost::Message;

fn exchange<M: Message + Default>(file: &str, name: &str) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../..");
    let set = tempfile::NamedTempFile::new().unwrap();
    let mut protoc = Command::new(root.join(".tools/bin/protoc"));
    protoc.current_dir(&root).args(["--include_imports", "-o"]).arg(set.path());
    protoc.args([
        "-Itests/generator/editions/proto",
        "-I.tools/conformance",
        "-I.tools/googleapis",
    ]);
    // The random `Any`s hold the last one's message.
    assert!(
        protoc
            .args([file, "google/protobuf/test_messages_proto3.proto"])
            .status()
            .unwrap()
            .success()
    );

    let mut python = Command::new(root.join(".tools/venv/bin/python"));
    python.current_dir(&root).env("PYTHONPATH", "tests/runtime/http/python");
    python.arg("tests/generator/editions/python/exchange.py").arg(set.path()).arg(name);
    let python = python.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
    let mut python = python.expect("scripts/install-python installs Python's protobuf");
    let lines = BufReader::new(python.stdout.take().unwrap()).lines().map(Result::unwrap);
    let sent: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    let mut answers = Vec::new();
    for line in &sent {
        let byte = |at| u8::from_str_radix(&line[at..at + 2], 16).unwrap();
        let encoded: Vec<u8> = (1..line.len()).step_by(2).map(byte).collect();
        for byte in M::decode(&*encoded).unwrap().encode_to_vec() {
            write!(answers, "{byte:02x}").unwrap();
        }
        answers.push(b'\n');
    }
    // Python stops reading at the first loss, and its status tells.
    python.stdin.take().unwrap().write_all(&answers).ok();
    assert!(python.wait().unwrap().success(), "{name}");
    assert_eq!(sent.len(), 500);
}

#[test]
#[ignore = "needs scripts/install-python"]
fn protobufs_own_messages() {
    let file = |name| format!("google/protobuf/test_messages_{name}.proto");
    let name = |name| format!("protobuf_test_messages.editions.{name}");
    exchange::<editions::TestAllTypesEdition2023>(
        &file("edition2023"),
        &name("TestAllTypesEdition2023"),
    );
    exchange::<proto2::TestAllTypesProto2>(
        &file("proto2_editions"),
        &name("proto2.TestAllTypesProto2"),
    );
    exchange::<proto3::TestAllTypesProto3>(
        &file("proto3_editions"),
        &name("proto3.TestAllTypesProto3"),
    );
}

#[test]
#[ignore = "needs scripts/install-python"]
fn our_own_messages() {
    exchange::<features::Mixed>("features.proto", "features.Mixed");
    exchange::<library::ListBooksResponse>("library.proto", "library.ListBooksResponse");
}
