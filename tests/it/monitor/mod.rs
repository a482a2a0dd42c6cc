//! `secateur monitor`, and the `Watcher` behind it.

mod random;

use std::io::{BufRead, BufReader, Write};

use secateur::{Options, Specification, Standing, Trace, Value};
use serde_json::json;

use crate::support::{Run, command, secateur, secateur_with_input};

const RISING: &str = "x : Int; rises: G(wnext(x) >= x); hits: F(x = 5)";

fn monitor(text: &str, rows: &str, flags: &[&str]) -> Run {
    secateur_with_input(&[&["monitor", "-f", text], flags].concat(), rows.as_bytes())
}

fn lines(run: &Run) -> Vec<serde_json::Value> {
    run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn verdicts(text: &str, rows: &str) -> Vec<String> {
    let run = monitor(text, rows, &["-o", "json"]);
    lines(&run).iter().map(|line| line["verdict"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_failure_is_reported_when_no_future_can_mend_it() {
    let run = monitor(RISING, "x\n3\n6\n7\n", &[]);
    let expected = "0: false-so-far: waiting on hits\n\
        1: violated: rises and hits can no longer be met together\n\
        2: violated: rises and hits can no longer be met together\n";
    assert_eq!((run.stdout.as_str(), run.status), (expected, 1));
    assert_eq!(verdicts(RISING, "x\n5\n6\n2\n"), ["true-so-far", "true-so-far", "violated"]);
    assert_eq!(verdicts("x : Int; F(x = 5)", "x\n4\n5\n"), ["false-so-far", "satisfied"]);
}

#[test]
fn two_open_rules_may_be_past_meeting_together() {
    let text = "other: G(c -> F d); soon: G(a -> F[0,3] b); quiet: G(c -> G[0,500] !b)";
    let run = monitor(text, "a,b,c,d\n0,0,1,0\n1,0,0,0\n", &["-o", "json"]);
    let expected = json!({"instant": 1, "verdict": "violated", "holds": false, "line": 3,
        "unmet": ["other", "soon"], "because": ["soon", "quiet"]});
    assert_eq!(lines(&run)[1], expected);
}

#[test]
fn assumptions_limit_the_futures_and_are_reported_when_broken() {
    let text = "x : Int; assume slow: G(wnext(x) <= x + 1); soon: F[0,3](x >= 3)";
    assert_eq!(verdicts(text, "x\n0\n0\n"), ["false-so-far", "violated"]);
    let run = monitor(text, "x\n0\n7\n", &["-o", "json"]);
    assert_eq!((&lines(&run)[1]["broken"], run.status), (&json!(["slow"]), 1));
    assert!(monitor(text, "x\n0\n7\n", &[]).stdout.ends_with("; broken assumption: slow\n"));
    // A promise that can still be kept is not broken.
    assert!(!monitor("assume F p; G q", "p,q\n0,1\n", &[]).stdout.contains("broken"));
}

#[test]
fn an_undecided_row_has_a_reason_and_still_says_whether_the_rows_hold() {
    let text = "x, y : Int; G(x > 0 & y > 0) & F(x * x * x + y * y * y = 4 * x * x * y + 1000003)";
    let line = &lines(&monitor(text, "x,y\n1,1\n", &["-o", "json", "--timeout", "0"]))[0];
    assert_eq!((&line["verdict"], &line["holds"]), (&json!("unknown"), &json!(false)));
    assert_eq!(line["reason"], "timeout");
    let run = monitor("x : Real; G(1 / x > 0)", "x\n0\n", &[]);
    assert_eq!(run.verdict(), ("0: unknown (division-by-zero): undefined so far", 3));
}

#[test]
fn options_print_changes_only_and_stop_at_a_final_verdict() {
    let rows = "x\n1\n2\n5\n5\n4\n9\n";
    let instants = |flag| {
        let run = monitor(RISING, rows, &["-o", "json", flag]);
        lines(&run).iter().map(|line| line["instant"].as_u64().unwrap()).collect::<Vec<_>>()
    };
    assert_eq!(instants("--changes"), [0, 2, 4]);
    assert_eq!(instants("--stop"), [0, 1, 2, 3, 4]);
}

#[test]
fn interleaved_cases_are_followed_apart() {
    let run = monitor(RISING, "id,x\nA,1\nB,6\nA,5\nB,6\n", &["--case", "id", "-o", "json"]);
    let gist = |line: &serde_json::Value| json!([line["case"], line["instant"], line["verdict"]]);
    let expected = json!([
        ["A", 0, "false-so-far"],
        ["B", 0, "violated"],
        ["A", 1, "true-so-far"],
        ["B", 1, "violated"]
    ]);
    assert_eq!((lines(&run).iter().map(gist).collect(), run.status), (expected, 1));
}

#[test]
fn a_declare_model_ends_each_case_as_check_does() {
    let [model, log] = ["examples/processes/repairs.decl", "examples/processes/repairs.csv"];
    let [watched, checked] = ["monitor", "check"]
        .map(|command| secateur(&[command, model, "-t", log, "--case", "job", "-o", "json"]));
    assert_eq!(watched.status, checked.status, "{watched:?}");
    let mut last = std::collections::BTreeMap::new();
    for line in lines(&watched) {
        assert_ne!(line["verdict"], "unknown", "{line}");
        last.insert(line["case"].to_string(), line);
    }
    for each in checked.json()["requirements"].as_array().unwrap() {
        let is_unmet = |line: &&serde_json::Value| {
            line["unmet"].as_array().is_some_and(|unmet| unmet.contains(&each["requirement"]))
        };
        assert_eq!(each["violated"], last.values().filter(is_unmet).count(), "{each}");
    }
}

#[test]
fn a_doubtful_cell_earns_the_warning_of_check_once() {
    let rows = "job,activity,time,kind,price,org:resource
R1,Take in,45418.25,city,,
R1,quote,45418.5,,20,Ada
R1,quote,45418.75,,20,Ada
";
    let model = "examples/processes/repairs.decl";
    let run = secateur_with_input(&["monitor", model, "--case", "job"], rows.as_bytes());
    for warning in ["read as seconds", "`quote`, which is not `Quote`"] {
        assert_eq!(run.stderr.matches(warning).count(), 1, "{}", run.stderr);
    }
}

#[test]
fn each_row_is_answered_before_the_next_is_sent() {
    let mut child = command(&["monitor", "-f", RISING]).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap()).lines();
    for (row, verdict) in [("x\n1\n", "0: false-so-far"), ("5\r\n", "1: true-so-far")] {
        input.write_all(row.as_bytes()).unwrap();
        assert!(output.next().unwrap().unwrap().starts_with(verdict));
    }
    // With its reader gone it ends quietly, though its input is still open.
    drop(output);
    input.write_all(b"6\n").unwrap();
    let run = Run::from(child.wait_with_output().unwrap());
    assert_eq!((run.status, run.stderr.as_str()), (0, ""));
}

#[test]
fn a_bad_row_is_refused_after_the_earlier_verdicts() {
    let run = monitor(RISING, "x\n1\n2\nfive\n3\n", &[]);
    assert_eq!((run.stdout.lines().count(), run.status), (2, 2));
    assert!(run.stderr.contains("row 4") && run.stderr.contains("five"), "{run:?}");
    monitor(RISING, "y\n1\n", &[]).assert_refused("`x`");
    secateur(&["monitor", "-"]).assert_refused("standard input");
}

#[test]
fn a_function_keeps_the_table_of_the_first_row() {
    let text = "x : Int; G(wnext(x) >= x) & F(f(x) = 1)";
    assert_eq!(verdicts(text, "x,f()\n1,(4) = 1 | else 0\n5,\n"), ["false-so-far", "violated"]);
    let run = monitor(text, "x,f()\n1,else 0\n5,else 1\n", &[]);
    assert!(run.status == 2 && run.stderr.contains("row 3"), "{run:?}");

    let specification = Specification::parse(text, None).unwrap();
    let trace = Trace::from_values(&specification, [("x", [0])]).unwrap();
    let trace = trace.with_function("f", [(vec![4.into()], 1.into())], 0.into()).unwrap();
    let watcher = specification.watch(&Options::default()).unwrap();
    let mut watcher = watcher.with_functions(&trace).unwrap();
    assert_eq!(watcher.feed([("x", 4)]).unwrap().standing(), Standing::TrueSoFar);
}

#[test]
fn a_refused_state_changes_nothing() {
    let mut watcher =
        Specification::parse(RISING, None).unwrap().watch(&Options::default()).unwrap();
    assert!(watcher.feed([("y", 1)]).is_err());
    assert!(watcher.feed([("x", Value::Bool(true))]).is_err());
    assert_eq!(watcher.feed([("y", 9), ("x", 1)]).unwrap().instant(), 0);
    watcher.end_case("");
    assert!(watcher.judgement("").is_none());
}

#[test]
fn a_long_log_with_frozen_values_outlives_the_collection_of_residuals() {
    let text = "t : Int; assume G(wnext(t) > t); G(ask -> let t0 = t in F(reply & t <= t0 + 5))";
    let mut watcher = Specification::parse(text, None).unwrap().watch(&Options::default()).unwrap();
    let mut feed = |t: i64, ask: bool, reply: bool| {
        let state = [("t", Value::from(t)), ("ask", ask.into()), ("reply", reply.into())];
        watcher.feed(state).unwrap().standing()
    };
    for t in 0..40_000 {
        let expected = if t % 2 == 0 { Standing::FalseSoFar } else { Standing::TrueSoFar };
        assert_eq!(feed(t, t % 2 == 0, t % 2 == 1), expected, "{t}");
    }
    assert_eq!(feed(50_000, true, false), Standing::FalseSoFar);
    assert_eq!(feed(50_005, false, false), Standing::Violated);
}
