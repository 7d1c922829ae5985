//! An axis: its range, its ticks and their labels.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use crate::wording::{rounded, shortened};

/// The share of an axis left free at either end, so that no marker sits on the frame.
const MARGIN: f64 = 0.05;

#[derive(Clone, Debug, Default)]
pub(super) struct Scale {
    pub(super) title: String,
    /// The whole names of the stops, where the axis is not continuous.
    stops: Vec<String>,
    logarithmic: bool,
    /// The ends, as logarithms on a logarithmic scale.
    ends: (f64, f64),
    ticks: Vec<(f64, String)>,
    minor_ticks: Vec<f64>,
}

impl Scale {
    pub(super) fn log(title: String, low: f64, high: f64) -> Self {
        let (low, high) = (low.log10(), high.log10());
        let margin = ((high - low) * MARGIN).max((0.8 - (high - low)) / 2.0);
        let ends = (low - margin, high + margin);
        let marks = |digits: &[u8], every: i32| -> Vec<(f64, u8, i32)> {
            let powers = (ends.0.floor() as i32..=ends.1.ceil() as i32).filter(|p| p % every == 0);
            let mark = |digit: u8, power| (f64::from(digit) * 10_f64.powi(power), digit, power);
            let all = powers.flat_map(|power| digits.iter().map(move |&digit| mark(digit, power)));
            all.filter(|mark| (ends.0..=ends.1).contains(&mark.0.log10())).collect()
        };
        let decades = ends.1 - ends.0;
        let labelled =
            marks(if decades < 2.6 { &[1, 2, 5] } else { &[1] }, decades as i32 / 10 + 1);
        let plain = labelled.iter().all(|(_, _, power)| (-4..=4).contains(power));
        let ticks = labelled.iter().map(|&(value, digit, power)| match (plain, digit) {
            (true, _) => (value, rounded(value, 1)),
            (false, 1) => (value, power_of_ten(power)),
            (false, _) => (value, format!("{digit}×{}", power_of_ten(power))),
        });
        let minor = marks(if decades < 7.0 { &[2, 3, 4, 5, 6, 7, 8, 9] } else { &[] }, 1);
        let minor_ticks = minor.iter().map(|mark| mark.0).collect();
        let ticks = ticks.collect();
        Self { title, logarithmic: true, ends, ticks, minor_ticks, ..Self::default() }
    }

    pub(super) fn linear(title: String, low: f64, high: f64) -> Self {
        let width = if high - low > high * 1e-6 { high - low } else { high };
        let ends = (low - width * MARGIN, high + width * MARGIN);
        let magnitude = 10_f64.powf((width / 8.0).log10().floor());
        let mut steps = [1.0, 2.0, 5.0].into_iter().map(|digit| digit * magnitude);
        let step = steps.find(|step| width / step <= 8.0).unwrap_or(10.0 * magnitude);
        // Counts get no ticks between whole numbers.
        let step = if low >= 1.0 { step.max(1.0) } else { step };
        let multiples = (ends.0 / step).ceil() as i64..=(ends.1 / step).floor() as i64;
        let ticks =
            multiples.map(|n| n as f64 * step).map(|tick| (tick, rounded(tick, 9))).collect();
        Self { title, ends, ticks, ..Self::default() }
    }

    /// Whether values between the ticks mean anything, so that points may be joined.
    pub(super) fn is_continuous(&self) -> bool {
        self.stops.is_empty()
    }

    /// The name of the stop at `value`, on an axis of [names](Self::named).
    pub(super) fn stop(&self, value: f64) -> Option<&str> {
        self.stops.get((value as usize).checked_sub(1)?).map(String::as_str)
    }

    /// Stops at 1, 2, 3 and so on.
    pub(super) fn named(names: &[&str]) -> Self {
        let stops = (1..).map(f64::from).zip(names).step_by(names.len().div_ceil(10));
        let room = 70 / names.len().min(10);
        Self {
            stops: names.iter().map(|&name| name.to_owned()).collect(),
            ends: (0.5, names.len() as f64 + 0.5),
            ticks: stops.map(|(stop, name)| (stop, shortened(name, room))).collect(),
            ..Self::default()
        }
    }
}

fn power_of_ten(power: i32) -> String {
    let digits = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |c: char| c.to_digit(10).map_or('⁻', |digit| digits[digit as usize]);
    format!("10{}", power.to_string().chars().map(raise).collect::<String>())
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, &value: &f64, pixels: (i32, i32)) -> i32 {
        let value = if self.logarithmic { value.log10() } else { value };
        let share = (value - self.ends.0) / (self.ends.1 - self.ends.0);
        pixels.0 + (share * f64::from(pixels.1 - pixels.0)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            self.minor_ticks.clone()
        } else {
            self.ticks.iter().map(|tick| tick.0).collect()
        }
    }

    fn range(&self) -> Range<f64> {
        let value = |end: f64| if self.logarithmic { 10_f64.powf(end) } else { end };
        value(self.ends.0)..value(self.ends.1)
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, value: &f64) -> String {
        let tick = self.ticks.iter().find(|tick| tick.0 == *value);
        tick.map_or_else(String::new, |tick| tick.1.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: &Scale) -> Vec<&str> {
        scale.ticks.iter().map(|tick| tick.1.as_str()).collect()
    }

    #[test]
    fn ticks_are_round_numbers() {
        let log = |low, high| Scale::log(String::new(), low, high);
        assert_eq!(labels(&log(1e-6, 1e-3)), ["10⁻⁶", "10⁻⁵", "10⁻⁴", "10⁻³"]);
        assert_eq!(labels(&log(0.01, 0.2)), ["0.01", "0.02", "0.05", "0.1", "0.2"]);
        assert_eq!(labels(&log(3.0, 3.0)), ["2", "5"]);
        let linear = |low, high| Scale::linear(String::new(), low, high);
        assert_eq!(labels(&linear(0.0, 1.0)), ["0", "0.2", "0.4", "0.6", "0.8", "1"]);
        assert_eq!(labels(&linear(2.0, 4.0)), ["2", "3", "4"]);
    }

    #[test]
    fn each_decade_gets_the_same_room() {
        let scale = Scale::log(String::new(), 1e-4, 1.0);
        assert_eq!([1e-4, 1e-3, 1e-2, 1.0].map(|p| scale.map(&p, (0, 440))), [20, 120, 220, 420]);
    }
}
