//! Constants, definitions, enums, ranges, assumptions, conditionals, windows and `let`.

use std::time::Duration;

use secateur::{Check, Options, Sort, Specification, Verdict};

use crate::sentences::{Atoms, Sentences, csv, pinned};
use crate::support::seeds;

/// The solver lowers each form and the evaluator does not, so each judges the other.
#[test]
fn a_planted_trace_is_found_just_where_the_evaluator_accepts_it() {
    let mut options = Options::default();
    options.timeout = Some(Duration::from_secs(2));
    let (mut answered, mut asked) = (0, 0);
    for seed in seeds(300) {
        let atoms =
            [Atoms::Order, Atoms::Periodic, Atoms::Linear, Atoms::Linear][seed as usize % 4];
        let mut sentences = Sentences::new(seed, atoms);
        let (declarations, formula) = (sentences.declarations(), sentences.formula(3));
        let count = sentences.rng.usize(1..14);
        let states = sentences.states(count);
        let parse = |text: String| Specification::parse(&text, None).expect(&text);
        let specification = parse(format!("{declarations} {formula}"));
        let trace = specification.read_trace("log", csv(&states).as_bytes()).unwrap();
        let holds = matches!(specification.check(&trace, &options).unwrap(), Check::True);
        let (truth, lie) = if holds { ("", "!") } else { ("!", "") };
        let pins = pinned(&states, "wX False");
        let questions = [
            (format!("{truth}({formula})"), true),
            (format!("{truth}({formula}); {pins}"), true),
            (format!("{lie}({formula}); {pins}"), false),
        ];
        for (text, is_sat) in questions {
            let outcome = parse(format!("{declarations} {text}")).solve(&options).expect(&text);
            asked += 1;
            if !matches!(outcome.verdict, Verdict::Unknown(_)) {
                assert_eq!(
                    matches!(outcome.verdict, Verdict::Sat(_)),
                    is_sat,
                    "{declarations}{text}"
                );
                answered += 1;
            }
            assert_eq!(options.monitor.take_faults(), [""; 0], "{declarations}{text}");
        }
    }
    assert!(answered * 100 > asked * 95, "{answered} of {asked}");
}

#[test]
fn a_printed_specification_reads_back_as_the_same() {
    for seed in seeds(300) {
        let mut sentences = Sentences::new(seed, Atoms::Linear);
        let text = format!("{} {}", sentences.declarations(), sentences.formula(3));
        let first = Specification::parse(&text, None).unwrap();
        let printed = first.to_string();
        let second = Specification::parse(&printed, None).expect(&printed);
        assert_eq!(second.to_string(), printed, "{text}");
        let log = csv(&sentences.states(6));
        let [a, b] = [first, second].map(|specification| {
            let trace = specification.read_trace("log", log.as_bytes()).unwrap();
            matches!(specification.check(&trace, &Options::default()).unwrap(), Check::True)
        });
        assert_eq!(a, b, "{text}\n{printed}\n{log}");
    }
}

#[test]
fn a_sum_of_sixty_cases_is_not_tried_case_by_case() {
    let mut options = Options::default();
    options.timeout = Some(Duration::from_secs(60));
    let questions = [
        ("(if p# then 1 else 0)", "= 30", true),
        ("(if p# then 1 else 0)", "> 60", false),
        ("(if p# then x# + 2 else x# - 1) - x#", "< -60", false),
        ("(if x# > 0 then x# else 0)", "< 0", false),
        ("abs(x#)", "< 0", false),
        ("abs(x#)", "= 7", true),
        ("min(x#, 1)", "> 60", false),
        ("min(x#, 1)", "= 60", true),
    ];
    for (summand, bound, is_sat) in questions {
        let summands: Vec<_> = (0..60).map(|n| summand.replace('#', &n.to_string())).collect();
        let text = format!("{} {bound}", summands.join(" + "));
        let specification = Specification::parse(&text, Some(Sort::Int)).unwrap();
        match specification.solve(&options).unwrap().verdict {
            Verdict::Sat(_) => assert!(is_sat, "{summand} {bound}"),
            Verdict::Unsat => assert!(!is_sat, "{summand} {bound}"),
            other => panic!("{summand} {bound}: {other:?}"),
        }
    }
}
