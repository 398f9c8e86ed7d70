//! The kinds of value that are stored by themselves, and the types that read their older formats.

use plumbline_runs::{Layout, MeasuredRun};

use crate::encoding::Stored;
use crate::legacy::{live_run, model_1, model_2, recipe, report, run};
use crate::live::LiveRun;
use crate::model::Model;
use crate::recipe::Recipe;
use crate::results::Report;

impl Stored for Model {
    const KIND: &'static str = "model";
    type Format1 = model_1::Model1;
    type Format2 = model_2::Model2;
}

impl Stored for MeasuredRun {
    const KIND: &'static str = "run";
    type Format1 = Self;
    type Format2 = run::Run2;
}

impl Stored for Layout {
    const KIND: &'static str = "dataset layout";
    type Format1 = Self;
    type Format2 = run::Layout2;
}

impl Stored for Recipe {
    const KIND: &'static str = "recipe";
    type Format1 = Self;
    type Format2 = recipe::Recipe2;
}

impl Stored for Report {
    const KIND: &'static str = "training report";
    type Format1 = report::Report1;
    type Format2 = report::Report2;
}

impl Stored for LiveRun {
    const KIND: &'static str = "stream's state";
    type Format1 = live_run::LiveRun1;
    type Format2 = live_run::LiveRun2;
}
