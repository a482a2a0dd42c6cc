//! Nets whose soundness is known by construction, and the commands on the examples.

use secateur::{Options, Reason};

use super::{Transition, pnml, read, report, summary};
use crate::support::{Folder, secateur};

const EXPENSES: &str = "examples/nets/expenses.pnml";

#[track_caller]
fn assert_finds(expected: &str, variables: &[&str], transitions: &[Transition]) {
    let report = report(&pnml(variables, transitions));
    assert_eq!(summary(&report), expected);
    assert_eq!(report.sound, Some(expected.is_empty()));
}

#[test]
fn the_examples_have_the_findings_that_their_comments_state() {
    let sound = secateur(&["analyse", "examples/nets/delivery.pnmlx", "-o", "json"]);
    assert_eq!((sound.status, &sound.json()["components"][0]["sound"]), (0, &true.into()));

    let run = secateur(&["analyse", EXPENSES, "-o", "json"]);
    let net = &run.json()["components"][0];
    assert_eq!((run.status, &net["sound"]), (1, &false.into()));
    let [stuck, dead] = &net["findings"].as_array().unwrap()[..] else { panic!("{net}") };
    assert_eq!(stuck["kind"], "stuck");
    assert_eq!(stuck["trace"]["states"][1]["fired"], "File claim");
    assert_eq!(stuck["trace"]["states"][1]["amount"], "500");
    assert_eq!((&dead["kind"], &dead["subject"]), (&"dead".into(), &"audit".into()));

    let text = secateur(&["analyse", "examples/nets/review.pnmlx"]).stdout;
    for line in ["2. grade: score = 1", "3. reject", "tokens: 1 in second, 1 in decided"] {
        assert!(text.contains(line), "{text}");
    }
}

#[test]
fn properties_speak_of_transitions_places_and_variables() {
    for (property, verdict) in [
        ("G(pay -> amount != 500)", "VALID"),
        ("G({Sign off} -> purpose != {\"gift\"})", "VALID"),
        ("G(start + filed + approved + end = 1)", "VALID"),
        ("G(fired = Pay -> final)", "VALID"),
        ("G !audit", "VALID"),
        ("F pay", "INVALID"),
        ("G(approved = 1 -> amount < 500)", "INVALID"),
    ] {
        let run = secateur(&["entails", EXPENSES, "-f", property]);
        assert_eq!(run.verdict().0, verdict, "{property}: {run:?}");
    }
}

#[test]
fn the_translation_means_what_the_net_does() {
    let folder = Folder::new();
    let translation = folder.file("net.ltlf", secateur(&["translate", EXPENSES]).stdout);
    let model =
        folder.file("run.json", secateur(&["solve", &translation, "-m", "-o", "json"]).stdout);
    assert_eq!(secateur(&["check", EXPENSES, "-t", &model]).status, 0);
}

#[test]
fn a_livelock_is_stuck() {
    let net = [("a", "x' > 0", "i", "p"), ("b", "x' > x", "p", "p"), ("c", "x < 3", "p", "o")];
    assert_finds("stuck", &["Real x"], &net);
}

#[test]
fn the_sort_decides_whether_there_is_room() {
    let net = [("a", "x' >= 0 && x' < 1", "i", "p"), ("b", "y' > x && y' < 1", "p", "o")];
    assert_finds("", &["Real x", "Real y"], &net);
    assert_finds("stuck, dead b", &["Integer x", "Integer y"], &net);
    let halves = [("a", "x' >= 0", "i", "p"), ("b", "2 * y' == x", "p", "o")];
    assert_finds("", &["Real x", "Real y"], &halves);
    assert_finds("stuck", &["Integer x", "Integer y"], &halves);
    let either = [halves[0], halves[1], ("c", "y' + y' == x + 1", "p", "o")];
    assert_finds("", &["Integer x", "Integer y"], &either);
}

#[test]
fn runs_go_on_after_the_final_marking() {
    assert_finds("stuck", &[], &[("a", "", "i", "o"), ("b", "", "o", "p")]);
    assert_finds("", &[], &[("a", "", "i", "o"), ("b", "", "o", "i")]);
}

#[test]
fn bounds_hold_of_what_is_written_and_not_of_the_start() {
    let net =
        [("a", "x == 0 && x' != 7", "i", "p"), ("b", "x >= 5", "p", "o"), ("c", "x > 9", "p", "o")];
    assert_finds("dead c", &["Integer x minValue='5' maxValue='9'"], &net);
    assert_finds("dead c", &["Integer x minValue='4.5' maxValue='9.5'"], &net);
    assert_finds("", &["Integer x minValue='5'"], &net);
}

#[test]
fn there_is_always_another_string() {
    let start = ("a", "s == \"\" && s' != \"\"", "i", "p");
    let known = ("b", "s == \"x\" || s == \"y\"", "p", "o");
    assert_finds("stuck", &["String s"], &[start, known]);
    assert_finds("", &["String s"], &[start, known, ("c", "s != \"x\"", "p", "o")]);
}

#[test]
fn an_endless_counter_is_decided_where_its_bounds_matter_alone() {
    let (start, count) = (("a", "", "i", "p"), ("b", "n' == n + 1", "p", "p"));
    let never = ("d", "n < 0", "p", "o");
    assert_finds("dead d", &["Integer n"], &[start, count, ("c", "n >= 3", "p", "o"), never]);
    assert_finds("stuck", &["Integer n"], &[start, count, ("c", "n <= 3", "p", "o")]);
}

#[test]
fn an_unbounded_net_has_findings() {
    let pump =
        [("a", "", "i", "p"), ("b", "", "p", "p q"), ("c", "", "p", "o"), ("d", "x > 0", "q", "o")];
    assert_finds("stuck, unclean, dead d", &["Real x"], &pump);
}

#[test]
fn what_cannot_be_decided_has_its_reason() {
    let open = |variables, transitions: &[Transition]| {
        let report = report(&pnml(variables, transitions));
        (summary(&report), report.undecided[0].reason)
    };
    // The dead transition settles soundness, so the search gives up early.
    let (start, never) = (("a", "", "i", "p"), ("never", "false", "i", "o"));
    let pump = [start, ("b", "", "p", "p q"), ("c", "", "p q", "p"), ("d", "", "p", "r"), never];
    let drained =
        [&pump[..], &[("e", "", "r q", "r"), ("f", "", "r", "o"), ("g", "", "o q", "o")]].concat();
    assert_eq!(open(&[], &drained), ("unclean, dead never, stuck?".into(), Reason::Unbounded));
    let countdown = [
        ("a", "n' >= 0", "i", "p"),
        ("b", "n > 0 && n' == n - 1", "p", "p"),
        ("c", "n == 0", "p", "o"),
        never,
    ];
    assert_eq!(open(&["Integer n"], &countdown), ("dead never, stuck?".into(), Reason::Counter));
    let square = [("a", "n' * n' == 4", "i", "o")];
    assert_eq!(
        open(&["Integer n"], &square),
        ("stuck?, unclean?, dead a?".into(), Reason::Nonlinear)
    );
}

#[test]
fn a_cancelled_analysis_claims_nothing() {
    let options = Options::default();
    options.monitor.cancel();
    let report = read(&pnml(&[], &[("a", "", "i", "o")])).analyse(&options).unwrap();
    assert_eq!((report.sound, report.undecided[0].reason), (None, Reason::Cancelled));
}
