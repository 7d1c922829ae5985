//! Where a row lies along an axis, and which of its labels remain to name its curve.

use backstitch_sim::Noise;

use super::omission::Omission;
use super::request::{Axis, Plot};
use crate::Row;
use crate::amount::{Amount, split_amount};
use crate::labels::{sets_task, setting};

/// What a noise's amount counts. Amounts of different units never share an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unit {
    Probability,
    Errors,
    Unknown,
}

/// The amount, if a logarithmic axis has a place for it.
fn on_axis(amount: Amount) -> Result<Amount, Omission> {
    if (1e-30..1e30).contains(&amount.value) { Ok(amount) } else { Err(Omission::OffAxis) }
}

/// `grid` for `grid:4x4`. Networks from files are one family.
fn topology_family(label: &str) -> &str {
    let is_size = |size: &str| size.chars().all(|c| c.is_ascii_digit() || c == 'x' || c == ':');
    label.split_once(':').filter(|(_, size)| is_size(size)).map_or("files", |(family, _)| family)
}

/// A row in a plot.
pub(super) struct Position<'a> {
    pub(super) row: &'a Row,
    pub(super) x: Amount,
    /// The noise's amount and unit, if the plot reads them.
    pub(super) noise: Option<(Amount, Unit)>,
    /// What the axes leave of the noise, protocol, topology, options and scheme. The earlier ones are
    /// the first to get figures of their own.
    pub(super) facets: [String; FACETS],
}

pub(super) const FACETS: usize = 5;

impl<'a> Position<'a> {
    /// Fails if the row has no place on the plot's axis. `schemes` are the stops of [`Axis::Scheme`].
    pub(super) fn new(plot: &Plot, row: &'a Row, schemes: &[&str]) -> Result<Self, Omission> {
        let labels = &row.labels;
        let [mut topology, mut protocol, _, mut noise_name] =
            labels.names().map(|(_, name)| name.to_owned());
        let mut scheme = row.scheme_name().to_owned();
        // A label stands for the scheme's options too.
        let shown = labels.settings().filter(|&(name, _)| row.label.is_none() || sets_task(name));
        let mut settings: Vec<_> = shown.map(|(name, value)| (name, value.to_owned())).collect();
        let mut noise = None;
        if plot.reads_noise() {
            if row.noise_level == Some(0.0) {
                return Err(Omission::NoNoise);
            }
            let level = split_amount(labels.noise(), row.links);
            let (family, amount) = level.ok_or(Omission::NoLevel)?;
            noise = Some((on_axis(amount)?, unit(&family)));
            noise_name = family;
        }
        let x = match &plot.x {
            Axis::Noise => noise.ok_or(Omission::NoLevel)?.0,
            Axis::Slowdown => Amount::plain(row.slowdown.ok_or(Omission::NotMeasured)?),
            Axis::Links | Axis::Nodes => {
                topology = topology_family(labels.topology()).to_owned();
                Amount::plain(if plot.x == Axis::Links { row.links } else { row.nodes } as f64)
            }
            Axis::Length | Axis::Chunks => {
                protocol = split_amount(&protocol, 1).map_or(protocol, |(family, _)| family);
                let length = if plot.x == Axis::Length { row.protocol_bits } else { row.chunks };
                Amount::plain(length as f64)
            }
            Axis::Scheme => {
                scheme.clear();
                let stop = schemes.iter().position(|&name| name == row.scheme_name());
                Amount::plain(stop.expect("every row's scheme is a stop") as f64 + 1.0)
            }
            Axis::Setting(axis) => {
                let value = labels.option(axis).and_then(|value| split_amount(value, row.links));
                let (family, amount) = value.ok_or(Omission::NoSetting)?;
                settings.retain(|(name, _)| name != axis);
                settings.extend((!family.is_empty()).then_some((axis.as_str(), family)));
                amount
            }
        };
        let options: Vec<_> = settings.iter().map(|(name, value)| setting(name, value)).collect();
        let facets = [noise_name, protocol, topology, options.join(" "), scheme];
        Ok(Self { row, x: on_axis(x)?, noise, facets })
    }
}

fn unit(family: &str) -> Unit {
    match family.split(':').next() {
        Some("flip" | "delete" | "insert" | "random" | "burst") => Unit::Probability,
        Some(kind) if Noise::PLACED.iter().any(|&(name, _)| name == kind) => Unit::Errors,
        _ => Unit::Unknown,
    }
}
