//! The API under test, and the plugin's findings on it.

use std::fs;
use std::path::Path;

use plugin_request::Request;
use tempfile::TempDir;

/// The annotation files that `Builder` has built in.
const BUILT_IN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/src/builder/protos");

#[derive(Clone, Debug)]
pub struct Api {
    pub path: &'static str,
    pub text: String,
}

/// An API that breaks no rule.
pub fn library() -> Api {
    Api { path: "library/v1/library.proto", text: include_str!("library.proto").to_owned() }
}

/// The library with every `from` replaced.
pub fn edit(from: &str, to: &str) -> Api {
    library().edit(from, to)
}

/// The library with more fields in `Book`.
pub fn field(declarations: &str) -> Api {
    library().field(declarations)
}

/// The library with more at its top level.
pub fn top(declarations: &str) -> Api {
    library().top(declarations)
}

/// The library with more RPCs.
pub fn rpc(declarations: &str) -> Api {
    edit("/*RPC*/", declarations)
}

/// A resource message with a name and `patterns`.
pub fn resource(kind: &str, patterns: &[&str]) -> String {
    format!(
        "message {kind} {{
           option (google.api.resource) = {{type: \"library.example.com/{kind}\" pattern: {patterns:?}}};
           string name = 1;
         }}"
    )
}

impl Api {
    pub fn edit(self, from: &str, to: &str) -> Self {
        assert!(self.text.contains(from), "there is no {from:?} to edit");
        Self { text: self.text.replace(from, to), ..self }
    }

    pub fn field(self, declarations: &str) -> Self {
        self.edit("/*FIELD*/", declarations)
    }

    pub fn top(self, declarations: &str) -> Self {
        self.edit("/*TYPE*/", &format!("{declarations}\n/*TYPE*/"))
    }

    pub fn at(self, path: &'static str) -> Self {
        Self { path, ..self }
    }

    /// Writes it under a new include folder.
    pub fn save(&self) -> TempDir {
        let folder = TempDir::new().unwrap();
        write(&folder.path().join(self.path), self.text.as_bytes());
        folder
    }

    pub fn compile(&self) -> Compiled {
        Compiled::new(self.save().path(), self.path, true)
    }

    /// The line, from 1, that has `text`.
    pub fn line_of(&self, text: &str) -> usize {
        1 + self.text.lines().position(|line| line.contains(text)).unwrap()
    }
}

pub fn write(path: &Path, content: &[u8]) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, content).unwrap();
}

/// A compiled file, to run the plugin on.
pub struct Compiled(Request);

impl Compiled {
    pub fn new(include: &Path, file: &str, with_source_info: bool) -> Self {
        let mut compiler = protox::Compiler::new([include, Path::new(BUILT_IN)]).unwrap();
        compiler.include_imports(true).include_source_info(with_source_info);
        compiler.open_file(file).unwrap_or_else(|error| panic!("{error:?}"));
        Self(Request::new(&compiler.encode_file_descriptor_set(), &[file]))
    }

    /// The plugin's warnings, or its error.
    pub fn run(&self, options: &str) -> Result<Vec<String>, String> {
        let request = self.0.with_parameter(&format!("only=names,{options}"));
        let reply = prost_aip_build::plugin::execute(request).unwrap();
        assert_eq!(reply.response.file.is_empty(), reply.response.error.is_some());
        reply.response.error.map_or(Ok(reply.warnings), Err)
    }

    pub fn findings(&self) -> Vec<String> {
        self.run("lint=warn").unwrap()
    }
}
