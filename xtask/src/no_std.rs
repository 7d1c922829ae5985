//! Checks that the `no_std` crates, with all their dependencies, build without the standard library.
//!
//! It links them into a library that has its own panic handler, which clashes with that of `std`.
//! The link codes need `alloc`, so they join in a second build, which alone has an allocator.
//! This needs no second target to be installed.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use anyhow::{Context, ensure};

const MANIFEST: &str = r#"
[package]
name = "without-std"
edition = "2024"

[lib]
path = "lib.rs"
crate-type = ["staticlib"]

[features]
std = []
link-codes = ["dep:backstitch-link-codes"]
allocator = []

[dependencies]
backstitch-hash.path = "../../crates/backstitch-hash"
backstitch-link-codes = { path = "../../crates/backstitch-link-codes", optional = true }
backstitch-meeting-points.path = "../../crates/backstitch-meeting-points"

[profile.dev]
panic = "abort"

[workspace]
"#;

const LIBRARY: &str = r#"
#![no_std]

#[cfg(feature = "std")]
extern crate std;

pub use backstitch_hash;
#[cfg(feature = "link-codes")]
pub use backstitch_link_codes;
pub use backstitch_meeting_points;

#[cfg(feature = "allocator")]
mod allocator {
    use core::alloc::{GlobalAlloc, Layout};

    #[global_allocator]
    static HEAP: Exhausted = Exhausted;

    struct Exhausted;

    unsafe impl GlobalAlloc for Exhausted {
        unsafe fn alloc(&self, _: Layout) -> *mut u8 {
            core::ptr::null_mut()
        }

        unsafe fn dealloc(&self, _: *mut u8, _: Layout) {}
    }
}

#[panic_handler]
fn halt(_: &core::panic::PanicInfo) -> ! {
    loop {}
}
"#;

pub(crate) fn check() -> anyhow::Result<()> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let folder = root.join("target/no-std");
    fs::create_dir_all(&folder)?;
    fs::write(folder.join("Cargo.toml"), MANIFEST)?;
    fs::write(folder.join("lib.rs"), LIBRARY)?;
    fs::copy(root.join("Cargo.lock"), folder.join("Cargo.lock"))?;

    for features in ["", "link-codes,allocator"] {
        let without = build(&folder, features)?;
        let errors = String::from_utf8_lossy(&without.stderr);
        ensure!(without.status.success(), "the crates do not build without std:\n{errors}");
    }
    let unserved = build(&folder, "link-codes")?;
    let missed = String::from_utf8_lossy(&unserved.stderr).contains("no global memory allocator");
    ensure!(missed, "this check is broken: using alloc without an allocator did not make it fail");
    let with = build(&folder, "std")?;
    let clashed = String::from_utf8_lossy(&with.stderr).contains("E0152");
    ensure!(clashed, "this check is broken: linking std on purpose did not make it fail");

    println!("backstitch-hash and backstitch-meeting-points need neither std nor an allocator");
    println!("backstitch-link-codes needs an allocator, but not std");
    Ok(())
}

fn build(folder: &Path, features: &str) -> anyhow::Result<Output> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--quiet", "--features", features]).current_dir(folder);
    cargo.output().context("cannot start cargo")
}
