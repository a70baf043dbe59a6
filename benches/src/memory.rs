//! The memory of this process. Needs Linux's `/proc`.

use std::error::Error;
use std::fs;

/// A field of this process's status, in MiB: `VmRSS` is the memory in use, and `VmHWM` its peak.
pub fn memory(field: &str) -> Result<f64, Box<dyn Error>> {
    let status = fs::read_to_string("/proc/self/status")?;
    let line = status.lines().find(|line| line.starts_with(field));
    let kibibytes = line.and_then(|line| line.split_whitespace().nth(1));
    Ok(kibibytes
        .ok_or("no memory figures in /proc")?
        .parse::<f64>()?
        / 1024.0)
}
