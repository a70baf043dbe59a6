//! What optim adds to a user's builds: a rebuild after an edit, and a clean build beside the peers'.
//!
//! Arguments choose rows: `build_cost rebuild`, `build_cost rebuild module debug`,
//! `build_cost clean optim`. The crates are written under `target/build-cost`, and use the
//! versions in this package's lock file.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use optim_benches::{Filter, Table, ratio, time};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const PACKAGE: &str = env!("CARGO_MANIFEST_DIR");
/// What is edited, and the program that holds it.
const PROGRAMS: [(&str, &str); 2] = [
    (
        "30-line objective",
        include_str!("../../build-cost/main.rs"),
    ),
    (
        "300-line module",
        include_str!("../../build-cost/module.rs"),
    ),
];
/// Ends each line of a program that the version without optim leaves out.
const MARK: &str = "// with optim";
/// The constant in the objective's body that each edit changes.
const EDITED: &str = "0.001";
const EDITS: usize = 5;
const PROFILES: [(&str, &str); 2] = [("debug", "dev"), ("release", "release")];

/// A user's crate.
struct Crate(PathBuf);

impl Crate {
    fn new(name: &str, dependencies: &str) -> Result<Self> {
        let package = Path::new(PACKAGE);
        let root = package.join("target/build-cost").join(name);
        fs::create_dir_all(root.join("src"))?;
        let manifest = format!(
            "[package]\nname = \"user\"\nedition = \"2024\"\n[workspace]\n[dependencies]\n{dependencies}\n"
        );
        fs::write(root.join("Cargo.toml"), manifest)?;
        fs::copy(package.join("Cargo.lock"), root.join("Cargo.lock"))?;
        Ok(Self(root))
    }

    /// Writes the program, and returns the seconds that it takes to build.
    fn build(&self, program: &str, profile: &str) -> Result<f64> {
        fs::write(self.0.join("src/main.rs"), program)?;
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args([
            "build",
            "--offline",
            "--target-dir",
            "target",
            "--profile",
            profile,
        ]);
        let start = Instant::now();
        let output = cargo.current_dir(&self.0).output()?;
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        }
        Ok(start.elapsed().as_secs_f64())
    }

    fn clean(&self) -> Result<()> {
        let target = self.0.join("target");
        if target.exists() {
            fs::remove_dir_all(target)?;
        }
        Ok(())
    }
}

fn optim_dependency() -> String {
    format!(
        "optim = {{ path = {:?} }}",
        Path::new(PACKAGE).join("../optim")
    )
}

fn clean_builds(filter: &Filter) -> Result<()> {
    let argmin = "argmin = \"0.11\"\nargmin-math = \"0.5\"";
    let with_nalgebra = "basin = { version = \"4\", features = [\"nalgebra\"] }";
    let mut table = Table::new("Clean build", &["dependency", "debug", "release"]);
    for (name, dependencies) in [
        ("optim", &*optim_dependency()),
        ("basin", "basin = \"4\""),
        ("basin with nalgebra", with_nalgebra),
        ("argmin", argmin),
    ] {
        if !filter.chooses(&format!("clean {name}"), 0) {
            continue;
        }
        let user = Crate::new(&name.replace(' ', "-"), dependencies)?;
        user.clean()?;
        let mut cells = vec![name.to_owned()];
        for (_, profile) in PROFILES {
            cells.push(time(user.build("fn main() {}", profile)?));
        }
        table.row(cells);
    }
    Ok(())
}

fn rebuilds(filter: &Filter, subject: &str, program: &str) -> Result<()> {
    let plain: Vec<_> = program
        .lines()
        .filter(|line| !line.ends_with(MARK))
        .collect();
    let users = [
        (Crate::new("plain", "")?, plain.join("\n")),
        (
            Crate::new("optim", &optim_dependency())?,
            program.to_owned(),
        ),
    ];
    let columns = [
        "profile",
        "plain",
        "with the attribute and a solve",
        "ratio",
    ];
    let mut table = Table::new(&format!("Rebuild after an edit to a {subject}"), &columns);
    for (name, profile) in PROFILES {
        if !filter.chooses(&format!("rebuild {subject} {name}"), 0) {
            continue;
        }
        let mut least = [f64::INFINITY; 2];
        for (user, program) in &users {
            user.build(program, profile)?;
        }
        for edit in 1..=EDITS {
            for ((user, program), least) in users.iter().zip(&mut least) {
                let edited = program.replace(EDITED, &format!("{EDITED}{edit}"));
                *least = least.min(user.build(&edited, profile)?);
            }
        }
        let [plain, ours] = least;
        table.row([name.into(), time(plain), time(ours), ratio(ours / plain)]);
    }
    Ok(())
}

fn main() -> Result<()> {
    let filter = Filter::from_arguments();
    clean_builds(&filter)?;
    for (subject, program) in PROGRAMS {
        rebuilds(&filter, subject, program)?;
    }
    Ok(())
}
