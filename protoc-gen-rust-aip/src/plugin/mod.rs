//! The protoc plugin protocol: a `CodeGeneratorRequest` in, a `CodeGeneratorResponse` out.
//!
//! `layout` places the files. For the option `messages`, `settings` sets up prost and tonic, and
//! `imports` finds the packages that were left out.

mod imports;
mod layout;
mod settings;

use std::collections::{BTreeSet, HashSet};

use prost::Message;
use prost::bytes::Bytes;
use prost_build::Module;
use prost_types::compiler::CodeGeneratorResponse;
use prost_types::compiler::code_generator_response::{Feature, File};

use self::layout::Layout;
use crate::descriptors::{Input, LAST_EDITION, raw};
use crate::error::Error;
use crate::generate::generate;
use crate::lint::rules;
use crate::options::Options;
use crate::{emit, messages};

/// `prost-types` is older than these values of `plugin.proto`.
const SUPPORTS_EDITIONS: u64 = 2;
const EDITION_PROTO2: i32 = 998;

#[derive(Message)]
struct Editions {
    #[prost(int32, tag = "3")]
    minimum: i32,
    #[prost(int32, tag = "4")]
    maximum: i32,
}

/// The plugin's answer to a request.
pub struct Reply {
    /// It holds either files or an error.
    pub response: CodeGeneratorResponse,
    /// For standard error, one line each.
    pub warnings: Vec<String>,
}

impl Reply {
    /// For standard output: the response, and the editions that the plugin takes.
    #[must_use]
    pub fn encode(mut self) -> Vec<u8> {
        *self.response.supported_features.get_or_insert(0) |= SUPPORTS_EDITIONS;
        let mut encoded = self.response.encode_to_vec();
        encoded.extend(Editions { minimum: EDITION_PROTO2, maximum: LAST_EDITION }.encode_to_vec());
        encoded
    }
}

/// Answers an encoded `CodeGeneratorRequest`. A fault in the protos or options is part of the reply.
///
/// # Errors
///
/// If the bytes are no such request, so that there is no compiler to reply to.
pub fn execute(request: impl Into<Bytes>) -> Result<Reply, Error> {
    let request = raw::Request::decode(request.into()).map_err(|error| {
        Error::new(format!("the input is not a valid CodeGeneratorRequest: {error}"))
    })?;
    let mut response = CodeGeneratorResponse {
        // Without this on an error too, compilers blame `optional` fields instead of showing it.
        supported_features: Some(Feature::Proto3Optional as u64),
        ..CodeGeneratorResponse::default()
    };
    let mut warnings = Vec::new();
    match respond(request) {
        Ok(answer) => (response.file, warnings) = answer,
        Err(error) => response.error = Some(error.to_string()),
    }
    Ok(Reply { response, warnings })
}

fn respond(request: raw::Request) -> Result<(Vec<File>, Vec<String>), Error> {
    let options = Options::parse(&request.parameter, rules::IDS)?;
    let input = Input::new(request.proto_file).map_err(Error::new)?;
    let descriptors = input.decode().map_err(Error::new)?;
    let layout = Layout::new(&descriptors, &request.file_to_generate, &options);
    let pool = input.link(descriptors, &request.file_to_generate, options.descriptors);
    let pool = pool.map_err(Error::new)?;
    let requested = pool.files().iter().filter(|file| file.requested);
    let packages: BTreeSet<&str> = requested.map(|file| file.package.as_str()).collect();
    let mut output = generate(&pool, &packages, &options, false)?;

    let mut files = Vec::new();
    for ours in output.files {
        let module = Module::from_protobuf_package_name(&ours.package);
        let name = options.file_name(&ours.package);
        files.push(file(layout.path(&module, &name), ours.content));
        files.extend(ours.openapi.map(|(name, text)| file(layout.path(&module, &name), text)));
        if options.include && !options.messages {
            let include = file(layout.prost_path(&module), format!("include!({name:?});\n"));
            files.push(File { insertion_point: Some("module".to_owned()), ..include });
        }
    }
    if options.messages {
        files.extend(prost_files(&input, &packages, &layout, &options, &mut output.warnings)?);
    }
    if let Some(name) = &options.include_file {
        if files.iter().any(|file| file.name() == name) {
            return Err(Error::new(format!(
                "error: option `include_file={name}`: a package's file has this name; choose another"
            )));
        }
        let tree = messages::tree(layout.modules(), |it| format!("{:?}", layout.prost_path(it)));
        files.push(file(name.clone(), tree));
        output.warnings.extend(imports::missing(&pool, &packages, &options));
    }
    Ok((files, output.warnings))
}

fn prost_files(
    input: &Input,
    packages: &BTreeSet<&str>,
    layout: &Layout<'_>,
    options: &Options,
    warnings: &mut Vec<String>,
) -> Result<Vec<File>, Error> {
    let wanted: HashSet<Module> = layout.modules().cloned().collect();
    let (mut config, services) = settings::prost_config(options)?;
    let mut modules = messages::generate(&mut config, &services, input, Some(&wanted), options)?;
    for package in packages {
        modules.add_ours(package, options);
    }
    warnings.append(&mut modules.warnings);
    let files = modules.code.into_iter().map(|(module, mut code)| {
        if options.passed.file_descriptor_set {
            let set = input.valid_set(|it| Module::from_protobuf_package_name(it) == module);
            code += &emit::file_descriptor_set(&set);
        }
        file(layout.prost_path(&module), code)
    });
    Ok(files.collect())
}

fn file(path: String, content: String) -> File {
    File { name: Some(path), content: Some(content), ..File::default() }
}
