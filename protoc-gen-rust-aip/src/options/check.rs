//! What can be told about options' values without the protos, for the plugin and `Builder` alike.

use std::collections::HashMap;

use super::role::{NO_ROLE, Role};
use super::values::{Options, Part};
use crate::suggest::nearest_choice;

/// What prost maps by itself unless it is told `compile_well_known_types`.
const MAPPED_BY_PROST: &[&str] = &[
    "",
    ".BoolValue",
    ".BytesValue",
    ".DoubleValue",
    ".Empty",
    ".FloatValue",
    ".Int32Value",
    ".Int64Value",
    ".StringValue",
    ".UInt32Value",
    ".UInt64Value",
];

// How the values of options are written.
pub(super) const REQUEST: &str = ".<package>.<Request>";
pub(super) const REQUEST_FIELD: &str = ".<package>.<Request>.<field>";
pub(super) const RPC: &str = ".<package>.<Service>.<Rpc>";

/// syn parses nested types by recursion, so their length is bounded first.
const MAX_RUST_PATH_BYTES: usize = 512;
const MAX_RUST_PATH_NESTING: usize = 8;

impl Options {
    /// One line for each bad value. `rules` has the ids that `lint_skip` may name.
    pub fn faults(&self, rules: &[&str]) -> Vec<String> {
        let mut faults = Vec::new();
        let mut report = |option: String, result: Result<(), &str>| {
            faults.extend(result.err().map(|cause| fault(&option, cause)));
        };

        if self.store {
            report("store".to_owned(), self.check_store());
        }
        let mut renamed = HashMap::new();
        for (resource_type, name) in &self.renames {
            let result = match renamed.insert(resource_type, name) {
                Some(earlier) if earlier != name => {
                    Err("an earlier `rename` gives this type another name; keep one of them")
                }
                _ => check_rename(resource_type, name),
            };
            report(format!("rename={resource_type}={name}"), result);
        }
        for field in &self.page_items {
            report(format!("page_items={field}"), check_page_items(field));
        }
        let mut chosen = HashMap::new();
        for (resource_type, is_soft) in &self.soft_deletes {
            let result = match chosen.insert(resource_type, is_soft) {
                _ if !matches!(is_soft.as_str(), "true" | "false") => {
                    Err("the second value must be `true` or `false`")
                }
                Some(earlier) if earlier != is_soft => {
                    Err("an earlier `soft_delete` says otherwise; keep one of them")
                }
                _ => check_resource_type(resource_type),
            };
            report(format!("soft_delete={resource_type}={is_soft}"), result);
        }
        for (sent, returned) in &self.page_tokens {
            report(format!("page_tokens={sent}={returned}"), check_page_tokens([sent, returned]));
        }
        let mut given = HashMap::new();
        for (field, role) in &self.roles {
            let result = match given.insert(field, role) {
                Some(earlier) if earlier != role => {
                    Err("an earlier `role` says otherwise; keep one of them".to_owned())
                }
                _ => check_role(field, role),
            };
            report(
                format!("role={field}={role}"),
                result.as_ref().copied().map_err(String::as_str),
            );
        }
        for (option, usage, paths) in [
            ("create_id", REQUEST_FIELD, &self.create_ids),
            ("server_id", REQUEST, &self.server_ids),
            ("update_patch", REQUEST_FIELD, &self.update_patches),
            ("update_mask", REQUEST_FIELD, &self.update_masks),
            ("no_update_mask", REQUEST, &self.no_update_masks),
            ("custom_method", RPC, &self.custom_methods),
        ] {
            for path in paths.iter().filter(|path| !is_full_proto_path(path)) {
                let cause = format!("this is not a full name; write `{option}={usage}`");
                report(format!("{option}={path}"), Err(&cause));
            }
        }
        let mut mapped = HashMap::new();
        for (proto_path, rust_path) in &self.extern_paths {
            let result = match mapped.insert(proto_path, rust_path) {
                Some(_) => Err("this proto path has an `extern_path` already; keep one of them"),
                None => self.check_extern_path(proto_path, rust_path),
            };
            report(format!("extern_path={proto_path}={rust_path}"), result);
        }
        if let Some(name) = &self.default_package_filename {
            report(format!("default_package_filename={name}"), check_file_name(name));
        }
        if let Some(name) = &self.include_file {
            let needs = "it declares the modules that `messages` writes; add that option";
            let result = if self.messages { check_file_name(name) } else { Err(needs) };
            report(format!("include_file={name}"), result);
        }
        faults.extend(self.openapi.faults().iter().map(|(option, cause)| fault(option, cause)));
        for id in self.lint_skip.iter().filter(|id| !rules.contains(&id.as_str())) {
            let nearest = nearest_choice(id, rules);
            let cause =
                format!("there is no such rule; the nearest valid one is `lint_skip={nearest}`");
            faults.push(fault(&format!("lint_skip={id}"), &cause));
        }
        faults
    }

    fn check_store(&self) -> Result<(), &'static str> {
        if self.no_server {
            Err("it implements tonic's servers, which `no_server` leaves out; remove one of them")
        } else if self.emits(Part::Fields) {
            Ok(())
        } else {
            Err("it needs the part `fields`; add `only=fields`, or remove each `only`")
        }
    }

    fn check_extern_path(&self, proto_path: &str, rust_path: &str) -> Result<(), &'static str> {
        let well_known = proto_path.strip_prefix(".google.protobuf");
        if !is_full_proto_path(proto_path) {
            Err(
                "the proto path is not a full name; write it with a leading dot, as in `.google.type`",
            )
        } else if !is_rust_path(rust_path) {
            Err("the second value is not a Rust path; write one like `::my_crate::google::rpc`")
        } else if !self.compile_well_known_types
            && well_known.is_some_and(|rest| MAPPED_BY_PROST.contains(&rest))
        {
            Err("prost maps this path by itself; add the option `compile_well_known_types`")
        } else {
            Ok(())
        }
    }
}

fn check_rename(resource_type: &str, name: &str) -> Result<(), &'static str> {
    // syn does not count `gen` as a keyword, but edition 2024 does.
    let is_identifier =
        is_word(name) && name != "gen" && syn::parse_str::<syn::Ident>(name).is_ok();
    check_resource_type(resource_type)?;
    if is_identifier {
        Ok(())
    } else {
        Err("the new name is not a Rust identifier; write one like `BookName`")
    }
}

fn check_resource_type(resource_type: &str) -> Result<(), &'static str> {
    if resource_type.contains('/') {
        Ok(())
    } else {
        Err("a resource type has a service and a kind; write one like `library.example.com/Book`")
    }
}

fn check_page_items(field: &str) -> Result<(), &'static str> {
    if is_full_proto_path(field) && field.matches('.').count() >= 2 {
        Ok(())
    } else {
        Err("this is not a field's full name; write `page_items=.<package>.<Response>.<field>`")
    }
}

fn check_page_tokens(fields: [&str; 2]) -> Result<(), &'static str> {
    if fields.into_iter().all(|field| is_word(field) || check_page_items(field).is_ok()) {
        Ok(())
    } else {
        Err("this is no pair of fields; write each as `cursor` or as `.<package>.<Message>.cursor`")
    }
}

fn check_role(field: &str, role: &str) -> Result<(), String> {
    let roles: Vec<_> = Role::ALL.iter().map(|role| role.name()).chain([NO_ROLE]).collect();
    if !is_word(field) && check_page_items(field).is_err() {
        Err("this is no field; write it as `dry_run` or as `.<package>.<Message>.dry_run`"
            .to_owned())
    } else if roles.contains(&role) {
        Ok(())
    } else {
        let nearest = nearest_choice(role, &roles);
        Err(format!("there is no such role; the nearest valid one is `role={field}={nearest}`"))
    }
}

fn check_file_name(name: &str) -> Result<(), &'static str> {
    if name.is_empty() || name.contains(['/', '\\']) || name.contains(char::is_control) {
        Err("this is not a file name; write one without a folder")
    } else {
        Ok(())
    }
}

fn is_word(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

fn is_full_proto_path(path: &str) -> bool {
    path.strip_prefix('.').is_some_and(|path| path.split('.').all(is_word))
}

fn is_rust_path(path: &str) -> bool {
    // prost escapes the keywords in a module's path, so `crate::google::type` is valid too.
    if path == "()" || path.strip_prefix("::").unwrap_or(path).split("::").all(is_word) {
        return true;
    }
    path.len() <= MAX_RUST_PATH_BYTES
        && path.matches('<').count() <= MAX_RUST_PATH_NESTING
        && path.chars().all(|c| c.is_alphanumeric() || "_:#<>, ".contains(c))
        && syn::parse_str::<syn::Path>(path).is_ok()
}

/// One line of an error about `option`, in the form that diagnostics have.
pub(super) fn fault(option: &str, cause_and_fix: &str) -> String {
    let option = option.replace(char::is_control, " ");
    format!("error: option `{option}`: {cause_and_fix}")
}
