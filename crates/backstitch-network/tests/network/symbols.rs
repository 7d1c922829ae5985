use backstitch_network::Symbol::{self, One, Silence, Zero};
use backstitch_network::Symbols;
use proptest::prelude::*;

use crate::seeded;

/// The packed form of one symbol per round.
fn pack(symbol: impl Fn(u32) -> Symbol) -> Symbols {
    let mask =
        |wanted| (0..64).filter(|&round| symbol(round) == wanted).map(|r| 1 << r).sum::<u64>();
    Symbols::new(mask(One), !mask(Silence))
}

fn run() -> impl Strategy<Value = Vec<Symbol>> {
    prop::collection::vec(prop::sample::select(&[Zero, One, Silence][..]), 0..=64)
}

fn at(run: &[Symbol], round: u32) -> Symbol {
    run.get(round as usize).copied().unwrap_or(Silence)
}

#[test]
fn the_first_round_is_the_lowest_bit() {
    let symbols = Symbols::bits(0b1110, 3);
    assert_eq!([0, 1, 2, 3].map(|round| symbols.get(round)), [Zero, One, One, Silence]);
    assert_eq!((symbols.ones(), symbols.present(), symbols.span()), (0b110, 0b111, 3));
    assert_eq!(Symbols::bits(7, 0), Symbols::SILENCE);
    assert_eq!(Symbols::bits(0, 64).present(), u64::MAX);
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn words_act_like_lists_of_symbols(a in run(), b in run(), k in 0..70u32) {
        let packed = pack(|round| at(&a, round));
        let only = |keep: bool, round: u32| if keep { at(&a, round) } else { Silence };
        prop_assert_eq!(packed.get(k), at(&a, k));
        prop_assert_eq!(packed.skip(k), pack(|round| at(&a, round + k)));
        prop_assert_eq!(packed.take(k), pack(|round| only(round < k, round)));
        prop_assert_eq!(packed.delay(k), pack(|round| only(round >= k, round.wrapping_sub(k))));
        let changed = |round| if round == k { at(&b, 0) } else { at(&a, round) };
        prop_assert_eq!(packed.with(k, at(&b, 0)), pack(changed));
        let stronger = |round| {
            let both = [at(&a, round), at(&b, round)];
            [One, Zero].into_iter().find(|symbol| both.contains(symbol)).unwrap_or(Silence)
        };
        prop_assert_eq!(packed.merge(pack(|round| at(&b, round))), pack(stronger));
        let span = a.iter().rposition(|&symbol| symbol != Silence).map_or(0, |last| last + 1);
        prop_assert_eq!((packed.span() as usize, packed.is_silent()), (span, span == 0));
    }
}
