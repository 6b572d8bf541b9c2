//! Plugin requests made without protoc.

use prost::Message;
use prost_types::compiler::CodeGeneratorResponse;

use super::{Protos, built_in_protos};

/// A `CodeGeneratorRequest` whose files stay encoded, so that they keep their annotations.
#[derive(Message)]
struct Request {
    #[prost(string, repeated, tag = "1")]
    file_to_generate: Vec<String>,
    #[prost(string, tag = "2")]
    parameter: String,
    #[prost(bytes = "vec", repeated, tag = "15")]
    proto_file: Vec<Vec<u8>>,
}

pub fn encode_request(protos: &Protos, parameter: &str) -> Vec<u8> {
    let mut compiler = protox::Compiler::new([protos.root(), built_in_protos()]).unwrap();
    let pool = compiler.open_files(protos.names()).unwrap().descriptor_pool();
    let request = Request {
        file_to_generate: protos.names().to_vec(),
        parameter: parameter.to_owned(),
        proto_file: pool.files().map(|file| file.encode_to_vec()).collect(),
    };
    request.encode_to_vec()
}

pub fn respond(protos: &Protos, parameter: &str) -> CodeGeneratorResponse {
    prost_aip_build::plugin::execute(encode_request(protos, parameter)).unwrap().response
}
