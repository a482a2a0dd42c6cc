//! What scripts rely on: first lines, exit statuses and JSON keys. And what newcomers read: help.

use serde_json::json;

use crate::support::{Folder, secateur, secateur_with_input};

#[test]
fn a_model_in_json_has_every_variable_as_an_exact_string() {
    let formula = "x, idle : Real; 2 * x = -1 & !sold & G(idle = 0) & X(sold & x = 3 & f(x) = 7)";
    let run = secateur(&["solve", "-m", "-k", "1", "-o", "json", "-f", formula]);
    let report = run.json();
    let states = json!([
        {"x": "-1/2", "idle": "0", "sold": "false"},
        {"x": "3", "idle": "0", "sold": "true"},
    ]);
    assert_eq!((&report["result"], run.status), (&json!("SAT"), 0));
    assert_eq!((&report["model"]["size"], &report["model"]["states"]), (&json!(2), &states));
    let table = &report["model"]["functions"]["f"];
    let entry = table["entries"].as_array().unwrap().iter().find(|e| e["args"] == json!(["3"]));
    assert_eq!(entry.map_or(&table["default"], |entry| &entry["value"]), "7");
}

#[test]
fn without_flags_json_has_the_result_alone() {
    for (formula, report) in
        [("F p", json!({"result": "SAT"})), ("p & !p", json!({"result": "UNSAT", "checked": true}))]
    {
        assert_eq!(secateur(&["solve", "-o", "json", "-f", formula]).json(), report);
    }
    let stats = &secateur(&["solve", "--stats", "-o", "json", "-f", "F p"]).json()["stats"];
    for key in ["nodes", "histories", "prunes_by_lookup", "prunes_by_entailment", "seconds"] {
        assert!(stats[key].is_number(), "{key}: {stats}");
    }
}

#[test]
fn unknown_says_why_and_whether_more_would_help() {
    for (formula, reason, culprit, decidable) in [
        ("X X X p", "bound", None, true),
        ("x = 0 & G(wnext(x) = x + 1) & F(x = 9)", "bound", None, false),
        ("x * x = 2 * y * y & y > 0", "nonlinear", Some("x * x"), false),
    ] {
        let run = secateur(&["solve", "-d", "Int", "-k", "2", "-o", "json", "-f", formula]);
        let report = run.json();
        assert_eq!((&report["result"], run.status), (&json!("UNKNOWN"), 3), "{formula}");
        let found = ["reason", "culprit", "decidable"].map(|key| report[key].clone());
        assert_eq!(found, [json!(reason), json!(culprit), json!(decidable)], "{formula}");
    }
}

#[test]
fn check_accepts_every_trace_that_solve_prints() {
    let formulas = [
        "X X True",
        "x : Real; 3 * x = 1 & G(wnext(x) = -1000 * x) & X X True",
        "r : Real; r = 1.234 & n = 1234 & X(n < -1e40 & Y {=a, \"b\"})",
        "{a} & !{A} & X({ a} & !{a;b}) & F {f()}",
        "p(x) & X !p(x) & f(x, y) > f(y, x)",
        "G(exists u : Int . x = 2 * u + 1) & F(x > prev(x))",
    ];
    for formula in formulas {
        for flags in [&["-o", "json"][..], &["-o", "csv"], &["-o", "csv", "--flexible-symbols"]] {
            let solved = secateur(&[&["solve", "-m", "-d", "Int", "-f", formula], flags].concat());
            let arguments = ["check", "-d", "Int", "-f", formula, "-t", "-"];
            let checked = secateur_with_input(&arguments, solved.stdout.as_bytes());
            assert_eq!(checked.verdict(), ("TRUE", 0), "{formula}\n{solved:?}\n{checked:?}");
        }
    }
}

#[test]
fn questions_are_answered_with_a_counterexample() {
    let questions: [(&str, &str, &[&str], &str); 8] = [
        ("valid", "Int", &["G(x > 0) -> G(x >= 1)"], ""),
        ("valid", "Real", &["G(x > 0) -> G(x >= 1)"], "G(x > 0) & F(x < 1)"),
        ("valid", "Int", &["p | !p; X True"], "!X True"),
        ("entails", "Real", &["x = 1; G(wnext(x) > x)", "G(x > 0); F(x = 1)"], ""),
        ("entails", "Real", &["G(x > 0)", "x = 1"], "G(x > 0) & x != 1"),
        ("equiv", "Int", &["a W b", "(a U b) | G a"], ""),
        ("equiv", "Int", &["a U b", "a W b"], "G(a & !b)"),
        ("equiv", "Int", &["next(x) != x", "!(next(x) = x)"], "!X True"),
    ];
    for (command, domain, formulas, counterexample) in questions {
        let mut arguments = vec![command, "-d", domain];
        arguments.extend(formulas.iter().flat_map(|formula| ["-f", formula]));
        let expected = if counterexample.is_empty() { "VALID" } else { "INVALID" };
        assert_eq!(secateur(&arguments).verdict(), (expected, 0), "{formulas:?}");
        if expected == "INVALID" {
            let found = secateur(&[&arguments[..], &["-o", "json"]].concat()).stdout;
            let arguments = ["check", "-d", domain, "-f", counterexample, "-t", "-"];
            assert_eq!(secateur_with_input(&arguments, found.as_bytes()).status, 0, "{found}");
        }
    }
}

#[test]
fn a_file_and_a_formula_are_taken_in_the_order_given() {
    let folder = Folder::new();
    let always = folder.file("always.ltlf", "x : Int; G(x > 0)");
    assert_eq!(secateur(&["entails", &always, "-f", "x > 0"]).verdict(), ("VALID", 0));
    assert_eq!(secateur(&["entails", "-f", "x > 0", &always]).verdict(), ("INVALID", 0));
}

#[test]
fn blacks_command_lines_run() {
    let arguments = ["solve", "--finite", "-s", "-B", "z3", "-d", "integers", "-f", "0 < x < 1"];
    assert_eq!(secateur(&arguments).verdict(), ("UNSAT", 0));
}

#[test]
fn bad_usage_is_refused() {
    let cases: [(&[&str], &str); 9] = [
        (&["solve", "G(p -> F q)"], "`-f`"),
        (&[], "Usage"),
        (&["solve"], "no formula"),
        (&["solve", "-", "-"], "only once"),
        (&["solve", "-f", "p", "-t", "-1"], "number of seconds"),
        (&["solve", "-f", "p", "-d", "Float"], "Int, Real"),
        (&["solve", "-f", "p", "-f", "q", "-o", "csv"], "one input"),
        (&["entails", "-f", "p"], "takes 2 inputs"),
        (&["check", "-f", "p"], "--trace"),
    ];
    for (arguments, cause) in cases {
        secateur(arguments).assert_refused(cause);
    }
}

fn command_names() -> Vec<String> {
    let help = secateur(&["--help"]).stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.map_while(|line| line.split_whitespace().next());
    names.filter(|name| *name != "help").map(str::to_owned).collect()
}

/// Runs each in a shell, in a folder that has the files which they name.
#[cfg(unix)]
#[test]
fn every_command_has_examples_that_run() {
    let folder = Folder::new();
    folder.file("log.csv", "open,closed\n1,0\n0,1\n");
    folder.file("events.csv", "ticket,activity\n7,Open\n");
    folder.file("model.decl", "activity Open\nInit[Open] | |\n");
    let semantics = r#"{"component_name": "pump", "ftExpanded": "(closed -> open)"}"#;
    folder.file("project.json", format!(r#"[{{"reqid": "R1", "semantics": {semantics}}}]"#));
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_secateur"), folder.path("secateur")).unwrap();
    let path = format!("{}:{}", folder.path(""), std::env::var("PATH").unwrap());
    assert!(command_names().len() >= 7);
    for name in command_names() {
        let help = secateur(&[&name, "--help"]).stdout;
        let after = help.lines().skip_while(|line| !line.starts_with("Example"));
        let examples: Vec<_> = after.filter(|line| line.starts_with("  secateur ")).collect();
        assert!(!examples.is_empty(), "{help}");
        for example in examples {
            for file in example.split(' ').filter(|word| word.ends_with(".ltlf")) {
                folder.file(file, "closed -> open");
            }
            let mut shell = std::process::Command::new("bash");
            shell.args(["-c", example]).current_dir(folder.path("")).env("PATH", &path);
            let run = crate::support::Run::from(shell.output().unwrap());
            assert!(run.status == 0 && !run.stderr.contains("warning"), "{example}: {run:?}");
        }
    }
}

#[test]
fn completions_know_every_command() {
    let names = command_names();
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = secateur(&["completions", shell]).stdout;
        assert!(names.iter().all(|name| script.contains(name)), "{shell}");
        assert!(script.contains("flexible-symbols"), "{shell}");
    }
}
