//! The traits of the Delete, Undelete, Batch and custom requests.

use proc_macro2::Literal;
use quote::{format_ident, quote};

use super::code::Code;
use crate::model::changes::{ChangeImpl, Constant};

pub(super) fn request(
    ChangeImpl { base, constant }: &ChangeImpl,
    code: &mut Code,
) -> syn::Result<()> {
    let (message, trait_name) = (&base.request, format_ident!("{}", base.trait_name));
    let names = base.types.iter().map(|(name, _)| format_ident!("{name}"));
    let types = base.types.iter().map(|(_, path)| path);
    // A message called `Bool` has its nested types in a module `bool`.
    let constant = constant.map(|(name, value)| {
        let name = format_ident!("{name}");
        match value {
            Constant::Bool(value) => quote!(const #name: ::core::primitive::bool = #value;),
            Constant::FieldNumber(number) => {
                let number = Literal::u32_unsuffixed(number);
                quote!(const #name: ::core::primitive::u32 = #number;)
            }
        }
    });
    code.items(
        quote!(impl ::prost_aip::#trait_name for #message { #(type #names = #types;)* #constant }),
    )
}
