//! Counts allocations on request. Counting all the time would slow both sides of a ratio, and
//! flatter ours.
#![expect(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::hint::black_box;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize};

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

static IS_ON: AtomicBool = AtomicBool::new(false);
static COUNT: AtomicUsize = AtomicUsize::new(0);
static HELD: AtomicIsize = AtomicIsize::new(0);
static PEAK: AtomicIsize = AtomicIsize::new(0);

fn record(freed: usize, taken: usize) {
    if IS_ON.load(Relaxed) {
        COUNT.fetch_add(usize::from(taken > 0), Relaxed);
        let growth = taken.cast_signed() - freed.cast_signed();
        PEAK.fetch_max(HELD.fetch_add(growth, Relaxed) + growth, Relaxed);
    }
}

// SAFETY: every call goes to `System` unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        record(0, layout.size());
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        record(layout.size(), 0);
        unsafe { System.dealloc(pointer, layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        record(layout.size(), size);
        unsafe { System.realloc(pointer, layout, size) }
    }
}

pub struct Usage {
    pub allocations: f64,
    pub peak_bytes: f64,
}

#[expect(clippy::cast_precision_loss, reason = "they end up in ratios")]
pub fn usage<T>(work: impl FnOnce() -> T) -> Usage {
    COUNT.store(0, Relaxed);
    HELD.store(0, Relaxed);
    PEAK.store(0, Relaxed);
    IS_ON.store(true, Relaxed);
    drop(black_box(work()));
    IS_ON.store(false, Relaxed);
    Usage { allocations: COUNT.load(Relaxed) as f64, peak_bytes: PEAK.load(Relaxed) as f64 }
}
