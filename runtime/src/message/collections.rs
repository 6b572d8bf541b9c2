//! Lists and maps.
//!
//! One Rust type can need both ways of reaching its elements (`Vec<String>` may hold strings or
//! `StringValue`s), and a type has one implementation of a trait. So the foreign way is implemented
//! on `[C; 1]`, which a reference to `C` converts into for free.

use std::any::Any;
use std::borrow::{Borrow, Cow};
use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};

use super::element::{Element, way};
use super::table::same_short;
use super::value::{Edit, Key, List, Map, Place, Value};

pub trait MapKey: Borrow<Self::Lookup> + Hash + Ord + Clone + 'static {
    type Lookup: Hash + Ord + ToOwned<Owned = Self> + ?Sized;
    fn key(&self) -> Key<'_>;
    fn lookup<'a>(key: &'a Key<'_>) -> Option<Cow<'a, Self::Lookup>>;

    #[inline]
    fn is(&self, other: &Self::Lookup) -> bool {
        self.borrow() == other
    }
}

impl MapKey for String {
    type Lookup = str;

    fn key(&self) -> Key<'_> {
        Key::Str(Cow::Borrowed(self))
    }

    #[inline]
    fn lookup<'a>(key: &'a Key<'_>) -> Option<Cow<'a, str>> {
        if let Key::Str(key) = key { Some(Cow::Borrowed(key)) } else { None }
    }

    #[inline]
    fn is(&self, other: &str) -> bool {
        same_short(self.as_bytes(), other.as_bytes())
    }
}

macro_rules! number_keys {
    ($($number:ty: $variant:ident),*) => {$(
        impl MapKey for $number {
            type Lookup = Self;

            fn key(&self) -> Key<'_> {
                Key::$variant((*self).into())
            }

            fn lookup<'a>(key: &'a Key<'_>) -> Option<Cow<'a, Self>> {
                if let Key::$variant(key) = *key { Self::try_from(key).ok().map(Cow::Owned) } else { None }
            }
        }
    )*};
}

number_keys!(bool: Bool, i32: Int, i64: Int, u32: Uint, u64: Uint);

type Lookup<S> = <<S as MapStorage>::Key as MapKey>::Lookup;

/// What `HashMap` and `BTreeMap` have in common.
pub trait MapStorage: Clone + Default + 'static {
    type Key: MapKey;
    type Value;
    fn pairs(&self) -> impl ExactSizeIterator<Item = (&Self::Key, &Self::Value)>;
    fn find(&self, key: &Lookup<Self>) -> Option<&Self::Value>;
    fn find_mut(&mut self, key: &Lookup<Self>) -> Option<&mut Self::Value>;
    fn find_or_add(&mut self, key: Self::Key) -> &mut Self::Value;
    fn discard(&mut self, key: &Lookup<Self>);
}

/// Comparing this many keys takes less time than hashing one.
const MAX_SCANNED: usize = 7;

macro_rules! map_storage {
    ($map:ty, $is_small:expr $(, $hasher:ident)?) => {
        impl<K: MapKey, V: Clone + Default + 'static $(, $hasher: BuildHasher + Clone + Default + 'static)?> MapStorage for $map {
            type Key = K;
            type Value = V;

            fn pairs(&self) -> impl ExactSizeIterator<Item = (&K, &V)> {
                self.iter()
            }

            #[inline]
            fn find(&self, key: &K::Lookup) -> Option<&V> {
                if $is_small(&*self) {
                    return self.iter().find(|(it, _)| it.is(key)).map(|(_, value)| value);
                }
                self.get(key)
            }

            #[inline]
            fn find_mut(&mut self, key: &K::Lookup) -> Option<&mut V> {
                if $is_small(&*self) {
                    return self.iter_mut().find(|(it, _)| it.is(key)).map(|(_, value)| value);
                }
                self.get_mut(key)
            }

            fn find_or_add(&mut self, key: K) -> &mut V {
                self.entry(key).or_default()
            }

            fn discard(&mut self, key: &K::Lookup) {
                self.remove(key);
            }
        }
    };
}

map_storage!(HashMap<K, V, S>, |map: &Self| map.capacity() <= MAX_SCANNED, S);
map_storage!(BTreeMap<K, V>, |_| false);

/// Turns collections into trait objects that reach their elements this way.
pub trait Way: Sized {
    #[expect(clippy::ptr_arg, reason = "a trait object needs a sized type")]
    fn list<T: Element<Self>>(list: &Vec<T>) -> &dyn List;
    fn list_mut<T: Element<Self>>(list: &mut Vec<T>) -> &mut dyn List;
    fn map<S: MapStorage<Value: Element<Self>>>(map: &S) -> &dyn Map;
    fn map_mut<S: MapStorage<Value: Element<Self>>>(map: &mut S) -> &mut dyn Map;
}

macro_rules! collections {
    ($way:ty, $list:ty, $map:ty, $wrap:path, $wrap_mut:path $(, $index:literal)?) => {
        impl Way for $way {
            #[inline]
            fn list<T: Element<Self>>(list: &Vec<T>) -> &dyn List {
                $wrap(list)
            }

            #[inline]
            fn list_mut<T: Element<Self>>(list: &mut Vec<T>) -> &mut dyn List {
                $wrap_mut(list)
            }

            #[inline]
            fn map<S: MapStorage<Value: Element<Self>>>(map: &S) -> &dyn Map {
                $wrap(map)
            }

            #[inline]
            fn map_mut<S: MapStorage<Value: Element<Self>>>(map: &mut S) -> &mut dyn Map {
                $wrap_mut(map)
            }
        }

        impl<T: Element<$way>> List for $list {
            fn count(&self) -> usize {
                self$([$index])?.len()
            }

            fn element(&self, index: usize) -> Value<'_> {
                self$([$index])?.get(index).map_or(Value::Unset, T::value)
            }

            fn open_element(&mut self, index: usize) -> Place<'_> {
                self$([$index])?.get_mut(index).map_or(Place::None, T::place)
            }

            fn rearrange(&mut self, kept: &[Option<usize>], source: &Value<'_>) {
                rearrange::<$way, T>(&mut (*self)$([$index])?, kept, source);
            }

            fn storage(&self) -> &dyn Any {
                &(*self)$([$index])?
            }

            fn storage_mut(&mut self) -> &mut dyn Any {
                &mut (*self)$([$index])?
            }
        }

        impl<S: MapStorage<Value: Element<$way>>> Map for $map {
            fn count(&self) -> usize {
                self$([$index])?.pairs().len()
            }

            fn entry(&self, key: &Key<'_>) -> Value<'_> {
                let found = S::Key::lookup(key).and_then(|key| self$([$index])?.find(&key));
                found.map_or(Value::Unset, Element::<$way>::value)
            }

            fn edit_entry(&mut self, key: &Key<'_>, edit: Edit<'_>) -> Place<'_> {
                edit_entry::<$way, S>(&mut (*self)$([$index])?, key, edit)
            }

            fn assign_entry(&mut self, key: &Key<'_>, value: &Value<'_>) -> bool {
                assign_entry::<$way, S>(&mut (*self)$([$index])?, key, value)
            }

            fn all<'a>(&'a self, test: &mut dyn FnMut(Key<'a>, Value<'a>) -> bool) -> bool {
                self$([$index])?.pairs().all(|(key, value)| test(key.key(), Element::<$way>::value(value)))
            }

            fn storage(&self) -> &dyn Any {
                &(*self)$([$index])?
            }
        }
    };
}

collections!(way::Local, Vec<T>, S, std::convert::identity, std::convert::identity);
collections!(way::Foreign, [Vec<T>; 1], [S; 1], std::array::from_ref, std::array::from_mut, 0);

fn rearrange<W, T: Element<W>>(list: &mut Vec<T>, kept: &[Option<usize>], source: &Value<'_>) {
    let mut old = std::mem::replace(list, Vec::with_capacity(kept.len()));
    for (index, from) in kept.iter().enumerate() {
        let mut element = T::default();
        match from.and_then(|from| old.get_mut(from)) {
            Some(old) => std::mem::swap(old, &mut element),
            None => element.assign(&source.element(index)),
        }
        list.push(element);
    }
}

#[inline]
fn edit_entry<'a, W, S: MapStorage<Value: Element<W>>>(
    map: &'a mut S,
    key: &Key<'_>,
    edit: Edit<'_>,
) -> Place<'a> {
    let Some(key) = S::Key::lookup(key) else { return Place::None };
    match edit {
        Edit::Set(Value::Unset) => map.discard(&key),
        // Looking first spares a copy of the key.
        Edit::Set(value) => match map.find_mut(&key) {
            Some(entry) => entry.assign(value),
            None => map.find_or_add(key.into_owned()).assign(value),
        },
        Edit::Open => return map.find_or_add(key.into_owned()).place(),
    }
    Place::None
}

/// It hashes the key once, where reading and then writing would do so twice.
#[inline]
fn assign_entry<W, S: MapStorage<Value: Element<W>>>(
    map: &mut S,
    key: &Key<'_>,
    value: &Value<'_>,
) -> bool {
    let Some(key) = S::Key::lookup(key) else { return false };
    match map.find_mut(&key) {
        Some(entry) if entry.value().is_same_scalar(value) => return false,
        Some(entry) => entry.assign(value),
        None => map.find_or_add(key.into_owned()).assign(value),
    }
    true
}
