//! A service's handlers, which forward to `prost-aip-sqlx`.

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use super::code::{Code, code_span, doc};
use crate::model::rust::Ident;
use crate::model::store::{Forward, Rpc, Service, Wrap};

pub(super) fn service(service: &Service, code: &mut Code) -> syn::Result<()> {
    let Service { module, handlers, server_module, server_trait, rpcs, .. } = service;
    let name = code_span(&service.name);
    let module_doc = doc(&format!("Serves {name} from a `prost_aip_sqlx::Store`."));
    let trait_doc = doc(&format!(
        "The handlers of {name}. A `Store` implements them, and whatever does is that service."
    ));
    let check_doc = doc(&format!("Names each table that {name} needs and `store` lacks."));
    let descriptions = rpcs.iter().map(|rpc| description(service, rpc));
    let declarations = rpcs.iter().map(|rpc| declaration(handlers, rpc));
    let stubs = rpcs.iter().filter(|rpc| rpc.default.is_none()).map(stub);
    let entries = rpcs.iter().map(|rpc| entry(handlers, rpc));
    let constants = rpcs.iter().map(|rpc| &rpc.constant);
    code.items(quote! {
        #module_doc
        #[allow(dead_code, deprecated, unused_imports, clippy::all, clippy::pedantic)]
        pub mod #module {
            use ::prost_aip_sqlx::__private as rt;
            use ::prost_aip_sqlx::{Backend, Store};
            use self::rt::tonic::codegen::BoxStream;
            use self::rt::tonic::{Request, Response, Status, Streaming, async_trait};

            #(#descriptions)*

            #trait_doc
            #[async_trait]
            pub trait #handlers: Send + Sync + 'static {
                /// The store's database.
                type Database: Backend;
                /// The store, which authorizes every call and serves the standard methods.
                fn store(&self) -> &Store<Self::Database>;
                #(#declarations)*
            }

            #[async_trait]
            impl<DB: Backend> #handlers for Store<DB> {
                type Database = DB;
                fn store(&self) -> &Store<DB> { self }
                #(#stubs)*
            }

            #[async_trait]
            impl<T: #handlers> super::#server_module::#server_trait for T { #(#entries)* }

            #check_doc
            pub fn check<DB: Backend>(store: &Store<DB>) -> Result<(), ::prost_aip_sqlx::Error> {
                rt::check(store, &[#(&#constants),*])
            }
        }
    })
}

fn description(service: &Service, rpc: &Rpc) -> TokenStream {
    let Rpc { name, constant, needs, .. } = rpc;
    let service = &service.full_name;
    let verb =
        rpc.act.map_or(format_ident!("Custom"), |act| format_ident!("{}", format!("{act:?}")));
    let path = |numbers: &[u32]| {
        let numbers = numbers.iter().copied().map(Literal::u32_unsuffixed);
        quote!(&[#(#numbers),*])
    };
    let mut value = quote!(rt::Rpc::new(#service, #name, rt::Verb::#verb));
    if !rpc.names.is_empty() {
        let paths = rpc.names.iter().map(|numbers| path(numbers));
        value.extend(quote!(.names(&[#(#paths),*])));
    }
    if !needs.is_empty() {
        value.extend(quote!(.needs(&[#(#needs),*])));
    }
    if !rpc.unread.is_empty() {
        let paths = rpc.unread.iter().map(|(numbers, _)| path(numbers));
        let names = rpc.unread.iter().map(|(_, name)| name);
        value.extend(quote!(.unread(&[#((#paths, #names)),*])));
    }
    quote!(static #constant: rt::Rpc = #value;)
}

fn signature(rpc: &Rpc, name: &Ident, parameter: &TokenStream) -> TokenStream {
    let Rpc { request, response, .. } = rpc;
    let request = if rpc.takes_stream { quote!(Streaming<#request>) } else { quote!(#request) };
    let response =
        if rpc.stream.is_some() { quote!(BoxStream<#response>) } else { quote!(#response) };
    quote!(async fn #name(&self, #parameter: Request<#request>) -> Result<Response<#response>, Status>)
}

/// The method in the trait.
fn declaration(handlers: &Ident, rpc: &Rpc) -> TokenStream {
    let Rpc { constant, response, .. } = rpc;
    let (name, signature) = (code_span(&rpc.name), signature(rpc, &rpc.handler, &quote!(request)));
    let Some(Forward { function, wrap }) = &rpc.default else {
        let doc = doc(&format!("Handles {name}. A `Store` answers `UNIMPLEMENTED`."));
        return quote!(#doc #signature;);
    };
    // `into` boxes the resource, if prost was told to.
    let inside = |field, value| quote!(#response { #field: #value, ..Default::default() });
    let wrap = wrap.iter().map(|wrap| match wrap {
        Wrap::AsItIs => quote!(|resource| resource),
        Wrap::Empty => quote!(|_| Default::default()),
        Wrap::Single(field, is_optional) => {
            let value = quote!(resource.into());
            let response = inside(field, if *is_optional { quote!(Some(#value)) } else { value });
            quote!(|resource| #response)
        }
        Wrap::List(field) => {
            let response = inside(field, quote!(all));
            quote!(|all| #response)
        }
    });
    let doc = doc(&format!("Handles {name}. By default the store does."));
    let function = format_ident!("{function}");
    quote! {
        #doc
        #signature { rt::#function(#handlers::store(self), &#constant, request #(, #wrap)*).await }
    }
}

/// The store's own method, where the trait has no default.
fn stub(rpc: &Rpc) -> TokenStream {
    let (constant, signature) = (&rpc.constant, signature(rpc, &rpc.handler, &quote!(_)));
    quote!(#signature { Err(rt::unimplemented(&#constant)) })
}

/// tonic's method.
fn entry(handlers: &Ident, rpc: &Rpc) -> TokenStream {
    let Rpc { constant, handler, response, .. } = rpc;
    let signature = signature(rpc, &rpc.method, &quote!(request));
    let stream = rpc.stream.as_ref().map(|name| quote!(type #name = BoxStream<#response>;));
    let call = if rpc.takes_stream { quote!(call_streaming) } else { quote!(call) };
    let clear = rpc.has_secrets.then(|| quote!(.map(rt::without_secrets)));
    quote! {
        #stream
        #signature {
            let handle = |request| #handlers::#handler(self, request);
            rt::#call(#handlers::store(self), &#constant, request, handle).await #clear
        }
    }
}
