//! Descriptions and deprecation.

use serde_json::Value;

use crate::support::{generate, rpc};

fn description(comment: &str) -> Value {
    let see = format!("{comment}\n{}", rpc("See(ByName) -> Shelf", "get: '/a'"));
    generate(&[see], "").operation("See")["description"].clone()
}

#[test]
fn a_comment_is_text_without_its_internal_parts() {
    for (comment, text) in [
        ("// One.\n//\n//     code\n// Two.  ", "One.\n\n    code\nTwo."),
        ("/**\n * One.\n * Two.\n */", "One.\nTwo."),
        ("// One (-- secret --) two.", "One two."),
        ("// (-- secret --) One.\n// Two (-- a --)(-- b --).", "One.\nTwo."),
        ("// One.\n// (-- api-linter: a=disabled\n//     secret --)\n// Two.", "One.\nTwo."),
        ("// (-- secret --)\n// One.\n//\n// Two.", "One.\n\nTwo."),
        ("// Use f(--x) (--secret--) or (-- a (-- b --) secret --) g.", "Use f(--x) or g."),
        ("// One. (-- never closed\n// secret", "One."),
        (r#"// "}, \n {{.Name}} ${x} <b> é"#, r#""}, \n {{.Name}} ${x} <b> é"#),
    ] {
        assert_eq!(description(comment), text, "{comment}");
    }
    assert!(description("// Detached.\n\n// (-- secret --)").is_null());
}

#[test]
fn each_element_has_its_comment_and_its_deprecation() {
    let messages = "
        // A lamp.
        message Lamp {
          option deprecated = true;
          Hue hue = 1 [deprecated = true]; // Its hue.
        }
        // A hue.
        enum Hue {
          option deprecated = true;
          GRAY = 0;
          // Warm,
          // and bright.
          RED = 1;
          TEAL = 2 [deprecated = true];
        }";
    let old = format!(
        "service Old {{ option deprecated = true; {} }}",
        rpc("See(ByName) -> Shelf", "get: '/old'")
    );
    let light = rpc("Light(Lamp) -> Lamp", "get: '/a'")
        .replace("option", "option deprecated = true; option");
    let rpcs = [light, rpc("See(ByName) -> Shelf", "get: '/b'")];
    let output = generate(&rpcs, &format!("{messages}\n{old}\n// The API."));
    let (lamp, light) = (output.schema("Lamp"), output.operation("Light"));
    for (element, text) in [
        (lamp, "A lamp."),
        (&lamp["properties"]["hue"], "Its hue."),
        (&light["parameters"][0], "Its hue."),
        (output.schema("Hue"), "A hue.\n\n- `RED`: Warm,\n  and bright.\n- `TEAL` (deprecated)"),
    ] {
        assert_eq!(element["description"], text);
        assert_eq!(element["deprecated"], true);
    }
    assert_eq!(output.document["tags"][1]["description"], "The API.");
    let operations = [light, &output.document["paths"]["/old"]["get"], output.operation("See")];
    assert_eq!(operations.map(|it| it["deprecated"] == true), [true, true, false]);
}
