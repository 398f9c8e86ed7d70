//! Reports for a customer or an auditor, each one HTML file that needs nothing else.

mod page;
mod unit;
mod validation;
