//! Cores, the hint about `next` under `G`, and the certificate's file. None of these needs a solver.

use std::fs;
use std::path::Path;

use secateur::{Certificate, Options, Question, Reason, Sort, Specification, Verdict};
use serde_json::json;

use crate::formulas::Formulas;
use crate::support::{Folder, Run, secateur};

fn solve(text: &str, flags: &[&str]) -> Run {
    secateur(&[&["solve", "-d", "Int", "-f", text], flags].concat())
}

const TANK: &str = "\
empty: level = 0;
slow: G(wnext(level) <=
\tlevel);
F alarm;
F(level > 3)";

#[test]
fn a_core_shows_each_requirement_by_name_or_line_with_its_text() {
    let run = solve(TANK, &["-c"]);
    let expected = "UNSAT\nThese 3 requirements conflict, and each is needed for that:\n  \
        empty: level = 0\n  slow: G(wnext(level) <=\n     level)\n  line 5: F(level > 3)\n";
    assert_eq!((run.stdout.as_str(), run.stderr.as_str(), run.status), (expected, "", 0));
    let expected = json!({
        "result": "UNSAT",
        "checked": true,
        "core": ["empty", "slow", "line 5"],
        "core_text": ["level = 0", "G(wnext(level) <=\n\tlevel)", "F(level > 3)"],
        "core_minimal": true,
    });
    assert_eq!(solve(TANK, &["--unsat-core", "-o", "json"]).json(), expected);
}

#[test]
fn the_conjuncts_of_a_single_formula_are_its_requirements() {
    let json = solve("G a & F b & F !a", &["-c", "-o", "json"]).json();
    assert_eq!(json["core"], json!(["line 1, column 1", "line 1, column 13"]));
    assert_eq!(solve("F a; G(x < x)", &["-c"]).stdout.lines().count(), 3);
}

#[test]
fn there_is_a_core_only_after_unsat_and_only_if_asked() {
    assert_eq!(solve("a; b", &["-c", "-o", "json"]).json(), json!({"result": "SAT"}));
    assert_eq!(solve("a; !a", &["-o", "json"]).json(), json!({"result": "UNSAT", "checked": true}));
}

#[test]
fn a_core_cannot_steer_the_terminal() {
    let run = solve("{a\u{1b}[2J}: {b\u{1b}[2J}; !{b\u{1b}[2J}", &["-c"]);
    assert!(run.stdout.contains("a\\u{1b}[2J") && !run.stdout.contains('\u{1b}'), "{run:?}");
}

#[test]
fn a_limit_leaves_a_core_that_says_it_may_not_be_minimal() {
    let text = "spare: F q; root: x * x = 2 * y * y & y > 0; low: y < 0";
    let json = solve(text, &["-c", "-o", "json"]).json();
    assert_eq!(json["core"], json!(["root", "low"]));
    assert_eq!((&json["core_minimal"], &json["core_limit"]), (&json!(false), &json!("nonlinear")));
    let run = solve(text, &["-c"]);
    assert!(run.status == 0 && run.stdout.contains("may not be minimal (nonlinear)"), "{run:?}");
}

#[test]
fn an_endless_question_costs_only_minimality() {
    // No triangular number is 10^30, but no linear invariant shows it.
    let text = "sums: n = 0 & s = 0 & G(wnext(n) = n + 1 & wnext(s) = s + n) & F(s = 1e30);
        spare: F q; small: G(s < 5)";
    let json = solve(text, &["-c", "-k", "5", "-o", "json"]).json();
    assert_eq!((&json["core"], &json["core_limit"]), (&json!(["sums", "small"]), &json!("bound")));
    let run = solve(text, &["-c", "-t", "1"]);
    assert_eq!(run.verdict(), ("UNSAT", 0));
    for part in ["may not be minimal (timeout)", "  sums: ", "  small: "] {
        assert!(run.stdout.contains(part), "{run:?}");
    }
}

#[test]
fn a_cancelled_search_gives_every_requirement_and_no_certificate() {
    let options = Options::default();
    let outcome = Specification::parse("a; b; !a", None).unwrap().solve(&options).unwrap();
    let refutation = outcome.refutation.unwrap();
    options.monitor.cancel();
    let core = refutation.core(&options).unwrap();
    assert_eq!((core.members.len(), core.limit), (3, Some(Reason::Cancelled)));
    assert_eq!(
        refutation.certificate(&options).unwrap(),
        Certificate::Unfinished(Reason::Cancelled)
    );
}

#[test]
fn a_core_keeps_the_symbols_as_the_verdict_had_them() {
    let text = "a: p(0); b: X !p(0); c: G p(1); d: F !p(1)";
    let json = solve(text, &["-c", "-o", "json", "--flexible-symbols"]).json();
    assert_eq!(json["core"], json!(["c", "d"]));
    assert_eq!(
        solve("a: p(0); F q; b: X !p(0)", &["-c", "-o", "json"]).json()["core"],
        json!(["a", "b"])
    );
}

#[test]
fn a_small_core_is_found_among_many_requirements_and_a_large_one_is_kept_whole() {
    let spare = |count| (0..count).map(|i| format!("G(a{i} -> F b{i});")).collect::<String>();
    let text = format!("{} one: G c; {} two: F !c", spare(300), spare(200));
    assert_eq!(solve(&text, &["-c", "-o", "json"]).json()["core"], json!(["one", "two"]));
    let chain: String = (0..40).map(|i| format!("G(p{i} -> p{});", i + 1)).collect();
    let json = solve(&format!("{chain} F p0; G !p40"), &["-c", "-o", "json"]).json();
    assert_eq!(json["core"].as_array().unwrap().len(), 42);
}

#[test]
fn random_cores_conflict_and_need_every_member() {
    let mut options = Options::default();
    options.bound = Some(8);
    let mut minimal = 0;
    for seed in 0..40 {
        let mut formulas = Formulas::new(seed);
        let domain = Some(if formulas.domain == "Int" { Sort::Int } else { Sort::Real });
        let solve = |parts: &[String]| {
            let text = format!("True; {}", parts.join("; "));
            Specification::parse(&text, domain).unwrap().solve(&options).unwrap()
        };
        let parts: Vec<_> = (0..8).map(|_| format!("wX {}", formulas.formula(2))).collect();
        let Some(refutation) = solve(&[&parts[..], &["X True".into()]].concat()).refutation else {
            continue;
        };
        let core = refutation.core(&options).unwrap();
        let texts: Vec<_> = core.members.iter().map(|member| member.text.clone()).collect();
        assert!(!matches!(solve(&texts).verdict, Verdict::Sat(_)), "{texts:?}");
        for at in (0..texts.len()).filter(|_| core.is_minimal()) {
            let rest = [&texts[..at], &texts[at + 1..]].concat();
            assert!(matches!(solve(&rest).verdict, Verdict::Sat(_)), "{at} of {texts:?}");
        }
        minimal += usize::from(core.is_minimal());
    }
    assert!(minimal >= 10, "{minimal}");
}

#[test]
fn the_hint_names_the_place_and_its_remedy_works() {
    for (text, column, weak) in [
        ("G(next(x) > x)", 3, "wnext"),
        ("x = 0 & G(next(x) = x + 1) & F(x = 50)", 11, "wnext"),
        ("G X p", 3, "wX"),
        ("F G X p", 5, "wX"),
        ("p & G(p -> X p)", 12, "wX"),
        ("G(X a -> b) & G !b & G(c -> X d) & G X e", 38, "wX"),
        ("G(X p <-> q) & G q", 3, "wX"),
        ("x = 0 & G(x >= 0 -> next(x) = x + 1) & F(x = 3)", 21, "wnext"),
        ("p : Bool; G(next(p))", 13, "wnext"),
        ("p : Bool; !p & G(next(p) = p)", 18, "wnext"),
        ("G(exists u : Int . next(x) = 2 * u)", 20, "wnext"),
    ] {
        let run = solve(text, &[]);
        assert_eq!((run.stdout.as_str(), run.status), ("UNSAT\n", 0));
        let place = format!("<formula>:1:{column}\n");
        let remedy = format!("write `{weak}`, which holds there; ");
        for part in ["UNSAT only because traces end", &place, &remedy] {
            assert!(run.stderr.contains(part), "{text}: {run:?}");
        }
        let cured = format!("{}w{}", &text[..column - 1], &text[column - 1..]);
        assert_eq!(solve(&cured, &[]).verdict(), ("SAT", 0), "{cured}");
    }
}

#[test]
fn the_hint_lists_every_place_that_must_change_and_stays_out_of_the_json() {
    let run = solve("G(0 < next(x) < next(y));\nG X p", &["-o", "json"]);
    assert_eq!(run.json(), json!({"result": "UNSAT", "checked": true}));
    assert!(run.stderr.contains("and `wnext` at 1:17, and `wX` at 2:3;"), "{run:?}");
}

#[test]
fn there_is_no_hint_where_the_end_of_the_trace_is_not_to_blame() {
    for text in [
        "x = 0 & G(next(x) > x) & F(x < 0)",
        "G X p & q & !q",
        "G(wnext(x) > x) & x > 0 & F(x < 0)",
        "X p & wX !p",
        "G(a -> X b) & F a & G !b",
        "a & G(a -> X b) & G(b -> X c) & G !c",
        "G(p -> X q) & F p",
        &(0..20)
            .fold("p0 & G !p20".to_owned(), |all, i| format!("{all} & G(p{i} -> X p{})", i + 1)),
    ] {
        assert_eq!(solve(text, &[]).stderr, "", "{text}");
        assert_eq!(solve(text, &["-c"]).stderr, "", "{text}");
    }
}

#[test]
fn a_certain_slip_is_reported_with_no_promise_if_the_rest_is_undecided() {
    for rules in [
        "G(next(z) > z)",
        "G(next(z) > z | X p)",
        "G(m = 1 -> next(z) > z) & G(m = 2 -> next(z) < z) & G(1 <= m <= 2)",
    ] {
        let run = solve(&format!("{rules} & x * x = 2 * y * y & y > 0"), &[]);
        assert!(run.stderr.contains("UNSAT because traces end"), "{run:?}");
        assert!(run.stderr.contains("may have other conflicts"), "{run:?}");
    }
}

#[test]
fn a_slip_is_found_among_many_requirements() {
    let rules: String = (0..500).map(|i| format!("G(a{i} -> X(x > {i}));\n")).collect();
    let run = solve(&format!("{rules}G(next(t) > t)"), &[]);
    assert!(run.stderr.contains("<formula>:501:3\n"), "{run:?}");
    assert!(run.stderr.contains("write `wnext`, which holds there; "), "{run:?}");
}

#[test]
fn every_command_writes_a_certificate_with_four_definitions_and_three_questions() {
    let folder = Folder::new();
    for (arguments, verdict) in [
        (&["solve", "-f", TANK][..], "UNSAT"),
        (&["valid", "-f", "G(x > 0) -> G(x >= 1)"], "VALID"),
        (&["entails", "-f", "G a", "-f", "F a"], "VALID"),
        (&["equiv", "-f", "a W b", "-f", "(a U b) | G a"], "VALID"),
    ] {
        let path = folder.path(arguments[0]);
        let run = secateur(&[arguments, &["-d", "Int", "--certificate", &path]].concat());
        assert_eq!((run.verdict(), run.stderr.as_str()), ((verdict, 0), ""));
        let script = fs::read_to_string(path).unwrap();
        for name in ["init", "step", "stop", "invariant"] {
            assert_eq!(script.matches(&format!("\n(define-fun {name} ")).count(), 1, "{script}");
        }
        assert_eq!(script.matches("(check-sat)").count(), 3);
    }
    let script = fs::read_to_string(folder.path("solve")).unwrap();
    assert!(script.contains("from <formula>:5:1: F(level > 3)"), "{script}");
}

#[test]
fn the_library_gives_the_same_certificate_whatever_the_threads() {
    let question =
        Question::entails(TANK.replace("> 3", "< 0").as_str(), "G(level < 9)", Some(Sort::Real));
    let (question, mut options) = (question.unwrap(), Options::default());
    let [one, four] = [1, 4].map(|threads| {
        options.threads = threads;
        question.decide(&options).unwrap().refutation.unwrap().certificate(&options).unwrap()
    });
    assert!(matches!(one, Certificate::Script(_)));
    assert_eq!(one, four);
}

#[test]
fn without_unsat_the_file_is_left_alone_and_the_reason_given() {
    let folder = Folder::new();
    let path = folder.file("proof.smt2", "old");
    let run = solve("F p", &["--certificate", &path, "-o", "json"]);
    assert_eq!((run.json(), run.status), (json!({"result": "SAT", "certificate": false}), 0));
    assert!(run.stderr.contains("no certificate was written: the result is SAT"), "{run:?}");
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    let run = solve("p & !p", &["--certificate", &path, "-o", "json"]);
    assert_eq!(run.json(), json!({"result": "UNSAT", "checked": true, "certificate": true}));
    assert_ne!(fs::read_to_string(&path).unwrap(), "old");
}

#[test]
fn a_certificate_that_has_no_fit_place_is_refused_before_the_search() {
    let folder = Folder::new();
    let (input, proof) = (folder.file("rules.ltlf", "p & !p"), folder.path("proof.smt2"));
    secateur(&["solve", &input, "--certificate", &input]).assert_refused("it is an input");
    secateur(&["entails", "-f", "p", &input, "--certificate", &input]).assert_refused("an input");
    secateur(&["solve", &input, "--certificate", &folder.path("no/proof")])
        .assert_refused("folder");
    secateur(&["solve", &input, &input, "--certificate", &proof]).assert_refused("one input");
    assert_eq!(fs::read_to_string(input).unwrap(), "p & !p");
    assert!(!Path::new(&proof).exists());
}

#[test]
fn a_core_never_holds_an_assumption() {
    let core = |text| solve(text, &["-c", "-o", "json"]).json()["core"].take();
    assert_eq!(core("n : Int in [0, 5]; spare: F q; high: F(n > 7)"), json!(["high"]));
    assert_eq!(core("assume G p; assume F !p; spare: F q"), json!([]));
    assert!(solve("assume False; F q", &["-c"]).stdout.contains("The assumptions cannot be met"));
}

#[test]
fn the_hint_finds_a_slip_in_an_assumption_a_definition_or_a_shifted_term() {
    for (text, column) in [
        ("assume G(next(x) > x); F p", 10),
        ("define up = next(x) > x; G up; G(p -> up)", 13),
        ("G(next(x - y) > 0)", 3),
    ] {
        let run = solve(text, &[]);
        assert!(run.stderr.contains(&format!("<formula>:1:{column}\n")), "{run:?}");
        assert!(run.stderr.contains("write `wnext`, which holds there; "), "{run:?}");
    }
}
