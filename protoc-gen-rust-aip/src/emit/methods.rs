//! The traits of requests.

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use super::code::Code;
use crate::model::methods::{Constant, RequestImpl};

pub(super) fn request(request: &RequestImpl, code: &mut Code) -> syn::Result<()> {
    let (message, trait_name) = (&request.request, format_ident!("{}", request.trait_name));
    let names = request.types.iter().map(|(name, _)| format_ident!("{name}"));
    let types = request.types.iter().map(|(_, path)| path);
    let constants = request.constants.iter().map(|(name, value)| constant(name, value));
    code.items(
        quote!(impl ::prost_aip::#trait_name for #message { #(type #names = #types;)* #(#constants)* }),
    )
}

fn constant(name: &str, value: &Constant) -> TokenStream {
    let name = format_ident!("{name}");
    let number = |number: &u32| Literal::u32_unsuffixed(*number);
    // A message called `Bool` has its nested types in a module `bool`.
    let (rust_type, value) = match value {
        Constant::Bool(value) => (quote!(::core::primitive::bool), quote!(#value)),
        Constant::FieldNumber(value) => {
            let value = number(value);
            (quote!(::core::primitive::u32), quote!(#value))
        }
        Constant::Identity(fields) => {
            let fields = fields.iter().map(|([path, own], is_optional)| {
                let (path, own) = (path.iter().map(number), own.iter().map(number));
                quote!(::prost_aip::__private::Identity { path: &[#(#path),*], own: &[#(#own),*], is_optional: #is_optional })
            });
            (quote!(&'static [::prost_aip::__private::Identity]), quote!(&[#(#fields),*]))
        }
        Constant::Shared(fields) => {
            let (fields, likes) =
                (fields.iter().map(|it| number(&it.0)), fields.iter().map(|it| number(&it.1)));
            (
                quote!(::core::option::Option<&'static [::prost_aip::__private::Shared]>),
                quote!(::core::option::Option::Some(&[#((#fields, #likes)),*])),
            )
        }
    };
    quote!(const #name: #rust_type = #value;)
}
