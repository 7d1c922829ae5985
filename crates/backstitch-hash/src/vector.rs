//! The inner product with x86-64's wide vectors, chosen at run time.

#![allow(unsafe_code)]

use core::arch::x86_64::*;
use core::mem::transmute;

use crate::portable::{inner_product_portable, parity};

cpufeatures::new!(has_avx512, "avx512f");
cpufeatures::new!(has_avx2, "avx2");

/// The words that one turn of a loop takes: several vectors, whose sums do not wait for each other.
const BLOCK_WORDS: usize = 32;

type Block = [u64; BLOCK_WORDS];

/// `None` if the input is too short to gain, or the processor has neither set of instructions.
#[inline]
pub(crate) fn inner_product(a: &[u64], b: &[u64]) -> Option<bool> {
    if a.len().min(b.len()) < BLOCK_WORDS {
        return None;
    }
    with_avx512(a, b).or_else(|| with_avx2(a, b))
}

fn with_avx512(a: &[u64], b: &[u64]) -> Option<bool> {
    // SAFETY: this runs only if the processor has AVX-512F.
    has_avx512::get().then(|| by_blocks(a, b, |a, b| unsafe { avx512_sum(a, b) }))
}

fn with_avx2(a: &[u64], b: &[u64]) -> Option<bool> {
    // SAFETY: this runs only if the processor has AVX2.
    has_avx2::get().then(|| by_blocks(a, b, |a, b| unsafe { avx2_sum(a, b) }))
}

/// Gives the whole blocks to `sum`, and the rest to the portable code.
fn by_blocks(a: &[u64], b: &[u64], sum: impl FnOnce(&[Block], &[Block]) -> u64) -> bool {
    let len = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..len].as_chunks(), b[..len].as_chunks());
    parity(sum(a, b)) ^ inner_product_portable(a_rest, b_rest)
}

/// Defines the XOR of all words of `a AND b`, for one type of vector.
macro_rules! block_sum {
    ($name:ident, $feature:literal, $vector:ty, $and:ident, $xor:ident) => {
        #[target_feature(enable = $feature)]
        fn $name(a: &[Block], b: &[Block]) -> u64 {
            const WORDS: usize = size_of::<$vector>() / size_of::<u64>();
            // SAFETY: the two types have one size, and every bit pattern is valid in both.
            let load = |words| unsafe { transmute::<[u64; WORDS], $vector>(words) };
            let mut sums = [load([0; WORDS]); BLOCK_WORDS / WORDS];
            for (a, b) in a.iter().zip(b) {
                let (a, b) = (a.as_chunks().0, b.as_chunks().0);
                for (index, sum) in sums.iter_mut().enumerate() {
                    *sum = $xor(*sum, $and(load(a[index]), load(b[index])));
                }
            }
            let sum = sums.into_iter().fold(load([0; WORDS]), |total, sum| $xor(total, sum));
            // SAFETY: as for `load`.
            let words = unsafe { transmute::<$vector, [u64; WORDS]>(sum) };
            words.into_iter().fold(0, |total, word| total ^ word)
        }
    };
}

block_sum!(avx512_sum, "avx512f", __m512i, _mm512_and_si512, _mm512_xor_si512);
block_sum!(avx2_sum, "avx2", __m256i, _mm256_and_si256, _mm256_xor_si256);

#[cfg(test)]
mod tests {
    extern crate std;

    use std::io::{Write, stderr};
    use std::is_x86_feature_detected as detected;

    use super::*;
    use crate::{Expander, Key, Seeds};

    type Path = fn(&[u64], &[u64]) -> Option<bool>;

    block_sum!(sse2_sum, "sse2", __m128i, _mm_and_si128, _mm_xor_si128);

    /// The same loop with the narrowest vectors, so that every processor tests it.
    fn with_sse2(a: &[u64], b: &[u64]) -> Option<bool> {
        // SAFETY: this module is built only for targets that have SSE2.
        Some(by_blocks(a, b, |a, b| unsafe { sse2_sum(a, b) }))
    }

    /// Every length and alignment, and each word alone, so that no lane can go missing.
    fn check(name: &str, path: Path) {
        let mut words = [0; 8 * BLOCK_WORDS];
        Seeds::new(Expander::Xoshiro, &Key::from_seed(1, 0)).fill(0, &mut words);
        let (a, b) = words.split_at(words.len() / 2);
        for (len, skip) in (0..a.len() - 8).flat_map(|len| (0..8).map(move |skip| (len, skip))) {
            let (a, b) = (&a[skip..][..len], &b[7 - skip..]);
            let expected = Some(inner_product_portable(a, b));
            assert_eq!(
                (path(a, b), path(b, a)),
                (expected, expected),
                "{name}: {len} words from {skip}"
            );
        }
        const LEN: usize = 2 * BLOCK_WORDS + 5;
        for word in 0..LEN {
            let mut single = [0; LEN];
            single[word] = 1 << (word % 64);
            assert_eq!(path(&single, &[u64::MAX; LEN]), Some(true), "{name}: word {word}");
        }
    }

    #[test]
    fn each_width_that_this_processor_has_agrees_with_the_portable_code() {
        check("SSE2", with_sse2);
        let wider: [(_, Path, _); 2] = [
            ("AVX2", with_avx2, detected!("avx2")),
            ("AVX-512", with_avx512, detected!("avx512f")),
        ];
        for (name, path, is_available) in wider {
            if is_available {
                check(name, path);
            } else {
                assert_eq!(path(&[1], &[1]), None, "{name}");
                // The harness would hide what `eprintln!` says in a test that passes.
                writeln!(stderr(), "NOT TESTED: this processor lacks {name}").unwrap();
            }
        }
    }
}
