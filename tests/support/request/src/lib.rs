//! The plugin's input, for the tests, benchmarks and fuzz targets.

use prost::Message;

/// A `CodeGeneratorRequest` whose files stay encoded, since `prost-types` drops their annotations.
#[derive(Clone, Message)]
pub struct Request {
    #[prost(string, repeated, tag = "1")]
    file_to_generate: Vec<String>,
    #[prost(string, tag = "2")]
    parameter: String,
    #[prost(bytes = "vec", repeated, tag = "15")]
    proto_file: Vec<Vec<u8>>,
}

/// A `FileDescriptorSet`, likewise.
#[derive(Message)]
struct FileSet {
    #[prost(bytes = "vec", repeated, tag = "1")]
    file: Vec<Vec<u8>>,
}

impl Request {
    /// Asks for the files named in `requested`, out of an encoded `FileDescriptorSet`.
    ///
    /// # Panics
    ///
    /// If `descriptor_set` does not decode.
    #[must_use]
    pub fn new(descriptor_set: &[u8], requested: &[impl AsRef<str>]) -> Self {
        Self {
            file_to_generate: requested.iter().map(|name| name.as_ref().to_owned()).collect(),
            parameter: String::new(),
            proto_file: FileSet::decode(descriptor_set).expect("a FileDescriptorSet").file,
        }
    }

    /// The bytes that the plugin reads, with `parameter` as its options.
    #[must_use]
    pub fn with_parameter(&self, parameter: &str) -> Vec<u8> {
        Self { parameter: parameter.to_owned(), ..self.clone() }.encode_to_vec()
    }
}
