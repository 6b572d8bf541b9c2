//! `parse_<field>()` accessors.

use proc_macro2::TokenStream;
use quote::quote;

use super::code::{Code, allow_lints, doc};
use crate::model::references::{Accessor, Accessors};
use crate::model::rust::Storage;

pub(super) fn accessors(accessors: &Accessors, code: &mut Code) -> syn::Result<()> {
    let (allow, message) = (allow_lints(), &accessors.message);
    let methods = accessors.methods.iter().map(accessor);
    code.items(quote!(#allow impl #message { #(#methods)* }))
}

fn accessor(accessor: &Accessor) -> TokenStream {
    let Accessor { method, field_name, name_type, .. } = accessor;
    let name = quote!(#name_type<&str>);
    let optional = || quote!(::core::option::Option<#name>);
    let (output, parse, text) = match &accessor.storage {
        Storage::Plain(field) if accessor.is_list => {
            (quote!(::std::vec::Vec<#name>), quote!(list), quote!(&self.#field))
        }
        Storage::Plain(field) => (name.clone(), quote!(one), quote!(&self.#field)),
        Storage::Optional(field) => (optional(), quote!(optional), quote!(self.#field.as_deref())),
        Storage::Member { field, oneof, variant } => (
            optional(),
            quote!(optional),
            quote! {
                match &self.#field {
                    ::core::option::Option::Some(#oneof::#variant(text)) => ::core::option::Option::Some(text.as_str()),
                    _ => ::core::option::Option::None,
                }
            },
        ),
    };
    let reference = if accessor.is_secret { quote!(secret) } else { quote!(new) };
    let doc = doc(&format!("Parses `{field_name}`. An error names the field."));
    quote! {
        #doc
        #[inline]
        pub fn #method(&self) -> ::core::result::Result<#output, ::prost_aip::Error> {
            ::prost_aip::__private::Reference::#reference(#field_name).#parse::<#name_type>(#text)
        }
    }
}
