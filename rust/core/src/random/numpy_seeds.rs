//! The first 64-bit outputs of NumPy's `default_rng(seed)`: its `SeedSequence`, and O'Neill's PCG64 (XSL RR).
//!
//! A whole number and the generator made from it must seed the same run, and making that generator takes as long as
//! a short run does.

/// Hashes successive words, each with the next power of `multiplier`.
fn hasher(mut constant: u32, multiplier: u32) -> impl FnMut(u32) -> u32 {
    move |word| {
        let word = word ^ constant;
        constant = constant.wrapping_mul(multiplier);
        fold(word.wrapping_mul(constant))
    }
}

fn fold(word: u32) -> u32 {
    word ^ (word >> 16)
}

pub fn numpy_seeds(seed: u64) -> impl Iterator<Item = u64> {
    let mut hash = hasher(0x43b0_d7e5, 0x931e_8875);
    let mut pool = [seed as u32, (seed >> 32) as u32, 0, 0].map(&mut hash);
    for from in 0..4 {
        for to in (0..4).filter(|&to| to != from) {
            let (kept, mixed) = (pool[to].wrapping_mul(0xca01_f9dd), hash(pool[from]).wrapping_mul(0x4973_f715));
            pool[to] = fold(kept.wrapping_sub(mixed));
        }
    }
    let mut hash = hasher(0x8b51_f9dd, 0x58f3_8ded);
    let mut wide = || pool.iter().zip([64, 96, 0, 32]).map(|(&word, shift)| u128::from(hash(word)) << shift).sum();
    let (start, sequence): (u128, u128) = (wide(), wide());
    let increment = (sequence << 1) | 1;
    let step = move |state: u128| state.wrapping_mul(0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645).wrapping_add(increment);
    let mut state = step(increment.wrapping_add(start));
    std::iter::repeat_with(move || {
        state = step(state);
        ((state >> 64) as u64 ^ state as u64).rotate_right((state >> 122) as u32)
    })
}
