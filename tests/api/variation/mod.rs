//! Small faults among what varies on a real line: conditions, kinds, timing, counters, and how a failure is worded.

mod benches;
mod conditions;
mod explanations;
mod gate;
mod kinds;
mod odd_signals;
mod timing;
