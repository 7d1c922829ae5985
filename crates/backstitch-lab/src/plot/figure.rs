//! From rows to figures: each a few named curves on one pair of axes.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::axes::{TINY_RATE, noise_title, x_scale, y_scale};
use super::omission::{Omission, Omissions};
use super::point::{Point, Value};
use super::position::{FACETS, Position, Unit};
use super::request::{Axis, Measure, Plot};
use super::scale::Scale;
use super::threshold::{inverse_fit, slope, threshold};
use crate::Row;
use crate::groups::groups;
use crate::wording::rounded;

/// As many as there are colours that are easy to tell apart.
pub(super) const MAX_CURVES: usize = 7;

#[derive(Debug)]
pub(super) struct Curve {
    /// The labels that tell it from the figure's other curves.
    pub(super) name: String,
    /// The name, and a remark such as its costs.
    pub(super) legend: String,
    /// Its colour and marker, which are the same in every figure of a plot.
    pub(super) style: usize,
    pub(super) points: Vec<Point>,
}

#[derive(Debug)]
pub(crate) struct Figure {
    pub(crate) subject: String,
    pub(super) title: String,
    /// The labels that all its curves share.
    pub(super) subtitle: String,
    pub(super) measure: Measure,
    /// Whether each curve is one point, which has its name beside it.
    pub(super) names_points: bool,
    pub(super) x: Scale,
    pub(super) y: Scale,
    pub(super) curves: Vec<Curve>,
    /// A line c/x to compare with: its name, and c.
    pub(super) guide: Option<(&'static str, f64)>,
}

impl Figure {
    pub(super) fn has_curve(&self) -> bool {
        self.curves.iter().any(|curve| curve.points.windows(2).any(|pair| pair[0].x != pair[1].x))
    }
}

type Panel<'p, 'a> = Vec<Vec<&'p Position<'a>>>;

pub(super) fn lay_out<'a>(
    plot: &Plot,
    rows: &'a [Row],
    omissions: &mut Omissions<'a>,
) -> Vec<Figure> {
    let rows = rows.iter().filter(|row| row.has_trials() && plot.is_about(&row.labels));
    let schemes: IndexSet<_> = rows.clone().map(Row::scheme_name).collect();
    let schemes = Vec::from_iter(schemes);
    let mut positions = Vec::new();
    for row in rows {
        match Position::new(plot, row, &schemes) {
            Ok(position) => positions.push(position),
            Err(cause) => omissions.add(plot, cause, row),
        }
    }
    let widest = |split| panels(&positions, split).iter().map(Vec::len).max().unwrap_or(0);
    let split = (0..FACETS).find(|&split| widest(split) <= MAX_CURVES).unwrap_or(FACETS);
    // Several curves to a figure, in batches, compare better than one to each.
    let split = if widest(split) == 1 { split.saturating_sub(1) } else { split };

    let looks: IndexSet<_> = positions.iter().map(|position| &position.facets[split..]).collect();
    let style = |place: usize, position: &Position| {
        let shared = looks.get_index_of(&position.facets[split..]);
        shared.filter(|_| looks.len() <= MAX_CURVES).unwrap_or(place)
    };
    let apart = |curve: &Vec<&Position>| {
        let is_tiny = rates(curve).is_some_and(|(_, highest)| highest < TINY_RATE);
        is_tiny && plot.y == Measure::Rate && plot.x != Axis::Slowdown
    };
    let panels: Vec<_> =
        panels(&positions, split).into_iter().flat_map(|panel| groups(panel, apart)).collect();
    let batches = panels.iter().flat_map(|panel| panel.chunks(MAX_CURVES));
    batches.filter_map(|batch| figure(plot, batch, &schemes, style, omissions)).collect()
}

/// Gives a panel to each value of the first `split` facets, and a curve to each value of the rest.
fn panels<'p, 'a>(positions: &'p [Position<'a>], split: usize) -> Vec<Panel<'p, 'a>> {
    let unit = |position: &Position| position.noise.map(|(_, unit)| unit as u8);
    let panels = groups(positions, |&position| (unit(position), &position.facets[..split]));
    panels.into_iter().map(|panel| groups(panel, |&position| &position.facets)).collect()
}

fn figure<'a>(
    plot: &Plot,
    panel: &[Vec<&Position<'a>>],
    schemes: &[&str],
    style: impl Fn(usize, &Position) -> usize,
    omissions: &mut Omissions<'a>,
) -> Option<Figure> {
    let first = panel[0][0];
    let varies =
        |facet: usize| panel.iter().any(|curve| curve[0].facets[facet] != first.facets[facet]);
    let per_link = panel.iter().flatten().all(|position| position.x.per_link);
    let curves = panel.iter().enumerate().map(|(place, positions)| {
        let name = facet_text(positions[0], varies);
        let omit = |row| omissions.add(plot, Omission::of_cost(row), row);
        let points = points(plot.y, positions, per_link, omit);
        let remark = match plot.y {
            // Any scheme fails less at a lower rate, so the legend says what each curve pays.
            Measure::Failure => cost_text(positions, 2),
            Measure::Rate | Measure::OwnRate if plot.x == Axis::Slowdown => cost_text(positions, 3)
                .map(|costs| {
                    // A point near the ideal is worth little if its runs fail.
                    let Row { trials, correct, .. } = *positions[0].row;
                    match trials - correct {
                        0 => costs,
                        failed => format!("{costs}, {failed} of {trials} failed"),
                    }
                }),
            Measure::Rate | Measure::OwnRate | Measure::Slowdown => None,
            Measure::Threshold | Measure::ThresholdShare => {
                slope(&points).map(|s| format!("slope {s:.2}").replace('-', "−"))
            }
        };
        let legend = match remark {
            Some(remark) if name.is_empty() => remark,
            Some(remark) => format!("{name} ({remark})"),
            None => name.clone(),
        };
        Curve { name, legend, style: style(place, positions[0]), points }
    });
    let mut curves: Vec<_> = curves.filter(|curve| !curve.points.is_empty()).collect();
    if curves.is_empty() {
        return None;
    }
    let stops = if plot.x == Axis::Scheme { close_up(&mut curves, schemes) } else { Vec::new() };
    let points = || curves.iter().flat_map(|curve| &curve.points);
    let unit = first.noise.map_or(Unit::Unknown, |(_, unit)| unit);
    let xs = panel.iter().flatten().map(|position| place(position, per_link));
    let guide = match (plot.y, &plot.x, unit) {
        (Measure::Threshold, Axis::Links, Unit::Probability)
        | (Measure::ThresholdShare, Axis::Links, Unit::Probability | Unit::Errors) => {
            inverse_fit(points())
        }
        _ => None,
    };
    let subject = plot.subject();
    Some(Figure {
        title: plot.title.clone().unwrap_or_else(|| subject[..1].to_uppercase() + &subject[1..]),
        subject,
        subtitle: facet_text(first, |facet| !varies(facet)),
        measure: plot.y,
        names_points: plot.x == Axis::Slowdown,
        x: x_scale(plot, bounds(xs)?, noise_title(unit, per_link), per_link, &stops),
        y: y_scale(plot.y, bounds(points().flat_map(|point| point.y.span()))?, unit),
        guide: guide.map(|c| ("proportional to 1/m", c)),
        curves,
    })
}

/// Moves the points together, so that no stop is empty, and returns the `schemes` that still have one.
fn close_up<'a>(curves: &mut [Curve], schemes: &[&'a str]) -> Vec<&'a str> {
    let points = curves.iter().flat_map(|curve| &curve.points);
    let used: BTreeSet<_> = points.map(|point| point.x as usize).collect();
    for point in curves.iter_mut().flat_map(|curve| &mut curve.points) {
        point.x = used.range(..=point.x as usize).count() as f64;
    }
    used.iter().map(|stop| schemes[stop - 1]).collect()
}

/// A curve's lowest and highest rate.
fn rates(positions: &[&Position]) -> Option<(f64, f64)> {
    bounds(positions.iter().filter_map(|position| position.row.rate).filter(|&rate| rate > 0.0))
}

/// Like the rate, it is shown only where some trial was correct: failing quickly is no merit.
fn slowdown(row: &Row) -> Option<f64> {
    row.slowdown.filter(|&slowdown| slowdown > 0.0 && row.correct > 0)
}

/// Such as "rate 0.25–0.8, slowdown 3".
fn cost_text(positions: &[&Position], digits: usize) -> Option<String> {
    let slowdowns = bounds(positions.iter().filter_map(|position| slowdown(position.row)));
    let text = |name: &str, (low, high)| {
        let (low, high) = (rounded(low, digits), rounded(high, digits));
        if low == high { format!("{name} {low}") } else { format!("{name} {low}–{high}") }
    };
    let costs =
        [rates(positions).map(|it| text("rate", it)), slowdowns.map(|it| text("slowdown", it))];
    costs.into_iter().flatten().reduce(|first, second| format!("{first}, {second}"))
}

/// The chosen facets of a position, scheme first.
fn facet_text(position: &Position, chosen: impl Fn(usize) -> bool) -> String {
    let facets = (0..FACETS).rev().filter(|&facet| chosen(facet));
    let names = facets.map(|facet| position.facets[facet].as_str());
    names.filter(|name| !name.is_empty()).collect::<Vec<_>>().join(", ")
}

fn place(position: &Position, per_link: bool) -> f64 {
    if per_link { position.x.written } else { position.x.value }
}

/// A curve's points. `omit` is given each row that lacks the cost which the measure needs.
fn points<'a>(
    measure: Measure,
    positions: &[&Position<'a>],
    per_link: bool,
    mut omit: impl FnMut(&'a Row),
) -> Vec<Point> {
    // A threshold is made of all the levels of noise at one place.
    let sources = match measure.is_threshold() {
        true => groups(positions, |at| (at.x.value.to_bits(), at.row.labels.topology())),
        false => positions.iter().map(|at| vec![at]).collect(),
    };
    let mut points = Vec::new();
    for source in sources {
        match value(measure, &source) {
            Some(y) => points.push(Point { x: place(source[0], per_link), y }),
            None => source.iter().for_each(|at| omit(at.row)),
        }
    }
    points.sort_by(|a, b| a.x.total_cmp(&b.x));
    points
}

fn value(measure: Measure, source: &[&&Position]) -> Option<Value> {
    let row = source[0].row;
    match measure {
        Measure::Failure => Some(failure(row)),
        Measure::Rate => row.rate.filter(|&rate| rate > 0.0).map(Value::Exactly),
        Measure::OwnRate => row.own_rate.filter(|&rate| rate > 0.0).map(Value::Exactly),
        Measure::Slowdown => slowdown(row).map(Value::Exactly),
        Measure::Threshold | Measure::ThresholdShare => {
            let is_count = source[0].noise?.1 == Unit::Errors;
            let is_share = is_count && measure == Measure::ThresholdShare;
            let per = if is_share { sent_bits(source)? } else { 1.0 };
            let levels = source.iter().filter_map(|at| Some((at.noise?.0.value / per, at.row)));
            threshold(levels.collect())
        }
    }
}

/// The bits of a correct run, at the highest level of noise that has one.
fn sent_bits(sweep: &[&&Position]) -> Option<f64> {
    let sent = |row: &Row| Some(row.protocol_bits as f64 / row.rate?);
    let known = sweep.iter().filter_map(|at| Some((at.noise?.0.value, sent(at.row)?)));
    known.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, bits)| bits)
}

fn failure(row: &Row) -> Value {
    if row.correct == row.trials {
        Value::AtMost(row.failure_high)
    } else {
        Value::Between { low: row.failure_low, best: row.failure, high: row.failure_high }
    }
}

/// The least and the greatest.
fn bounds(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}
