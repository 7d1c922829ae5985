//! The files that people read: `results.csv`, `report.html` and `plots/`.

use std::fs;
use std::path::Path;

use askama::Template;

use crate::error::At;
use crate::folder::{PLOTS, REPORT, RESULTS, files_in, if_present, replace};
use crate::labels::printable_page;
use crate::manifest::Manifest;
use crate::plot::Heading;
use crate::{Error, Results, plot};

/// Keeps the page light when a plan has thousands of combinations.
const MAX_FIGURES: usize = 48;

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    manifest: &'a Manifest,
    results: &'a Results,
    figures: Vec<Picture>,
    figures_left_out: usize,
    /// Notes on the rows that the figures leave out.
    omissions: Vec<String>,
    /// The labels that all rows share.
    common: String,
    /// The table by columns, each with its heading first.
    labels: Vec<Vec<String>>,
    numbers: Vec<Vec<String>>,
}

struct Picture {
    /// What its files' names start with.
    stem: String,
    caption: String,
    svg: String,
    untitled_svg: String,
    csv: String,
}

impl Picture {
    /// Each file's name and content.
    fn files(&self) -> [(String, &str); 3] {
        [(".svg", &self.svg), ("-untitled.svg", &self.untitled_svg), (".csv", &self.csv)]
            .map(|(ending, content)| (format!("{}{ending}", self.stem), content.as_str()))
    }
}

/// Adds to `results` the path of the page, and the notes on what its plots leave out.
pub(crate) fn write(folder: &Path, plan: &Manifest, results: &mut Results) -> Result<(), Error> {
    let page = Page::new(plan, results);
    let plots = folder.join(PLOTS);
    fs::create_dir_all(&plots).at(&plots)?;
    let files: Vec<_> = page.figures.iter().flat_map(Picture::files).collect();
    let is_current = |path: &Path| files.iter().any(|(name, _)| path.ends_with(name));
    for stale in files_in(&plots)?.iter().filter(|path| is_our_plot(path) && !is_current(path)) {
        // The data goes first, since only its plot shows that it is ours.
        for path in [&stale.with_extension("csv"), stale] {
            if_present(fs::remove_file(path)).at(path)?;
        }
    }
    replace(&folder.join(RESULTS), &results.to_csv())?;
    for (name, content) in &files {
        replace(&plots.join(name), content)?;
    }
    let report = folder.join(REPORT);
    // The template escapes only markup, and users' text is all over it.
    replace(&report, &printable_page(&page.render().expect("the page's values always format")))?;
    results.plot_notes = page.omissions;
    results.report = Some(report);
    Ok(())
}

/// Whether a file is named like `01-rate-against-noise.svg`.
fn is_our_plot(path: &Path) -> bool {
    let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    let numbered = name.split_once('-').is_some_and(|(number, _)| number.parse::<u8>().is_ok());
    numbered && name.contains("-against-") && name.ends_with(".svg")
}

/// A user's text as one harmless file name.
pub(crate) fn file_name(text: &str) -> String {
    let words = text.split(|c: char| !(c.is_alphanumeric() || "-_.".contains(c)));
    let words = words.map(|word| word.trim_matches(['.', '-'])).filter(|word| !word.is_empty());
    let name: String = words.collect::<Vec<_>>().join("-").chars().take(60).collect();
    if name.is_empty() { "experiment".into() } else { name }
}

impl<'a> Page<'a> {
    fn new(manifest: &'a Manifest, results: &'a Results) -> Self {
        let (figures, omissions) = plot::figures(&manifest.plots, results.rows());
        let pictures = figures.iter().take(MAX_FIGURES).zip(1..).map(|(figure, number)| Picture {
            stem: format!("{number:02}-{}", file_name(&figure.subject)),
            caption: figure.caption(),
            svg: figure.to_svg(Heading::Shown),
            untitled_svg: figure.to_svg(Heading::LeftOut),
            csv: figure.to_csv(),
        });
        let (common, labels) = results.label_columns();
        Self {
            manifest,
            results,
            figures: pictures.collect(),
            figures_left_out: figures.len().saturating_sub(MAX_FIGURES),
            omissions,
            common,
            labels,
            numbers: results.number_columns(),
        }
    }
}
