//! A service's handlers, which forward to `prost-aip-sqlx`.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::code::{Code, code_span, doc};
use crate::model::rust::Ident;
use crate::model::store::{Forward, Job, Rpc, Service, Wrap};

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
    let jobs = jobs(service);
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

            #jobs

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

fn jobs(service: &Service) -> Option<TokenStream> {
    let constant = |rpc: &Rpc| {
        let Job { request, operation, response, metadata } = rpc.job.as_ref()?;
        let (constant, method) = (&rpc.constant, format!("{}/{}", service.full_name, rpc.name));
        let doc = doc(&format!("The operations of {}.", code_span(&rpc.name)));
        let [names, paths] = [
            [response, metadata].map(|part| part.full_name.to_token_stream()),
            [response, metadata].map(|part| part.path.to_token_stream()),
        ];
        let in_response = response.has_secrets.then(|| quote!(.with_secrets_in_response()));
        let in_metadata = metadata.has_secrets.then(|| quote!(.with_secrets_in_metadata()));
        Some(quote! {
            #doc
            pub const #constant: ::prost_aip_sqlx::JobType<#request, #(#paths),*, #operation> =
                ::prost_aip_sqlx::JobType::new(#method, #(#names),*) #in_response #in_metadata;
        })
    };
    let constants: Vec<_> = service.rpcs.iter().filter_map(constant).collect();
    let doc = doc("Types the jobs of the long-running methods.");
    (!constants.is_empty()).then(|| quote!(#doc pub mod jobs { #(#constants)* }))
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
    if rpc.job.is_some() && rpc.default.is_some() {
        value.extend(quote!(.long_running()));
    }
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
    let constant = &rpc.constant;
    let (name, signature) = (code_span(&rpc.name), signature(rpc, &rpc.handler, &quote!(request)));
    let Some(Forward { function, wrap, result }) = &rpc.default else {
        let doc = doc(&format!("Handles {name}. A `Store` answers `UNIMPLEMENTED`."));
        return quote!(#doc #signature;);
    };
    // `into` boxes the resource, if prost was told to.
    let inside = |field, value| quote!(#result { #field: #value, ..Default::default() });
    let wrap = wrap.iter().map(|wrap| {
        let (given, result) = match wrap {
            Wrap::AsItIs => (quote!(resource), quote!(resource)),
            Wrap::Empty => (quote!(_), quote!(Default::default())),
            Wrap::Single(field, true) => {
                (quote!(resource), inside(field, quote!(Some(resource.into()))))
            }
            Wrap::Single(field, false) => {
                (quote!(resource), inside(field, quote!(resource.into())))
            }
            Wrap::List(field) => (quote!(all), inside(field, quote!(all))),
        };
        if rpc.job.is_some() {
            quote!(|#given| jobs::#constant.done(#result))
        } else {
            quote!(|#given| #result)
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
    quote!(#signature { Err(rt::unimplemented(self, &#constant)) })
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
