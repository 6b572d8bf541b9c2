//! Generates the same protos once for each set of options, into a folder of that name.

use std::path::Path;

use prost_aip_build::{Builder, Error, Part};

const PROTOS: &[&str] = &[
    "proto/odd/shop/v1/shop.proto",
    "proto/odd/legacy/legacy.proto",
    "proto/odd/names/names.proto",
    "proto/no_package.proto",
];

const BOXED: &[&str] = &[
    "Item.price",
    "Item.create_time",
    "Item.extra",
    "Item.offer.sale",
    "Price.history",
    "UpdateItemRequest.item",
    "UpdateItemRequest.update_mask",
    "CreateItemRequest.item",
    "Record.owner",
    "Record.backup",
    "Record.header",
];

fn main() -> Result<(), Error> {
    let out_dir = std::env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR");
    let generate = |folder: &str, builder: Builder| {
        let builder = builder.out_dir(Path::new(&out_dir).join(folder)).include_file("mod.rs");
        builder.compile_protos(PROTOS, &["proto"])
    };
    let new = Builder::new;
    let with_tonic = || new().configure_tonic(|tonic| tonic.build_transport(false));
    let own_well_known = || with_tonic().no_server(true).compile_well_known_types(true);

    with_tonic()
        .file_descriptor_set_path("descriptors.bin")
        .include_file("mod.rs")
        .compile_protos(PROTOS, &["proto"])?;
    let boxed = new().configure_prost(|config| {
        for field in BOXED {
            config.boxed(field);
        }
    });
    generate("boxed", boxed)?;
    let bytes = new().configure_prost(|config| {
        config.bytes(["."]);
    });
    generate("bytes", bytes)?;
    let btree_map = new().configure_prost(|config| {
        config.btree_map(["."]);
    });
    generate("btree_map", btree_map)?;
    let cosmetic = new().default_package_filename("root").configure_prost(|config| {
        config.retain_enum_prefix().enable_type_names().skip_debug(["."]).disable_comments(["."]);
    });
    generate("cosmetic", cosmetic)?;
    generate("extern_package", new().extern_path(".odd.type", "crate::foreign"))?;
    generate("extern_message", new().extern_path(".odd.type.Price", "crate::foreign::Price"))?;
    generate("pbjson", own_well_known().extern_path(".google.protobuf", "::pbjson_types"))?;
    generate("own_well_known", own_well_known())?;

    generate("without_ours", new().include(false))?;
    generate("only_names", new().only(Part::Names))?;
    generate("only_references", new().only(Part::References))?;
    generate("only_pagers", new().only(Part::Pagers))?;
    generate("only_fields", new().only(Part::Fields))
}
