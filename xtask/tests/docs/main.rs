//! The docs are true: their examples run and print what they show, and their links lead somewhere.

#[cfg(unix)]
mod examples;
mod links;

use std::fs;
use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// The manual, the research notes, and each crate's README.
fn pages() -> Vec<PathBuf> {
    let entries = |folder: &Path| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let readmes = entries(&root().join("crates")).map(|folder| folder.join("README.md"));
    let folders = ["", "docs", "docs/notes"].map(|folder| root().join(folder));
    let files = folders.iter().flat_map(|folder| entries(folder)).chain(readmes);
    let mut pages: Vec<_> =
        files.filter(|it| it.extension().is_some_and(|it| it == "md")).collect();
    pages.sort();
    pages
}

fn text(page: &Path) -> String {
    fs::read_to_string(page).unwrap()
}
