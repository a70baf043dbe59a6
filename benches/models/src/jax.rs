//! Asks `jax_models.py` for gradients and their times, in a line of JSON each way.

use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Duration;

use model_peers::Model;
use serde_json::json;

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../jax_models.py");

/// What JAX computed, and its least time.
pub struct Answer {
    pub seconds: f64,
    pub value: f64,
    pub gradient: Vec<f64>,
}

/// The running script. It waits between questions, so it takes no time from the other contenders.
pub struct Jax {
    pub version: String,
    script: Child,
    answers: BufReader<ChildStdout>,
}

impl Jax {
    /// `None` if there is no Python, or it has no JAX.
    pub fn start() -> Option<Self> {
        let python = std::env::var_os("PYTHON").unwrap_or_else(|| "python3".into());
        let mut command = Command::new(python);
        command
            .arg(SCRIPT)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut script = command.spawn().ok()?;
        let answers = BufReader::new(script.stdout.take()?);
        let mut jax = Self {
            version: String::new(),
            script,
            answers,
        };
        jax.version = serde_json::from_str(&jax.read_line().ok()?).ok()?;
        Some(jax)
    }

    pub fn ask<M: Model>(&mut self, model: &M, x: &[f64], budget: Duration) -> io::Result<Answer> {
        let question = json!({ "model": M::NAME, "x": x, "data": model.data(), "budget": budget.as_secs_f64() });
        let input = self.script.stdin.as_mut().expect("the input is a pipe");
        input.write_all(format!("{question}\n").as_bytes())?;
        let (seconds, value, gradient) = serde_json::from_str(&self.read_line()?)?;
        Ok(Answer {
            seconds,
            value,
            gradient,
        })
    }

    fn read_line(&mut self) -> io::Result<String> {
        let mut line = String::new();
        self.answers.read_line(&mut line)?;
        Ok(line)
    }
}

impl Drop for Jax {
    fn drop(&mut self) {
        // Waiting closes the script's input, which ends it.
        _ = self.script.wait();
    }
}
