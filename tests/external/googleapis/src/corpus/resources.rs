//! Resource declarations and their patterns.

use super::descriptors::{File, Resource};
use super::{Located, Package};

pub struct Declaration<'p, 'a> {
    pub file: &'a File,
    pub resource: &'a Resource,
    /// `None` for a file's `resource_definition`.
    pub message: Option<&'p Located<'a>>,
}

impl<'a> Declaration<'_, 'a> {
    pub fn service_and_kind(&self) -> (&'a str, &'a str) {
        self.resource.type_name.split_once('/').unwrap_or_default()
    }

    pub fn lacks_name_field(&self) -> bool {
        self.message.is_some_and(|Located { message, .. }| {
            !message.fields.iter().any(|field| {
                field.is_single_string()
                    && match self.resource.name_field.as_str() {
                        "" => {
                            field.is_identifier()
                                || ["name", "resource_name"].contains(&&*field.name)
                        }
                        given => field.name == given,
                    }
            })
        })
    }
}

impl<'a> Package<'a> {
    /// In the order of their files.
    pub fn declarations(&self) -> Vec<Declaration<'_, 'a>> {
        let on_files = self.files.iter().flat_map(|&file| {
            let definitions = file.options.resource_definitions.iter();
            definitions.map(move |resource| Declaration { file, resource, message: None })
        });
        let on_messages = self.messages.iter().filter_map(|located| {
            let resource = located.message.options.resource.as_ref()?;
            Some(Declaration { file: located.file, resource, message: Some(located) })
        });
        let mut declarations: Vec<_> = on_files.chain(on_messages).collect();
        declarations.sort_by_key(|declaration| &declaration.file.name);
        declarations
    }
}

/// What each pair of braces in `pattern` holds, such as `book` or `path=**`.
pub fn bindings(pattern: &str) -> impl Iterator<Item = &str> {
    pattern.split(['{', '}']).skip(1).step_by(2)
}

pub fn variables(pattern: &str) -> impl Iterator<Item = &str> {
    bindings(pattern).map(|binding| binding.split_once('=').map_or(binding, |(name, _)| name))
}
