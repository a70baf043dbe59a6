//! The table of gradients.

use std::hint::black_box;
use std::time::Duration;

use harness::{Contender, Filter, Ratios, Table, race, ratio, time};
use model_peers::Random;

use crate::jax::Jax;
use crate::posed::Posed;

const BUDGET: Duration = Duration::from_millis(150);
/// Results may differ by this share of their largest entry, for the order of their sums.
const ROUNDING: f64 = 1e-9;

fn agree(result: &[f64], reference: &[f64]) -> bool {
    let largest = reference
        .iter()
        .fold(0.0, |largest, entry| entry.abs().max(largest));
    let close = |(a, b): (&f64, &f64)| (a - b).abs() <= ROUNDING * largest;
    result.len() == reference.len() && result.iter().zip(reference).all(close)
}

pub struct Gradients<'a> {
    filter: &'a Filter,
    /// The first row that is chosen looks for it.
    jax: Option<Option<Jax>>,
    table: Table,
    over_plain: Ratios,
    hand_over_plain: Ratios,
    over_jax: Ratios,
    failures: Vec<String>,
}

impl<'a> Gradients<'a> {
    pub fn new(filter: &'a Filter) -> Self {
        let columns = [
            "model",
            "n",
            "f alone",
            "optim",
            "optim / f",
            "by hand / f",
            "JAX",
            "optim / JAX",
        ];
        Self {
            filter,
            jax: None,
            table: Table::new("Gradients of models", &columns),
            over_plain: Ratios::default(),
            hand_over_plain: Ratios::default(),
            over_jax: Ratios::default(),
            failures: Vec::new(),
        }
    }

    pub fn run<M: Posed>(&mut self) {
        let model = M::generate();
        let mut x = model.start();
        if self
            .filter
            .chooses(&format!("gradients {}", M::NAME), x.len())
        {
            // Off the start, whose zeros and repeats could hide a mistake.
            let mut random = Random::new(0);
            x.iter_mut().for_each(|x| *x += 0.01 * random.normal());
            self.measure(&model, &x);
        }
    }

    fn measure<M: Posed>(&mut self, model: &M, x: &[f64]) {
        let variables = M::variables(x);
        let mut by_hand = vec![0.0; x.len()];
        let value = model.gradient(x, &mut by_hand);
        let jax = self.jax.get_or_insert_with(Jax::start);
        let answer = jax.as_mut().map(|jax| jax.ask(model, x, BUDGET));

        let mut check = |name: &str, own_value: f64, gradient: &[f64]| {
            for (part, agrees) in [
                ("value", agree(&[own_value], &[value])),
                ("gradient", agree(gradient, &by_hand)),
            ] {
                if !agrees {
                    self.failures.push(format!(
                        "{}: {name}'s {part} is not the one by hand",
                        M::NAME
                    ));
                }
            }
        };
        check(
            "optim",
            model.value(&variables),
            model.derived_gradient(&variables).as_slice(),
        );
        let jax = match answer {
            Some(Ok(answer)) => {
                check("JAX", answer.value, &answer.gradient);
                Some(answer.seconds)
            }
            Some(Err(error)) => {
                self.failures
                    .push(format!("{}: JAX gave no answer: {error}", M::NAME));
                None
            }
            None => None,
        };

        let contenders = [
            Contender::new("plain", || model.value(black_box(&variables))),
            Contender::new("optim", || model.derived_gradient(black_box(&variables))),
            Contender::new("hand", || {
                model.gradient(black_box(x), black_box(&mut by_hand))
            }),
        ];
        let times = race(contenders, BUDGET);
        let [plain, ours, hand] =
            ["plain", "optim", "hand"].map(|name| times.of(name).expect("it was in the race"));
        self.table.row([
            M::NAME.into(),
            x.len().to_string(),
            time(plain),
            time(ours),
            ratio(ours / plain),
            ratio(hand / plain),
            time(jax),
            ratio(jax.map(|jax| ours / jax)),
        ]);
        self.over_plain.push(M::NAME, ours / plain);
        self.hand_over_plain.push(M::NAME, hand / plain);
        if let Some(jax) = jax {
            self.over_jax.push(M::NAME, ours / jax);
        }
    }

    /// Prints the means, and returns the checks that failed.
    pub fn finish(self) -> Vec<String> {
        self.over_plain
            .summarise("optim's gradient over the function", 15.0);
        self.hand_over_plain
            .summarise("The gradient by hand over the function", 4.0);
        match &self.jax {
            Some(Some(jax)) => self
                .over_jax
                .summarise(&format!("optim over JAX {}", jax.version), 1.5),
            Some(None) => {
                println!("\nJAX was not found. Set `PYTHON` to an interpreter that has it.")
            }
            None => {}
        }
        self.failures
    }
}
