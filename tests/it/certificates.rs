//! Z3 confirms certificates, and rejects damaged ones. These tests are opt-in:
//! `cargo test --test it -- --ignored certificates::`, with `z3` on the path.

use std::fs;
use std::process::Command;

use crate::formulas::Formulas;
use crate::support::{Folder, secateur};

const CONFIRMED: [&str; 3] = ["unsat"; 3];

/// Z3's answers, with any errors among them.
fn z3(script: &str) -> Vec<String> {
    let folder = Folder::new();
    let output = Command::new("z3").args(["-T:120", &folder.file("script.smt2", script)]).output();
    let output = output.expect("these tests need `z3`: pip install z3-solver");
    String::from_utf8(output.stdout).unwrap().lines().map(str::to_owned).collect()
}

/// The certificate that a command writes, if it writes one.
fn certificate(arguments: &[&str]) -> Option<String> {
    let folder = Folder::new();
    let path = folder.path("proof.smt2");
    let run = secateur(&[arguments, &["--certificate", &path]].concat());
    assert!(run.status == 0 || run.status == 3, "{run:?}");
    let script = fs::read_to_string(path).ok();
    assert_eq!(script.is_some(), ["UNSAT", "VALID"].contains(&run.verdict().0), "{run:?}");
    script
}

#[track_caller]
fn confirm(arguments: &[&str]) {
    let script = certificate(arguments).unwrap_or_else(|| panic!("no proof for {arguments:?}"));
    assert_eq!(z3(&script), CONFIRMED, "{arguments:?}\n{script}");
    // In this mode Z3 refuses what only its own dialect allows, and acknowledges the rest.
    let strict = format!("(set-option :smtlib2_compliant true)\n{script}");
    let answers = z3(&strict.replace("\n(check-sat)", ""));
    assert!(answers.iter().all(|answer| answer == "success"), "{answers:?}\n{script}");
}

#[test]
#[ignore = "needs z3"]
fn each_part_of_the_language_is_confirmed() {
    for (domain, text) in [
        ("Int", "False"),
        ("Int", "G F a & F G !a"),
        ("Int", "G(a -> Y b) & F a & H !b & G(b -> Z b)"),
        ("Int", "F[2,4] a & G[0,5] !a"),
        ("Int", "G(next(x) > x)"),
        ("Int", "0 * next(x) = 0 & wX False"),
        ("Int", "x = 0 & G(wprev(x) = x - 1) & F(x < 0)"),
        ("Int", "x = 0 & G(wnext(x) = x + 6) & F(x % 4 = 1 | x ≡_3 2)"),
        ("Int", "x = 0 & G(wnext(x) % 12 = (x + 6) % 12) & F(x % 3 = 1)"),
        ("Int", "x = -7 & (x div -2 != 4 | x % -2 != 1 | x / 2 != -3.5)"),
        ("Int", "0.25 < x < 0.75"),
        ("Int", "G(exists u : Int . x = 2 * u) & F(forall u : Int . x != 2 * u + 4)"),
        ("Int", "F(forall b : Bool . (b | p)) & G !p"),
        ("Real", "x < 0 & y = 1 & ((next(y) > y & next(x) <= x) U x = y)"),
        ("Real", "x = 1e-40 & G(wnext(x) = max(x, abs(y)) & min(x, y) < 9) & F(x <= 0)"),
        ("Real", "F(x > 0 & forall u : Real . (u > 0 -> u >= x))"),
        ("Real", "n : Int; n = 0 & r = 0.5 & G(wnext(n) > n & wnext(r) < r) & F(n < 0 | r > 1)"),
        ("Real", "x = 2 & G(wnext(x) = x) & F(x * y != y + y)"),
        ("Real", "x = 2 & G(wnext(x) = x) & F(y / x > y & y > 0)"),
        ("Int", "G(f(x) > 0) & F(x = y & f(y) < 0)"),
        ("Int", "p(0) & X X !p(0)"),
        ("Int", "0 <= x <= 1 & p(x) & X X(!p(0) & !p(1))"),
        ("Real", "y = f(x) & G(wnext(x) = x & wnext(y) = y) & F(f(x) > y)"),
    ] {
        confirm(&["solve", "-d", domain, "-f", text]);
    }
    confirm(&["solve", "--flexible-symbols", "-f", "G p(x) & F(x = y & !p(y))"]);
    confirm(&["solve", "-k", "3", "-f", "X X a & wX wX !a"]);
    confirm(&["valid", "-d", "Int", "-f", "G(x > 0) -> G(x >= 1)"]);
    confirm(&["entails", "-d", "Real", "-f", "x = 1 & G(wnext(x) > x)", "-f", "G(x > 0)"]);
    confirm(&["equiv", "-f", "a W b", "-f", "(a U b) | G a"]);
}

#[test]
#[ignore = "needs z3"]
fn a_depth_is_confirmed_and_each_of_its_questions_can_fail() {
    let by_depth = ["solve", "--technique", "unrolling", "-d", "Int", "-f"];
    for text in [
        "False",
        "X False",
        "X X a & wX wX !a",
        "G(a -> Y b) & X X a & G !b",
        "x = 0 & G(wprev(x) = x - 1 & x < 5) & F(x = 9)",
        "G(exists u : Int . x = 2 * u) & X(forall u : Int . x != 2 * u)",
        "p(0) & X(!p(0) & a)",
    ] {
        confirm(&[&by_depth[..], &[text]].concat());
    }
    let text = "x = 0 & G(x < 4 & wnext(x) = x + 1) & F(x = 9)";
    let script = certificate(&[&by_depth[..], &[text]].concat()).unwrap();
    assert_eq!(z3(&script.replace("(= now.x 9)", "(= now.x 0)"))[0], "sat");
    assert_eq!(z3(&script.replace("(= now.x 9)", "(= now.x 3)"))[..2], ["unsat", "sat"]);
    assert_eq!(z3(&script.replace("(< now.x 4)", "(< now.x 8)")), ["unsat", "unsat", "sat"]);

    // With the `z < z` gone, only rigid symbols would still have no trace.
    let flexible = ["p(0) & X(!p(0) & X(z < z))", "--flexible-symbols"];
    let script = certificate(&[&by_depth[..], &flexible].concat()).unwrap();
    assert_eq!(z3(&script), CONFIRMED);
    assert!(z3(&script.replace("(< next.z next.z)", "true")).contains(&"sat".into()));
}

#[test]
#[ignore = "needs z3"]
fn names_and_comments_stay_text() {
    let names = ["init", "and", "{a|b\\c}", "{) (check-sat) ;}", "{must.2}", "größe", "{a\u{85}b}"];
    let all = names.map(|name| format!("wX {name}")).join(" & # (assert false)\n");
    let text = format!("{{x\u{b}(exit)}}: {all}; {{now.x}} < {{f|}}(1) < {{now.x}} | X !größe");
    confirm(&["solve", "-d", "Int", "-f", &text]);
    // Names that differ must not meet, or there would be no first state.
    let script = certificate(&["solve", "-f", "{a b} & !{a%20b} & !a_b & G(z != z)"]).unwrap();
    assert_eq!(z3(&redefine(&script, "invariant", "false"))[0], "sat");
}

#[test]
#[ignore = "needs z3"]
fn random_certificates_are_confirmed() {
    let mut confirmed = 0;
    for seed in 0..120 {
        let mut formulas = Formulas::new(seed);
        let [a, b, c] = [2, 2, 3].map(|depth| formulas.formula(depth));
        let text = format!("X G {a}; X F {b}; X {c}");
        if let Some(script) = certificate(&["solve", "-k", "8", "-d", formulas.domain, "-f", &text])
        {
            assert_eq!(z3(&script), CONFIRMED, "{text}");
            confirmed += 1;
        }
    }
    assert!(confirmed >= 20, "{confirmed}");
}

/// `script` with another body for one of its four main definitions.
fn redefine(script: &str, name: &str, body: &str) -> String {
    let start = script.find(&format!("(define-fun {name} ")).unwrap();
    let head = start + script[start..].find(") Bool").unwrap();
    let end = head + script[head..].find("\n\n").unwrap();
    format!("{}) Bool {body}){}", &script[..head], &script[end..])
}

#[test]
#[ignore = "needs z3"]
fn each_question_catches_its_own_damage() {
    let text = "x = 0 & G(wnext(x) = x + 2) & F(x = -6)";
    let script = certificate(&["solve", "-d", "Int", "-f", text]).unwrap();
    assert_eq!(z3(&script), CONFIRMED);
    for (damaged, question) in [
        (redefine(&script, "invariant", "false"), 0),
        (redefine(&script, "init", "true"), 0),
        (script.replace("(= now.x 0)", "(= now.x (- 6))"), 0),
        (redefine(&script, "step", "true"), 1),
        (script.replace("(+ now.x 2)", "(- now.x 2)"), 1),
        (redefine(&script, "invariant", "true"), 2),
        (redefine(&script, "stop", "true"), 2),
    ] {
        let mut expected = CONFIRMED;
        expected[question] = "sat";
        assert_eq!(z3(&damaged), expected, "{damaged}");
    }
}

/// Asks whether the script's system has a run of 1, of 2, … and of `longest` instants.
fn unrolled(script: &str, longest: usize) -> String {
    let system = &script[..script.find("(define-fun invariant").unwrap()];
    let code = system.lines().map(|line| line.split(';').next().unwrap());
    let (shared, own): (Vec<_>, Vec<_>) = code.partition(|line| {
        ["(set-", "(define-fun abs.", "(define-fun min.", "(define-fun max."]
            .iter()
            .any(|start| line.starts_with(start))
    });
    let mut out = shared.join("\n");
    let mut links = Vec::new();
    for instant in 0..longest {
        let mut copy = own.join("\n");
        for prefix in ["now.", "next.", "holds.", "last.", "due.", "init ", "step ", "stop "] {
            for before in [" ", "("] {
                copy = copy
                    .replace(&format!("{before}{prefix}"), &format!("{before}t{instant}.{prefix}"));
            }
        }
        out += &copy;
        let state = own.iter().filter_map(|line| line.strip_prefix("(declare-fun now."));
        for name in state.map(|rest| rest.split(' ').next().unwrap()).filter(|_| instant > 0) {
            let before = instant - 1;
            links.push(format!("t{before}.step (= t{before}.next.{name} t{instant}.now.{name})"));
        }
        let run = format!("(and t0.init {} t{instant}.stop)", links.join(" "));
        out += &format!("(assert {run}) (check-sat) (reset-assertions)\n");
    }
    out
}

/// A certificate would prove nothing if its system had fewer runs than the formula has traces.
#[test]
#[ignore = "needs z3"]
fn the_system_has_runs_of_just_the_lengths_that_traces_have() {
    let mut seen = [0, 0];
    for seed in 0..60 {
        let mut formulas = Formulas::new(seed);
        let [a, b] = [3, 2].map(|depth| formulas.formula(depth));
        let (text, domain) = (format!("{a}; G {b}"), formulas.domain);
        let script = certificate(&[
            "solve",
            "--technique",
            "tableau",
            "-d",
            domain,
            "-f",
            &format!("{text}; z < z"),
        ])
        .unwrap();
        let answers = z3(&unrolled(&script.replace("(< now.z now.z)", "true"), 3));
        assert_eq!(answers.len(), 3, "{answers:?}");
        for (steps, answer) in answers.iter().enumerate() {
            let exact = format!("{text}; {}wX False", "X ".repeat(steps));
            let verdict =
                secateur(&["solve", "-d", domain, "-f", &exact]).verdict().0.to_lowercase();
            assert_eq!(&verdict, answer, "{exact}");
            seen[usize::from(answer == "sat")] += 1;
        }
    }
    assert!(seen.iter().all(|count| *count >= 30), "{seen:?}");
}
