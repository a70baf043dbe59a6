//! The one loop. A run takes the method's steps, then Newton's, and examines the point where they end.

use super::inquiry::{Inquiry, View};
use crate::base::minimum::{Goal, Stop};
use crate::linalg::norm;
use crate::solve::certify::{AtKinks, Doubts, Isolation, Verdict, diagnose, is_suspect};
use crate::solve::failure::Failure;
use crate::solve::hessian::{Form, cost};
use crate::solve::mechanism::Mechanism;
use crate::solve::state::{Definiteness, Iteration, Move, Observer, Phase, State, noise};
use crate::solve::step::{NewtonSteps, Outlook, Plan, Step, Stepper, fallback};
use crate::solve::thresholds::FUTILE_ATTEMPTS;

#[derive(Clone, Copy, Debug)]
pub struct Convergence {
    pub stop: Stop,
    pub isolation: Isolation,
}

pub type End = Result<Convergence, Failure>;

pub struct Driver<'d, 'f, 'o> {
    pub state: &'d mut State<'f>,
    /// The method, as the result reports it.
    pub name: &'static str,
    /// What the observer is told, unless a step knows better.
    pub phase: Phase,
    observer: Option<Observer<'o>>,
    goal: Goal,
    /// Whether the run may depart from the textbook's steps.
    pub accelerates: bool,
    pub inquiry: Inquiry,
}

impl<'d, 'f, 'o> Driver<'d, 'f, 'o> {
    pub fn new(
        state: &'d mut State<'f>,
        observer: Option<Observer<'o>>,
        goal: Goal,
        at_kinks: AtKinks,
        name: &'static str,
    ) -> Self {
        Self {
            state,
            name,
            phase: Phase::Method,
            observer,
            goal,
            accelerates: false,
            inquiry: Inquiry::new(at_kinks),
        }
    }

    /// Carries out `plan` from the state's iterate.
    #[inline]
    pub fn run(&mut self, plan: Plan) -> End {
        (self.accelerates, self.inquiry.lead) = (plan.accelerates, None);
        (self.carry_out(plan)).map_err(|failure| diagnose(self.state, failure))
    }

    fn carry_out(&mut self, plan: Plan) -> End {
        if let Some(mut stepper) = plan.stepper {
            let patience = if Mechanism::Patience.is_on() {
                plan.patience
            } else {
                usize::MAX
            };
            let outlook = self.take_steps(
                &mut *stepper,
                patience,
                plan.form.filter(|_| plan.accelerates),
            )?;
            if let Outlook::Converged(stop, isolation) = outlook {
                return Ok(Convergence { stop, isolation });
            }
            if self.phase == Phase::Method {
                (self.phase, self.name) = (Phase::Finish, plan.name_once_finished);
            }
            self.state.iterate.refresh();
            self.state.progress.restore_ceiling(&self.state.iterate);
        }
        self.state.expand()?;
        let form = (plan.form).unwrap_or_else(|| cost::form_to_finish(self.state));
        self.finish(form, View::Short)
    }

    /// Newton's method until it converges, or the examination has a verdict.
    fn finish(&mut self, form: Form, view: View) -> End {
        let (mut fallbacks, mut examinations, mut escaped_to) = (0, 0, f64::INFINITY);
        loop {
            let may_fall_back = fallbacks < FUTILE_ATTEMPTS
                && self.state.dimension() > 1
                && Mechanism::KinkFallback.is_on();
            match self.take_newton_steps(form)? {
                Outlook::Converged(stop, isolation) => return Ok(Convergence { stop, isolation }),
                Outlook::Crawling if may_fall_back => {
                    fallbacks += 1;
                    self.enter(Phase::Fallback);
                    self.take_steps(&mut *fallback(self.state), usize::MAX, None)?;
                    self.enter(Phase::Finish);
                    continue;
                }
                _ => {}
            }
            noise::infer(self.state, escaped_to);
            match self.inquiry.judge(self.state, form, examinations, view)? {
                Verdict::Minimum(isolation) => {
                    let stop = if self.state.iterate.is_stationary() {
                        Stop::ZeroGradient
                    } else {
                        Stop::RoundingLevel
                    };
                    return Ok(Convergence { stop, isolation });
                }
                Verdict::Lower => {
                    self.escape()?;
                    escaped_to = self.state.iterate.point.value;
                }
                Verdict::Rescaled => self.state.iterate.refresh(),
            }
            examinations += 1;
        }
    }

    /// Takes the long view of the `doubts` about a run's `end`, and goes on from any lower point.
    #[cold]
    pub fn pursue(&mut self, end: End, form: Form, doubts: &Doubts) -> End {
        let mut pursuit = || {
            if !self.inquiry.finds_lower(self.state, form, doubts)? {
                return end;
            }
            self.escape()?;
            self.finish(form, View::Long)
        };
        pursuit().map_err(|failure| diagnose(self.state, failure))
    }

    /// Moves to the lower point that a probe has left in the trial.
    fn escape(&mut self) -> Result<(), Failure> {
        self.check_iterations()?;
        let step = self.state.escape()?;
        self.accept(step)
    }

    fn take_newton_steps(&mut self, form: Form) -> Result<Outlook, Failure> {
        let mut steps = NewtonSteps::new(form, self.state);
        if self.accelerates {
            steps = steps.accelerated(self.state);
        }
        self.take_steps(&mut steps, usize::MAX, Some(form))
    }

    /// Steps for as long as that is promising, or until the run has taken `patience` steps. If
    /// it `leaps` along valleys, that is the form of the Hessian on their floors.
    #[inline]
    fn take_steps<S: Stepper + ?Sized>(
        &mut self,
        stepper: &mut S,
        patience: usize,
        leaps: Option<Form>,
    ) -> Result<Outlook, Failure> {
        while self.state.progress.steps < patience {
            match stepper.assess(self.state)? {
                Outlook::Promising => self.check_iterations()?,
                outlook @ Outlook::Converged(..) => {
                    let is_suspect = is_suspect(self.state)?;
                    self.take_final_step(stepper);
                    if is_suspect {
                        break;
                    }
                    return Ok(outlook);
                }
                outlook => return Ok(outlook),
            }
            match stepper.step(self.state)? {
                Step::Found(step) => self.accept(step)?,
                Step::Withdrawn => {}
                Step::NotFound => break,
            }
            if let Some(form) = leaps
                && self.state.progress.drift.is_milestone()
            {
                if self.inquiry.leap(self.state, form, self.accelerates)? {
                    self.escape()?;
                }
                stepper.resume(self.state)?;
            }
        }
        Ok(Outlook::Stalled)
    }

    /// It doubles the correct digits. The run has converged, so neither a limit nor the observer has
    /// anything left to stop.
    fn take_final_step<S: Stepper + ?Sized>(&mut self, stepper: &mut S) {
        if !(self.state.objective.budget.allows_iteration() && Mechanism::FinalStep.is_on()) {
            return;
        }
        if let Ok(Some(step)) = stepper.final_step(self.state) {
            let _ = self.accept(step);
        }
    }

    #[inline]
    fn check_iterations(&self) -> Result<(), Failure> {
        match self.state.objective.budget.allows_iteration() {
            true => Ok(()),
            false => Err(Failure::IterationLimit),
        }
    }

    /// A restart is reported as one phase throughout.
    fn enter(&mut self, phase: Phase) {
        if self.phase != Phase::Retry {
            self.phase = phase;
        }
    }

    /// Moves to the state's trial.
    #[inline]
    fn accept(&mut self, step: Move) -> Result<(), Failure> {
        let state = &mut *self.state;
        state.accept(step);
        if let Some(observer) = &mut self.observer {
            let reaction = observer(&Iteration {
                number: state.objective.budget.iterations,
                x: &state.iterate.point.x,
                value: self.goal.sign() * state.iterate.point.value,
                gradient_norm: norm(&state.iterate.descent),
                direction: &state.direction,
                step_length: step.length,
                hessian_modified: step.definiteness == Definiteness::Modified,
                phase: (step.phase)
                    .filter(|_| self.phase != Phase::Retry)
                    .unwrap_or(self.phase),
                evaluations: state.objective.budget.evaluations,
            });
            if reaction.is_break() {
                return Err(Failure::Interrupted);
            }
        }
        state.progress.check_divergence(&state.iterate)
    }
}
