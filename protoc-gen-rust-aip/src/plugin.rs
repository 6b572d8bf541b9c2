//! The protoc plugin protocol: a `CodeGeneratorRequest` in, a `CodeGeneratorResponse` out.

use std::collections::{BTreeSet, HashMap, HashSet};

use prost::Message;
use prost::bytes::Bytes;
use prost_build::Module;
use prost_types::compiler::CodeGeneratorResponse;
use prost_types::compiler::code_generator_response::{Feature, File};

use crate::descriptors::{Pool, raw, whole};
use crate::error::Error;
use crate::generate::generate;
use crate::lint::rules;
use crate::options::Options;

/// The plugin's answer to a request.
pub struct Reply {
    /// For standard output. It holds either files or an error.
    pub response: CodeGeneratorResponse,
    /// For standard error, one line each.
    pub warnings: Vec<String>,
}

/// Answers an encoded `CodeGeneratorRequest`. A fault in the protos or options is part of the reply.
///
/// # Errors
///
/// If the bytes are no such request, so that there is no compiler to reply to.
pub fn execute(request: impl Into<Bytes>) -> Result<Reply, Error> {
    let encoded = request.into();
    let request = decode(&encoded)?;
    let mut response = CodeGeneratorResponse {
        // Without this on an error too, compilers blame `optional` fields instead of showing it.
        supported_features: Some(Feature::Proto3Optional as u64),
        ..CodeGeneratorResponse::default()
    };
    let mut warnings = Vec::new();
    match respond(request, &encoded) {
        Ok(answer) => (response.file, warnings) = answer,
        Err(error) => response.error = Some(error.to_string()),
    }
    Ok(Reply { response, warnings })
}

fn decode<T: Message + Default>(request: &Bytes) -> Result<T, Error> {
    T::decode(request.clone()).map_err(|error| {
        Error::new(format!("the input is not a valid CodeGeneratorRequest: {error}"))
    })
}

fn respond(request: raw::Request, encoded: &Bytes) -> Result<(Vec<File>, Vec<String>), Error> {
    let options = Options::parse(&request.parameter, rules::IDS)?;
    let prost_files = prost_file_names(&request, &options);
    let mut pool = Pool::link(request.proto_file, &request.file_to_generate).map_err(Error::new)?;
    if options.descriptors {
        pool.keep_whole(decode::<whole::InRequest>(encoded)?.file);
    }
    let requested = pool.files().iter().filter(|file| file.requested);
    let packages: BTreeSet<&str> = requested.map(|file| file.package.as_str()).collect();
    let output = generate(&pool, &packages, &options, false)?;

    let mut files = Vec::new();
    for file in output.files {
        let module = Module::from_protobuf_package_name(&file.package);
        let folder = folder(&module, &options);
        let name = options.file_name(&file.package);
        files.push(File {
            name: Some(format!("{folder}{name}")),
            content: Some(file.content),
            ..File::default()
        });
        files.extend(file.openapi.map(|(name, document)| File {
            name: Some(format!("{folder}{name}")),
            content: Some(document),
            ..File::default()
        }));
        if options.include
            && let Some(prost_file) = prost_files.get(&module)
        {
            files.push(File {
                name: Some(format!("{folder}{prost_file}")),
                insertion_point: Some("module".to_owned()),
                content: Some(format!("include!({name:?});\n")),
                ..File::default()
            });
        }
    }
    Ok((files, output.warnings))
}

/// protoc-gen-prost names a module's file for the first package in it that was asked for.
fn prost_file_names(request: &raw::Request, options: &Options) -> HashMap<Module, String> {
    let requested: HashSet<&String> = request.file_to_generate.iter().collect();
    let mut names = HashMap::new();
    for file in request.proto_file.iter().filter(|file| requested.contains(&file.name)) {
        names.entry(Module::from_protobuf_package_name(&file.package)).or_insert_with(
            || match file.package.as_str() {
                "" => options.default_package_filename.as_deref().unwrap_or("_").to_owned(),
                package => format!("{package}.rs"),
            },
        );
    }
    names
}

/// Where protoc-gen-prost puts a module's file: empty, or ending in a slash.
fn folder(module: &Module, options: &Options) -> String {
    if options.flat_output_dir {
        return String::new();
    }
    module.parts().flat_map(|part| [part, "/"]).collect()
}
