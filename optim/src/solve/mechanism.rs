//! A switch for each part of the solver that the textbook methods lack, to measure what it buys.
//!
//! In an ordinary build every switch is the constant `true`. Built with `OPTIM_ABLATION` set, the
//! solver leaves out those that `OPTIM_WITHOUT` lists at run time; `benches/ablation.py` does that
//! for each in turn.

use std::sync::OnceLock;

#[derive(Clone, Copy, Debug)]
pub enum Mechanism {
    Watchdog,
    Extrapolation,
    FrozenHessian,
    EarlyHandover,
    MeasuredForcing,
    PatternMove,
    FloorLeap,
    GeodesicAcceleration,
    SecondOrderTerm,
    SecondOrderReuse,
    Perturbation,

    GradientDamping,
    DiagonalRepair,
    SteadyingShift,
    NegativeCurvatureStep,
    GuessedUnits,
    SelfScaling,
    ProjectedSearch,
    ApproximateWolfe,
    NoiseEstimate,

    FinalStep,
    Patience,
    KinkFallback,
    Restart,
    FarSide,
    Scatter,
    DriftDetection,

    QuickCheck,
    QuickValley,
    SnapToZero,
    WeakBounds,
    GradientSampling,
    NullSpaceProbe,
    SoftVariableProbe,
    ValleyFloor,
    ContourFollowing,
    TailTest,
    Rescaling,
    PlateauSweep,
    SaturationTest,
    FloorProfile,
    BoundProbe,
    CoarseProbe,
}

impl Mechanism {
    #[inline(always)]
    pub fn is_on(self) -> bool {
        option_env!("OPTIM_ABLATION").is_none() || !self.is_listed()
    }

    fn is_listed(self) -> bool {
        static LISTED: [OnceLock<bool>; 64] = [const { OnceLock::new() }; 64];
        *LISTED[self as usize].get_or_init(|| {
            let without = std::env::var("OPTIM_WITHOUT").unwrap_or_default();
            without.split(',').any(|name| name == format!("{self:?}"))
        })
    }
}
