//! The stable names of errors and warnings. A test holds `docs/codes.md` to them.

#![allow(missing_docs, reason = "docs/codes.md explains each code")]

use serde::{Deserialize, Serialize};
use strum::{EnumString, IntoStaticStr, VariantArray};

/// Why a run, a file or a setting was refused.
#[derive(Clone, Copy, Debug, PartialEq, EnumString, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum ErrorCode {
    InvalidField,
    MissingField,
    UnknownField,
    InvalidName,
    InvalidNoise,
    EmptyBody,
    InvalidJson,
    InvalidGzip,
    InvalidMultipart,
    InvalidTable,
    AmbiguousTable,
    RaggedRows,
    LengthMismatch,
    NotANumber,
    ValueTooLarge,
    DecimalCommas,
    Transposed,
    MissingColumn,
    WrongChannelCount,
    WrongInputCount,
    DuplicateName,
    DuplicateRunId,
    SeveralRuns,
    TooFewSamples,
    TooMuchMissing,
    SampleRateMismatch,
    TimeRunsBackwards,
    TimeStandsStill,
    TimeUneven,
    BodyTooLarge,
    TooManyRuns,
    TooManySamples,
    TooManySignals,
    TooLittleData,
    NothingMoves,
    NumericalFailure,
    Cancelled,
    Overloaded,
    TooLargeForMemory,
    InvalidAlpha,
    InvalidModelFile,
    FirstLineUnreadable,
    LastLineIncomplete,
    LinesDropped,
    FileCutShort,
    Overload,
    UnitMismatch,
    SeveralRates,
    /// A format's parser gives only the cause. The reader turns that into `InvalidTable`, with advice.
    Damaged,
}

/// What a [`Warning`](crate::Warning) is about.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, IntoStaticStr, VariantArray)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum WarningCode {
    FirstLineUnreadable,
    LastLineIncomplete,
    LinesDropped,
    FileCutShort,
    Overload,
    UnitMismatch,
    UnitUnknown,
    SeveralRates,
    ColumnsIgnored,
    SignalUnreadable,
    ScaleNotApplied,
    MatchedByPosition,
    PossibleRunColumn,
    HeaderRepeated,
    PossibleRunARow,
    SplitIntoRuns,
    NoTimeFound,
    SampleRateUnchecked,
    TimeRounded,
    TimeJitter,
    RepeatedTimeStamps,
    Resampled,
    MissingValues,
    ShortGaps,
    LongGap,
    SamplesSkipped,
    ConstantChannel,
    ClippedChannel,
    QuantisedChannel,
    CopiedChannel,
    CounterChannel,
    DuplicateRun,
    FewRuns,
    FewGroups,
    CalibratedOnWindows,
    RunsNotIndependent,
    RunsExcluded,
    SuspectRuns,
    ConstantSignal,
    GoodRunsOutOfLimits,
    NoiseMismatch,
    TestNotApplicable,
    FaultUnclear,
    JitterAdded,
    FittedOnSubset,
    BasisCapped,
    EvaluatedOnTrainingData,
    RunsLeftOut,
    RecordsLeftOut,
    RecordsExpired,
    TrainingRunsGone,
    FaultRunsGone,
    LineWandered,
    NotActivated,
    AlphaExtrapolated,
    UnusualLength,
    OutsideTrainingRegion,
    FaultTestsSkipped,
    StreamAlarmed,
    LogTooShort,
}

impl ErrorCode {
    /// The code as the API spells it, such as `invalid_field`.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

impl WarningCode {
    /// The code as the API spells it, such as `long_gap`.
    pub fn name(self) -> &'static str {
        self.into()
    }
}
