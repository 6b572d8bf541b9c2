//! Which RPCs that are named like standard methods got those methods' helpers.

use std::collections::{HashMap, HashSet};
use std::fs;

use heck::ToUpperCamelCase;

use crate::Result;
use crate::corpus::Corpus;
use crate::corpus::rpcs::Rpc;
use crate::generate::{Generator, Pass};

/// Each verb, and the trait that its requests get.
pub const VERBS: [(&str, &str); 6] = [
    ("Get", "ReadRequest"),
    ("List", "ListRequest"),
    ("Create", "CreateRequest"),
    ("Update", "UpdateRequest"),
    ("Patch", "UpdateRequest"),
    ("Delete", "TargetRequest"),
];

/// By package: the traits that its file implements, each with the type.
pub struct Helpers<'a>(HashMap<&'a str, HashSet<(String, String)>>);

impl<'a> Helpers<'a> {
    pub fn read(corpus: &Corpus<'a>, generator: &Generator<'_>) -> Result<Self> {
        let by_package = corpus.packages.keys().map(|&package| {
            let code = fs::read_to_string(generator.file(Pass::Aip, package))?;
            let impls = code.split("\nimpl ::prost_aip::").skip(1).filter_map(|rest| {
                let mut words = rest.split_whitespace().map(str::to_owned);
                Some((words.next()?, words.nth(1)?))
            });
            Ok((package, impls.collect()))
        });
        Ok(Self(by_package.collect::<Result<_>>()?))
    }

    /// The RPCs of a verb: those that have `wanted`, and those that do not.
    pub fn partition<'c>(
        &self,
        corpus: &'c Corpus<'a>,
        (verb, wanted): (&str, &str),
    ) -> (Vec<Rpc<'c, 'a>>, Vec<Rpc<'c, 'a>>) {
        corpus.all_rpcs().filter(|rpc| rpc.has_verb(verb)).partition(|rpc| {
            let request = rpc.request.message.name.to_upper_camel_case();
            self.0[&*rpc.request.file.package].contains(&(wanted.to_owned(), request))
        })
    }
}

/// An RPC's name and shape on one line, with `*` after each message that is a resource.
pub fn describe<'a>(corpus: &Corpus<'a>, rpc: &Rpc<'_, 'a>) -> String {
    let shown = |full_name: &str| {
        let message = corpus.message(full_name)?.message;
        Some(format!(
            "{}{}",
            message.name,
            if message.options.resource.is_some() { "*" } else { "" }
        ))
    };
    let fields = |full_name: &str| {
        let fields = corpus.message(full_name).into_iter().flat_map(|found| &found.message.fields);
        let fields = fields.map(|field| {
            let held = shown(&field.type_name).map(|held| format!(": {held}"));
            let reference = field.options.reference.as_ref();
            let reference = reference.map(|to| format!(" -> {}{}", to.type_name, to.child_type));
            format!("{}{}", field.name, held.or(reference).unwrap_or_default())
        });
        format!("{{ {} }}", fields.collect::<Vec<_>>().join(", "))
    };
    let (input, mut output) = (&rpc.method.input, rpc.method.output.clone());
    if let Some([response, _]) = corpus.operation_types(rpc) {
        output = format!(".{}", response.full_name);
    }
    let [request, response] = [input, &output].map(|name| shown(name).unwrap_or_default());
    let page = if rpc.is_paged() { fields(&output) } else { String::new() };
    format!("{}({request} {}) {response} {page}", rpc.full_name(), fields(input))
}
