use std::fmt::Write;
use std::str::FromStr;

use optim::prelude::*;

#[objective]
fn written(x: f64) -> f64 {
    let mut text = String::new();
    write!(text, "{x}").unwrap();
    text.parse::<f64>().unwrap()
}

#[objective]
fn by_path(x: f64) -> f64 {
    f64::from_str(&x.to_string()).unwrap()
}

fn read(text: &str) -> f64 {
    text.parse().unwrap()
}

#[objective]
fn in_a_function(x: f64) -> f64 {
    read(&format!("{x}"))
}

fn rounded<T: std::fmt::Display>(x: T) -> f64 {
    format!("{x:.12}").parse().unwrap()
}

#[objective]
fn in_generic_code(x: f64) -> f64 {
    rounded(x)
}

fn main() {}
