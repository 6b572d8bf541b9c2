//! The domain of a client's own errors (AIP-193).

/// For generated files of format 1, which do not say their service.
pub(super) const OWN_DOMAIN: &str = "prost-aip";
