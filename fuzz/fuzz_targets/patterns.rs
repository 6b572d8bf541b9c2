//! A line is a pattern, and `;` starts another resource with its type.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    let resources = text.split(';').enumerate().map(|(index, resource)| {
        let mut lines = resource.lines();
        (if index == 0 { "a.com/A" } else { lines.next().unwrap_or_default() }, lines.collect())
    });
    fuzz::run_plugin(fuzz::request("lint=warn", &resources.collect::<Vec<_>>()));
});
