//! A request built from each binding in googleapis reaches its own RPC with the right fields.

mod client;
mod corpus;

use std::collections::BTreeSet;

use http_tests::Answer;
use prost::Message;
use prost_aip_http::HttpLayer;
use prost_reflect::{DescriptorPool, DynamicMessage, MethodDescriptor};

use crate::support::run;

#[derive(Default)]
struct Tally {
    bindings: usize,
    reached: usize,
    /// The RPCs that a layer refused to be built with.
    refused: BTreeSet<String>,
    wrong: Vec<String>,
}

impl Tally {
    /// Serves `rpcs` in one layer. Those that it refuses are left out and then served by themselves.
    fn serve(&mut self, descriptor_set: &[u8], rpcs: Vec<MethodDescriptor>) {
        let names: BTreeSet<_> = rpcs.iter().map(MethodDescriptor::full_name).collect();
        let error = match HttpLayer::for_rpcs(descriptor_set, |rpc| names.contains(rpc)) {
            Ok(layer) => return rpcs.iter().for_each(|rpc| self.call(&layer, rpc)),
            Err(error) => error.to_string(),
        };
        assert!(error.lines().all(|line| line.contains(" is ambiguous: ")), "{error}");
        let named: BTreeSet<_> = error.lines().filter_map(|line| line.split(':').next()).collect();
        let (refused, others): (Vec<_>, Vec<_>) =
            rpcs.into_iter().partition(|rpc| named.contains(rpc.full_name()));
        assert!(!refused.is_empty(), "the error names no RPC");
        self.refused.extend(refused.iter().map(|rpc| rpc.full_name().to_owned()));
        if !others.is_empty() {
            self.serve(descriptor_set, others);
            self.serve(descriptor_set, refused);
        }
    }

    fn call(&mut self, layer: &HttpLayer, rpc: &MethodDescriptor) {
        let layer = layer.clone().infer_update_masks(false);
        let path = format!("/{}/{}", rpc.parent_service().full_name(), rpc.name());
        for rule in client::rules(rpc) {
            let (request, expected) = client::request(rpc, &rule);
            let line = format!("{path}: {} {}", request.method(), request.uri());
            let exchange = run(&layer, request, Answer::default());
            let expected = DynamicMessage::decode(rpc.input(), &*expected.encode_to_vec());
            match &exchange.call {
                Some(call) if call.head.uri.path() != path => {
                    self.wrong.push(format!("{line} reached {}", call.head.uri));
                }
                Some(call) if exchange.status == 200 => {
                    let actual = DynamicMessage::decode(rpc.input(), call.messages().remove(0));
                    if actual == expected {
                        self.reached += 1;
                    } else {
                        self.wrong.push(format!("{line} gave {}", actual.unwrap()));
                    }
                }
                _ => self.wrong.push(format!("{line} got {}", exchange.json())),
            }
        }
    }
}

#[test]
#[ignore = "needs protoc and googleapis: .ci/steps/http runs it"]
fn every_binding_reaches_its_rpc_or_is_listed_in_the_manual() {
    let mut tally = Tally::default();
    for (package, descriptor_set) in corpus::packages() {
        let pool = DescriptorPool::decode(&*descriptor_set).unwrap();
        let services = pool.services().filter(|service| service.package_name() == package);
        let mut rpcs: Vec<_> = services.flat_map(|it| it.methods().collect::<Vec<_>>()).collect();
        rpcs.retain(|rpc| !client::rules(rpc).is_empty());
        tally.bindings += rpcs.iter().map(|rpc| client::rules(rpc).len()).sum::<usize>();
        if !rpcs.is_empty() {
            tally.serve(&descriptor_set, rpcs);
        }
    }
    assert!(tally.wrong.is_empty(), "{}", tally.wrong.join("\n"));
    assert_eq!(tally.reached, tally.bindings);

    let manual = include_str!("../../../../../../docs/internals/googleapis.md");
    let count = format!("{},{:03}", tally.bindings / 1000, tally.bindings % 1000);
    for claim in [format!("All {count} bindings"), format!("But {} RPCs", tally.refused.len())] {
        assert!(manual.contains(&claim), "docs/internals/googleapis.md should say {claim:?}");
    }
    for rpc in &tally.refused {
        let [method, service, _version, api] = rpc.rsplitn(4, '.').collect::<Vec<_>>()[..] else {
            panic!("{rpc} has no version")
        };
        let names = [api.to_owned(), format!("{service}.{method}")].map(|name| format!("`{name}`"));
        let is_listed = |line: &str| names.iter().all(|name| line.contains(name));
        assert!(manual.lines().any(is_listed), "docs/internals/googleapis.md should list {rpc}");
    }
}
