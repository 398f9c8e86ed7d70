//! The stable names of errors and warnings. A test holds `docs/codes.md` to them.

#![allow(missing_docs, reason = "docs/codes.md explains each code")]

use serde::{Deserialize, Serialize};
use strum::{EnumString, IntoStaticStr, VariantArray};

/// Why a run, a file or a setting was refused.
#[derive(Clone, Copy, Debug, PartialEq, EnumString, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
#[rustfmt::skip]
pub enum ErrorCode {
    // Errors in a request
    InvalidField, MissingField, UnknownField, InvalidName, InvalidAlpha, InvalidNoise, InvalidModelFile,
    // Errors in the samples
    EmptyBody, InvalidJson, InvalidGzip, InvalidMultipart, InvalidTable, AmbiguousTable, RaggedRows,
    LengthMismatch, NotANumber, ValueTooLarge, DecimalCommas, Transposed, MissingColumn, WrongChannelCount,
    WrongInputCount, DuplicateName, DuplicateRunId, SeveralRuns, TooFewSamples, TooMuchMissing,
    SampleRateMismatch, TimeRunsBackwards, TimeStandsStill, TimeUneven, BodyTooLarge, TooManyRuns,
    TooManySamples, TooManySignals, UnknownCondition,
    // Errors in training and streams
    TooLittleData, TooFewTests, NothingMoves, NumericalFailure, Cancelled,
    // Errors of the service
    Overloaded, TooLargeForMemory,
    // Warnings that are errors where a verdict depends on them
    FirstLineUnreadable, LastLineIncomplete, LinesDropped, FileCutShort, Overload, UnitMismatch, SeveralRates,
    /// A format's parser gives only the cause. The reader turns that into `InvalidTable`, with advice.
    Damaged,
}

/// What a [`Warning`](crate::Warning) is about.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, IntoStaticStr, VariantArray)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[rustfmt::skip]
pub enum WarningCode {
    // Warnings on reading
    FirstLineUnreadable, LastLineIncomplete, LinesDropped, FileCutShort, Overload, UnitMismatch, UnitUnknown,
    SeveralRates, ColumnsIgnored, FieldsIgnored, SignalUnreadable, ScaleNotApplied, MatchedByPosition, PossibleRunColumn,
    HeaderRepeated, PossibleRunARow, SplitIntoRuns, GroupsJoined, NoTimeFound, SampleRateUnchecked, TimeRounded, TimeJitter,
    RepeatedTimeStamps, Resampled, MissingValues, ShortGaps, LongGap, SamplesSkipped, TimeJumped, ConstantChannel,
    ClippedChannel, QuantisedChannel, CopiedChannel, CounterChannel, DuplicateRun,
    // Warnings on a model
    FewRuns, FewGroups, CalibratedOnWindows, RunsNotIndependent, RunsExcluded, SuspectRuns, ConstantSignal,
    GoodRunsOutOfLimits, NoiseMismatch, TestNotApplicable, FaultUnclear, JitterAdded, FittedOnSubset,
    BasisCapped, EvaluatedOnTrainingData, RunsLeftOut, RecordsLeftOut, RecordsExpired, TrainingRunsGone,
    FaultRunsGone, LineWandered, NotActivated, UncheckedFailures, ChallengeMissed, SettingsDropped, SensitivityLost,
    SeveralKinds, WrappedAngle, Totaliser,
    // Warnings on a score
    AlphaExtrapolated, UnusualLength, OutsideTrainingRegion, FaultTestsSkipped, StreamAlarmed, LogTooShort,
    RequestIdReused, SharedSerial, TestedInFuture, FieldMissing, RelayVerdictDiffers,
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
