//! Any bytes as a `CodeGeneratorRequest`. Seed the corpus with a real one.
#![no_main]

libfuzzer_sys::fuzz_target!(|request: &[u8]| fuzz::run_plugin(request.to_vec()));
