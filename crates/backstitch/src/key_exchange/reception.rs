//! Decoding a key, up to half the code's distance, by Forney's generalised minimum distance.
//!
//! Each byte is read on its own, with a *doubt*: twice the flips, plus the erasures, that the reading
//! assumes. Reed–Solomon decoding is then tried with ever more of the most doubtful bytes erased.

use alloc::vec::Vec;

use backstitch_hash::Key;
use backstitch_network::Symbols;

use super::code::{BLOCK_BITS, KeyCode};

/// What has arrived of one key.
#[derive(Debug)]
pub(super) struct Reception {
    code: KeyCode,
    /// For each place of the current byte's block, its zeros less its ones.
    votes: Vec<i64>,
    words: u64,
    bytes: Vec<u8>,
    doubts: Vec<u64>,
}

impl Reception {
    pub(super) fn new(code: KeyCode) -> Self {
        let votes = vec![0; if code.copies == 0 { 0 } else { BLOCK_BITS as usize }];
        Self { code, votes, words: 0, bytes: Vec::new(), doubts: Vec::new() }
    }

    /// Takes in the next 64 rounds, or those that are left.
    pub(super) fn hear(&mut self, heard: Symbols) {
        if self.code.copies == 0 {
            for shift in (0..64).step_by(8).take(self.code.bytes - self.bytes.len()) {
                self.bytes.push((heard.ones() >> shift) as u8);
                self.doubts.push(((heard.present() >> shift) as u8).count_zeros().into());
            }
            return;
        }
        let half = (self.words % 2 * 64) as usize;
        for (place, vote) in self.votes[half..half + 64].iter_mut().enumerate() {
            *vote += (heard.present() >> place & 1) as i64 - 2 * (heard.ones() >> place & 1) as i64;
        }
        self.words += 1;
        if (64 * self.words).is_multiple_of(self.code.bits_per_byte()) {
            self.read_block();
        }
    }

    /// The Walsh–Hadamard transform gives the agreement with every block at once.
    fn read_block(&mut self) {
        for step in (0..BLOCK_BITS.ilog2()).map(|power| 1 << power) {
            for place in (0..self.votes.len()).filter(|place| place & step == 0) {
                let (low, high) = (self.votes[place], self.votes[place + step]);
                (self.votes[place], self.votes[place + step]) = (low + high, low - high);
            }
        }
        let best = self.votes.iter().zip(0u8..).max_by_key(|(agreement, _)| agreement.abs());
        let (&agreement, function) = best.expect("a block has places");
        self.bytes.push(function | u8::from(agreement < 0) << 7);
        self.doubts.push(self.code.bits_per_byte() - agreement.unsigned_abs());
        self.votes.fill(0);
    }

    /// The key, for certain if twice the flips plus the erasures were under the code's distance.
    /// Beyond that it is the likeliest that was found, if any was.
    pub(super) fn key(&self) -> Option<Key> {
        let mut by_doubt: Vec<_> = (0..self.code.bytes).collect();
        by_doubt.sort_by_key(|&index| core::cmp::Reverse(self.doubts[index]));
        let (outer, checks) = (self.code.outer(), self.code.checks());
        let mut best: Option<(u64, Key)> = None;
        // An error takes two checks and an erasure one, so every other count would waste a check.
        for erased in [0].into_iter().chain((2 - checks % 2..=checks).step_by(2)) {
            let Some(word) = outer.decode(&self.bytes, &by_doubt[..erased]) else { continue };
            let key = Key::from_bytes(core::array::from_fn(|index| word[index]));
            let distance = self.distance_from(&key);
            if distance < self.code.distance() {
                return Some(key);
            }
            best = best.filter(|best| best.0 <= distance).or(Some((distance, key)));
        }
        best.map(|(_, key)| key)
    }

    /// Twice the flips plus the erasures that `key` needs at least. Two keys cannot both need less
    /// than the code's distance.
    fn distance_from(&self, key: &Key) -> u64 {
        let (codeword, apart) = (self.code.codeword(key), self.code.inner_distance());
        let bytes = codeword.iter().zip(&self.bytes).zip(&self.doubts);
        let cost = |((sent, read), &doubt): ((&u8, &u8), &u64)| {
            let doubt = doubt.min(apart);
            if sent == read { doubt } else { 2 * apart - doubt }
        };
        bytes.map(cost).sum()
    }
}

#[cfg(test)]
mod tests {
    use backstitch_network::Symbol;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn wire(code: KeyCode, key: &Key) -> Vec<Symbol> {
        let codeword = code.codeword(key);
        let words = (0..code.bits()).step_by(64).map(|round| code.word(&codeword, round));
        let bits = words.flat_map(|word| (0..64).map(move |place| (word >> place & 1 == 1).into()));
        bits.take(code.bits() as usize).collect()
    }

    fn receive(code: KeyCode, wire: &[Symbol]) -> Option<Key> {
        let mut reception = Reception::new(code);
        for word in wire.chunks(64) {
            let places = word.iter().zip(0..);
            reception.hear(places.fold(Symbols::SILENCE, |all, (&it, place)| all.with(place, it)));
        }
        reception.key()
    }

    fn flip(symbol: &mut Symbol) {
        *symbol = (*symbol == Symbol::Zero).into();
    }

    /// 32 + 2E bytes; then 31 + ⌈(2E + 1)/64⌉ blocks; 255 blocks are 224 · 64 bits apart.
    #[test]
    fn each_code_is_the_shortest_for_its_errors() {
        let bits = [1, 111, 112, 7167, 7168].map(|errors| KeyCode::bearing(errors).bits());
        assert_eq!(bits, [34 * 8, 254 * 8, 35 * 128, 255 * 128, 144 * 256]);
        for errors in (0..20_000).chain([1 << 30]) {
            let code = KeyCode::bearing(errors);
            assert!(code.errors() >= errors && KeyCode::bearing(code.errors()) == code, "{errors}");
        }
    }

    #[test]
    fn the_weakest_rounds_spoil_a_key_just_past_what_the_code_bears() {
        for code in [1, 40, 111, 112, 3000, 7167, 20_000].map(KeyCode::bearing) {
            let key = Key::from_seed(code.bits(), 0);
            let survives = |flips: u64| {
                let mut wire = wire(code, &key);
                code.weakest_rounds()
                    .take(flips as usize)
                    .for_each(|at| flip(&mut wire[at as usize]));
                receive(code, &wire) == Some(key.clone())
            };
            assert!(survives(code.errors()) && !survives(code.errors() + 2), "{code:?}");
            assert_eq!(code.weakest_rounds().count() as u64, code.bits());
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 96, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
        })]

        /// Each byte gets a chosen share of the damage that would turn it into another.
        #[test]
        fn any_damage_within_the_distance_is_borne(
            errors in prop_oneof![1..112u64, 112..1500u64, 7100..7300u64],
            seeds: [u64; 2],
            shares in prop::collection::vec((0..=8u64, any::<bool>()), 255),
        ) {
            let code = KeyCode::bearing(errors);
            let [key, other] = seeds.map(|seed| Key::from_seed(seed, 0));
            let (mut sent, other) = (wire(code, &key), wire(code, &other));
            let (size, mut left) = (code.bits_per_byte() as usize, code.distance() - 1);
            for ((block, other), (share, erases)) in sent.chunks_mut(size).zip(other.chunks(size)).zip(shares) {
                let cost = if erases { 1 } else { 2 };
                let count = (share * code.inner_distance()).div_ceil(8).min(left / cost);
                let differing = block.iter_mut().zip(other).filter(|(own, other)| *own != *other);
                for (own, other) in differing.take(count as usize) {
                    *own = if erases { Symbol::Silence } else { *other };
                    left -= cost;
                }
            }
            prop_assert_eq!(receive(code, &sent), Some(key));
        }

        #[test]
        fn garbage_is_no_key_and_no_panic(errors in prop_oneof![1..112u64, 112..900u64], seed: u64, share in 0..3u8) {
            let (code, key) = (KeyCode::bearing(errors), Key::from_seed(seed, u64::MAX));
            let bytes = (0..).flat_map(|index| *Key::from_seed(seed, index).as_bytes());
            let symbol = |byte: u8| if byte >> 6 < share { Symbol::Silence } else { (byte & 1 == 1).into() };
            let garbage: Vec<_> = bytes.map(symbol).take(code.bits() as usize).collect();
            prop_assert_ne!(receive(code, &garbage), Some(key));
        }
    }
}
