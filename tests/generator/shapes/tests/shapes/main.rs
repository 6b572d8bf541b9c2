//! Generated code compiles and behaves the same whatever shapes prost's options give the messages.

mod only;
mod text;

/// Makes a module of the code in `$folder`, and runs the tests of `behavior/` on it.
macro_rules! variant {
    ($module:ident, $folder:literal) => {
        mod $module {
            #[allow(clippy::all, clippy::pedantic, dead_code, reason = "prost's code")]
            pub mod generated {
                include!(concat!(env!("OUT_DIR"), "/", $folder, "/mod.rs"));
            }
            mod shop {
                include!("behavior/shop.rs");
            }
            mod legacy {
                include!("behavior/legacy.rs");
            }
            mod names {
                include!("behavior/names.rs");
            }
        }
    };
}

variant!(plain, ".");
variant!(boxed, "boxed");
variant!(bytes, "bytes");
variant!(btree_map, "btree_map");
variant!(cosmetic, "cosmetic");
variant!(extern_package, "extern_package");
variant!(extern_message, "extern_message");
variant!(pbjson, "pbjson");
variant!(own_well_known, "own_well_known");

/// `odd.type` as another crate would have it: prost's code without ours.
#[allow(clippy::all, clippy::pedantic, dead_code, reason = "prost's code")]
mod foreign {
    include!(concat!(env!("OUT_DIR"), "/without_ours/odd.type.rs"));
}

#[test]
#[allow(clippy::all, clippy::pedantic, dead_code, reason = "prost's code")]
fn each_way_to_include_a_package_brings_in_our_code() {
    mod ours {
        prost_aip::include_proto!("odd.type");
    }
    mod as_prost_spells_it {
        prost_aip::include_proto!("odd.r#type");
    }
    mod tonics {
        tonic::include_proto!("odd.type");
    }
    assert_eq!(prost_aip::mask!(ours::Price: cents).paths(), ["cents"]);
    assert_eq!(prost_aip::mask!(as_prost_spells_it::Price: cents).paths(), ["cents"]);
    assert_eq!(prost_aip::mask!(tonics::Price: cents).paths(), ["cents"]);
}

/// The options must have had their effect, or the variants would be one test many times over.
#[test]
fn the_variants_differ_in_shape() {
    use std::collections::BTreeMap;

    fn type_of<T>(_: &T) -> &'static str {
        std::any::type_name::<T>()
    }
    macro_rules! field_type {
        ($variant:ident, $field:ident) => {
            type_of(&$variant::generated::odd::shop::v1::Item::default().$field)
        };
    }
    assert!(field_type!(boxed, price).contains("Box<"));
    assert!(!field_type!(plain, price).contains("Box<"));
    assert!(field_type!(plain, replacement).contains("Box<"));
    assert_eq!(field_type!(bytes, image), type_of(&prost::bytes::Bytes::new()));
    assert_eq!(field_type!(btree_map, labels), type_of(&BTreeMap::<String, String>::new()));
    assert_eq!(field_type!(extern_package, price), type_of(&None::<foreign::Price>));
    assert_eq!(field_type!(extern_message, price), type_of(&None::<foreign::Price>));
    assert_eq!(field_type!(pbjson, stock), type_of(&None::<pbjson_types::Int64Value>));
    assert!(field_type!(own_well_known, stock).contains("generated::google::protobuf::Int64Value"));
}
