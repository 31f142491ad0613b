//! Real time. In a browser the standard library has none, so it comes from the script.

#[cfg(not(target_family = "wasm"))]
pub(crate) use std::time::Instant;

#[cfg(target_family = "wasm")]
pub(crate) use {browser::Instant, smpw_sandbox::browser::unix_time};

/// The time since 1970.
#[cfg(not(target_family = "wasm"))]
pub(crate) fn unix_time() -> std::time::Duration {
    std::time::SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

#[cfg(target_family = "wasm")]
mod browser {
    use std::time::Duration;

    #[derive(Clone, Copy)]
    pub(crate) struct Instant(Duration);

    impl Instant {
        pub fn now() -> Self {
            Self(smpw_sandbox::browser::monotonic_time())
        }

        pub fn elapsed(&self) -> Duration {
            Self::now() - *self
        }
    }

    impl std::ops::Sub for Instant {
        type Output = Duration;

        fn sub(self, earlier: Self) -> Duration {
            self.0.saturating_sub(earlier.0)
        }
    }
}
