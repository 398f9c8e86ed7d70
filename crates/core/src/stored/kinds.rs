//! The kinds of value that are stored by themselves, and where their older formats are read.

use plumbline_runs::{Layout, MeasuredRun};

use crate::encoding::{Content, OlderFormat, Stored, Unusable};
use crate::legacy::{live_run, model_1, model_2, recipe, report, run};
use crate::live::LiveRun;
use crate::model::trained::Model;
use crate::recipe::Recipe;
use crate::results::report::Report;

impl Stored for Model {
    const KIND: &'static str = "model";

    fn read_older(format: OlderFormat, content: Content) -> Result<Self, Unusable> {
        match format {
            OlderFormat::One => content.parse::<model_1::Model1>()?.try_into(),
            OlderFormat::Two => content.parse::<model_2::Model2>()?.try_into(),
        }
    }
}

impl Stored for MeasuredRun {
    const KIND: &'static str = "run";

    fn read_older(format: OlderFormat, content: Content) -> Result<Self, Unusable> {
        match format {
            OlderFormat::One => content.parse(),
            OlderFormat::Two => content.parse::<run::Run2>().map(Self::from),
        }
    }
}

impl Stored for Layout {
    const KIND: &'static str = "dataset layout";

    fn read_older(format: OlderFormat, content: Content) -> Result<Self, Unusable> {
        match format {
            OlderFormat::One => content.parse(),
            OlderFormat::Two => content.parse::<run::Layout2>().map(Self::from),
        }
    }
}

impl Stored for Recipe {
    const KIND: &'static str = "recipe";

    fn read_older(format: OlderFormat, content: Content) -> Result<Self, Unusable> {
        match format {
            OlderFormat::One => content.parse(),
            OlderFormat::Two => content.parse::<recipe::Recipe2>().map(Self::from),
        }
    }
}

impl Stored for Report {
    const KIND: &'static str = "training report";

    fn read_older(format: OlderFormat, content: Content) -> Result<Self, Unusable> {
        match format {
            OlderFormat::One => content.parse().map(report::with_groups),
            OlderFormat::Two => content.parse::<report::Report2>().map(Self::from),
        }
    }
}

impl Stored for LiveRun {
    const KIND: &'static str = "stream's state";

    fn read_older(format: OlderFormat, content: Content) -> Result<Self, Unusable> {
        match format {
            OlderFormat::One => content.parse::<live_run::LiveRun1>().map(Self::from),
            OlderFormat::Two => content.parse::<live_run::LiveRun2>().map(Self::from),
        }
    }
}
