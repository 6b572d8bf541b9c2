//! Protobuf's test messages in editions give the Rust of their proto2 and proto3 twins.

use std::fs;

/// Without comments, layout and the difference in the packages' names.
fn code(folder: &str, package: &str, ending: &str) -> Vec<String> {
    let path = format!("{}/{folder}/protobuf_test_messages.{package}.{ending}", env!("OUT_DIR"));
    let text = fs::read_to_string(path).unwrap().replace("messages.editions.", "messages.");
    let lines = text.lines().map(str::trim).filter(|line| !line.starts_with("//"));
    lines.map(str::to_owned).collect()
}

#[test]
fn each_gives_the_code_of_its_twin() {
    for syntax in ["proto2", "proto3"] {
        for ending in ["rs", "aip.rs"] {
            let lowered = code("editions", &format!("editions.{syntax}"), ending);
            let twin = code("twins", syntax, ending);
            assert!(twin.len() > 100, "{syntax}.{ending}");
            for (lowered, twin) in lowered.iter().zip(&twin) {
                assert_eq!(lowered, twin, "{syntax}.{ending}");
            }
            assert_eq!(lowered.len(), twin.len(), "{syntax}.{ending}");
        }
    }
}
