//! The generated code, and its warnings.

macro_rules! packages {
    ($folder:ident: $($package:ident)*) => {
        #[allow(dead_code, clippy::pedantic, reason = "prost's output")]
        pub mod $folder {
            $(pub mod $package {
                include!(concat!(env!("OUT_DIR"), "/", stringify!($folder), "/", stringify!($package), ".rs"));
            })*

            pub const WARNINGS: &str =
                include_str!(concat!(env!("OUT_DIR"), "/", stringify!($folder), "/warnings.txt"));
        }
    };
}

packages!(plain: creates gets halves masks orchard pages updates vendor wrappers);
packages!(chosen: creates masks pages updates wrappers);

/// Whether a type has a trait. An inherent constant wins over a trait's, but only if its bound holds.
macro_rules! implements {
    ($type:ty: $bound:path) => {{
        struct Probe<T>(std::marker::PhantomData<T>);
        #[allow(dead_code, reason = "one of the two is chosen")]
        impl<T: $bound> Probe<T> {
            const ANSWER: bool = true;
        }
        #[allow(dead_code, reason = "one of the two is chosen")]
        trait Otherwise {
            const ANSWER: bool = false;
        }
        impl<T> Otherwise for Probe<T> {}
        std::hint::black_box(<Probe<$type>>::ANSWER)
    }};
}
pub(crate) use implements;

/// `file` must have just these warnings, in order. Each is an element and a part of its text.
#[track_caller]
pub fn assert_warnings(all: &str, file: &str, expected: &[(&str, &str)]) {
    let found: Vec<&str> = all.lines().filter(|line| line.starts_with(file)).collect();
    assert_eq!(found.len(), expected.len(), "{found:#?}");
    for (line, (element, text)) in found.into_iter().zip(expected) {
        assert!(line.contains(&format!(".{element}: ")) && line.contains(text), "{line}");
    }
}

pub fn mask(paths: &str) -> prost_types::FieldMask {
    prost_types::FieldMask { paths: paths.split(',').map(str::to_owned).collect() }
}

/// The fields that an error blames.
pub fn blamed(error: &prost_aip::Error) -> Vec<&str> {
    error.violations().iter().map(prost_aip::Violation::field).collect()
}
