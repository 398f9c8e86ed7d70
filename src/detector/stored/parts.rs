//! Conversions of the parts that all formats share.

use super::v1;
use crate::detector::chi2::model::Chi2Model;
use crate::detector::gp::features::{Feature, Features, Source, Structure};
use crate::detector::gp::kernel_basis::KernelBasis;
use crate::detector::gp::kernel_fit::{ChangeScale, KernelPrior};
use crate::detector::gp::noise_model::NoiseModel;
use crate::detector::gp::parameter_directions::ParameterDirections;
use crate::detector::gp::regression::{Posterior, Regression};
use crate::detector::gp::smooth_basis::SmoothBasis;
use crate::detector::model::change::Change;
use crate::detector::model::reference::Reference;
use crate::detector::numeric::Matrix;
use crate::detector::numeric::basis::Basis;
use crate::detector::numeric::kernel::Shape;
use crate::detector::types::noise::Noise;
use crate::detector::types::run::{Run, Signals};
use crate::packed::{self, Freeze, Thaw, Unusable};

reads_and_writes! { v1::Signals => Signals { channels, inputs } }
reads_and_writes! { v1::Run => Run { id, states, inputs, ticks } lacks { group: String::new(), is_confirmed_good: false } }
reads_and_writes! { v1::Noise => Noise { process, observation } }
reads_and_writes! {
    v1::Reference => Reference {
        lows, highs, bucket_ticks, cloud, changes, openings, programme, usual_samples
    }
}
reads_and_writes! { v1::Change => Change { smooth, nonlinear } }
reads_and_writes! {
    v1::Chi2Model => Chi2Model {
        signal_variance, length_scale, origin, extents, centres, readout, gains, training_noise, noise
    }
}
reads_and_writes! { v1::Features => Features { structure, periods, list } }
reads_and_writes! { v1::Structure => Structure { lags, stride, clock } }
reads_and_writes! { v1::Feature => Feature { source, centre, scale } }
reads_and_writes! {
    enum v1::Source => Source {
        Level(signal), Sine(signal), Cosine(signal), Change { signal, back }, Clock { last_tick }
    }
}
reads_and_writes! { enum v1::Shape => Shape { SquaredExponential, Matern52 } }
reads_and_writes! { v1::Smooth => SmoothBasis { curved, straight } }
reads_and_writes! { v1::Curved => KernelBasis { shape, variance, inverse_lengths, basis } }
reads_and_writes! { v1::Target => ChangeScale { centre, scale, floor } }
reads_and_writes! { v1::Prior => KernelPrior { shape, signal, linear, noise, inverse_lengths } }
reads_and_writes! { v1::NoiseShape => NoiseModel { floor, level, weights, exponents, tails } }
reads_and_writes! { v1::Contour => ParameterDirections { slopes, offset, nonlinear_rms } }
reads_and_writes! { v1::Posterior => Posterior { factor, mean } }
reads_and_writes! { v1::Basis => Basis { shape, centres, explained, factor, capped } lacks { inverse: None } }
reads_and_writes! {
    v1::Regression => Regression { channel, target, prior, noise, directions was contour, curved }
}

impl Thaw<Matrix> for packed::Matrix {
    fn thaw(self) -> Result<Matrix, Unusable> {
        Ok(Matrix::from_columns(self.rows, self.cols, self.data))
    }
}

impl Freeze<Matrix> for packed::Matrix {
    fn freeze(matrix: Matrix) -> Self {
        Self { rows: matrix.rows(), cols: matrix.cols(), data: matrix.into_data() }
    }
}
