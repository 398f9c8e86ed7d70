//! Vibration and sound: small faults, their wording, speed and orders, odd recordings, and limits on bands.

mod findings;
mod gate;
mod gearbox;
mod limits;
mod recordings;
mod speed;
