//! Name types. What they all share comes from the runtime's `__name!`.

use proc_macro2::TokenStream;
use quote::quote;

use super::code::{Code, allow_lints, code_span, doc, joined, number};
use crate::model::names::{NamePattern, NameRole, NameType};
use crate::model::rust::Ident;

pub(super) fn name_type(name: &NameType, code: &mut Code) -> syn::Result<()> {
    let NameType { ident, parts, .. } = name;
    let allow = allow_lints();
    let subject = if matches!(name.role, NameRole::Parent) { "the parent of " } else { "" };
    let summary = doc(&format!(
        "The name of {subject}a resource of the type {}.",
        code_span(&name.resource_type)
    ));
    let pattern_docs = name.patterns.iter().map(|pattern| doc(&format!("- {}", describe(pattern))));
    let slots = number(name.getters.len());

    // With ids, `new` is the twin of a named constructor, and comes from the macro.
    let first = &name.patterns[name.first];
    let new = first.ids.is_empty().then(|| constructor(&Ident::new("new"), name.first, first));
    let constructors = name.patterns.iter().enumerate().filter_map(|(index, pattern)| {
        Some(constructor(pattern.constructor.as_ref()?, index, pattern))
    });
    let unless = if name.patterns.len() > 1 { ", or empty if the pattern has none" } else { "" };
    let getters = name.getters.iter().enumerate().map(|(slot, getter)| {
        let doc = doc(&format!("The id for `{{{}}}`{unless}.", getter.variable));
        let (getter, slot) = (&getter.ident, number(slot));
        quote!(#doc pub fn #getter(&'n self) -> &'t str { self.0.id(#slot) })
    });
    let parts_body = parts_body(name);
    let variants = name.patterns.iter().map(variant);
    let parts_doc = doc(&format!("The ids of a [`{ident}`], by pattern."));

    code.items(quote! {
        #summary
        ///
        #(#pattern_docs)*
        #[derive(Clone, Copy)]
        #[allow(dead_code)]
        pub struct #ident<S = ::std::string::String>(::prost_aip::__private::RawName<S, #slots>);
        #allow
        impl #ident {
            #new
            #(#constructors)*
        }
        #allow
        impl<'n, 't, S: ::prost_aip::__private::Text<'n, 't>> #ident<S> {
            #(#getters)*
            /// The ids, by pattern.
            pub fn parts(&'n self) -> #parts<'t> {
                #parts_body
            }
        }
        #parts_doc
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        #[allow(dead_code, clippy::all)]
        pub enum #parts<'a> {
            #(#variants)*
            // `non_exhaustive` does not bind the crate that includes this file; this does.
            #[doc(hidden)]
            __Later(&'a ()),
        }
    })?;
    shared_part(name, code);
    Ok(())
}

fn describe(pattern: &NamePattern) -> String {
    if pattern.pattern.is_root() {
        "the empty name".to_owned()
    } else {
        code_span(&pattern.pattern.text)
    }
}

fn constructor(ident: &Ident, index: usize, pattern: &NamePattern) -> TokenStream {
    let (index, shown) = (number(index), describe(pattern));
    let ids: Vec<&Ident> = pattern.ids.iter().map(|(id, _)| id).collect();

    if pattern.pattern.is_any() {
        quote! {
            /// Any name that is not empty.
            pub fn #ident(name: impl ::core::convert::AsRef<str>) -> ::core::result::Result<Self, ::prost_aip::Error> { name.as_ref().parse() }
        }
    } else if ids.is_empty() {
        let doc = doc(&format!("The name {shown}."));
        quote!(#doc #[inline] pub fn #ident() -> Self { Self(::prost_aip::__private::RawName::literal(<Self as ::prost_aip::ResourceName>::SPEC, #index)) })
    } else {
        let doc = doc(&format!("Builds {shown}. It fails if an id cannot stand in its place."));
        quote! {
            #doc
            pub fn #ident(#(#ids: impl ::core::convert::AsRef<str>),*) -> ::core::result::Result<Self, ::prost_aip::Error> {
                Self::__build(#index, &[#(#ids.as_ref()),*])
            }
        }
    }
}

fn variant(pattern: &NamePattern) -> TokenStream {
    let (variant, summary) = (&pattern.variant, doc(&format!("For {}.", describe(pattern))));
    if pattern.pattern.is_any() {
        quote!(#summary #variant(&'a str),)
    } else if pattern.ids.is_empty() {
        quote!(#summary #variant,)
    } else {
        let ids = pattern.ids.iter().map(|(id, _)| id);
        let docs = pattern
            .pattern
            .variables
            .iter()
            .map(|variable| doc(&format!("The id for `{{{}}}`.", variable.name)));
        quote!(#summary #variant { #(#docs #ids: &'a str),* },)
    }
}

fn parts_body(name: &NameType) -> TokenStream {
    let mut values: Vec<_> =
        name.patterns.iter().map(|pattern| parts_value(&name.parts, pattern)).collect();
    let (last, indices) = (values.pop(), (0..values.len()).map(number));
    if values.is_empty() {
        return quote!(#last);
    }
    quote!(match self.0.pattern_index() { #(#indices => #values,)* _ => #last })
}

fn parts_value(parts: &Ident, pattern: &NamePattern) -> TokenStream {
    let variant = &pattern.variant;
    if pattern.pattern.is_any() {
        quote!(#parts::#variant(self.as_str()))
    } else if pattern.ids.is_empty() {
        quote!(#parts::#variant)
    } else {
        let (ids, slots): (Vec<_>, Vec<_>) =
            pattern.ids.iter().map(|(id, slot)| (id, number(*slot))).unzip();
        quote!(#parts::#variant { #(#ids: self.0.id(#slots)),* })
    }
}

fn shared_part(name: &NameType, code: &mut Code) {
    code.line(0, format_args!("::prost_aip::__name! {{"));
    code.line(1, format_args!("{} {:?} {:?} {{", name.ident, name.label, name.service));
    for NamePattern { pattern, ids, constructor, .. } in &name.patterns {
        let variables = pattern.variables.iter().zip(ids);
        let variables = variables.map(|(variable, (_, slot))| {
            format!("{:?} {:?} {slot} {:?}", variable.before, variable.name, variable.end)
        });
        code.line(
            2,
            format_args!(
                "{:?} {} [{}] {:?} {:?};",
                pattern.text,
                pattern.parent_segments(),
                joined(variables, ", "),
                pattern.tail,
                constructor.as_ref().map_or("", Ident::as_str),
            ),
        );
    }
    code.line(1, format_args!("}}"));
    let ids = &name.patterns[name.first].ids;
    if !ids.is_empty() {
        code.line(
            1,
            format_args!("new {}({})", name.first, joined(ids.iter().map(|(id, _)| id), " ")),
        );
    }
    match &name.role {
        NameRole::Parent => code.line(1, format_args!("is_root \"\"")),
        NameRole::Resource { parent } => {
            code.line(1, format_args!("type {:?}", name.resource_type));
            if let Some(parent) = parent {
                code.line(1, format_args!("parent {}({})", parent.ident, joined(&parent.ids, " ")));
            }
        }
    }
    code.line(0, format_args!("}}"));
}
