//! Any text as the plugin's parameter.
#![no_main]

libfuzzer_sys::fuzz_target!(|parameter: &str| {
    fuzz::run_plugin(fuzz::request(parameter, &[("a/A", vec!["as/{a}/bs/{b}"])]));
});
