//! The times of a column that was sampled apart from the others.

/// In seconds, from an origin that all columns of the table share.
#[derive(Debug, PartialEq)]
pub enum Clock {
    Even { start: f64, seconds: f64 },
    Stamps(Vec<f64>),
}

impl Clock {
    pub fn delayed(&self, delay: f64) -> Self {
        match self {
            &Self::Even { start, seconds } => Self::Even { start: start + delay, seconds },
            Self::Stamps(stamps) => Self::Stamps(stamps.iter().map(|stamp| stamp + delay).collect()),
        }
    }

    /// NaN if the row has none.
    pub fn time(&self, row: usize) -> f64 {
        match self {
            Self::Even { start, seconds } => start + seconds * row as f64,
            Self::Stamps(stamps) => stamps.get(row).copied().unwrap_or(f64::NAN),
        }
    }
}
