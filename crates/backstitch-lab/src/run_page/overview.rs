//! The whole run on one time axis: its progress, and what happened on the most eventful links.

use std::cmp::Reverse;

use backstitch::DirectedLink;
use backstitch_open_ended::rate_of_level;
use backstitch_sim::Report;

use super::bins::{Bins, Event};
use super::history::History;
use super::recording::CommitLog;
use crate::wording::counted;

/// The time axis's length in the picture.
const WIDTH: f64 = 840.0;
const MOST_LINKS: usize = 16;
const ROW_HEIGHT: usize = 20;
const LABEL_ROOM: usize = 140;
const USUAL_LETTER: usize = 6;
const WIDEST_LETTER: usize = 11;
const CHART_GAP: usize = 26;
const SHADES: u32 = 4;

pub(super) struct Overview {
    pub(super) charts: Vec<Chart>,
    pub(super) rows: Vec<LinkRow>,
    pub(super) ticks: Vec<Tick>,
    pub(super) height: usize,
    /// What one bin spans, in words.
    pub(super) bin: String,
    /// The iterations or rounds on the axis, and the iterations of padding that follow them.
    pub(super) length: u64,
    pub(super) padding: u64,
}

pub(super) struct Tick {
    pub(super) at: f64,
    pub(super) label: String,
}

pub(super) struct Chart {
    pub(super) title: &'static str,
    pub(super) class: &'static str,
    pub(super) top: usize,
    pub(super) height: usize,
    pub(super) ticks: Vec<Tick>,
    pub(super) points: String,
    /// A level that matters, if it is in range, and what it is.
    pub(super) level: Option<(f64, String)>,
}

pub(super) struct LinkRow {
    pub(super) top: usize,
    pub(super) label: String,
    pub(super) title: String,
    pub(super) marks: Vec<Marks>,
}

impl LinkRow {
    /// The width to force on a label that might not fit, since its letters' widths are unknown.
    pub(super) fn label_width(&self) -> Option<usize> {
        let letters = self.label.chars().count();
        (letters * WIDEST_LETTER > LABEL_ROOM).then(|| (letters * USUAL_LETTER).min(LABEL_ROOM))
    }
}

/// All bins of one kind and shade.
pub(super) struct Marks {
    pub(super) class: &'static str,
    pub(super) opacity: f64,
    pub(super) path: String,
}

impl Overview {
    pub(super) fn new<O>(
        run: &History,
        commits: Option<&CommitLog>,
        report: &Report<O>,
        coded: bool,
    ) -> Self {
        let (whole, unit) =
            if coded { (report.iterations, "iteration") } else { (report.rounds, "round") };
        let length_of = |bins: &Bins| bins.progress.last().map_or(0, |&(time, _)| time);
        // Padding is left out where it would take most of the axis.
        let shorter = run.before_padding.as_ref().filter(|bins| 2 * length_of(bins) < whole);
        let (bins, length) = shorter.map_or((&run.bins, whole.max(1)), |it| (it, length_of(it)));
        let charts = match commits {
            Some(log) => commit_charts(log, length),
            None if coded => charts(&bins.progress, report, length),
            None => Vec::new(),
        };
        let top = charts.last().map_or(0, |chart| chart.top + chart.height + 14);
        let rows = rows(run, bins, top, length, coded);
        let height = top + rows.len() * ROW_HEIGHT;
        let ticks = ticks(length, 10, |value| scaled(value, length, WIDTH));
        let (bin, padding) = (counted(bins.width, unit), whole.saturating_sub(length));
        Self { charts, rows, ticks, height, bin, length, padding }
    }
}

fn charts<O>(progress: &[(u64, u64)], report: &Report<O>, length: u64) -> Vec<Chart> {
    // `level` is a value that matters, and `meaning` says why.
    let chart = |title, class, top, height: usize, values: Vec<u64>, level: u64, meaning| {
        let reached = values.iter().copied().max().unwrap_or(0).max(1);
        // A level far above the curve would flatten it.
        let shows_level = class == "agreed" || level / 4 <= reached;
        let most = if shows_level { reached.max(level) } else { reached };
        let y = |value| scaled(most - value, most, height as f64);
        let point = |(&(time, _), value)| format!(" {},{}", scaled(time, length, WIDTH), y(value));
        let curve: String = progress.iter().zip(values).map(point).collect();
        let (ticks, points) = (ticks(most, height as u64 / 30, y), format!("0,{height}{curve}"));
        let level = (level <= most).then(|| (y(level), meaning));
        Chart { title, class, top, height, ticks, points, level }
    };
    let agreed = progress.iter().map(|&(_, agreed)| agreed).collect();
    let lost = progress.iter().map(|&(time, agreed)| time - agreed).collect();
    let (chunks, spare) = (report.chunks, report.iterations.saturating_sub(report.chunks));
    let needed = format!("the protocol has {}", counted(chunks, "chunk"));
    let affordable = format!("the run can afford to lose {spare}");
    vec![
        chart("chunks agreed", "agreed", 8, 150, agreed, chunks, needed),
        chart("iterations lost", "lost", 158 + CHART_GAP, 90, lost, spare, affordable),
    ]
}

/// The steps that all have committed, and the noise that they expect on a logarithmic scale.
fn commit_charts(log: &CommitLog, length: u64) -> Vec<Chart> {
    let stairs = |heights: Vec<f64>| {
        let mut corners = Vec::<(f64, f64)>::new();
        for (&(round, _), y) in log.changes.iter().zip(heights) {
            let x = scaled(round.min(length), length, WIDTH);
            corners.extend(corners.last().map(|&(_, before)| (x, before)));
            corners.push((x, y));
        }
        corners.extend(corners.last().map(|&(_, last)| (WIDTH, last)));
        corners.dedup();
        corners.iter().map(|(x, y)| format!("{x},{y} ")).collect()
    };
    let standings = || log.changes.iter().map(|(_, standing)| standing);
    let most = standings().map(|it| it.steps).max().unwrap_or(0).max(1);
    let step_y = |steps| scaled(most - steps, most, 150.0);
    let committed = Chart {
        title: "committed",
        class: "agreed",
        top: 8,
        height: 150,
        ticks: ticks(most, 5, step_y),
        points: stairs(standings().map(|it| step_y(it.steps)).collect()),
        level: None,
    };
    let highest = standings().map(|it| it.level).min().unwrap_or(0);
    let rungs = (standings().map(|it| it.level).max().unwrap_or(0) - highest).max(1);
    let level_y = |level| scaled(level - highest, rungs, 90.0);
    let tick = |level| Tick { at: level_y(level), label: format!("{:.1e}", rate_of_level(level)) };
    let levels = Chart {
        title: "noise expected",
        class: "lost",
        top: 158 + CHART_GAP,
        height: 90,
        ticks: (highest..=highest + rungs).step_by(rungs.div_ceil(3) as usize).map(tick).collect(),
        points: stairs(standings().map(|it| level_y(it.level)).collect()),
        level: None,
    };
    vec![committed, levels]
}

fn rows(run: &History, shown: &Bins, top: usize, length: u64, coded: bool) -> Vec<LinkRow> {
    let mut links: Vec<_> = run.links().collect();
    links.sort_by_key(|&link| Reverse(run.counts(link).totals));
    links.truncate(MOST_LINKS);
    links.sort();
    let bins = |link: DirectedLink, kind: Event| {
        shown.links[link.index()].bins.iter().map(move |counts| u32::from(counts[kind as usize]))
    };
    let lanes: &[_] = match coded {
        true => &[
            (Event::Error, "error", 0, 6),
            (Event::Search, "search", 6, 5),
            (Event::Rewind, "rewind", 11, 5),
        ],
        false => &[(Event::Error, "error", 0, 16)],
    };
    let marks = |link, &(kind, class, y, height): &(Event, &'static str, u32, u32)| {
        let most = links.iter().flat_map(|&link| bins(link, kind)).max().unwrap_or(0).max(1);
        let mut paths = vec![String::new(); SHADES as usize];
        for (bin, count) in (0..).zip(bins(link, kind)).filter(|&(_, count)| count > 0) {
            let edge = |bin: u64| scaled((bin * shown.width).min(length), length, WIDTH);
            let (left, right) = (edge(bin), edge(bin + 1));
            let shade = (SHADES * count).div_ceil(most) as usize - 1;
            paths[shade] += &format!("M{left} {y}H{right}v{height}H{left}z");
        }
        let shaded = paths.into_iter().zip(1..).filter(|(path, _)| !path.is_empty());
        let opacity = |shade: u32| f64::from(shade + 1) / f64::from(SHADES + 1);
        shaded.map(move |(path, shade)| Marks { class, opacity: opacity(shade), path })
    };
    let row = |(index, &link): (usize, &DirectedLink)| {
        let [errors, searches, rewinds] = run.counts(link).totals;
        let (errors, rewinds) =
            (counted(errors, "error"), counted(rewinds, if run.jumps { "jump" } else { "rewind" }));
        let searches = counted(searches, "iteration");
        let events = if run.jumps {
            format!("{errors}, {rewinds}")
        } else if coded {
            format!("{errors}, {searches} of search, {rewinds}")
        } else {
            errors
        };
        LinkRow {
            top: top + index * ROW_HEIGHT,
            label: run.link_name(link, 10),
            title: format!("{}: {events}", run.ends_in_words(link, 60)),
            marks: lanes.iter().flat_map(|lane| marks(link, lane)).collect(),
        }
    };
    links.iter().enumerate().map(row).collect()
}

/// `value` of `most`, as a part of `room`, to one decimal.
fn scaled(value: u64, most: u64, room: f64) -> f64 {
    (value as f64 / most as f64 * room * 10.0).round() / 10.0
}

/// Round numbers from 0 to `most`, with at most `gaps` gaps.
fn ticks(most: u64, gaps: u64, place: impl Fn(u64) -> f64) -> Vec<Tick> {
    let mut steps = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_u64.pow(power)));
    let step = steps.find(|step| most / step <= gaps).unwrap_or(most);
    (0..=most / step).map(|n| Tick { at: place(n * step), label: (n * step).to_string() }).collect()
}
