//! `secateur analyse`: its reports, its limits, and the cases at the edge of each definition.

mod planted;

use std::fs;

use secateur::{Options, Reason, Specification};
use serde_json::{Value, json};

use crate::support::{Folder, Run, secateur};

fn analyse(text: &str, flags: &[&str]) -> Run {
    secateur(&[&["analyse", "-d", "Int", "-f", text], flags].concat())
}

fn component(text: &str, flags: &[&str]) -> Value {
    analyse(text, &[flags, &["-o", "json"]].concat()).json()["components"][0].take()
}

/// Each entry's kind, subjects, value, length and reasons, in one line.
fn lines(entries: &Value) -> Vec<String> {
    let line = |entry: &Value| {
        let keys = ["kind", "subject", "other", "value", "length", "because"];
        let words: Vec<_> =
            keys.iter().filter_map(|key| entry.get(key)).map(Value::to_string).collect();
        words.join(" ").replace('"', "")
    };
    entries.as_array().unwrap().iter().map(line).collect()
}

#[track_caller]
fn assert_findings(text: &str, expected: &[&str]) {
    let report = component(text, &[]);
    assert_eq!(lines(&report["findings"]), expected, "{text}");
    assert_eq!(report["undecided"], json!([]), "{text}");
}

#[test]
fn the_json_and_the_exit_status_follow_the_result() {
    let folder = Folder::new();
    let file = folder.file("tank.ltlf", "capped: G(level <= 90); stops: G(level > 95 -> stop)");
    let run = secateur(&["analyze", "-d", "Real", "-o", "json", &file]);
    let findings = json!([
        {"kind": "dead", "subject": "stops", "because": ["capped"]},
        {"kind": "redundant", "subject": "stops", "because": ["capped"]},
    ]);
    let tank = json!({"name": "tank", "requirements": 2, "consistent": true,
        "findings": findings, "undecided": []});
    assert_eq!((run.json(), run.status), (json!({"result": "FINDINGS", "components": [tank]}), 1));
    assert_eq!(analyse("G(a -> F b); G(c -> wX d)", &[]).verdict(), ("CLEAN", 0));
    assert_eq!(analyse("G(a -> F b)", &["-t", "0"]).verdict(), ("UNKNOWN", 3));
    analyse("G(a ->", &[]).assert_refused("expected");
}

#[test]
fn only_tautologies_stand_beside_a_conflict() {
    let text = "on: G p; idle: G(q -> q); dead: G(!p -> r); off: F !p";
    assert_findings(text, &["conflict [on,off]", "tautology idle []"]);
    assert_eq!(component(text, &[])["consistent"], false);
}

#[test]
fn assumptions_count_and_are_never_blamed() {
    let range = "n : Int in [0, 5];";
    assert_findings(&format!("{range} high: F(n > 7)"), &["conflict [high]"]);
    assert_findings(
        &format!("{range} rule: G(n > 7 -> p)"),
        &["tautology rule []", "dead rule []"],
    );
    assert_findings(&format!("{range} assume G(wnext(n) > n); F p"), &["longest 6 []"]);
    let run = analyse("assume G p; assume F !p; rule: F q", &[]);
    assert!(run.stdout.contains("the assumptions contradict each other"), "{run:?}");
    assert!(!run.stdout.contains("tautology"), "{run:?}");
}

#[test]
fn a_clash_needs_live_triggers_that_the_assumptions_allow_together() {
    let rules = "up: G(a -> x > 0); down: G(b -> x < 0);";
    assert_findings(rules, &["clash up down [up,down]"]);
    assert_findings(&format!("{rules} assume G !(a & b)"), &[]);
    assert_findings(&format!("{rules} never: G !a"), &["dead up [never]", "redundant up [never]"]);
    assert_findings("up: G(y > 1 -> x > 0); down: G((y + z < 0 & z > 0) -> x < 0)", &[]);
    assert_findings(
        "up: G(y >= 1 -> x > 0); down: G(y <= 1 -> x < 0)",
        &["clash up down [up,down]"],
    );
    // They may meet at the last instant, or only late.
    assert_findings("up: G(a -> wX(x > 0)); down: G(b -> wX(x < 0))", &[]);
    assert_findings("a: G(p -> Y Y Y Y u); b: G(q -> v); c: G(r -> w); d: G(s -> t)", &[]);
}

#[test]
fn a_clash_shows_a_trace_on_which_both_triggers_occur() {
    let report = component("up: G(Y a -> x > 0); down: G(b -> x < 0); F other", &[]);
    let clash = &report["findings"][0];
    let (states, at) = (&clash["trace"]["states"], clash["instant"].as_u64().unwrap() as usize);
    assert_eq!((&states[at - 1]["a"], &states[at]["b"]), (&json!("true"), &json!("true")));
    assert_eq!(states[at].get("other"), None);
}

#[test]
fn a_limit_on_the_length_is_exact_near_and_far() {
    for last in [0, 2, 3, 62, 63, 64, 70, 700] {
        let text = format!("F p; counts: n = 0 & G(wnext(n) = n + 1); caps: G(n <= {last})");
        assert_findings(&text, &[&format!("longest {} [counts,caps]", last + 1)]);
    }
    assert_findings("F p; ends: F[0,150] wX False", &["longest 151 [ends]"]);
    // Odd lengths for one, and even or short ones for the other.
    let flips = |name: &str| format!("{name} & G({name} -> wX !{name}) & G(!{name} -> wX {name})");
    let (odd, even) = (flips("a"), flips("b"));
    let text =
        format!("odd: {odd} & F(a & wX False); even: {even} & (F[5,5] True -> F(!b & wX False))");
    assert_findings(&text, &["longest 5 [odd,even]"]);
    assert_findings("n = 0 & G(wnext(n) = n + 1); F p", &[]);
}

#[test]
fn many_requirements_hide_no_finding() {
    let rule = |i: usize| format!("r{i}: G((a{i} & m = {}) -> wX a{});\n", i % 3, i + 1);
    let rules: String = (0..150).map(rule).collect();
    let text =
        format!("{rules} p: G(a7 -> z); q: G(a140 -> !z); s: G((m = 1 & a70 & u) -> wX a71)");
    assert_findings(&text, &["clash p q [p,q]", "redundant s [r70]"]);
}

const EASY: &str = "capped: G(level <= 90); stops: G(level > 95 -> stop); opens: G(ask -> F open);";
const EASY_FINDINGS: [&str; 2] = ["dead stops [capped]", "redundant stops [capped]"];

#[test]
fn a_nonlinear_requirement_leaves_only_its_own_questions_undecided() {
    let text = format!("root: G(go -> (x * x = 2 * y * y & y > 0)); {EASY}");
    let report = component(&text, &["-t", "2"]);
    assert_eq!(lines(&report["findings"]), EASY_FINDINGS);
    assert_eq!(lines(&report["undecided"]), ["dead root", "clash root"]);
    assert_eq!(
        (&report["consistent"], &report["undecided"][0]["reason"]),
        (&json!(true), &json!("nonlinear"))
    );
}

#[test]
fn an_endless_requirement_is_set_aside() {
    // No triangular number is 10^30, but no linear invariant shows it.
    let sums = "sums: n = 0 & s = 0 & G(wnext(n) = n + 1 & wnext(s) = s + n) & F(s = 1e30);";
    let report = component(&format!("{sums} {EASY} linked: G(n = 5 -> beep)"), &["-t", "2"]);
    assert_eq!(lines(&report["findings"]), EASY_FINDINGS);
    assert_eq!((&report["consistent"], &report["set_aside"]), (&Value::Null, &json!(["sums"])));
    let undecided = ["conflict", "longest", "dead linked", "clash linked", "redundant linked"];
    assert_eq!(lines(&report["undecided"]), undecided);
}

#[test]
fn a_cancelled_analysis_claims_nothing() {
    let options = Options::default();
    options.monitor.cancel();
    let report = Specification::parse("G(a -> b); G !a", None).unwrap().analyse(&options).unwrap();
    assert!(report.consistent.is_none() && report.findings.is_empty());
    assert_eq!(report.undecided.len(), 7);
    assert!(report.undecided.iter().all(|question| question.reason == Reason::Cancelled));
}

#[test]
fn the_monitor_counts_the_questions() {
    let options = Options::default();
    Specification::parse("G(a -> b); G(c -> d)", None).unwrap().analyse(&options).unwrap();
    assert_eq!(options.monitor.questions(), Some((10, 10)));
}

#[test]
fn the_text_leads_with_what_explains_the_rest_and_warns_about_redundancy() {
    let text = analyse("one: G p; two: G p; late: G(Y Y q -> r); short: wX wX False", &[]).stdout;
    let heads: Vec<_> = text.lines().filter_map(|line| line.split_once(": ")).collect();
    let heads: Vec<_> =
        heads.iter().map(|head| head.0).filter(|head| !head.starts_with(' ')).collect();
    let redundant = "redundant";
    assert_eq!(
        heads,
        ["<formula>", "longest", "dead", redundant, redundant, redundant, "note", "note"]
    );
    assert!(text.contains("may not be removable together"), "{text}");
}

#[test]
fn each_component_of_an_export_is_analysed_and_quoted_in_its_own_words() {
    let requirement = |id: &str, component: &str, formula: &str| {
        json!({"reqid": id, "fulltext": format!("The {component} shall obey {id}"),
            "semantics": {"component_name": component, "ftExpanded": formula}})
    };
    let export = json!([
        requirement("A", "door", "(LAST V shut)"),
        requirement("B", "door", "(! shut)"),
        requirement("C", "lamp", "(LAST V (dark -> lit))"),
    ]);
    let folder = Folder::new();
    let file = folder.file("house.json", export.to_string());
    let text = secateur(&["analyse", &file]).stdout;
    for part in ["door: 2 requirements, inconsistent", "B: The door shall obey B", "lamp: 1 req"] {
        assert!(text.contains(part), "{text}");
    }
    let run = secateur(&["analyse", &file, "--component", "lamp"]);
    assert_eq!(run.stdout, "CLEAN\nlamp: 1 requirement, consistent, no findings\n");
}

#[test]
fn names_stay_text_and_the_page_never_replaces_the_input() {
    let folder = Folder::new();
    let text = "{</script>\u{1b}[2J}: G p; twin: G p";
    let (input, page) = (folder.file("rules.ltlf", text), folder.path("page.html"));
    let run = secateur(&["analyse", &input, "--html", &page]);
    assert!(run.status == 1 && !run.stdout.contains('\u{1b}'), "{run:?}");
    assert_eq!(fs::read_to_string(page).unwrap().matches("</script>").count(), 2);
    secateur(&["analyse", &input, "--html", &input]).assert_refused("it is an input");
    assert_eq!(fs::read_to_string(input).unwrap(), text);
}
