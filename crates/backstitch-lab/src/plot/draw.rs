//! A figure as SVG. The legend is below the axes, where it can cover nothing.

use std::io;

use plotters::coord::Shift;
use plotters::coord::ranged1d::Ranged;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::figure::{Curve, Figure, MAX_CURVES};
use super::point::{Point, Value};
use super::request::Measure;
use crate::labels::printable;
use crate::wording::shortened;

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<io::Error>>;
type Pixel = (i32, i32);

const WIDTH: i32 = 640;
/// The axes with their labels.
const CHART_HEIGHT: i32 = 348;
const LEFT: i32 = 76;
const RIGHT: i32 = 24;
const LEGEND_ROW: i32 = 22;
/// From a point to its name, and from one such name to the next below.
const NAME_GAP: i32 = 12;
const NAME_ROW: i32 = 15;
/// Generous, since the font is the viewer's.
const CHARACTER_WIDTH: f64 = 7.0;

const INK: RGBColor = RGBColor(0x22, 0x26, 0x2b);
const GREY: RGBColor = RGBColor(0x66, 0x6c, 0x75);
/// Okabe and Ito's colours, which stay distinct under colour blindness.
const COLOURS: [RGBColor; MAX_CURVES] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0x00, 0x00, 0x00),
];
/// Outlines, for print without colour. Triangles are kept for bounds.
const MARKERS: [&[Pixel]; 3] = [
    &[(-2, -4), (2, -4), (4, -2), (4, 2), (2, 4), (-2, 4), (-4, 2), (-4, -2)],
    &[(0, -5), (5, 0), (0, 5), (-5, 0)],
    &[(-4, -4), (4, -4), (4, 4), (-4, 4)],
];
const POINTING_DOWN: &[Pixel] = &[(0, 0), (5, 0), (0, 9), (-5, 0), (0, 0)];
const POINTING_UP: &[Pixel] = &[(0, 0), (5, 0), (0, -9), (-5, 0), (0, 0)];

/// Whether a drawing has its title and subtitle. In a paper, the caption takes their place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Heading {
    Shown,
    LeftOut,
}

impl Heading {
    /// The room above the chart.
    fn height(self) -> i32 {
        if self == Self::Shown { 62 } else { 12 }
    }
}

/// What a legend entry explains.
enum LegendKey {
    Curve(usize),
    Guide,
    Interval,
    Bound(&'static [Pixel]),
}

impl Figure {
    /// The title with the shared labels, for readers who cannot see the figure.
    pub(crate) fn caption(&self) -> String {
        printable(&format!("{}: {}", self.title, self.subtitle))
    }

    pub(crate) fn to_svg(&self, heading: Heading) -> String {
        let bottom = heading.height() + CHART_HEIGHT;
        let legend = self.legend(bottom);
        let height = legend.last().map_or(bottom + 8, |((_, y), ..)| y + LEGEND_ROW);
        let mut svg = String::new();
        let canvas =
            SVGBackend::with_string(&mut svg, (WIDTH as u32, height as u32)).into_drawing_area();
        let drawn = self.draw(&canvas, heading).and_then(|()| draw_legend(&canvas, &legend));
        drawn.and_then(|()| canvas.present()).expect("drawing into a string cannot fail");
        drop(canvas);
        svg
    }

    fn draw(&self, canvas: &Canvas, heading: Heading) -> Drawn {
        canvas.fill(&WHITE)?;
        if heading == Heading::Shown {
            canvas.draw_text(&shortened(&self.title, 56), &text(21, &INK), (LEFT, 22))?;
            canvas.draw_text(&shortened(&self.subtitle, 76), &text(16, &GREY), (LEFT, 45))?;
        }
        let (chart_area, _) = canvas.split_vertically(heading.height() + CHART_HEIGHT);
        let mut chart = ChartBuilder::on(&chart_area)
            .margin_top(heading.height())
            .margin_left(10)
            .margin_right(RIGHT)
            .x_label_area_size(46)
            .y_label_area_size(LEFT - 10)
            .build_cartesian_2d(self.x.clone(), self.y.clone())?;
        chart
            .configure_mesh()
            .bold_line_style(RGBColor(0xd9, 0xdc, 0xe0))
            .light_line_style(RGBColor(0xf1, 0xf2, 0xf4))
            .axis_style(GREY)
            .label_style(("sans-serif", 16).into_font().color(&INK))
            .x_desc(shortened(&self.x.title, 70))
            .y_desc(&self.y.title)
            .draw()?;
        let pixel = |x, y| chart.backend_coord(&(x, y));
        if let Some((_, c)) = self.guide {
            let (xs, ys) = (self.x.range(), self.y.range());
            let ends = [xs.start.max(c / ys.end), xs.end.min(c / ys.start)];
            draw_dashes(canvas, ends.map(|x| pixel(x, c / x)), GREY.into())?;
        }
        // The marks of one stop take at most half of the way to the next.
        let stop_width = (WIDTH - LEFT - RIGHT) / (self.x.range().end as i32).max(1);
        let spacing_at_stops = (stop_width / (4 * self.curves.len() as i32)).clamp(1, 7);
        for (place, curve) in self.curves.iter().enumerate() {
            // Side by side, so that equal values of different curves all show.
            let spacing = if self.x.is_continuous() { 2 } else { spacing_at_stops };
            let shift = (2 * place as i32 + 1 - self.curves.len() as i32) * spacing;
            // On a sloping curve, a shift would read as a difference in height.
            let sloping = self.x.is_continuous() && self.measure != Measure::Failure;
            let shift = if sloping { 0 } else { shift };
            self.draw_curve(canvas, curve, |x, y| (pixel(x, y).0 + shift, pixel(x, y).1))?;
        }
        if self.names_points { self.draw_names(canvas, pixel) } else { Ok(()) }
    }

    /// Writes each point's name beside it, or lower where another name is in the way.
    fn draw_names(&self, canvas: &Canvas, pixel: impl Fn(f64, f64) -> Pixel) -> Drawn {
        let named = |curve: &Curve| {
            let Point { x, y } = curve.points[0];
            (pixel(x, y.span()[1]), shortened(&curve.name, 34), &COLOURS[curve.style])
        };
        let mut names: Vec<_> = self.curves.iter().map(named).collect();
        if matches!(self.measure, Measure::Rate | Measure::OwnRate) {
            // It shows which corner is the good one.
            canvas.draw(&Circle::new(pixel(1.0, 1.0), 4, GREY))?;
            names.push((pixel(1.0, 1.0), "ideal: no extra bits or rounds".to_owned(), &GREY));
        }
        names.sort_by_key(|&((_, y), ..)| y);
        // The left end, the right end and the height of each name so far.
        let mut taken: Vec<(i32, i32, i32)> = Vec::new();
        for ((x, mut y), name, colour) in names {
            let width = text_width(&name);
            let fits_right = x + NAME_GAP + width < WIDTH - RIGHT;
            let (side, start, left) = match fits_right {
                true => (HPos::Left, x + NAME_GAP, x + NAME_GAP),
                false => (HPos::Right, x - NAME_GAP, x - NAME_GAP - width),
            };
            for &(from, to, height) in &taken {
                if left < to && from < left + width && (y - height).abs() < NAME_ROW {
                    y = height + NAME_ROW;
                }
            }
            taken.push((left, left + width, y));
            let style = text(16, colour).pos(Pos::new(side, VPos::Center));
            canvas.draw_text(&name, &style, (start, y))?;
        }
        Ok(())
    }

    fn draw_curve(
        &self,
        canvas: &Canvas,
        curve: &Curve,
        pixel: impl Fn(f64, f64) -> Pixel,
    ) -> Drawn {
        let colour = COLOURS[curve.style];
        let centre = |point: &Point| pixel(point.x, point.y.span()[1]);
        for pair in curve.points.windows(2).filter(|_| self.x.is_continuous()) {
            let ends = [centre(&pair[0]), centre(&pair[1])];
            if pair.iter().all(|point| point.y.estimate().is_some()) {
                canvas.draw(&PathElement::new(ends, colour.stroke_width(2)))?;
            } else {
                draw_dashes(canvas, ends, colour.into())?;
            }
        }
        for point in &curve.points {
            if let Value::Between { low, high, .. } = point.y {
                let ((x, low), (_, high)) = (pixel(point.x, low), pixel(point.x, high));
                draw_interval(canvas, x, low, high, colour)?;
            }
            match point.y {
                Value::AtMost(_) => draw_bound(canvas, centre(point), POINTING_DOWN, colour)?,
                Value::AtLeast(_) => draw_bound(canvas, centre(point), POINTING_UP, colour)?,
                _ => draw_marker(canvas, centre(point), curve.style)?,
            }
        }
        Ok(())
    }

    /// The entries with their places: first the curves, then on a new row the kinds of mark in use.
    fn legend(&self, top: i32) -> Vec<(Pixel, LegendKey, String)> {
        let entry = |curve: &Curve| (LegendKey::Curve(curve.style), shortened(&curve.legend, 68));
        let curves = self.curves.iter().map(entry).filter(|(_, name)| !name.is_empty());
        let mut placed = Vec::new();
        let mut y = top + 18 - LEGEND_ROW;
        for group in [curves.collect(), self.marks()] {
            let mut x = WIDTH;
            for (key, name) in group {
                let width = 48 + text_width(&name);
                if x + width > WIDTH {
                    (x, y) = (LEFT, y + LEGEND_ROW);
                }
                placed.push(((x, y), key, name));
                x += width;
            }
        }
        placed
    }

    fn marks(&self) -> Vec<(LegendKey, String)> {
        let (interval, at_most) = match self.measure {
            Measure::Threshold | Measure::ThresholdShare => {
                ("nearest levels clearly below and above", "below all levels tried")
            }
            _ => ("95% interval", "no failure seen: upper end of the interval"),
        };
        let used = |is: fn(Value) -> bool| {
            self.curves.iter().flat_map(|curve| &curve.points).any(|point| is(point.y))
        };
        let marks = [
            self.guide.map(|(name, _)| (LegendKey::Guide, name)),
            used(|y| matches!(y, Value::Between { .. })).then_some((LegendKey::Interval, interval)),
            used(|y| matches!(y, Value::AtMost(_)))
                .then_some((LegendKey::Bound(POINTING_DOWN), at_most)),
            used(|y| matches!(y, Value::AtLeast(_)))
                .then_some((LegendKey::Bound(POINTING_UP), "above all levels tried")),
        ];
        marks.into_iter().flatten().map(|(key, name)| (key, name.to_owned())).collect()
    }
}

fn draw_legend(canvas: &Canvas, legend: &[(Pixel, LegendKey, String)]) -> Drawn {
    for &((x, y), ref key, ref name) in legend {
        let line = [(x, y), (x + 26, y)];
        match *key {
            LegendKey::Curve(style) => {
                canvas.draw(&PathElement::new(line, COLOURS[style].stroke_width(2)))?;
                draw_marker(canvas, (x + 13, y), style)?;
            }
            LegendKey::Guide => draw_dashes(canvas, line, GREY.into())?,
            LegendKey::Interval => draw_interval(canvas, x + 13, y + 6, y - 6, GREY)?,
            LegendKey::Bound(shape) => {
                draw_bound(canvas, (x + 13, y - shape[2].1 / 2), shape, GREY)?
            }
        }
        let colour = if matches!(key, LegendKey::Curve(_)) { &INK } else { &GREY };
        canvas.draw_text(name, &text(16, colour), (x + 33, y))?;
    }
    Ok(())
}

fn moved(shape: &[Pixel], to: Pixel) -> Vec<Pixel> {
    shape.iter().map(|(x, y)| (to.0 + x, to.1 + y)).collect()
}

fn draw_marker(canvas: &Canvas, at: Pixel, style: usize) -> Drawn {
    canvas.draw(&Polygon::new(moved(MARKERS[style % MARKERS.len()], at), COLOURS[style]))
}

fn draw_bound(canvas: &Canvas, at: Pixel, shape: &[Pixel], colour: RGBColor) -> Drawn {
    canvas.draw(&Polygon::new(moved(shape, at), WHITE))?;
    canvas.draw(&PathElement::new(moved(shape, at), colour.stroke_width(2)))
}

fn draw_interval(canvas: &Canvas, x: i32, low: i32, high: i32, colour: RGBColor) -> Drawn {
    let path = [(x - 3, low), (x + 3, low), (x, low), (x, high), (x - 3, high), (x + 3, high)];
    canvas.draw(&PathElement::new(path, colour))
}

fn draw_dashes(canvas: &Canvas, ends: [Pixel; 2], style: ShapeStyle) -> Drawn {
    canvas.draw(&plotters::element::DashedPathElement::new(ends, 6, 4, style))
}

fn text_width(text: &str) -> i32 {
    (text.chars().count() as f64 * CHARACTER_WIDTH) as i32
}

fn text(size: i32, colour: &'static RGBColor) -> TextStyle<'static> {
    ("sans-serif", size).into_font().color(colour).pos(Pos::new(HPos::Left, VPos::Center))
}
