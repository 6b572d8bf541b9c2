//! Whether an RPC is named for a resource. `DeleteBookCover` may take a book's name, and must not delete it.

use heck::ToUpperCamelCase;

use crate::api::patterns::is_id;
use crate::api::resources::Resource;
use crate::descriptors::Message;

/// `noun` is what the RPC's name has after its verb.
pub(super) fn is_named_for(
    noun: &str,
    message: &Message,
    resource: &Resource<'_>,
    is_plural: bool,
) -> bool {
    let mut words = vec![message.name.clone(), resource.kind()];
    if is_plural {
        words = words.iter().flat_map(|word| plurals(word)).collect();
        words.extend(message.resource.as_ref().map(|it| it.plural.to_upper_camel_case()));
    }
    // A pattern ends in a singleton's name, or in a collection's and a variable.
    for pattern in &resource.patterns {
        let mut segments = pattern.text.rsplit('/');
        let literal = match segments.next() {
            Some(last) if is_id(last) => segments.next().filter(|it| is_plural && !is_id(it)),
            last => last,
        };
        words.extend(literal.map(str::to_upper_camel_case));
    }
    // `GetSettings` may get `ShelfSettings`, and `GetShelfBook` a `Book`.
    words.iter().filter(|word| !word.is_empty()).any(|word| {
        word.ends_with(noun)
            || (noun.to_ascii_lowercase().strip_suffix(&word.to_ascii_lowercase()))
                .is_some_and(|start| names_ancestors(start, resource))
    })
}

fn plurals(word: &str) -> [String; 4] {
    let stem = word.strip_suffix('y').unwrap_or(word);
    [word.to_owned(), format!("{word}s"), format!("{word}es"), format!("{stem}ies")]
}

/// Whether `text`, in lower case, is made of some of the variables of a parent, in their order.
fn names_ancestors(text: &str, resource: &Resource<'_>) -> bool {
    resource.patterns.iter().any(|pattern| {
        let rest = pattern.parent().variables.iter().fold(text, |rest, variable| {
            let word = variable.name.trim_end_matches("_id").replace(['_', '-'], "");
            rest.strip_prefix(&word.to_ascii_lowercase()).unwrap_or(rest)
        });
        rest.is_empty()
    })
}
