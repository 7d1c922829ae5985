//! Places for the parties of a small network, such that distances on paper follow those in hops.

use std::collections::{HashSet, VecDeque};
use std::f64::consts::PI;

use backstitch::{Network, PartyId};

pub(super) type Point = (f64, f64);

const PASSES: u32 = 60;
/// The golden ratio's fraction. Its multiples spread evenly, and stand in for random numbers.
const GOLDEN: f64 = 0.618_033_988_749_895;

/// The parties with their hops from `start`, the nearest first.
pub(super) fn outwards(network: &Network, start: PartyId) -> impl Iterator<Item = (PartyId, u32)> {
    let (mut seen, mut queue) = (HashSet::from([start]), VecDeque::from([(start, 0)]));
    std::iter::from_fn(move || {
        let (party, hops) = queue.pop_front()?;
        let unseen = network.neighbours(party).iter().filter(|&&next| seen.insert(next));
        queue.extend(unseen.map(|&next| (next, hops + 1)));
        Some((party, hops))
    })
}

/// A point for each party, within `size` from the origin. It takes quadratic time.
pub(super) fn place(network: &Network, size: Point) -> Vec<Point> {
    let mut pairs = Vec::new();
    for a in network.parties() {
        let later = outwards(network, a).filter(|&(b, _)| a < b);
        pairs.extend(later.map(|(b, hops)| (a.index(), b.index(), f64::from(hops))));
    }
    let mut noise = (1..).map(|n: u32| (f64::from(n) * f64::from(n % 89 + 1) * GOLDEN).fract());
    let mut draw = || noise.next().unwrap_or_default();
    let mut points: Vec<_> = network.parties().map(|_| (draw(), draw())).collect();
    let longest = pairs.iter().map(|pair| pair.2).fold(1.0, f64::max);
    // Stochastic gradient descent on the stress, with steps that shrink geometrically.
    for pass in 0..PASSES {
        let step =
            longest.powi(2) * (0.02 / longest.powi(2)).powf(f64::from(pass) / f64::from(PASSES));
        (1..pairs.len()).for_each(|last| pairs.swap(last, (draw() * (last + 1) as f64) as usize));
        for &(a, b, hops) in &pairs {
            let (dx, dy) = (points[a].0 - points[b].0, points[a].1 - points[b].1);
            let distance = dx.hypot(dy).max(1e-9);
            let pull = (step / (hops * hops)).min(1.0) * (distance - hops) / (2.0 * distance);
            points[a] = (points[a].0 - pull * dx, points[a].1 - pull * dy);
            points[b] = (points[b].0 + pull * dx, points[b].1 + pull * dy);
        }
    }
    fit(&level(&points), size)
}

/// Turns the points so that they take the least height.
fn level(points: &[Point]) -> Vec<Point> {
    let turned = |degrees: u32| -> Vec<Point> {
        let (sin, cos) = (f64::from(degrees) * PI / 180.0).sin_cos();
        points.iter().map(|(x, y)| (x * cos - y * sin, x * sin + y * cos)).collect()
    };
    let height = |points: &[Point]| bounds(points).extent.1;
    (0..180).map(turned).min_by(|a, b| height(a).total_cmp(&height(b))).unwrap_or_default()
}

/// Scales and centres the points, with the first one to the left.
fn fit(points: &[Point], size: Point) -> Vec<Point> {
    let Bounds { centre, extent } = bounds(points);
    let scale = (size.0 / extent.0.max(1e-9)).min(size.1 / extent.1.max(1e-9));
    let mirror = if points[0].0 > centre.0 { -scale } else { scale };
    let fitted = |&(x, y): &Point| {
        (size.0 / 2.0 + (x - centre.0) * mirror, size.1 / 2.0 + (y - centre.1) * scale)
    };
    points.iter().map(fitted).collect()
}

struct Bounds {
    centre: Point,
    extent: Point,
}

fn bounds(points: &[Point]) -> Bounds {
    let (low, high) = points.iter().fold((points[0], points[0]), |(low, high), &(x, y)| {
        ((low.0.min(x), low.1.min(y)), (high.0.max(x), high.1.max(y)))
    });
    let centre = ((low.0 + high.0) / 2.0, (low.1 + high.1) / 2.0);
    Bounds { centre, extent: (high.0 - low.0, high.1 - low.1) }
}

#[cfg(test)]
mod tests {
    use backstitch_network::Generator;

    use super::*;

    #[test]
    fn regular_networks_get_links_of_even_length_within_the_frame() {
        for name in ["line:2", "line:9", "ring:12", "grid:5x8", "star:7"] {
            let network = name.parse::<Generator>().unwrap().build();
            let points = place(&network, (400.0, 300.0));
            assert!(
                points.iter().all(|p| (-0.1..400.1).contains(&p.0) && (-0.1..300.1).contains(&p.1))
            );
            let ends = network.links().map(|(a, b)| (points[a.index()], points[b.index()]));
            let lengths: Vec<_> = ends.map(|(a, b)| (a.0 - b.0).hypot(a.1 - b.1)).collect();
            let even = |length: &f64| (0.7..1.4).contains(&(length / lengths[0])) && *length > 30.0;
            assert!(lengths.iter().all(even), "{name}: {lengths:?}");
        }
    }
}
