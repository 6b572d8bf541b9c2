//! The settings of the OpenAPI documents, and what can be wrong with them.

use std::collections::HashMap;

use serde_json::{Value, json};

#[derive(Clone, Debug, Default)]
pub(crate) struct OpenApi {
    pub is_on: bool,
    pub title: Option<String>,
    pub version: Option<String>,
    pub servers: Vec<String>,
    /// Names, and what [`security_scheme`] reads.
    pub security: Vec<(String, String)>,
    /// A package, and another whose services its document has too.
    pub merges: Vec<(String, String)>,
}

impl OpenApi {
    /// Each bad option as it is written, with the cause and the fix.
    pub(super) fn faults(&self) -> Vec<(String, String)> {
        let mut checked = Vec::new();
        for (option, text) in [("title", &self.title), ("version", &self.version)] {
            checked.extend(text.iter().map(|it| (format!("{option}={it}"), check_text(it))));
        }
        checked.extend(self.servers.iter().map(|url| (format!("server={url}"), check_server(url))));
        let mut schemes = HashMap::new();
        for (name, scheme) in &self.security {
            let result = match schemes.insert(name, scheme) {
                Some(earlier) if earlier != scheme => {
                    Err("an earlier `openapi_security` has this name; rename one of them".into())
                }
                _ => check_scheme_name(name).and(security_scheme(scheme).map(drop)),
            };
            checked.push((format!("security={name}={scheme}"), result));
        }
        for (package, other) in &self.merges {
            checked.push((format!("merge={package}={other}"), check_merge(package, other)));
        }
        let unused = || "it needs the option `openapi`; add that, or remove this one".to_owned();
        let faults = checked.into_iter().filter_map(|(option, result)| {
            Some((format!("openapi_{option}"), result.err().or((!self.is_on).then(unused))?))
        });
        faults.collect()
    }
}

/// The Security Scheme Object that `text` stands for.
pub(crate) fn security_scheme(text: &str) -> Result<Value, String> {
    match text.strip_prefix("header:") {
        Some(name) if is_name(name) => Ok(json!({"type": "apiKey", "in": "header", "name": name})),
        Some(_) => Err("this is no name for a header; write one like `header:X-Api-Key`".into()),
        None if matches!(text, "bearer" | "basic") => Ok(json!({"type": "http", "scheme": text})),
        None if text.trim_start().starts_with('{') => scheme_in_json(text),
        None => Err("there is no such scheme; write `bearer`, `basic`, `header:NAME`, \
                     or a Security Scheme Object in JSON"
            .into()),
    }
}

fn scheme_in_json(text: &str) -> Result<Value, String> {
    let scheme: Value = serde_json::from_str(text).map_err(|error| {
        format!(r"the scheme is not JSON: {error}; in the plugin's options, write a comma as `\,`")
    })?;
    let needed: &[&str] = match scheme["type"].as_str() {
        Some("apiKey") => &["name", "in"],
        Some("http") => &["scheme"],
        Some("mutualTLS") => &[],
        Some("oauth2") => &["flows"],
        Some("openIdConnect") => &["openIdConnectUrl"],
        _ => {
            return Err("the scheme has no known `type`; write `apiKey`, `http`, `mutualTLS`, \
                        `oauth2` or `openIdConnect`"
                .into());
        }
    };
    let fits = |key: &str| match key {
        "flows" => scheme[key].is_object(),
        "in" => matches!(scheme[key].as_str(), Some("query" | "header" | "cookie")),
        _ => scheme[key].is_string(),
    };
    match needed.iter().find(|key| !fits(key)) {
        Some(key) => {
            Err(format!("a scheme of this type needs `{key}`, with a value that OpenAPI allows"))
        }
        None => Ok(scheme),
    }
}

fn check_text(text: &str) -> Result<(), String> {
    if text.trim().is_empty() { Err("it is empty; write some text".into()) } else { Ok(()) }
}

fn check_server(url: &str) -> Result<(), String> {
    let is_misplaced = |it: char| "{}?#".contains(it) || it.is_whitespace() || it.is_control();
    let has_host =
        url.split_once("://").is_some_and(|(scheme, rest)| !scheme.is_empty() && !rest.is_empty());
    if (url.starts_with('/') || has_host) && !url.contains(is_misplaced) {
        Ok(())
    } else {
        Err("this is no base URL; write one like `https://api.example.com` or `/api`".into())
    }
}

fn check_scheme_name(name: &str) -> Result<(), String> {
    if is_name(name) {
        Ok(())
    } else {
        Err("OpenAPI does not allow this name; use ASCII letters, digits, `.`, `-` and `_`".into())
    }
}

fn check_merge(package: &str, other: &str) -> Result<(), String> {
    if ![package, other].iter().all(|it| it.split('.').all(is_name)) {
        Err("these are not two packages; write them without a leading dot, as in `library.v1`"
            .into())
    } else if package == other {
        Err("a document has its own package already; name another".into())
    } else {
        Ok(())
    }
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|it| it.is_ascii_alphanumeric() || ".-_".contains(it))
}
