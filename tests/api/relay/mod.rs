//! A relay on a bench, its server, and the link between them.

mod outages;
mod site;
mod trust;
mod use_on_a_bench;
