//! Secateur beside BLACK, as whole processes in one run: time and peak memory, and their ratios.
//!
//! The variable `BLACK` names the peer's binary. Memory is sampled from `/proc`, so it is known
//! only on Linux, and only for a process that lasts a few milliseconds.

mod families;

use std::io::{self, Read, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use families::{FAMILIES, Family};

const LIMIT: Duration = Duration::from_secs(5);

struct Cost {
    /// Whether it gave the right verdict within the limit.
    solved: bool,
    seconds: f64,
    megabytes: f64,
}

fn peak_megabytes(process: u32) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? / 1024.0)
}

fn measure(binary: &str, family: &Family, size: usize) -> io::Result<Cost> {
    let mut input = tempfile::NamedTempFile::new()?;
    input.write_all((family.text)(size).as_bytes())?;
    let mut command = Command::new(binary);
    command.args(["solve", "--finite", "-d", family.domain]).arg(input.path());
    let start = Instant::now();
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
    let mut megabytes = f64::NAN;
    while child.try_wait()?.is_none() {
        megabytes = peak_megabytes(child.id()).unwrap_or(megabytes);
        if start.elapsed() > LIMIT {
            child.kill()?;
        }
        thread::sleep(Duration::from_micros(200).max(start.elapsed() / 100));
    }
    let (seconds, mut output) = (start.elapsed().as_secs_f64(), String::new());
    if let Some(mut stdout) = child.stdout {
        stdout.read_to_string(&mut output)?;
    }
    let solved = output.trim() == if family.satisfiable { "SAT" } else { "UNSAT" };
    Ok(Cost { solved, seconds, megabytes })
}

fn main() -> io::Result<()> {
    let Ok(black) = env::var("BLACK") else {
        eprintln!("Set BLACK to the path of its binary to compare with it.");
        return Ok(());
    };
    println!("| Family | Secateur | BLACK | Time ratio | Memory ratio |\n|---|---|---|---|---|");
    for family in &FAMILIES {
        for size in family.sizes {
            let ours = measure(env!("CARGO_BIN_EXE_secateur"), family, *size)?;
            let theirs = measure(&black, family, *size)?;
            let [left, right] = [&ours, &theirs].map(|cost| match cost.solved {
                true => format!("{:.0} ms, {:.0} MB", 1e3 * cost.seconds, cost.megabytes),
                false => "no answer".into(),
            });
            let over = if theirs.solved { "" } else { "over " };
            let (time, memory) = (theirs.seconds / ours.seconds, theirs.megabytes / ours.megabytes);
            println!(
                "| {} {size} | {left} | {right} | {over}{time:.0} | {over}{memory:.1} |",
                family.name
            );
        }
    }
    Ok(())
}
