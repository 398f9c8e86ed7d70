//! Lets a background thread share its core in the midst of a long computation.
//!
//! A low priority would leave it no time at all on a busy line. At the usual one, it would keep its core for
//! milliseconds while a bench waits. So it takes short turns, with a pause after each.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

const TURN: Duration = Duration::from_micros(300);
const PAUSE: Duration = Duration::from_micros(50);
/// It gives way for this long after the foreground was last busy.
const ALERT_TIME: Duration = Duration::from_millis(200);

struct Background {
    foreground_tasks: Arc<AtomicU64>,
    seen: u64,
    alert_until: Instant,
    turn_began: Instant,
}

thread_local! {
    static BACKGROUND: RefCell<Option<Background>> = const { RefCell::new(None) };
}

/// From now on, the calling thread gives way while this count rises.
pub fn give_way_to(foreground_tasks: Arc<AtomicU64>) {
    let (seen, now) = (foreground_tasks.load(Relaxed), Instant::now());
    BACKGROUND.set(Some(Background { foreground_tasks, seen, alert_until: now, turn_began: now }));
}

/// For the routines in which computations spend their time.
pub(super) fn offer_core() {
    BACKGROUND.with_borrow_mut(|background| {
        let Some(background) = background else { return };
        let now = Instant::now();
        if now - background.turn_began < TURN {
            return;
        }
        let tasks = background.foreground_tasks.load(Relaxed);
        if std::mem::replace(&mut background.seen, tasks) != tasks {
            background.alert_until = now + ALERT_TIME;
        }
        if now < background.alert_until {
            std::thread::sleep(PAUSE);
        }
        background.turn_began = Instant::now();
    });
}
