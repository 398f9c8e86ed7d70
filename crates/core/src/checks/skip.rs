//! Why a check did not judge a run.

/// Why a test did not judge a run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SkipReason {
    /// The run was cut short on purpose, so its length says nothing.
    Partial,
    /// The test takes a run as it is, and this one is shorter or longer than the training runs.
    UnusualLength,
    /// The run brought a noise of its own, for which the test is not calibrated.
    OtherNoise,
    /// The run has too few samples where the test looks.
    TooFewSamples,
    /// Too few training runs gave the test a value to compare with.
    NotCalibrated,
}

impl SkipReason {
    /// In words, for the user.
    pub fn explanation(self) -> &'static str {
        match self {
            Self::Partial => "the run was cut short on purpose",
            Self::UnusualLength => {
                "it compares whole runs, and this one is shorter or longer than the good ones"
            }
            Self::OtherNoise => "the run has a noise of its own, for which the test is not calibrated",
            Self::TooFewSamples => "the run has too few samples where the test looks",
            Self::NotCalibrated => "too few good runs gave the test a value to compare with",
        }
    }
}
