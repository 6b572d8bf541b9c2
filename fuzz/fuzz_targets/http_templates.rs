//! A template that is accepted matches its own expansion.
#![no_main]

use fuzz::web::{LAYER, send};

libfuzzer_sys::fuzz_target!(|template: &str| {
    // No other binding has this method.
    let Ok(layer) = LAYER.clone().add_binding("web.v1.Books.GetBook", "FUZZ", template, "") else {
        return;
    };
    let parts = template.split(['{', '}']).enumerate().map(|(index, part)| match index % 2 {
        0 => part,
        _ => part.split_once('=').map_or("*", |(_, pattern)| pattern),
    });
    let path = parts.collect::<String>().replace('*', "1");
    if path.parse::<http::Uri>().is_ok() && !path.starts_with("/v1/pages/") {
        assert_eq!(send(&layer, "FUZZ", &path, "").unwrap().head.uri, "/web.v1.Books/GetBook");
    }
});
