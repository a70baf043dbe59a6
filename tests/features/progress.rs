//! The progress line changes nothing, and is silent off a terminal.

use std::process::Command;
use std::time::Duration;

use optim::prelude::*;

#[objective]
fn cost(x: f64) -> f64 {
    x.cosh()
}

#[test]
fn a_slow_solve_gives_the_same_result() {
    let mut seen = 0;
    let slow = |_: &optim::Iteration<'_>| {
        seen += 1;
        std::thread::sleep(Duration::from_millis(150));
    };
    let shown = cost.show_progress().observe(slow).minimize(6.0).unwrap();
    let plain = cost.minimize(6.0).unwrap();
    assert_eq!(
        (shown.x, shown.iterations, seen),
        (plain.x, plain.iterations, plain.iterations)
    );
}

#[test]
fn nothing_is_written_to_a_pipe() {
    let mut this_program = Command::new(std::env::current_exe().unwrap());
    let output = this_program
        .args(["a_slow_solve", "--nocapture"])
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"));
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
}
