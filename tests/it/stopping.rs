//! A search without end is stopped from outside: by `-t`, `--memory`, Ctrl-C or a closed pipe.

use std::io::{BufRead, BufReader};

use crate::support::{Run, command, secateur};

/// No triangular number is 10^30, but no linear invariant shows it.
const ENDLESS: &str =
    "n, s : Int; n = 0 & s = 0 & G(wnext(n) = n + 1 & wnext(s) = s + n) & F(s = 1e30)";

#[test]
fn a_timeout_gives_unknown_and_no_progress_in_a_pipe() {
    let run = secateur(&["solve", "-t", "1.2", "-o", "json", "-f", ENDLESS]);
    assert_eq!((run.status, run.stderr.as_str()), (3, ""));
    assert_eq!(run.json()["reason"], "timeout");
}

#[test]
fn each_of_several_inputs_has_its_own_time() {
    let run = secateur(&["solve", "-t", "1", "-f", ENDLESS, "-f", "p"]);
    let expected = "<formula 1>: UNKNOWN (timeout)\n<formula 2>: SAT\n";
    assert_eq!((run.stdout.as_str(), run.status), (expected, 3));
}

#[test]
fn a_timeout_covers_input_that_never_comes() {
    let mut child = command(&["solve", "-t", "0.1", "-"]).spawn().unwrap();
    let _kept_open = child.stdin.take();
    assert_eq!(Run::from(child.wait_with_output().unwrap()).verdict(), ("UNKNOWN", 3));
}

#[test]
fn the_memory_limit_gives_unknown() {
    let growing = format!("{ENDLESS}; x : Int; x = 1 & G(wnext(x) = 1e5000 * x + n) & F(x = s)");
    let run = secateur(&["solve", "--memory", "20", "-o", "json", "-f", &growing]);
    assert_eq!((&run.json()["reason"], run.status), (&"memory".into(), 3));
}

#[cfg(unix)]
#[test]
fn an_interrupt_gives_unknown_with_the_depth_and_skips_later_inputs() {
    let arguments = ["solve", "-o", "json", "-t", "60", "-f", "p", "-f", ENDLESS, "-f", "q"];
    let mut child = command(&arguments).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    // The first answer shows that the handler is in place.
    assert!(lines.next().unwrap().contains("\"SAT\""));
    std::thread::sleep(std::time::Duration::from_millis(500));
    let kill = format!("kill -INT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    let report: serde_json::Value = serde_json::from_str(&lines.next().unwrap()).unwrap();
    assert!(report["reason"] == "interrupted" && report["depth"].is_u64(), "{report}");
    assert_eq!((lines.next(), child.wait().unwrap().code()), (None, Some(3)));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let runs: [&[&str]; 7] = [
        &["solve", "-m", "-f", "X p"],
        &["solve", "-m", "-o", "json", "-f", "X p"],
        &["solve", "-m", "-o", "csv", "-f", "X p"],
        &["solve", "-f", "p", "-f", ENDLESS, "-t", "60"],
        &["classify", "-f", "p"],
        &["completions", "bash"],
        &["--help"],
    ];
    for arguments in runs {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = Run::from(command(arguments).stdout(writer).output().unwrap());
        assert_eq!((run.status, run.stderr.as_str()), (0, ""), "{arguments:?}");
    }
}

#[cfg(unix)]
#[test]
fn an_input_that_exhausts_memory_leaves_the_next_its_own() {
    let folder = crate::support::Folder::new();
    let (huge, bad) =
        (folder.file("huge", "p & ".repeat(5_000_000) + "p"), folder.file("bad", "("));
    let fair = "x : Int; x = 0 & G(wnext(x) = x + 1) & F(x = 2000)";
    let run = secateur(&["solve", "--memory", "150", &bad, &huge, "-f", fair, "-f", "False"]);
    let results: Vec<_> = run.stdout.lines().filter_map(|line| line.split_once(": ")).collect();
    assert_eq!(results.len(), 4, "{run:?}");
    assert_eq!([1, 2, 3].map(|at| results[at].1), ["UNKNOWN (memory)", "SAT", "UNSAT"]);
    assert_eq!(run.status, 2);
}

#[cfg(target_os = "linux")]
#[test]
fn a_short_address_space_changes_no_answer() {
    let confined = |arguments: &[&str]| {
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", "ulimit -v 200000 && exec \"$@\"", "sh", env!("CARGO_BIN_EXE_secateur")]);
        Run::from(shell.args(arguments).output().unwrap())
    };
    let beyond_the_head_start = "x : Int; x = 0 & G(x < wnext(x) <= x + 2) & F(x = 60)";
    for formula in ["a & X b", "G a & F !a", beyond_the_head_start] {
        let arguments = ["solve", "-m", "-c", "-f", formula];
        let (run, free) = (confined(&arguments), secateur(&arguments));
        assert_eq!((run.status, run.stdout, run.stderr), (0, free.stdout, free.stderr));
    }
    // The stack is smaller, and so is the limit on nesting.
    confined(&["solve", "-f", &format!("{}p", "X ".repeat(40_000))]).assert_refused("nest");
}

/// With a pipe, a later input cannot be read a second time, nor by a second process.
#[cfg(unix)]
#[test]
fn an_input_after_a_long_one_is_read_once() {
    let arguments = ["solve", "-t", "0.5", "-f", ENDLESS, "-", "-f", ENDLESS, "-f", "False"];
    let run = crate::support::secateur_with_input(&arguments, b"p");
    let results: Vec<_> = run.stdout.lines().filter_map(|line| line.split(": ").nth(1)).collect();
    assert_eq!(results, ["UNKNOWN (timeout)", "SAT", "UNKNOWN (timeout)", "UNSAT"]);
}
