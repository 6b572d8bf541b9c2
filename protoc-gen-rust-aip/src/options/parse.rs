//! Reads the plugin's parameter: `name`, `name=value` or `name=key=value`, with commas between.

use super::check::{REQUEST, REQUEST_FIELD, RPC, fault};
use super::passed::{ProstSetting, TonicSetting};
use super::values::{Lint, Options, Part, RuleSet};
use crate::error::Error;
use crate::suggest::nearest_choice;

/// How an option is written, and what it sets.
#[derive(Clone, Copy)]
enum Form {
    /// `name`, `name=true` or `name=false`.
    Flag(fn(&mut Parser, bool)),
    /// `name=value`, with the value's description.
    Value(&'static str, fn(&mut Options, String)),
    /// The same, for a value from a fixed set.
    Choice(&'static str, fn(&mut Parser, &str) -> Result<(), String>),
    /// `name=key=value`, with the description of both. The value may hold `=`.
    Pair(&'static str, fn(&mut Options, (String, String))),
    /// `name=path`, for prost.
    ProstPath(fn(String) -> ProstSetting),
    /// `name=path=attribute`, like the next.
    ProstAttribute(fn(String, String) -> ProstSetting),
    TonicAttribute(fn(String, String) -> TonicSetting),
}

use Form::{Choice, Flag, Pair, ProstAttribute, ProstPath, TonicAttribute, Value};

impl Form {
    fn usage(self) -> &'static str {
        match self {
            Flag(_) => "<true or false>",
            Value(usage, _) | Choice(usage, _) | Pair(usage, _) => usage,
            ProstPath(_) => "<proto path>",
            ProstAttribute(_) | TonicAttribute(_) => "<proto path>=<attribute>",
        }
    }
}

const OPTIONS: &[(&str, Form)] = &[
    ("messages", Flag(|parser, on| parser.options.messages = on)),
    ("include_file", Value("<file name>", |options, name| options.include_file = Some(name))),
    ("include", Flag(|parser, on| parser.include = Some(on))),
    ("no_include", Flag(|parser, on| parser.no_include = on)),
    ("tonic", Flag(|parser, on| parser.options.tonic = on)),
    ("no_client", Flag(|parser, on| parser.options.no_client = on)),
    ("no_server", Flag(|parser, on| parser.options.no_server = on)),
    ("store", Flag(|parser, on| parser.options.store = on)),
    ("descriptors", Flag(|parser, on| parser.options.descriptors = on)),
    ("openapi", Flag(|parser, on| parser.options.openapi.is_on = on)),
    ("openapi_title", Value("<title>", |it, title| it.openapi.title = Some(title))),
    ("openapi_version", Value("<version>", |it, version| it.openapi.version = Some(version))),
    ("openapi_server", Value("<URL>", |it, url| it.openapi.servers.push(url))),
    ("openapi_security", Pair("<name>=<scheme>", |it, pair| it.openapi.security.push(pair))),
    ("openapi_merge", Pair("<package>=<other package>", |it, pair| it.openapi.merges.push(pair))),
    ("only", Choice("<names, references, pagers or fields>", Parser::only)),
    ("rename", Pair("<resource type>=<RustName>", |options, pair| options.renames.push(pair))),
    (
        "page_items",
        Value(".<package>.<Response>.<field>", |options, field| options.page_items.push(field)),
    ),
    (
        "soft_delete",
        Pair("<resource type>=<true or false>", |options, pair| options.soft_deletes.push(pair)),
    ),
    (
        "page_tokens",
        Pair("<request's field>=<response's field>", |options, pair| {
            options.page_tokens.push(pair);
        }),
    ),
    ("role", Pair("<field>=<role or none>", |options, pair| options.roles.push(pair))),
    ("create_id", Value(REQUEST_FIELD, |options, field| options.create_ids.push(field))),
    ("server_id", Value(REQUEST, |options, request| options.server_ids.push(request))),
    ("update_patch", Value(REQUEST_FIELD, |options, field| options.update_patches.push(field))),
    ("update_mask", Value(REQUEST_FIELD, |options, field| options.update_masks.push(field))),
    ("no_update_mask", Value(REQUEST, |options, request| options.no_update_masks.push(request))),
    ("custom_method", Value(RPC, |options, rpc| options.custom_methods.push(rpc))),
    ("lenient", Flag(|parser, on| parser.options.lenient = on)),
    ("allow_missing_name_field", Flag(|parser, on| parser.options.allow_missing_name_field = on)),
    ("lint", Choice("<warn or deny>", Parser::lint)),
    ("lint_rule_set", Choice("<1, 2 or latest>", Parser::lint_rule_set)),
    ("lint_skip", Value("<rule>", |options, rule| options.lint_skip.push(rule))),
    (
        "extern_path",
        Pair("<proto path>=<Rust path>", |options, pair| options.extern_paths.push(pair)),
    ),
    ("compile_well_known_types", Flag(|parser, on| parser.options.compile_well_known_types = on)),
    ("flat_output_dir", Flag(|parser, on| parser.options.flat_output_dir = on)),
    (
        "default_package_filename",
        Value("<file name>", |options, name| options.default_package_filename = Some(name)),
    ),
    ("boxed", ProstPath(ProstSetting::Boxed)),
    ("btree_map", ProstPath(ProstSetting::BtreeMap)),
    ("bytes", ProstPath(ProstSetting::Bytes)),
    ("disable_comments", ProstPath(ProstSetting::DisableComments)),
    ("skip_debug", ProstPath(ProstSetting::SkipDebug)),
    ("enable_type_names", Flag(|parser, on| parser.options.passed.enable_type_names = on)),
    ("file_descriptor_set", Flag(|parser, on| parser.options.passed.file_descriptor_set = on)),
    ("retain_enum_prefix", Flag(|parser, on| parser.options.passed.retain_enum_prefix = on)),
    ("type_attribute", ProstAttribute(ProstSetting::TypeAttribute)),
    ("message_attribute", ProstAttribute(ProstSetting::MessageAttribute)),
    ("enum_attribute", ProstAttribute(ProstSetting::EnumAttribute)),
    ("field_attribute", ProstAttribute(ProstSetting::FieldAttribute)),
    ("no_transport", Flag(|parser, on| parser.options.passed.no_transport = on)),
    ("client_attribute", TonicAttribute(TonicSetting::Client)),
    ("client_mod_attribute", TonicAttribute(TonicSetting::ClientModule)),
    ("server_attribute", TonicAttribute(TonicSetting::Server)),
    ("server_mod_attribute", TonicAttribute(TonicSetting::ServerModule)),
];

const PARTS: &[(&str, Part)] = &[
    ("names", Part::Names),
    ("references", Part::References),
    ("pagers", Part::Pagers),
    ("fields", Part::Fields),
];

const LINT_LEVELS: &[(&str, Lint)] =
    &[("warn", Lint::Warn), ("deny", Lint::Deny), ("off", Lint::Off)];

const RULE_SETS: &[(&str, RuleSet)] =
    &[("1", RuleSet::V1), ("2", RuleSet::V2), ("latest", RuleSet::Latest)];

impl Options {
    /// An error lists every fault. `rules` has the ids that `lint_skip` may name.
    pub fn parse(parameter: &str, rules: &[&str]) -> Result<Self, Error> {
        let mut parser = Parser::default();
        let mut faults = Vec::new();
        for entry in split_entries(parameter) {
            let entry = entry.trim();
            if !entry.is_empty()
                && let Err(cause) = parser.read(entry)
            {
                faults.push(fault(entry, &cause));
            }
        }
        parser.options.include =
            parser.include.unwrap_or(parser.options.messages && !parser.no_include);
        if parser.options.include && parser.no_include {
            faults.push(fault("no_include", "`include` says the opposite; remove one of them"));
        }
        faults.extend(parser.options.faults(rules));
        if faults.is_empty() { Ok(parser.options) } else { Err(Error::new(faults.join("\n"))) }
    }
}

#[derive(Default)]
struct Parser {
    options: Options,
    include: Option<bool>,
    no_include: bool,
    lint: Option<Lint>,
    rule_set: Option<RuleSet>,
}

impl Parser {
    fn read(&mut self, entry: &str) -> Result<(), String> {
        let (name, value) = match entry.split_once('=') {
            Some((name, value)) => (name.trim(), Some(value.trim())),
            None => (entry, None),
        };
        let Some(form) = find(OPTIONS, name) else {
            return Err(format!("unknown option; {}", advice_for_unknown(name)));
        };
        let pair = |value: &str| {
            let pair = value.split_once('=').map(|(key, value)| (key.trim(), value.trim()));
            pair.filter(|(key, value)| !key.is_empty() && !value.is_empty())
                .map(|(key, value)| (key.to_owned(), value.to_owned()))
                .ok_or_else(|| format!("it needs two values; write `{name}={}`", form.usage()))
        };
        match (form, value) {
            (Flag(set), None | Some("true")) => set(self, true),
            (Flag(set), Some("false")) => set(self, false),
            (Flag(_), Some(_)) => {
                return Err(format!(
                    "it is a flag; write `{name}`, `{name}=true` or `{name}=false`"
                ));
            }
            // protoc-gen-prost takes this one bare, as a return to the default.
            (Value(..), None) if name == "default_package_filename" => {
                self.options.default_package_filename = None;
            }
            (_, None | Some("")) => {
                return Err(format!("it has no value; write `{name}={}`", form.usage()));
            }
            (Value(_, set), Some(value)) => set(&mut self.options, value.to_owned()),
            (Choice(_, set), Some(value)) => set(self, value)?,
            (Pair(_, set), Some(value)) => set(&mut self.options, pair(value)?),
            (ProstPath(setting), Some(path)) => {
                self.options.passed.prost.push(setting(path.to_owned()));
            }
            (ProstAttribute(setting), Some(value)) => {
                let (path, attribute) = pair(value)?;
                self.options.passed.prost.push(setting(path, attribute));
            }
            (TonicAttribute(setting), Some(value)) => {
                let (path, attribute) = pair(value)?;
                self.options.passed.tonic.push(setting(path, attribute));
            }
        }
        Ok(())
    }

    fn only(&mut self, value: &str) -> Result<(), String> {
        self.options.only.push(choose("only", PARTS, value)?);
        Ok(())
    }

    fn lint(&mut self, value: &str) -> Result<(), String> {
        let level = choose("lint", LINT_LEVELS, value)?;
        if self.lint.replace(level).is_some_and(|earlier| earlier != level) {
            return Err("an earlier `lint` says otherwise; keep one of them".to_owned());
        }
        self.options.lint = level;
        Ok(())
    }

    fn lint_rule_set(&mut self, value: &str) -> Result<(), String> {
        let set = choose("lint_rule_set", RULE_SETS, value)?;
        if self.rule_set.replace(set).is_some_and(|earlier| earlier != set) {
            return Err("an earlier `lint_rule_set` says otherwise; keep one of them".to_owned());
        }
        self.options.lint_rule_set = set;
        Ok(())
    }
}

fn advice_for_unknown(name: &str) -> String {
    // `only=names,pagers` and `derive(A, B)` both fall apart at the comma.
    if find(PARTS, name).is_some() {
        format!("write `only={name}`, with an `only=` for each part")
    } else if name == "disable_package_emission" {
        "only protoc-gen-tonic takes it, so run that plugin and leave out `messages`".to_owned()
    } else if name.contains([')', ']', '"']) {
        r"if it belongs to the option before it, write the comma as `\,`".to_owned()
    } else {
        format!("the nearest valid one is `{}`", nearest_choice(name, &names(OPTIONS)))
    }
}

/// Splits at commas. As in protoc-gen-prost, `\,` is a comma and `\\` a backslash.
fn split_entries(parameter: &str) -> Vec<String> {
    let mut entries = Vec::new();
    let mut entry = String::new();
    let mut chars = parameter.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            ',' => entries.push(std::mem::take(&mut entry)),
            '\\' => entry.push(chars.next_if(|next| matches!(next, ',' | '\\')).unwrap_or(c)),
            _ => entry.push(c),
        }
    }
    entries.push(entry);
    entries
}

fn find<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|(known, _)| *known == name).map(|(_, value)| *value)
}

fn choose<T: Copy>(option: &str, table: &[(&str, T)], value: &str) -> Result<T, String> {
    find(table, value).ok_or_else(|| {
        let all = names(table);
        let nearest = nearest_choice(value, &all);
        format!(
            "the value is none of {}; the nearest valid one is `{option}={nearest}`",
            all.join(", ")
        )
    })
}

fn names<'a, T>(table: &[(&'a str, T)]) -> Vec<&'a str> {
    table.iter().map(|(name, _)| *name).collect()
}
