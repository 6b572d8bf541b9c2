//! Collects a file's text, and keeps users' text as text.

use std::fmt::{self, Write};

use proc_macro2::{Delimiter, Group, Literal, Punct, Spacing, Span, TokenStream, TokenTree};
use quote::{ToTokens, TokenStreamExt, quote};

use crate::model::rust::{Ident, TypePath};

#[derive(Default)]
pub(super) struct Code(String);

impl Code {
    /// Checks and prints some items. Printing a few at a time keeps memory low.
    pub fn items(&mut self, items: TokenStream) -> syn::Result<()> {
        self.0 += &prettyplease::unparse(&syn::parse2(items)?);
        Ok(())
    }

    /// Adds one row of a call to a runtime macro. prettyplease would run the rows together.
    pub fn line(&mut self, depth: usize, text: fmt::Arguments<'_>) {
        self.0.extend(std::iter::repeat_n("    ", depth));
        // Writing to a string cannot fail.
        let _ = self.0.write_fmt(text);
        self.0.push('\n');
    }

    pub fn into_text(self) -> String {
        self.0
    }
}

/// Prints `items` with `separator` between them.
pub(super) fn joined<T: fmt::Display>(
    items: impl IntoIterator<Item = T>,
    separator: &str,
) -> String {
    let mut text = String::new();
    for (index, item) in items.into_iter().enumerate() {
        let _ = write!(text, "{}{item}", if index == 0 { "" } else { separator });
    }
    text
}

/// Users cannot mend a lint in generated code, and need not use all of it.
pub(super) fn allow_lints() -> TokenStream {
    quote!(#[allow(dead_code, deprecated, clippy::all, clippy::pedantic)])
}

/// A doc comment of one line.
pub(super) fn doc(text: &str) -> impl ToTokens + use<> {
    struct Doc(String);
    impl ToTokens for Doc {
        // By hand, because `quote!` would build each of these many comments twice.
        fn to_tokens(&self, tokens: &mut TokenStream) {
            let name = proc_macro2::Ident::new("doc", Span::call_site());
            let inside: [TokenTree; 3] = [
                name.into(),
                Punct::new('=', Spacing::Alone).into(),
                Literal::string(&self.0).into(),
            ];
            tokens.append(Punct::new('#', Spacing::Alone));
            tokens.append(Group::new(Delimiter::Bracket, inside.into_iter().collect()));
        }
    }
    Doc([" ", text].concat())
}

/// `text` as Markdown code, which nothing in it can end.
pub(super) fn code_span(text: &str) -> String {
    let escape = |c: char| {
        if c == ' ' || (c.is_ascii_graphic() && c != '`') {
            c.to_string()
        } else {
            c.escape_unicode().to_string()
        }
    };
    if text.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'`') {
        return format!("`{text}`");
    }
    format!("`{}`", text.chars().map(escape).collect::<String>())
}

pub(super) fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

impl ToTokens for Ident {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.append(match self.as_str().strip_prefix("r#") {
            Some(raw) => proc_macro2::Ident::new_raw(raw, Span::call_site()),
            None => proc_macro2::Ident::new(self.as_str(), Span::call_site()),
        });
    }
}

impl ToTokens for TypePath {
    /// A path that does not lex leaves a gap, which [`Code::items`] then reports.
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(self.as_str().parse::<TokenStream>().unwrap_or_default());
    }
}
