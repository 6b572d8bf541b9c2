//! Hands the plugin's options on to prost and tonic.

use prost_build::Config;

use crate::error::Error;
use crate::messages::Services;
use crate::options::{Options, ProstSetting};

pub(super) fn prost_config(options: &Options) -> Result<(Config, Services), Error> {
    let mut config = Config::new();
    // Each of these methods forgets the paths of an earlier call.
    let (mut btree_maps, mut bytes, mut uncommented, mut without_debug) =
        <(Vec<_>, Vec<_>, Vec<_>, Vec<_>)>::default();
    for setting in &options.passed.prost {
        match setting {
            ProstSetting::BtreeMap(path) => btree_maps.push(path),
            ProstSetting::Bytes(path) => bytes.push(path),
            ProstSetting::DisableComments(path) => uncommented.push(path),
            ProstSetting::SkipDebug(path) => without_debug.push(path),
            ProstSetting::Boxed(path) => _ = config.boxed(path),
            ProstSetting::TypeAttribute(path, text) => _ = config.type_attribute(path, text),
            ProstSetting::MessageAttribute(path, text) => _ = config.message_attribute(path, text),
            ProstSetting::EnumAttribute(path, text) => _ = config.enum_attribute(path, text),
            ProstSetting::FieldAttribute(path, text) => _ = config.field_attribute(path, text),
        }
    }
    config
        .btree_map(btree_maps)
        .bytes(bytes)
        .disable_comments(uncommented)
        .skip_debug(without_debug);
    if options.passed.enable_type_names {
        config.enable_type_names();
    }
    if options.passed.retain_enum_prefix {
        config.retain_enum_prefix();
    }
    let services =
        if options.has_tonic() { add_tonic(&mut config, options)? } else { Services::default() };
    Ok((config, services))
}

#[cfg(feature = "tonic")]
#[expect(clippy::unnecessary_wraps, reason = "without the feature it fails")]
fn add_tonic(config: &mut Config, options: &Options) -> Result<Services, Error> {
    use crate::options::TonicSetting;

    let tonic = tonic_prost_build::configure().build_transport(!options.passed.no_transport);
    let tonic = options.passed.tonic.iter().fold(tonic, |tonic, setting| match setting {
        TonicSetting::Client(path, text) => tonic.client_attribute(path, text),
        TonicSetting::ClientModule(path, text) => tonic.client_mod_attribute(path, text),
        TonicSetting::Server(path, text) => tonic.server_attribute(path, text),
        TonicSetting::ServerModule(path, text) => tonic.server_mod_attribute(path, text),
    });
    Ok(crate::messages::add_tonic(config, tonic, options))
}

#[cfg(not(feature = "tonic"))]
fn add_tonic(_: &mut Config, options: &Options) -> Result<Services, Error> {
    let option = if options.tonic { "tonic" } else { "store" };
    Err(Error::new(format!(
        "error: option `{option}`: with `messages` it needs tonic's generator, which is not compiled \
         in; install the plugin again with `--features tonic`"
    )))
}
