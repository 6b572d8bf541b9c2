//! The four laws of masks, over a message with every kind of field, for generated accessors and
//! through the wire encoding.

use std::fmt::Debug;

use conformance::kinds::v1::{Guarded, Plain, guarded::Choice};
use conformance::{wire, wire_extern};
use prost_aip::{Mask, Message};

use crate::random::Random;

const CASES: u64 = 600;

/// A way to reach a `T`: as it is, or in the field of a message that holds it.
struct Route<T, M> {
    prefix: &'static str,
    wrap: fn(T) -> M,
    unwrap: fn(M) -> T,
}

impl<T: Clone, M: Message> Route<T, M> {
    fn mask(&self, paths: &[String]) -> Mask<M> {
        Mask::from_paths(paths.iter().map(|path| format!("{}{path}", self.prefix))).unwrap()
    }

    /// `None` if the elements of a list do not pair up.
    fn update(&self, mask: &Mask<M>, stored: &T, patch: &T) -> Option<T> {
        let mut stored = (self.wrap)(stored.clone());
        let result = mask.update(&mut stored, &(self.wrap)(patch.clone()));
        result
            .inspect_err(|error| assert_eq!(error.reason(), "UNPAIRED_ELEMENTS"))
            .ok()
            .map(|()| (self.unwrap)(stored))
    }

    fn project(&self, mask: &Mask<M>, message: &T) -> T {
        let mut message = (self.wrap)(message.clone());
        mask.project(&mut message);
        (self.unwrap)(message)
    }
}

/// How to make cases of a `T`, and what is left of one with its protected fields aside.
struct Cases<T> {
    message: fn(&mut Random) -> T,
    paths: fn(&mut Random) -> Vec<String>,
    unprotected: fn(T) -> T,
}

/// Returns every result, for comparing routes.
fn check_laws<T: Message + PartialEq + Debug, M: Message>(
    cases: &Cases<T>,
    route: &Route<T, M>,
) -> Vec<T> {
    let aside = cases.unprotected;
    let mut results = Vec::new();
    for seed in 0..CASES {
        let random = &mut Random::new(seed);
        let (stored, patch) = ((cases.message)(random), (cases.message)(random));
        let mask = route.mask(&(cases.paths)(random));

        if let Some(updated) = route.update(&mask, &stored, &patch) {
            assert_eq!(
                aside(route.project(&mask, &updated)),
                aside(route.project(&mask, &patch)),
                "projection, seed {seed}: {mask}"
            );
            assert_eq!(
                route.update(&mask, &updated, &patch).as_ref(),
                Some(&updated),
                "twice is once, seed {seed}: {mask}"
            );
            results.push(updated);
        }

        // A client that names an INPUT_ONLY field means to write it.
        let mut read = route.project(&mask, &stored);
        if !mask.to_string().contains("secret") {
            read.clear_input_only();
        }
        assert_eq!(
            route.update(&mask, &stored, &read).as_ref(),
            Some(&stored),
            "writing what was read, seed {seed}: {mask}"
        );
        results.push(read);

        for diff in [Mask::diff, Mask::diff_by_key] {
            let diff = diff(&(route.wrap)(stored.clone()), &(route.wrap)(patch.clone()));
            let mask = Mask::from_paths(diff.paths()).unwrap();
            let Some(updated) = route.update(&mask, &stored, &patch) else {
                let (mut stored, patch) =
                    ((route.wrap)(stored.clone()), (route.wrap)(patch.clone()));
                let refusal = mask.update(&mut stored, &patch).unwrap_err().to_string();
                assert!(refusal.contains("look alike"), "diff, seed {seed}: {refusal}");
                continue;
            };
            assert_eq!(aside(updated.clone()), aside(patch.clone()), "diff, seed {seed}: {diff}");
            results.push(updated);
        }
    }
    assert!(results.len() as u64 > CASES * 7 / 2, "too many updates were refused");
    results
}

macro_rules! held {
    ($holder:ty, $field:ident) => {
        Route {
            prefix: concat!(stringify!($field), "."),
            wrap: |message| {
                let mut holder = <$holder>::default();
                holder.$field = Some(message);
                holder
            },
            unwrap: |holder: $holder| holder.$field.unwrap_or_default(),
        }
    };
}

fn direct<T>() -> Route<T, T> {
    Route { prefix: "", wrap: |message| message, unwrap: |message| message }
}

#[test]
fn the_laws_hold_for_every_kind_of_field() {
    let cases = Cases::<Plain> {
        message: |random| random.plain(1),
        paths: Random::plain_paths,
        unprotected: |message| message,
    };
    let results = check_laws(&cases, &direct());
    assert!(results == check_laws(&cases, &held!(wire::v1::Holder, plain)));
    assert!(results == check_laws(&cases, &held!(wire_extern::Holder, plain)));
}

/// Also without the messages that are there only to hold protected fields.
fn unprotected(message: Guarded) -> Guarded {
    let unless_empty =
        |inner: Guarded| Some(unprotected(inner)).filter(|inner| *inner != Guarded::default());
    Guarded {
        text: message.text,
        child: message.child.and_then(|child| unless_empty(*child)).map(Box::new),
        list: message.list.into_iter().map(unprotected).collect(),
        by_key: message
            .by_key
            .into_iter()
            .filter_map(|(key, value)| Some((key, unless_empty(value)?)))
            .collect(),
        choice: match message.choice {
            Some(Choice::Chosen(chosen)) => {
                unless_empty(*chosen).map(|chosen| Choice::Chosen(Box::new(chosen)))
            }
            other => other,
        },
        ..Guarded::default()
    }
}

#[test]
fn the_laws_hold_around_protected_fields() {
    let cases =
        Cases { message: |random| random.guarded(2), paths: Random::guarded_paths, unprotected };
    let results = check_laws(&cases, &direct());
    assert!(results == check_laws(&cases, &held!(wire_extern::Holder, guarded)));
}

#[test]
fn no_output_only_value_of_a_patch_gets_in() {
    fn brand(message: &mut Guarded) {
        message.owned = "forged".into();
        message.owned_leaf.get_or_insert_default().text = "forged".into();
        let chosen = if let Some(Choice::Chosen(chosen)) = &mut message.choice {
            Some(&mut **chosen)
        } else {
            None
        };
        let inside = message
            .child
            .as_deref_mut()
            .into_iter()
            .chain(&mut message.list)
            .chain(message.by_key.values_mut());
        inside.chain(chosen).for_each(brand);
    }
    for seed in 0..CASES {
        let random = &mut Random::new(seed);
        let (mut stored, mut patch) = (random.guarded(2), random.guarded(2));
        brand(&mut patch);
        let mask = if seed % 10 == 0 {
            Mask::all()
        } else {
            Mask::from_paths(random.guarded_paths()).unwrap()
        };
        let before = stored.clone();
        assert!(mask.update(&mut stored, &patch).is_ok() || stored == before, "seed {seed}");
        assert!(
            !format!("{stored:?}").contains("forged") && stored.owned == before.owned,
            "seed {seed}: {mask}"
        );
    }
}

#[test]
fn accessors_and_the_wire_give_one_etag_and_one_populated_mask() {
    for seed in 0..CASES {
        let random = &mut Random::new(seed);
        let (plain, guarded) = (Some(random.plain(1)), Some(random.guarded(1)));
        let typed = wire::v1::Holder {
            plain: plain.clone(),
            guarded: guarded.clone(),
            ..Default::default()
        };
        let encoded = wire_extern::Holder { plain, guarded, ..Default::default() };
        assert_eq!(typed.compute_etag(), encoded.compute_etag(), "seed {seed}");
        assert_eq!(
            Mask::populated(&typed).paths(),
            Mask::populated(&encoded).paths(),
            "seed {seed}"
        );
    }
}
