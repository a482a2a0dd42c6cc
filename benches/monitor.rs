//! `secateur monitor` beside `secateur check` on a generated log, and its memory on ten times the
//! rows. Memory is read from GNU time.
#![allow(clippy::unwrap_used, missing_docs)]

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

const ROWS: usize = 500_000;
const RUNS: usize = 3;
const DECLARATIONS: &str = "tick, ticket : Int; level : Real;";

/// None of these has a final verdict on the log, so each row has to be answered afresh.
const SPECIFICATIONS: [(&str, &str); 6] = [
    ("MC", "G(wnext(level) >= level | drain) & G(0 <= level <= 100) & G(ask -> F reply)"),
    ("IPC", "G(wnext(tick) ≡_7 tick + 1) & G(ask -> F(reply & tick >= 0))"),
    ("The past", "G(reply -> Y(!reply S ask)) & G(drain -> O[0,3](level > 90))"),
    ("Windows", "G(ask -> F[0,3600] reply) & G(drain -> G[2,9](level < 90))"),
    ("A counter", "G(wnext(tick) = tick + 1) & G(ask -> F reply)"),
    ("`let`", "G(ask -> let t = ticket in F(reply & ticket = t))"),
];

/// A tank that fills and is drained, beside requests that are answered one at a time.
fn write_log(path: &Path, rows: usize) {
    let mut random = fastrand::Rng::with_seed(1);
    let mut log = BufWriter::new(File::create(path).unwrap());
    writeln!(log, "tick,ticket,level,drain,ask,reply").unwrap();
    let (mut hundredths, mut ticket, mut pending) = (0, 0, false);
    for tick in 0..rows {
        let last = tick + 1 == rows;
        let reply = pending && (last || random.u8(..8) == 0);
        let ask = !pending && !last && random.u8(..8) == 0;
        pending = ask || (pending && !reply);
        ticket += usize::from(ask);
        let drain = hundredths > 9_500;
        let level = format!("{}.{:02}", hundredths / 100, hundredths % 100);
        writeln!(log, "{tick},{ticket},{level},{drain},{ask},{reply}").unwrap();
        hundredths = if drain { 0 } else { hundredths + random.u32(..300) };
    }
    log.flush().unwrap();
}

/// The seconds and the peak megabytes of one run.
fn run(command: &str, specification: &Path, log: &Path) -> (f64, f64) {
    let start = Instant::now();
    let output = Command::new("/usr/bin/time")
        .args(["-f", "%M", env!("CARGO_BIN_EXE_secateur"), command])
        .arg(specification)
        .arg("-t")
        .arg(log)
        .stdout(Stdio::null())
        .output()
        .unwrap();
    let seconds = start.elapsed().as_secs_f64();
    let report = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{report}");
    (seconds, report.trim().parse::<f64>().unwrap() / 1024.0)
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let [rules, short, long] =
        ["rules.ltlf", "short.csv", "long.csv"].map(|name| folder.path().join(name));
    write_log(&short, ROWS);
    write_log(&long, 10 * ROWS);
    println!("| Requirements | `check` | `monitor` | Ratio | Memory | At ten times the rows |");
    println!("|---|---|---|---|---|---|");
    for (name, formula) in SPECIFICATIONS {
        fs::write(&rules, format!("{DECLARATIONS} {formula}")).unwrap();
        let [(check, _), (monitor, memory)] = ["check", "monitor"].map(|command| {
            let runs = (0..RUNS).map(|_| run(command, &rules, &short));
            runs.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
        });
        let (_, later) = run("monitor", &rules, &long);
        let ratio = monitor / check;
        println!(
            "| {name} | {check:.2} s | {monitor:.2} s | {ratio:.1} | {memory:.0} MB | {later:.0} MB |"
        );
    }
}
