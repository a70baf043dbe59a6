//! The loop: propose a direction, judge it, step, and when steps run out, look closely.

use std::mem::swap;

use super::Task;
use super::confirm::is_quadratic;
use super::examine::{Verdict, examine};
use super::failure::Failure;
use super::meter::{Meter, Order};
use super::observer::{Iteration, Observer, Phase};
use super::probe::Probe;
use super::progress::Progress;
use super::ray::Ray;
use crate::linalg::{dot, larger, norm, weighted_dot};
use crate::line_search::LineSearch;
use crate::method::{Model, Modification, Plan, Point, Shape, Site};
use crate::minimum::Stop;

/// The rounding error assumed in a value until it has been measured, relative to the value.
pub const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// A relative step that can only change the last bits of the variables.
const LAST_BITS: f64 = 2.0 * f64::EPSILON;
/// A step this small in the Hessian's metric, beside the point itself, is rounding error passed on
/// from other variables. This is how a variable whose answer is zero converges.
const COUPLED_ROUNDING: f64 = 1e-14;
/// A first-order method hands over at this relative step: two Newton steps then reach rounding level.
const HANDOVER: f64 = 1e-6;
/// After a failed confirmation, the step must shrink by this factor before the next.
const RETRY: f64 = 1e-4;
/// Times that a direction is found afresh because it would leave the box at once.
const MAX_RESOLVES: usize = 3;
/// A value this low is on its way to overflow.
const BOTTOM: f64 = -1e300;

#[derive(Clone, Copy)]
pub struct Convergence {
    pub stop: Stop,
    pub isolated: bool,
}

/// What is known of `Run::direction`.
#[derive(Clone, Copy)]
struct Proposal {
    shape: Shape,
    /// The negative slope along it: for a Newton step, the squared Newton decrement.
    gain: f64,
    /// The relative change it makes to the variables.
    relative: f64,
}

pub struct Run<'a> {
    pub meter: Meter<'a>,
    pub site: Site,
    pub plan: Plan,
    pub iterations: usize,
    task: Task<'a>,
    model: Option<Model>,
    progress: Progress,
    direction: Vec<f64>,
    /// The next point, while it is on trial.
    next: Point,
    /// Whether the evaluator's Hessian is the one at the site.
    expanded: bool,
    phase: Phase,
    /// The rounding error in the value, where it has been found to be above `ROUNDING`.
    measured_noise: f64,
    /// The relative step below which to try confirming a minimum.
    confirm_below: f64,
    escapes: usize,
}

impl<'a> Run<'a> {
    pub fn new(meter: Meter<'a>, site: Site, plan: Plan, task: Task<'a>, expanded: bool) -> Self {
        Self {
            progress: Progress::new(&site),
            direction: site.pull.clone(),
            next: Point::new(site.pull.clone()),
            meter,
            site,
            plan,
            iterations: 0,
            task,
            model: None,
            expanded,
            phase: Phase::Method,
            measured_noise: 0.0,
            confirm_below: f64::INFINITY,
            escapes: 0,
        }
    }

    pub fn iterate(&mut self, mut observer: Option<Observer<'_>>) -> Result<Convergence, Failure> {
        self.site.refresh();
        loop {
            let proposal = self.propose()?;
            if let Some(stop) = self.confirm(proposal)? {
                self.polish(proposal, &mut observer)?;
                return Ok(Convergence {
                    stop,
                    isolated: true,
                });
            }
            if self.is_promising(proposal)?
                && let Some(length) = self.search(proposal)?
            {
                self.accept(length, proposal.shape, self.phase, &mut observer)?;
            } else if !self.is_default_newton() {
                self.enter(Phase::Finish);
            } else if let Some(convergence) = self.look_closely(&mut observer)? {
                return Ok(convergence);
            }
        }
    }

    fn is_first_order(&self) -> bool {
        self.phase == Phase::Method && self.plan.first_order.is_some()
    }

    fn is_default_newton(&self) -> bool {
        let plan = &self.plan;
        self.phase == Phase::Finish
            || (plan.first_order.is_none()
                && plan.line_search.is_none()
                && plan.modification == Modification::Shift)
    }

    fn enter(&mut self, phase: Phase) {
        self.phase = phase;
        self.confirm_below = f64::INFINITY;
        self.progress.restart();
        self.site.refresh();
    }

    fn noise(&self) -> f64 {
        larger(ROUNDING * self.site.point.value.abs(), self.measured_noise)
    }

    fn propose(&mut self) -> Result<Proposal, Failure> {
        if self.iterations >= self.plan.patience && self.is_first_order() {
            self.enter(Phase::Finish);
        }
        let mut shape = self.find_direction()?;
        let mut resolves = 0;
        while self.site.hold_blocked(&self.direction) {
            resolves += 1;
            if resolves > MAX_RESOLVES {
                self.site.mask(&mut self.direction);
            } else if self.find_direction()? == Shape::Modified {
                shape = Shape::Modified;
            }
        }
        Ok(Proposal {
            shape,
            gain: dot(&self.site.pull, &self.direction),
            relative: self.site.relative(&self.direction),
        })
    }

    fn find_direction(&mut self) -> Result<Shape, Failure> {
        if self.phase == Phase::Method
            && let Some(rule) = &mut self.plan.first_order
        {
            rule.direction(&self.site, &mut self.direction);
            return Ok(Shape::Convex);
        }
        self.expand()?;
        let modification = match self.phase {
            Phase::Method => self.plan.modification,
            _ => Modification::Shift,
        };
        let (curvature, n) = (self.meter.curvature(), self.site.dimension());
        let model = self
            .model
            .get_or_insert_with(|| self.plan.model(n, curvature));
        self.plan.review(model, n, curvature);
        Ok(model.step(curvature, &self.site, modification, &mut self.direction))
    }

    fn expand(&mut self) -> Result<(), Failure> {
        if !self.expanded {
            self.next.x.copy_from_slice(&self.site.point.x);
            self.meter.evaluate(&mut self.next, Order::Hessian)?;
            self.expanded = true;
        }
        Ok(())
    }

    /// The cheap way to finish: the Hessian is positive definite, the Newton step is tiny, and the
    /// quadratic model holds well beyond it.
    fn confirm(&mut self, proposal: Proposal) -> Result<Option<Stop>, Failure> {
        let Proposal {
            shape,
            gain,
            relative,
        } = proposal;
        if self.is_first_order() || shape != Shape::Convex || !gain.is_finite() {
            return Ok(None);
        }
        let (Some(model), x) = (&mut self.model, &self.site.point.x) else {
            return Ok(None);
        };
        let tolerance = self.task.settings.tolerance.max(LAST_BITS);
        let stop = if gain == 0.0 && relative == 0.0 {
            Stop::ZeroGradient
        } else if relative <= tolerance {
            Stop::StepTolerance
        } else if gain <= COUPLED_ROUNDING.powi(2) * weighted_dot(x, model.stiffness(), x)
            && norm(&self.direction) <= tolerance * norm(x)
        {
            Stop::RoundingLevel
        } else {
            return Ok(None);
        };
        if relative >= self.confirm_below {
            return Ok(None);
        }
        self.confirm_below = RETRY * relative;
        let mut probe = Probe::new(&mut self.meter, &self.site, &mut self.next);
        let holds = is_quadratic(&mut probe, model, &self.direction, &self.progress.start)?;
        Ok(holds.then_some(stop))
    }

    /// Takes the last Newton step, which doubles the correct digits, if the limits allow.
    fn polish(
        &mut self,
        proposal: Proposal,
        observer: &mut Option<Observer<'_>>,
    ) -> Result<(), Failure> {
        if proposal.relative <= 0.25 * LAST_BITS || self.check_iterations().is_err() {
            return Ok(());
        }
        let mut ray = self.ray(proposal, Order::Gradient);
        if ray.search(&LineSearch::geometric().max_trials(1)) != Ok(true) {
            return Ok(());
        }
        let length = ray.length;
        // The run has converged, so an observer has nothing left to stop.
        let _ = self.accept(length, proposal.shape, Phase::Finish, observer);
        Ok(())
    }

    /// Whether a step along the direction is worth trying.
    fn is_promising(&mut self, proposal: Proposal) -> Result<bool, Failure> {
        let Proposal {
            shape,
            mut gain,
            mut relative,
        } = proposal;
        let blind = self.rule(shape).is_blind();
        if shape == Shape::Indefinite && self.site.pull.iter().any(|&pull| pull != 0.0) {
            if gain.is_nan() || (gain <= 0.0 && !blind && relative > HANDOVER) {
                return Err(Failure::NoDescent);
            }
            gain = if blind { gain.abs() } else { gain };
        }
        let mut least = LAST_BITS;
        if self.phase == Phase::Method
            && let Some(rule) = &self.plan.first_order
        {
            relative *= rule.expected_length();
            least = HANDOVER.max(self.task.settings.tolerance);
        }
        if !(gain > 0.0 && gain.is_finite() && relative > least && relative.is_finite()) {
            return Ok(false);
        }
        // A full step may well go uphill; only its end at a stationary point is the driver's affair.
        let idle = self
            .progress
            .is_idle(self.site.point.value, self.noise(), gain, relative);
        Ok(!idle || (blind && relative > HANDOVER))
    }

    fn rule(&self, shape: Shape) -> LineSearch {
        match self.plan.line_search {
            Some(rule) if self.phase == Phase::Method => rule,
            _ if self.is_first_order() => LineSearch::strong_wolfe().curvature(0.9),
            _ if shape == Shape::Modified => LineSearch::strong_wolfe().curvature(0.9),
            _ => LineSearch::strong_wolfe().curvature(0.9),
        }
    }

    fn ray(&mut self, proposal: Proposal, order: Order) -> Ray<'_, 'a> {
        Ray {
            noise: self.noise(),
            meter: &mut self.meter,
            site: &self.site,
            direction: &self.direction,
            slope: -proposal.gain,
            relative: proposal.relative,
            end: &mut self.next,
            order,
            length: 0.0,
        }
    }

    fn check_iterations(&self) -> Result<(), Failure> {
        let settings = self.task.settings;
        if self.iterations < settings.iteration_limit(self.site.dimension()) {
            return Ok(());
        }
        // A user's own limit may fall anywhere, so only the default one is evidence of a drift.
        let drifting = self.progress.drifting(&self.site.point.x);
        let drifting =
            drifting.filter(|_| settings.max_iterations.is_none() && !self.is_first_order());
        Err(drifting.map_or(Failure::IterationLimit, Failure::Runaway))
    }

    /// Leaves a step in `next` and returns its length.
    fn search(&mut self, proposal: Proposal) -> Result<Option<f64>, Failure> {
        self.check_iterations()?;
        let rule = self.rule(proposal.shape);
        let first = if self.is_first_order() {
            Order::Gradient
        } else {
            Order::Hessian
        };
        let mut ray = self.ray(proposal, first);
        let found = ray.search(&rule)?;
        let (length, order) = (ray.length, ray.order);
        self.expanded = found && order == Order::Hessian;
        if found
            && self.phase == Phase::Method
            && let Some(rule) = &mut self.plan.first_order
        {
            rule.learn(&self.site, &self.next, length);
        }
        Ok(found.then_some(length))
    }

    /// Moves to `next`.
    fn accept(
        &mut self,
        step_length: f64,
        shape: Shape,
        phase: Phase,
        observer: &mut Option<Observer<'_>>,
    ) -> Result<(), Failure> {
        swap(&mut self.site.point, &mut self.next);
        self.site.refresh();
        self.iterations += 1;
        let Point { x, value, .. } = &self.site.point;
        if let Some(observer) = observer {
            let iteration = Iteration {
                number: self.iterations,
                x,
                value: self.task.goal.sign() * value,
                gradient_norm: norm(&self.site.pull),
                direction: &self.direction,
                step_length,
                hessian_modified: shape == Shape::Modified,
                phase,
                evaluations: self.meter.evaluations,
            };
            if observer(&iteration).is_break() {
                return Err(Failure::Interrupted);
            }
        }
        if *value < BOTTOM && self.progress.start_value > BOTTOM {
            return Err(Failure::Bottomless);
        }
        match self.progress.diverged(self.iterations, x) {
            Some(_) if *value > self.meter.best_value + self.noise() => Err(Failure::Stall),
            Some(index) => Err(Failure::Runaway(index)),
            None => Ok(()),
        }
    }

    /// The thorough way to finish. Returns `None` if the run goes on.
    #[cold]
    fn look_closely(
        &mut self,
        observer: &mut Option<Observer<'_>>,
    ) -> Result<Option<Convergence>, Failure> {
        self.expand()?;
        self.site.refresh();
        let assumed_noise = self.noise();
        let Some(model) = &mut self.model else {
            return Err(Failure::Stall);
        };
        let probe = Probe::new(&mut self.meter, &self.site, &mut self.next);
        let verdict = examine(
            probe,
            model,
            &self.direction,
            &self.progress,
            assumed_noise,
            self.escapes,
        )?;
        self.escapes += 1;
        match verdict {
            Verdict::Minimum { isolated } => {
                let flat = self.site.pull.iter().all(|&pull| pull == 0.0);
                let stop = if flat {
                    Stop::ZeroGradient
                } else {
                    Stop::RoundingLevel
                };
                return Ok(Some(Convergence { stop, isolated }));
            }
            Verdict::Noisy(noise) => {
                self.measured_noise = noise;
                self.enter(self.phase);
            }
            Verdict::Lower { saddle } => {
                self.check_iterations()?;
                if !self
                    .meter
                    .evaluate(&mut self.next, Order::Hessian)?
                    .is_finite()
                {
                    return Err(Failure::Stall);
                }
                let moves = self.next.x.iter().zip(&self.site.point.x);
                self.direction.clear();
                self.direction.extend(moves.map(|(to, from)| to - from));
                self.measured_noise = 0.0;
                self.accept(1.0, Shape::Convex, Phase::Escape, observer)?;
                // Only these two might walk straight back to the saddle.
                let resumes = saddle
                    && self.plan.modification != Modification::None
                    && !self.plan.line_search.is_some_and(|rule| rule.is_blind());
                if let Some(rule) = &mut self.plan.first_order {
                    rule.restart();
                }
                self.enter(if resumes { Phase::Method } else { self.phase });
            }
        }
        Ok(None)
    }
}
