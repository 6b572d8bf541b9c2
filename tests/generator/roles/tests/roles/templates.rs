//! The generator and the HTTP layer agree on which path templates are valid.

use std::collections::BTreeSet;
use std::fmt::Write;

use prost_aip_http::HttpLayer;

use crate::support::{compile, run_plugin};

const REQUEST: &str = "message Request {
  string a = 1; int32 b = 2; Request inner = 3; repeated string list = 4;
  google.protobuf.Timestamp time = 5; google.protobuf.Struct free = 6; google.protobuf.StringValue text = 7;
}";

const SEGMENTS: &[&str] = &[
    "v1",
    "x.y~z",
    "é",
    "%41",
    "*",
    "**",
    "{a}",
    "{b}",
    "{a=*}",
    "{a=**}",
    "{a=x/*}",
    "{b=x/**}",
    "{inner.a}",
    "{time}",
    "{text}",
];
const SLIPS: &[&str] = &[
    "/",
    ":",
    ":go",
    "{",
    "}",
    "=",
    "*",
    " ",
    "?",
    "#",
    "%",
    "%zz",
    "%ff",
    "\u{a0}",
    "{}",
    "{=*}",
    "{a=}",
    "{c}",
    "{list}",
    "{inner}",
    "{free}",
    "{time.seconds}",
    "{a.b}",
    "{a={b}}",
    "{a=x:y}",
    "{ a }",
    "x",
];

fn template(random: &mut fastrand::Rng) -> String {
    let mut text = String::new();
    for _ in 0..random.usize(1..5) {
        text = text + "/" + random.choice(SEGMENTS).unwrap();
    }
    text += random.choice(["", "", ":verb"]).unwrap();
    for _ in 0..random.usize(0..3) {
        let places = text.char_indices().map(|(at, _)| at).chain([text.len()]);
        let at = random.choice(places.collect::<Vec<_>>()).unwrap();
        text.insert_str(at, random.choice(SLIPS).unwrap());
    }
    text
}

#[test]
fn both_refuse_the_same_ones() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut templates =
        vec![String::new(), "/".into(), "/:go".into(), "/x".repeat(100), "/x".repeat(101)];
    templates.extend(SLIPS.iter().map(|slip| format!("/v1/{slip}")));
    templates.extend((0..3000).map(|_| template(&mut random)));
    let mut service = String::new();
    for (index, path) in templates.iter().enumerate() {
        // A method of its own keeps each from being ambiguous.
        let rule = format!("custom {{ kind: \"M{index}\" path: \"{path}\" }}");
        writeln!(
            service,
            "rpc R{index}(Request) returns (Request) {{ option (google.api.http) = {{ {rule} }}; }}"
        )
        .unwrap();
    }
    let set = compile(&format!("{REQUEST} service Api {{ {service} }}"));

    let blamed = |lines: Vec<String>, sign: &str| -> BTreeSet<usize> {
        let rpcs = lines
            .iter()
            .filter(|line| line.contains(sign))
            .map(|line| line.split_once("api.Api.R").unwrap().1);
        rpcs.map(|rest| rest.split_once(':').unwrap().0.parse().unwrap()).collect()
    };
    let refusal = HttpLayer::new(&set).unwrap_err().to_string();
    let by_layer = blamed(refusal.lines().map(str::to_owned).collect(), " is broken: ");
    for (options, sign) in
        [("descriptors", "`HttpLayer::new` refuses"), ("lint=warn", "[http-template,")]
    {
        let by_generator = blamed(run_plugin(&set, options).1, sign);
        let disputed: Vec<_> =
            by_layer.symmetric_difference(&by_generator).map(|&it| &templates[it]).collect();
        assert!(disputed.is_empty(), "{options}: {disputed:#?}");
    }
    assert!((500..2500).contains(&by_layer.len()), "{}", by_layer.len());
}
