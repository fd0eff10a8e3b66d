//! Picks the instruction set at run time.
//!
//! Most kernels are plain loops that the compiler vectorises once for each [`Path`]. Uniforms and
//! table look-ups are the same on every path; continuous values can differ in their last bits,
//! because the portable path on x86 has no fused multiply-add.

#[cfg(target_arch = "x86_64")]
use fearless_simd::{Avx2, Avx512, Level};

#[derive(Clone, Copy, Debug)]
pub enum Path {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
}

impl Path {
    /// The paths this CPU can run, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let special = {
            let level = Level::new();
            [level.as_avx512().map(Self::Avx512), level.as_avx2().map(Self::Avx2)]
        };
        #[cfg(not(target_arch = "x86_64"))]
        let special: [Option<Self>; 0] = [];
        special.into_iter().flatten().chain([Self::Portable])
    }

    pub fn fastest() -> Self {
        Self::available().next().unwrap_or(Self::Portable)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
        }
    }
}

/// Compiles `$body` for each path and runs the copy for `$path`. The constant `$fused` says whether
/// multiply-add is one instruction. Whatever the body calls must be `#[inline(always)]`.
macro_rules! vectorize {
    (@on $token:ident, $fused:ident => $body:expr) => {{
        const $fused: bool = true;
        fearless_simd::Simd::vectorize(
            $token,
            #[inline(always)]
            || $body,
        )
    }};
    ($path:expr, $body:expr) => {
        vectorize!($path, _FUSED => $body)
    };
    ($path:expr, $fused:ident => $body:expr) => {
        match $path {
            $crate::numeric::simd::Path::Portable => {
                const $fused: bool = cfg!(target_arch = "aarch64");
                $body
            }
            #[cfg(target_arch = "x86_64")]
            $crate::numeric::simd::Path::Avx2(token) => vectorize!(@on token, $fused => $body),
            #[cfg(target_arch = "x86_64")]
            $crate::numeric::simd::Path::Avx512(token) => vectorize!(@on token, $fused => $body),
        }
    };
}

/// As [`vectorize`], for a body written with `fearless_simd`'s vectors, which take the token `$simd`.
macro_rules! with_vectors {
    ($path:expr, $simd:ident => $body:expr) => {
        match $path {
            $crate::numeric::simd::Path::Portable => {
                fearless_simd::dispatch!(fearless_simd::Level::baseline(), $simd => $body)
            }
            #[cfg(target_arch = "x86_64")]
            $crate::numeric::simd::Path::Avx2($simd) => vectorize!(@on $simd, _FUSED => $body),
            #[cfg(target_arch = "x86_64")]
            $crate::numeric::simd::Path::Avx512($simd) => vectorize!(@on $simd, _FUSED => $body),
        }
    };
}
