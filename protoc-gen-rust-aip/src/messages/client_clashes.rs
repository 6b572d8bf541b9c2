//! RPCs that tonic names like one of its client's own methods, which rustc then refuses.

use std::collections::HashMap;

use heck::ToSnakeCase;
use prost_build::Module;
use prost_types::FileDescriptorProto;

/// One of the methods that tonic gives a client, beside those for the RPCs.
struct Own {
    names: &'static [&'static str],
    /// Without spaces, text that tonic's code has if it has those methods.
    sign: &'static str,
    fix: &'static str,
}

const OWN: [Own; 2] = [
    Own {
        names: &["connect"],
        sign: "fnconnect<D>(",
        fix: "call `.configure_tonic(|tonic| tonic.build_transport(false))` or give the plugin \
              `no_transport`, and make clients with `new(channel)`, or rename the RPC",
    },
    Own {
        names: &[
            "accept_compressed",
            "max_decoding_message_size",
            "max_encoding_message_size",
            "new",
            "send_compressed",
            "with_interceptor",
            "with_origin",
        ],
        sign: "fnwith_origin(inner:T",
        fix: "rename the RPC, or call `.no_client(true)` or give the plugin `no_client`",
    },
];

pub(super) struct Clash {
    module: Module,
    sign: &'static str,
    pub warning: String,
}

impl Clash {
    /// The code tells, since tonic's settings and features, or a generator of the user's, decide it.
    pub fn is_in(&self, modules: &HashMap<Module, String>) -> bool {
        let code = modules.get(&self.module);
        code.is_some_and(|code| code.replace(char::is_whitespace, "").contains(self.sign))
    }
}

pub(super) fn find(files: &[FileDescriptorProto]) -> Vec<Clash> {
    let mut clashes = Vec::new();
    for file in files {
        for (service, service_index) in file.service.iter().zip(0..) {
            for (method, method_index) in service.method.iter().zip(0..) {
                let name = method.name().to_snake_case();
                let Some(own) = OWN.iter().find(|own| own.names.contains(&name.as_str())) else {
                    continue;
                };
                let rpc = [file.package(), service.name(), method.name()].join(".");
                let warning = format!(
                    "{}: warning: {}: tonic's client has a method `{name}` of its own, so it will \
                     not compile; {}",
                    place(file, &[6, service_index, 2, method_index]),
                    rpc.trim_start_matches('.'),
                    own.fix
                );
                let module = Module::from_protobuf_package_name(file.package());
                clashes.push(Clash { module, sign: own.sign, warning });
            }
        }
    }
    clashes
}

fn place(file: &FileDescriptorProto, path: &[i32]) -> String {
    // A line break would start a new instruction to Cargo.
    let name = file.name().replace(char::is_control, " ");
    let mut locations = file.source_code_info.iter().flat_map(|info| &info.location);
    match locations.find(|location| location.path == path).map(|location| &location.span[..]) {
        Some([line, column, ..]) => format!("{name}:{}:{}", line + 1, column + 1),
        _ => name,
    }
}
