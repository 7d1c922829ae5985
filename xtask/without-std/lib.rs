//! A library without `std`, as firmware would be. Its panic handler clashes with that of `std`.

#![no_std]

#[cfg(feature = "std")]
extern crate std;

pub use {backstitch_hash, backstitch_meeting_points};

#[cfg(feature = "party")]
mod party;

#[cfg(feature = "allocator")]
mod allocator {
    use core::alloc::{GlobalAlloc, Layout};

    #[global_allocator]
    static HEAP: Heap = Heap;

    struct Heap;

    unsafe extern "C" {
        fn aligned_alloc(align: usize, size: usize) -> *mut u8;
        fn free(block: *mut u8);
    }

    unsafe impl GlobalAlloc for Heap {
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            unsafe { aligned_alloc(layout.align(), layout.pad_to_align().size()) }
        }

        unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
            unsafe { free(block) }
        }
    }
}

#[panic_handler]
fn halt(_: &core::panic::PanicInfo) -> ! {
    loop {}
}
