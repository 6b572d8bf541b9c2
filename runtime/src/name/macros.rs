//! What all name types share.
//!
//! The syntax of these macros is all that committed generated files depend on, so it may grow but
//! never change.

/// The trait implementations and the parsing of `struct $name<S>(RawName<S, _>)`,
/// from rows of `"pattern" parent_segments ["before" "variable" slot End, …] "tail" "constructor";`.
/// Files of format 1 have no constructor.
#[doc(hidden)]
#[macro_export]
macro_rules! __name_traits {
    ($name:ident $label:literal $service:literal { $(
        $pattern:literal $parent_segments:literal
        [$($before:literal $variable:literal $slot:literal $end:ident),*] $tail:literal
        $($constructor:literal)?;
    )* }) => {
        impl<S: ::core::convert::AsRef<str>> $crate::ResourceName for $name<S> {
            type Borrowed<'a> = $name<&'a str>;
            type Owned = $name;

            const SPEC: &'static $crate::__private::NameSpec = &$crate::__private::NameSpec {
                label: $label,
                service: $service,
                patterns: &[$($crate::__private::Pattern {
                    text: $pattern,
                    parent_segments: $parent_segments,
                    variables: &[$($crate::__private::Variable {
                        before: $before,
                        name: $variable,
                        slot: $slot,
                        end: $crate::__private::End::$end,
                    }),*],
                    tail: $tail,
                    constructor: ::core::concat!($($constructor)?),
                }),*],
            };

            #[inline]
            fn scan(text: &str) -> ::core::option::Option<$name<&str>> {
                $crate::__private::RawName::scan(Self::SPEC, text).map($name)
            }
        }

        #[allow(dead_code)]
        impl $name {
            /// Parses a name, borrowing `text` and allocating nothing.
            ///
            /// # Errors
            ///
            /// `INVALID_ARGUMENT` if `text` matches none of the patterns.
            #[inline]
            pub fn parse(text: &str) -> ::core::result::Result<$name<&str>, $crate::Error> {
                $crate::__private::parse_name::<Self>(text)
            }
        }

        #[allow(dead_code)]
        impl<'name, 'text, S: $crate::__private::Text<'name, 'text>> $name<S> {
            /// The whole name.
            #[inline]
            #[must_use]
            pub fn as_str(&'name self) -> &'text str {
                self.0.as_str()
            }
        }

        #[allow(dead_code)]
        impl<S: ::core::convert::Into<::std::string::String>> $name<S> {
            /// The same name, owning its text.
            #[inline]
            #[must_use]
            pub fn into_owned(self) -> $name {
                $name(self.0.into_owned())
            }
        }

        impl ::core::str::FromStr for $name {
            type Err = $crate::Error;

            #[inline]
            fn from_str(text: &str) -> ::core::result::Result<Self, $crate::Error> {
                $crate::__private::RawName::copy(<Self as $crate::ResourceName>::SPEC, text).map(Self)
            }
        }

        impl ::core::convert::TryFrom<::std::string::String> for $name {
            type Error = $crate::Error;

            #[inline]
            fn try_from(text: ::std::string::String) -> ::core::result::Result<Self, $crate::Error> {
                $crate::__private::RawName::check(<Self as $crate::ResourceName>::SPEC, text).map(Self)
            }
        }

        impl<S: ::core::convert::Into<Self>> ::core::convert::From<$name<S>> for ::std::string::String {
            #[inline]
            fn from(name: $name<S>) -> Self {
                name.0.into_string()
            }
        }

        impl<S: ::core::convert::AsRef<str>> ::core::convert::AsRef<str> for $name<S> {
            #[inline]
            fn as_ref(&self) -> &str {
                self.0.text()
            }
        }

        impl<S: ::core::convert::AsRef<str>> ::core::borrow::Borrow<str> for $name<S> {
            #[inline]
            fn borrow(&self) -> &str {
                self.0.text()
            }
        }

        impl<S: ::core::convert::AsRef<str>> ::core::fmt::Display for $name<S> {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.pad(self.0.text())
            }
        }

        impl<S: ::core::convert::AsRef<str>> ::core::fmt::Debug for $name<S> {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::fmt::Debug::fmt(self.0.text(), f)
            }
        }

        impl<S: ::core::convert::AsRef<str>> ::core::hash::Hash for $name<S> {
            #[inline]
            fn hash<H: ::core::hash::Hasher>(&self, state: &mut H) {
                ::core::hash::Hash::hash(self.0.text(), state);
            }
        }

        impl<S: ::core::convert::AsRef<str>> ::core::cmp::Eq for $name<S> {}

        impl<S: ::core::convert::AsRef<str>, T: $crate::__private::SameName<$name> + ?::core::marker::Sized>
            ::core::cmp::PartialEq<T> for $name<S>
        {
            #[inline]
            fn eq(&self, other: &T) -> bool {
                self.0.is(T::as_ref(other))
            }
        }

        impl<S: ::core::convert::AsRef<str>> ::core::cmp::Ord for $name<S> {
            #[inline]
            fn cmp(&self, other: &Self) -> ::core::cmp::Ordering {
                <str as ::core::cmp::Ord>::cmp(self.0.text(), other.0.text())
            }
        }

        impl<S: ::core::convert::AsRef<str>> ::core::cmp::PartialOrd for $name<S> {
            #[inline]
            fn partial_cmp(&self, other: &Self) -> ::core::option::Option<::core::cmp::Ordering> {
                ::core::option::Option::Some(::core::cmp::Ord::cmp(self, other))
            }
        }

        $crate::__name_traits!(@compare $name: str, &str, ::std::string::String);
        $crate::__name_serde!($name);
    };
    (@compare $name:ident: $($text:ty),*) => {$(
        impl<S: ::core::convert::AsRef<str>> ::core::cmp::PartialEq<$name<S>> for $text {
            #[inline]
            fn eq(&self, other: &$name<S>) -> bool {
                other.0.is(self)
            }
        }
    )*};
}

/// `__name_traits!`, and the methods of a type that has patterns.
#[doc(hidden)]
#[macro_export]
macro_rules! __name {
    (
        $name:ident $label:literal $service:literal
        { $($pattern:literal $parent_segments:literal $variables:tt $tail:literal $($constructor:literal)?;)* }
        $(new $first:literal ($($first_id:ident)*))?
        $(type $type:literal)?
        $(parent $parent:ident ($($id:ident)*))?
        $(is_root $root:literal)?
    ) => {
        $crate::__name_traits! {
            $name $label $service { $($pattern $parent_segments $variables $tail $($constructor)?;)* }
        }

        #[allow(dead_code)]
        impl $name {
            $(
                /// The resource type.
                pub const TYPE: &'static str = $type;
            )?

            /// The patterns, in the order of the annotation.
            pub const PATTERNS: &'static [&'static str] = &[$($pattern),*];

            $(
                /// Builds a name by the first pattern.
                ///
                /// # Errors
                ///
                /// `INVALID_ARGUMENT` if an id does not fit its variable, as when it is empty or has a slash.
                #[allow(clippy::too_many_arguments)]
                #[inline]
                pub fn new($($first_id: impl ::core::convert::AsRef<str>),*) -> ::core::result::Result<Self, $crate::Error> {
                    Self::__build($first, &[$($first_id.as_ref()),*])
                }
            )?

            /// Whether `text` parses.
            #[inline]
            #[must_use]
            pub fn matches(text: &str) -> bool {
                <Self as $crate::ResourceName>::scan(text).is_some()
            }

            /// Parses a full name: two slashes, the service, a slash and the name.
            ///
            /// # Errors
            ///
            /// `INVALID_ARGUMENT` if it names another service, or the rest matches no pattern.
            #[inline]
            pub fn parse_full(text: &str) -> ::core::result::Result<$name<&str>, $crate::Error> {
                $crate::__private::parse_full_name::<Self>(text)
            }

            $(
                /// Builds a name under `parent`, by the first pattern whose parent matches it.
                ///
                /// # Errors
                ///
                /// `INVALID_ARGUMENT` if no pattern has such a parent, or an id does not fit its variable.
                #[inline]
                pub fn from_parent(
                    parent: impl ::core::convert::AsRef<str>,
                    $($id: impl ::core::convert::AsRef<str>,)*
                ) -> ::core::result::Result<Self, $crate::Error> {
                    let spec = <Self as $crate::ResourceName>::SPEC;
                    $crate::__private::RawName::build_under(spec, parent.as_ref(), &[$($id.as_ref()),*]).map(Self)
                }
            )?

            #[inline]
            fn __build(pattern: usize, ids: &[&str]) -> ::core::result::Result<Self, $crate::Error> {
                $crate::__private::RawName::build(<Self as $crate::ResourceName>::SPEC, pattern, ids).map(Self)
            }
        }

        #[allow(dead_code)]
        impl<'name, 'text, S: $crate::__private::Text<'name, 'text>> $name<S> {
            /// The pattern that this name matches.
            #[must_use]
            pub fn pattern(&self) -> &'static str {
                self.0.pattern(<Self as $crate::ResourceName>::SPEC)
            }

            /// Whether an id is `-`, which stands for all of its collection (AIP-159).
            #[must_use]
            pub fn has_wildcard(&self) -> bool {
                self.0.has_wildcard(<Self as $crate::ResourceName>::SPEC)
            }

            /// The full name: two slashes, the service, a slash and the name.
            #[must_use]
            pub fn to_full(&self) -> ::std::string::String {
                self.0.to_full(<Self as $crate::ResourceName>::SPEC)
            }

            /// The nearest name of type `N` that this one is under.
            #[must_use]
            pub fn ancestor<N: $crate::ResourceName>(&'name self) -> ::core::option::Option<N::Borrowed<'text>> {
                $crate::__private::ancestor::<N>(self.0.as_str())
            }

            $(
                /// The parent's name.
                #[must_use]
                pub fn parent(&'name self) -> $parent<&'text str> {
                    let parents = <$parent as $crate::ResourceName>::SPEC;
                    $parent(self.0.parent(<Self as $crate::ResourceName>::SPEC, parents))
                }
            )?

            $(
                /// Whether this is the empty name, the parent of a top-level resource.
                #[must_use]
                pub fn is_root(&self) -> bool {
                    self.0.is($root)
                }
            )?
        }
    };
}

#[cfg(feature = "serde")]
#[doc(hidden)]
#[macro_export]
macro_rules! __name_serde {
    ($name:ident) => {
        impl<S: ::core::convert::AsRef<str>> $crate::__private::serde::Serialize for $name<S> {
            fn serialize<T: $crate::__private::serde::Serializer>(
                &self,
                serializer: T,
            ) -> ::core::result::Result<T::Ok, T::Error> {
                serializer.serialize_str(self.0.text())
            }
        }

        impl<'de, S> $crate::__private::serde::Deserialize<'de> for $name<S>
        where
            S: ::core::convert::AsRef<str> + $crate::__private::serde::Deserialize<'de>,
        {
            fn deserialize<T: $crate::__private::serde::Deserializer<'de>>(
                deserializer: T,
            ) -> ::core::result::Result<Self, T::Error> {
                let spec = <Self as $crate::ResourceName>::SPEC;
                $crate::__private::RawName::deserialize(spec, deserializer).map(Self)
            }
        }
    };
}

#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __name_serde {
    ($name:ident) => {};
}
