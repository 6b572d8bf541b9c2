//! Plugin requests made without protoc.

use plugin_request::Request;
use prost_types::compiler::CodeGeneratorResponse;

use super::{Protos, built_in_protos};

pub fn encode_request(protos: &Protos, parameter: &str) -> Vec<u8> {
    let mut compiler = protox::Compiler::new([protos.root(), built_in_protos()]).unwrap();
    let pool = compiler.open_files(protos.names()).unwrap().descriptor_pool();
    Request::new(&pool.encode_to_vec(), protos.names()).with_parameter(parameter)
}

pub fn respond(protos: &Protos, parameter: &str) -> CodeGeneratorResponse {
    prost_aip_build::plugin::execute(encode_request(protos, parameter)).unwrap().response
}
