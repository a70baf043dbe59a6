//! Gradients and Hessians beside hyperjet, num-dual, echidna and hand-written code.
//!
//! Arguments choose rows: `derivatives chained hessian 8 16`, or `derivatives gradient 2..50`.

use std::hint::black_box;
use std::process::ExitCode;
use std::time::Duration;

use optim::Differentiation;
use optim::prelude::*;
use optim_benches::objectives::*;
use optim_benches::{Contender, Filter, Ratios, Table, Times, race, ratio, time};
use peers::derivatives::{BY_HAND, Differentiated, Entry, Task, probe_sparse};
use peers::problems::{Chained, Cluster, Exponentials, Extended, Logistic, Peaks, Surface, noise};

const BUDGET: Duration = Duration::from_millis(50);
/// Forced modes are timed up to here, well past the size where the choice is close.
const LARGEST_FORCED: usize = 128;
const PEERS: [&str; 3] = ["hyperjet", "num-dual", "echidna"];

/// optim's contenders for one shape of the variables.
struct Ours<'a> {
    shape: &'static str,
    plain: Contender<'a>,
    entries: Vec<Entry<'a>>,
}

/// Builds [`Ours`] for a function whose first parameter has the type `&$Variables`.
macro_rules! ours {
    ($shape:literal, $function:ident: $Variables:ty, $task:ident, $x:ident, ($($data:expr),*)) => {{
        let mut entries = Vec::new();
        for (mode, name) in [
            (Differentiation::Automatic, $shape),
            (Differentiation::Forward, concat!($shape, " forward")),
            (Differentiation::Reverse, concat!($shape, " reverse")),
        ] {
            let forced = mode != Differentiation::Automatic;
            if forced && ($x.len() > LARGEST_FORCED || $task == Task::SparseHessian) {
                continue;
            }
            let problem = ours!(@bind $function $($data),*).differentiation(mode);
            entries.push(match $task {
                Task::Gradient => Entry::gradient(name, $x, move |x, g| problem.gradient_into(x, g)),
                Task::Hessian => Entry::hessian(name, $x, move |x, g, h| problem.hessian_into(x, g, h)),
                Task::SparseHessian => {
                    let call = move |x: &[f64], _: &mut ()| {
                        problem.sparse_hessian(<&$Variables>::try_from(x).expect("the length was matched"))
                    };
                    Entry::new(name, $x, (), call, |_, hessian| {
                        let lower = hessian.triplet_iter().filter(|(i, j, _)| i >= j);
                        probe_sparse($x.len(), lower.map(|(i, j, value)| (i, j, *value)))
                    })
                }
            });
        }
        let point: &$Variables = $x.try_into().expect("the length was matched");
        let plain = move || $function(black_box(point) $(, $data)*);
        Ours { shape: $shape, plain: Contender::new(concat!($shape, " plain"), plain), entries }
    }};
    (@bind $function:ident) => { $function };
    (@bind $function:ident $($data:expr),+) => { $function.with($($data),+) };
}

/// A problem that optim is compiled for.
trait Benchmarked: Differentiated {
    fn ours<'a>(&'a self, task: Task, x: &'a [f64]) -> Vec<Ours<'a>>;
}

macro_rules! benchmarked {
    ($($Problem:ty: |$problem:pat_param| $slice:ident $data:tt $(, $array:ident: $n:literal)*;)*) => {$(
        impl Benchmarked for $Problem {
            fn ours<'a>(&'a self, task: Task, x: &'a [f64]) -> Vec<Ours<'a>> {
                let $problem = self;
                let mut shapes = vec![ours!("slice", $slice: [f64], task, x, $data)];
                $(if x.len() == $n {
                    shapes.push(ours!("array", $array: [f64; $n], task, x, $data));
                })*
                shapes
            }
        }
    )*};
}

benchmarked! {
    Chained: |_| chained(), chained_2: 2, chained_5: 5, chained_8: 8, chained_13: 13, chained_16: 16, chained_32: 32;
    Extended: |_| extended(), extended_4: 4, extended_10: 10;
    Exponentials: |p| exponentials(&p.0.t, &p.0.y), exponentials_2: 2, exponentials_6: 6;
    Peaks: |p| peaks(&p.0.t, &p.0.y), peaks_3: 3, peaks_9: 9;
    Logistic: |p| logistic(&p.features, &p.labels), logistic_7: 7, logistic_20: 20;
    Cluster: |_| cluster(), cluster_9: 9, cluster_18: 18;
    Surface: |p| surface(p.side, &p.edge), surface_9: 9;
}

/// What dominates a function's cost, which sets how cheap its gradient should be.
#[derive(Clone, Copy)]
enum Cost {
    Rosenbrock,
    Transcendental,
    Arithmetic,
}

#[derive(Default)]
struct Summary {
    over_peer: Ratios,
    over_num_dual: Ratios,
    over_plain: [Ratios; 3],
    disagreements: Vec<String>,
}

/// One table in the making.
struct Section<'a> {
    task: Task,
    title: &'static str,
    filter: &'a Filter,
    table: Table,
    over_peer: Ratios,
    summary: &'a mut Summary,
}

impl<'a> Section<'a> {
    fn new(task: Task, title: &'static str, filter: &'a Filter, summary: &'a mut Summary) -> Self {
        let columns = [
            "problem",
            "n",
            "shape",
            "f alone",
            BY_HAND,
            PEERS[0],
            PEERS[1],
            PEERS[2],
            "optim",
            "forward",
            "reverse",
            "optim / f",
            "optim / best peer",
            "best peer",
        ];
        let (table, over_peer) = (Table::new(title, &columns), Ratios::default());
        Self {
            task,
            title,
            filter,
            table,
            over_peer,
            summary,
        }
    }

    fn run<P: Benchmarked>(&mut self, cost: Cost, sizes: &[usize]) {
        let label = format!("{} {}", self.title, P::NAME);
        for &n in sizes.iter().filter(|&&n| self.filter.chooses(&label, n)) {
            let problem = P::new(n);
            // Off the start, whose zeros and repeats could hide a mistake.
            let shifted = problem.start().into_iter().zip(noise(9, n));
            let x: Vec<f64> = shifted.map(|(x, shift)| x + 0.01 * shift).collect();
            let mut entries = problem.peers(self.task, &x);
            let (mut contenders, mut shapes) = (Vec::new(), Vec::new());
            for ours in problem.ours(self.task, &x) {
                entries.extend(ours.entries);
                contenders.push(ours.plain);
                shapes.push(ours.shape);
            }
            for wrong in entries
                .iter()
                .filter(|entry| !entry.agrees_with(&entries[0]))
            {
                let name = wrong.contender.name();
                self.summary
                    .disagreements
                    .push(format!("{label} {n}: {name}"));
            }
            contenders.extend(entries.into_iter().map(|entry| entry.contender));
            let times = race(contenders, BUDGET);
            for shape in shapes {
                self.report(P::NAME, n, shape, cost, &times);
            }
        }
    }

    fn report(&mut self, problem: &str, n: usize, shape: &str, cost: Cost, times: &Times) {
        let of_crate = |peer| {
            times
                .fastest(|name| name.starts_with(peer))
                .map(|(_, time)| time)
        };
        let variant = |suffix| times.of(&format!("{shape} {suffix}"));
        let best = times.fastest(|name| PEERS.iter().any(|peer| name.starts_with(peer)));
        let (Some(ours), Some(plain), Some((peer, best))) =
            (times.of(shape), variant("plain"), best)
        else {
            return;
        };
        let mut cells = vec![
            problem.into(),
            n.to_string(),
            shape.into(),
            time(plain),
            time(times.of(BY_HAND)),
        ];
        cells.extend(PEERS.map(of_crate).map(time));
        cells.extend([Some(ours), variant("forward"), variant("reverse")].map(time));
        cells.extend([ratio(ours / plain), ratio(ours / best), peer.into()]);
        self.table.row(cells);

        let row = format!("{problem} {n} {shape}");
        let titled = format!("{} {row}", self.title);
        self.over_peer.push(&row, ours / best);
        self.summary.over_peer.push(&titled, ours / best);
        if let (8 | 16, Some(num_dual)) = (n, of_crate("num-dual")) {
            self.summary.over_num_dual.push(titled, ours / num_dual);
        }
        if self.task == Task::Gradient {
            self.summary.over_plain[cost as usize].push(row, ours / plain);
        }
    }

    /// The sizes that gradients and dense Hessians share.
    fn run_dense(&mut self, larger: impl Fn(&'static [usize]) -> &'static [usize]) {
        let sizes = |shared: &[usize], large| [shared, larger(large)].concat();
        let chained = sizes(
            &[2, 3, 5, 8, 13, 16, 32, 50, 100, 1_000],
            &[10_000, 1_000_000],
        );
        self.run::<Chained>(Cost::Rosenbrock, &chained);
        self.run::<Extended>(
            Cost::Rosenbrock,
            &sizes(&[4, 10, 30, 100], &[1_000, 100_000]),
        );
        self.run::<Exponentials>(Cost::Transcendental, &[2, 4, 6]);
        self.run::<Peaks>(Cost::Transcendental, &[3, 9, 15, 30]);
        // With more weights the dot product outweighs the one `exp` and `ln` of each row.
        self.run::<Logistic>(Cost::Transcendental, &[3, 7]);
        self.run::<Logistic>(Cost::Arithmetic, &sizes(&[20, 50, 100], &[300]));
        self.run::<Cluster>(Cost::Arithmetic, &sizes(&[9, 18, 39, 114], &[600]));
        self.run::<Surface>(
            Cost::Transcendental,
            &sizes(&[9, 25, 100, 961], &[10_000, 1_000_000]),
        );
    }

    fn finish(self) {
        let title = format!("{}, optim over the fastest peer", self.title);
        self.over_peer.summarise(&title, 1.1);
    }
}

fn main() -> ExitCode {
    let (filter, mut summary) = (Filter::from_arguments(), Summary::default());

    let mut section = Section::new(Task::Gradient, "Gradient", &filter, &mut summary);
    section.run_dense(|larger| larger);
    section.finish();

    let mut section = Section::new(Task::Hessian, "Dense Hessian", &filter, &mut summary);
    section.run_dense(|_| &[]);
    section.finish();

    // echidna's search for the pattern takes memory in the square of the size, which ends these lists.
    let mut section = Section::new(Task::SparseHessian, "Sparse Hessian", &filter, &mut summary);
    section.run::<Chained>(Cost::Rosenbrock, &[100, 1_000, 10_000]);
    section.run::<Extended>(Cost::Rosenbrock, &[100, 10_000]);
    section.run::<Surface>(Cost::Transcendental, &[100, 961, 10_000]);
    section.finish();

    let [rosenbrock, transcendental, arithmetic] = &summary.over_plain;
    summary
        .over_peer
        .summarise("All derivatives, optim over the fastest peer", 1.1);
    summary
        .over_num_dual
        .summarise("n = 8 and 16, optim over num-dual", 0.5);
    rosenbrock.summarise("Gradient over function, Rosenbrock", 12.0);
    transcendental.summarise("Gradient over function, exp, ln or sqrt", 5.0);
    arithmetic.summarise("Gradient over function, other arithmetic", 12.0);

    if summary.disagreements.is_empty() {
        println!("\nEvery result agrees with the derivatives by hand.");
        return ExitCode::SUCCESS;
    }
    println!(
        "\n**Results that disagree**: {}.",
        summary.disagreements.join("; ")
    );
    ExitCode::FAILURE
}
