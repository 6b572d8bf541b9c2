//! The laws of the fuzz targets, on seeded changes to one book.

use http_tests::{Answer, check_json, check_wire};

use crate::support::{answered, layer};

const BOOK: &str = r#"{"title":"T\u00e9","pageCount":"1e2","genres":["POETRY",-1],"narrator":{"birthYear":1},
"labels":{"a":"1","b":"2"},"chapterAuthors":{"1":{"webLinks":{"a":""}},"2":{}},"price":1.5,"digest":"AQI=",
"printTime":"2001-02-03T04:05:06.7+01:00","loan":"-1.5s","weight":"NaN","extra":{"a":[null,true,{"b":"c"}]},
"attachment":{"attachment":{"@type":"a/google.protobuf.Value","value":[1]},"@type":"a/web.v1.Book"},
"shownFields":"inPrint,labels.`a,b`","notes":[0,[]],"sequel":{"pin":0,"ebookUri":"","editors":[{}]}}"#;

/// Overwrites, removes or repeats a few short runs of bytes.
fn mutated(random: &mut fastrand::Rng, original: &[u8]) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..random.usize(1..4) {
        let (at, from) = (random.usize(..bytes.len()), random.usize(..original.len()));
        let run = &original[from..original.len().min(from + random.usize(1..24))];
        match random.u8(..4) {
            0 => bytes[at] = random.u8(..),
            1 => bytes[at] = run[0],
            2 => drop(bytes.drain(at..bytes.len().min(at + run.len()))),
            _ => drop(bytes.splice(at..at, run.iter().copied())),
        }
    }
    bytes
}

#[test]
fn no_change_to_a_body_or_a_response_breaks_the_laws() {
    let call = answered(&format!("POST /v1/books/b:archive {BOOK}"), Answer::default()).call;
    let encoded = call.unwrap().messages().concat();
    let rounds = std::env::var("MUTATIONS").map_or(3_000, |rounds| rounds.parse().unwrap());
    let (mut random, layers) =
        (fastrand::Rng::with_seed(1), [layer(), layer().ignore_unknown_fields(true)]);
    for layer in layers.iter().cycle().take(rounds) {
        check_json(layer, &mutated(&mut random, BOOK.as_bytes()));
        check_wire(
            layer,
            &[mutated(&mut random, &encoded), mutated(&mut random, &encoded)].concat(),
        );
        check_wire(layer, &mutated(&mut random, &encoded));
    }
}
