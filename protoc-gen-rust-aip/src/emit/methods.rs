//! The standard-method traits.

use quote::{format_ident, quote};

use super::code::Code;
use crate::model::methods::RequestImpl;

pub(super) fn request(request: &RequestImpl, code: &mut Code) -> syn::Result<()> {
    let (message, trait_name) = (&request.request, format_ident!("{}", request.trait_name));
    let names = request.types.iter().map(|(name, _)| format_ident!("{name}"));
    let types = request.types.iter().map(|(_, path)| path);
    code.items(quote!(impl ::prost_aip::#trait_name for #message { #(type #names = #types;)* }))
}
