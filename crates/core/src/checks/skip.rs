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
