//! How many BCH blocks random noise destroys, and how many of those decode to the wrong data.
//!
//! `cargo run -p backstitch-link-codes --example losses`

use backstitch_link_codes::{Bch, CodeError};
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const BLOCKS: u32 = 50_000;

#[derive(Clone, Copy, Debug)]
enum Noise {
    Flip,
    Erase,
}

/// The numbers of blocks that were refused, and that were decoded wrongly.
fn measure(code: &Bch, bits: usize, noise: Noise, p: f64) -> (u32, u32) {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let length = Bch::block_bits(code.errors(), bits);
    let (mut refused, mut wrong) = (0, 0);
    for _ in 0..BLOCKS {
        let mut sent: Vec<u64> = (0..bits.div_ceil(64)).map(|_| rng.next_u64()).collect();
        sent[(bits - 1) / 64] >>= bits.next_multiple_of(64) - bits;
        let mut ones = vec![0; length.div_ceil(64)];
        let mut present = vec![u64::MAX; ones.len()];
        code.encode(&sent, bits, &mut ones);

        let target = match noise {
            Noise::Flip => &mut ones,
            Noise::Erase => &mut present,
        };
        let mut gap = || (((rng.next_u64() as f64 + 1.0) / 2f64.powi(64)).log(1.0 - p)) as usize;
        let mut place = gap();
        while place < length {
            target[place / 64] ^= 1 << (place % 64);
            place += 1 + gap();
        }

        let mut heard = vec![0; sent.len()];
        match code.decode(&ones, &present, bits, &mut heard) {
            Ok(()) => wrong += u32::from(heard != sent),
            Err(_) => refused += 1,
        }
    }
    (refused, wrong)
}

/// The chance that more than `limit` of `length` places are hit.
fn tail(length: usize, p: f64, limit: usize) -> f64 {
    let first = (1.0 - p).powi(length as i32);
    let chances = (1..=length).scan(first, |chance, hits| {
        *chance *= (length + 1 - hits) as f64 / hits as f64 * p / (1.0 - p);
        Some(*chance)
    });
    chances.skip(limit).sum()
}

fn main() -> Result<(), CodeError> {
    println!("data   T  block  noise      p     lost  beyond radius  wrong of lost");
    for (bits, errors, flip, erase) in [
        (32, 1, 0.01, 0.03),
        (32, 2, 0.01, 0.08),
        (32, 3, 0.02, 0.15),
        (32, 6, 0.05, 0.35),
        (200, 1, 0.001, 0.005),
        (200, 2, 0.003, 0.02),
        (200, 3, 0.005, 0.05),
        (200, 6, 0.01, 0.13),
        (1000, 1, 0.0003, 0.001),
        (1000, 2, 0.001, 0.01),
        (1000, 3, 0.001, 0.015),
        (1000, 6, 0.003, 0.04),
    ] {
        let code = Bch::new(errors, bits)?;
        let length = Bch::block_bits(errors, bits);
        for (noise, p, radius) in [(Noise::Flip, flip, errors), (Noise::Erase, erase, 2 * errors)] {
            let (refused, wrong) = measure(&code, bits, noise, p);
            println!(
                "{bits:4} {errors:3} {length:6}  {:5} {p:6} {:8.2e} {:14.2e}  {wrong} of {}",
                format!("{noise:?}"),
                f64::from(refused + wrong) / f64::from(BLOCKS),
                tail(length, p, radius as usize),
                refused + wrong,
            );
        }
    }
    Ok(())
}
