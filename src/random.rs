//! Random draws that are the same on every platform, which those of a `usize` are not.

use fastrand::Rng;

/// A random position below `count`.
#[inline]
pub fn below(count: usize, rng: &mut Rng) -> usize {
    rng.u32(..count as u32) as usize
}
