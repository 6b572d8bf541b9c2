//! The packages that a tree of modules would lack.

use std::collections::{BTreeMap, BTreeSet};

use crate::api::run::Run;
use crate::descriptors::{Kind, Pool};
use crate::options::Options;

/// A warning for each package that the code of `packages` uses, and that is neither among them nor extern.
pub(super) fn missing(pool: &Pool, packages: &BTreeSet<&str>, options: &Options) -> Vec<String> {
    let run = Run::new(pool, packages, options);
    let mut missing = BTreeMap::new();
    for file in pool.files().iter().filter(|file| run.contains(&file.package)) {
        let messages = pool.messages_in(file).filter(|message| !run.is_extern(message));
        let fields = messages.flat_map(|message| &message.fields).map(|field| field.kind);
        let methods = file.services.iter().flat_map(|service| &service.methods);
        let methods = methods.filter(|_| options.has_tonic());
        let carried = methods.flat_map(|method| [method.input, method.output].map(Kind::Message));
        for kind in fields.chain(carried) {
            let (name, site) = match kind {
                Kind::Message(id) | Kind::Group(id) => (&pool[id].full_name, &pool[id].site),
                Kind::Enum(id) => (&pool[id].full_name, &pool[id].site),
                Kind::Scalar(_) => continue,
            };
            let package = pool.package_of(site);
            if !run.contains(package) && run.extern_prefix(name).is_none() {
                missing.entry(package).or_insert((&file.name, name, &pool[site.file].name));
            }
        }
    }
    let warnings = missing.into_iter().map(|(package, (user, name, home))| {
        format!(
            "{user}: warning: it uses {name}, whose package `include_file` leaves out because it \
             is not generated; generate {home} too (with buf, set `strategy: all` and `include_imports: true`), or pass \
             `extern_path=.{package}=<Rust path>`"
        )
    });
    warnings.collect()
}
