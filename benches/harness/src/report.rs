//! Markdown tables and summaries of ratios.

const ABSENT: &str = "-";

fn three_digits(value: f64) -> String {
    let decimals = usize::from(value < 99.95) + usize::from(value < 9.995);
    format!("{value:.decimals$}")
}

/// A time in seconds, with a unit that suits it.
pub fn time(seconds: impl Into<Option<f64>>) -> String {
    let Some(seconds) = seconds.into() else {
        return ABSENT.into();
    };
    let (scale, unit) = [(1e9, "ns"), (1e6, "µs"), (1e3, "ms")]
        .into_iter()
        .find(|(scale, _)| seconds * scale < 999.5)
        .unwrap_or((1.0, "s"));
    format!("{} {unit}", three_digits(seconds * scale))
}

/// A ratio, to a precision that timing can bear.
pub fn ratio(value: impl Into<Option<f64>>) -> String {
    match value.into() {
        Some(value) if value < 0.095 => format!("{value:.3}"),
        Some(value) => three_digits(value),
        None => ABSENT.into(),
    }
}

/// A table that prints each row as it is measured, and nothing if it has no rows.
pub struct Table {
    heading: Option<String>,
}

impl Table {
    /// A table under a heading of its own.
    pub fn new(title: &str, columns: &[&str]) -> Self {
        let (names, rule) = (columns.join(" | "), "---|".repeat(columns.len()));
        Self {
            heading: Some(format!("\n### {title}\n\n| {names} |\n|{rule}")),
        }
    }

    /// Prints a row.
    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        if let Some(heading) = self.heading.take() {
            println!("{heading}");
        }
        println!("| {} |", Vec::from_iter(cells).join(" | "));
    }
}

/// Ratios for which less is better, each with its row's label.
#[derive(Default)]
pub struct Ratios(Vec<(String, f64)>);

impl Ratios {
    /// Adds a row's ratio.
    pub fn push(&mut self, label: impl Into<String>, value: f64) {
        self.0.push((label.into(), value));
    }

    /// Prints the geometric mean, the worst row, and every row above `limit`.
    pub fn summarise(&self, title: &str, limit: f64) {
        let mut rows: Vec<_> = self.0.iter().collect();
        rows.sort_by(|a, b| b.1.total_cmp(&a.1));
        let Some(worst) = rows.first() else { return };
        let describe = |(label, value): &&(String, f64)| format!("{label}: {}", ratio(*value));
        let mean = (rows.iter().map(|row| row.1.ln()).sum::<f64>() / rows.len() as f64).exp();
        let above = rows.iter().filter(|row| row.1 > limit);
        let above: Vec<_> = above.map(describe).collect();
        println!(
            "\n**{title}**: geometric mean {} over {} rows; the worst is {}. Rows above {limit}: {}.",
            ratio(mean),
            rows.len(),
            describe(worst),
            match above.len() {
                0 => "none".into(),
                count => format!("{count} ({})", above.join("; ")),
            },
        );
    }
}
