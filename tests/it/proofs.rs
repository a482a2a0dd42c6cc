//! Checked proofs, the choice of techniques, and what `--stats` says of PRUNE.

use secateur::{Certificate, Options, Sort, Specification, Technique, Verdict};
use serde_json::{Value, json};

use crate::support::secateur;

fn stats(arguments: &[&str]) -> Value {
    secateur(&[&["solve", "--stats", "-o", "json"], arguments].concat()).json()["stats"].clone()
}

#[test]
fn a_fact_of_one_branch_does_not_refute_another() {
    let solved = secateur(&["solve", "-d", "Int", "-f", "(p(0) | p(1)) & X !p(0)"]);
    assert_eq!((solved.verdict(), solved.stderr.as_str()), (("SAT", 0), ""));
    let asked = secateur(&["valid", "-d", "Int", "-f", "(p(0) | p(1)) -> wX p(0)"]);
    assert_eq!((asked.verdict(), asked.stderr.as_str()), (("INVALID", 0), ""));
}

#[test]
fn valid_is_checked_too() {
    let report = secateur(&["valid", "-o", "json", "-f", "G a -> F a"]).json();
    assert_eq!(report, json!({"result": "VALID", "checked": true}));
}

#[test]
fn the_technique_that_is_asked_for_answers() {
    let unsat = "x : Int; x = 0 & G(x < 9 & wnext(x) = x + 2) & F(x = -1)";
    let sat = "x : Int; x = 0 & G(wnext(x) = x + 2) & F(x = 800)";
    for (name, alias, formula) in [
        ("tableau", "Tableau", unsat),
        ("unrolling", "bmc", unsat),
        ("forward lemmas", "forward-lemmas", unsat),
        ("backward lemmas", "backward-pdr", unsat),
        ("generalisation", "widening", unsat),
        ("leaping", "acceleration", sat),
    ] {
        for given in [name, alias] {
            assert_eq!(stats(&["--technique", given, "-f", formula])["technique"], name);
        }
    }
    let two = stats(&["--technique", "leaping", "--technique", "bmc", "-f", "X p"]);
    assert_eq!((&two["technique"], &two["nodes"]), (&json!("unrolling"), &json!(0)));
    secateur(&["solve", "--technique", "guessing", "-f", "p"]).assert_refused("forward lemmas");
}

#[test]
fn a_technique_with_nothing_to_offer_says_so() {
    let run = secateur(&["solve", "--technique", "leaping", "-o", "json", "-f", "p"]);
    let report = run.json();
    assert_eq!((&report["reason"], &report["decidable"]), (&json!("technique"), &json!(false)));
    assert_eq!(run.status, 3);
}

#[test]
fn each_prune_is_counted_by_what_decided_it() {
    let counts = |formula: &str| {
        let stats = stats(&["--technique", "tableau", "-d", "Real", "-f", formula]);
        ["lookup", "entailment", "union"].map(|by| stats[format!("prunes_by_{by}")] != 0)
    };
    assert_eq!(counts("x = 0 & G(wnext(x) = x) & F(x < 0)"), [true, false, false]);
    assert_eq!(counts("x >= 0 & G(wnext(x) = x + 1) & F(x < 0)"), [false, true, false]);
    // The successor of each half is all of [0, 2].
    let halves = "(0 <= x <= 1 | 1 < x <= 2) & G(0 <= wnext(x) <= 2) & F(x < 0)";
    assert!(counts(halves)[2]);
}

#[test]
fn each_lp_problem_is_counted_by_its_solver() {
    let formula = "x : Real; x >= 0 & G(wnext(x) = x + 1) & F(x < 0)";
    for (route, used, unused) in
        [("exact", "lp_exact", "lp_float"), ("float", "lp_float", "lp_exact")]
    {
        let stats = stats(&["--lp", route, "-f", formula]);
        assert!(stats[used] != 0 && stats[unused] == 0, "{stats}");
    }
}

#[test]
fn dense_histories_go_to_floating_point_by_default() {
    let stats = stats(&["examples/feed-mill.ltlf"]);
    assert!(stats["lp_float"].as_u64().unwrap() > 0, "{stats}");
}

#[test]
fn a_certificate_is_the_proof_that_was_checked() {
    let text = "x = 0 & G(x < 4 & wnext(x) = x + 1) & F(x = 9)";
    let specification = Specification::parse(text, Some(Sort::Int)).unwrap();
    for (technique, sign) in [(Technique::Tableau, "invariant"), (Technique::Bmc, "No run takes")] {
        let mut options = Options::default();
        options.techniques = vec![technique];
        let outcome = specification.solve(&options).unwrap();
        assert!(outcome.is_checked());
        // No search with this technique would succeed.
        options.techniques = vec![Technique::Acceleration];
        let certificate = outcome.refutation.unwrap().certificate(&options).unwrap();
        assert!(matches!(certificate, Certificate::Script(script) if script.contains(sign)));
    }
}

#[test]
fn the_depth_is_that_of_the_latest_call() {
    let options = Options::default();
    let depth = |text| {
        Specification::parse(text, None).unwrap().solve(&options).unwrap();
        options.monitor.depth()
    };
    assert_eq!([depth("X X X X X p"), depth("X p")], [5, 1]);
}

#[test]
fn the_hosts_own_memory_does_not_count() {
    let held = std::hint::black_box(vec![1_u8; 600 << 20]);
    let mut options = Options::default();
    options.memory = Some(500);
    options.techniques = vec![Technique::Tableau];
    let text = "x : Int; x = 0 & G(wnext(x) = x + 1) & F(x = 3000)";
    let outcome = Specification::parse(text, None).unwrap().solve(&options).unwrap();
    assert!(matches!(outcome.verdict, Verdict::Sat(_)), "{outcome:?}");
    drop(held);
}
