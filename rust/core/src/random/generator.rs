//! Interleaved xoshiro256+ generators, laid out so that one vector instruction steps several.

const LANES: usize = 8;
/// Words made at a time. With fewer, the compiler unrolls the loop over lanes instead of vectorising it.
const ROUND: usize = 8 * LANES;

#[derive(Debug, Clone)]
pub(super) struct Generator {
    state: [[u64; LANES]; 4],
}

/// The output function of SplitMix64: a bijection that spreads every bit over the word.
fn mix(word: u64) -> u64 {
    let word = (word ^ (word >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ (word >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ (word >> 31)
}

impl Generator {
    pub fn new(seed: u64, index: u64) -> Self {
        let (mut counter, key) = (mix(seed), mix(index));
        let mut word = || {
            counter = counter.wrapping_add(0x9e37_79b9_7f4a_7c15);
            mix(mix(counter) ^ key)
        };
        Self { state: std::array::from_fn(|_| std::array::from_fn(|_| word())) }
    }

    /// Fills `out` with `convert` of fresh words. The unused words of the last round are dropped.
    #[inline(always)]
    pub fn fill<T: Copy + Default>(&mut self, out: &mut [T], convert: impl Fn(u64) -> T) {
        let (whole, rest) = out.as_chunks_mut::<ROUND>();
        let mut last = [[T::default(); ROUND]];
        let mut state = self.state;
        for rounds in [whole, &mut last[..usize::from(!rest.is_empty())]] {
            for round in rounds {
                for lane in 0..LANES {
                    let mut words = [state[0][lane], state[1][lane], state[2][lane], state[3][lane]];
                    for step in 0..ROUND / LANES {
                        round[step * LANES + lane] = convert(next(&mut words));
                    }
                    [state[0][lane], state[1][lane], state[2][lane], state[3][lane]] = words;
                }
            }
        }
        self.state = state;
        rest.copy_from_slice(&last[0][..rest.len()]);
    }
}

#[inline(always)]
fn next([a, b, c, d]: &mut [u64; 4]) -> u64 {
    let (word, shifted) = (a.wrapping_add(*d), *b << 17);
    *c ^= *a;
    *d ^= *b;
    *b ^= *c;
    *a ^= *d;
    *c ^= shifted;
    *d = d.rotate_left(45);
    word
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand_xoshiro::Xoshiro256Plus;
    use rand_xoshiro::rand_core::{Rng, SeedableRng};

    #[test]
    fn each_lane_is_the_published_generator() {
        let mut generator = Generator::new(7, 3);
        let start = generator.state;
        let mut words = [0; 20 * LANES + 3];
        crate::numerics::vector::simd_dispatch(
            #[inline(always)]
            || generator.fill(&mut words, |word| word),
        );
        for lane in 0..LANES {
            let seed = std::array::from_fn(|byte| start[byte / 8][lane].to_le_bytes()[byte % 8]);
            let mut twin = Xoshiro256Plus::from_seed(seed);
            assert!(words[lane..].iter().step_by(LANES).all(|&word| word == twin.next_u64()));
        }
    }

    #[test]
    fn neighbouring_seeds_and_indices_share_no_state() {
        let states = (0..900).map(|n| Generator::new(n / 30, n % 30).state);
        let words: std::collections::HashSet<u64> = states.flatten().flatten().collect();
        assert_eq!(words.len(), 900 * 4 * LANES);
    }
}
