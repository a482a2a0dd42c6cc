//! Each verdict against `check` on the rows so far, and `solve` on their continuations.

use std::collections::BTreeMap;
use std::time::Duration;

use secateur::{Check, Options, Specification, Standing, Verdict};

use crate::sentences::{Atoms, Sentences, State, csv, pinned};
use crate::support::seeds;

struct Sample {
    declarations: String,
    assumption: String,
    requirements: Vec<String>,
    options: Options,
}

impl Sample {
    fn holds(&self, states: &[State], formula: &str) -> bool {
        let text = format!("{} {formula}", self.declarations);
        let specification = Specification::parse(&text, None).unwrap();
        let trace = specification.read_trace("log", csv(states).as_bytes()).unwrap();
        matches!(specification.check(&trace, &Options::default()).unwrap(), Check::True)
    }

    /// Whether a continuation satisfies the assumption and `formula`, if the solver can tell.
    fn continues(&self, states: &[State], formula: &str) -> Option<bool> {
        let Sample { declarations, assumption, options, .. } = self;
        let text = format!("{declarations} {}; {assumption}; {formula}", pinned(states, "X True"));
        match Specification::parse(&text, None).unwrap().solve(options).unwrap().verdict {
            Verdict::Sat(_) => Some(true),
            Verdict::Unsat => Some(false),
            _ => None,
        }
    }

    fn conjunction<'a>(&self, labels: impl Iterator<Item = &'a str>) -> String {
        let formula = |label: &str| &self.requirements[label[1..].parse::<usize>().unwrap()];
        labels.fold("True".into(), |all, label| format!("{all} & ({})", formula(label)))
    }
}

/// How often each verdict came up.
fn compare(atoms: Atoms, usual: u64) -> BTreeMap<&'static str, usize> {
    let mut tally = BTreeMap::new();
    for seed in seeds(usual) {
        let mut sentences = Sentences::new(seed, atoms);
        let mut options = Options::default();
        options.timeout = (atoms == Atoms::Linear).then_some(Duration::from_millis(500));
        let count = sentences.rng.usize(1..=2);
        let sample = Sample {
            declarations: sentences.declarations(),
            assumption: if seed % 3 == 0 { sentences.formula(2) } else { "True".into() },
            requirements: (0..count).map(|_| sentences.formula(3 - seed as usize % 2)).collect(),
            options,
        };
        let labelled =
            sample.requirements.iter().enumerate().map(|(at, it)| format!("r{at}: {it};"));
        let labelled: String = labelled.collect();
        let text = format!("{} assume a: {}; {labelled}", sample.declarations, sample.assumption);
        let specification = Specification::parse(&text, None).unwrap();
        let all = sample.conjunction(specification.requirements());
        let mut watcher = specification.watch(&sample.options).unwrap();
        // The later cases meet what the earlier ones left behind.
        let cases = [6, 4, 4].map(|count| sentences.states(count));
        for (name, states) in ["a", "b", "c"].into_iter().zip(&cases) {
            let mut was_violated = false;
            for end in 1..=states.len() {
                let states = &states[..end];
                let context = format!("seed {seed}: {text}\n{}", csv(states));
                let judgement = watcher.feed_case(name, states[end - 1].values()).expect(&context);
                let standing = judgement.standing();
                *tally.entry(standing.name()).or_default() += 1;
                let holds = sample.holds(states, &all);
                assert_eq!(judgement.holds(), Some(holds), "{context}");
                if standing == Standing::Unknown {
                    assert!(atoms == Atoms::Linear && judgement.reason().is_some(), "{context}");
                    continue;
                }
                let other = if holds { format!("!({all})") } else { all.clone() };
                let expected = sample.continues(states, &other).map(|can| match (holds, can) {
                    (true, false) => Standing::Satisfied,
                    (true, true) => Standing::TrueSoFar,
                    (false, true) => Standing::FalseSoFar,
                    (false, false) => Standing::Violated,
                });
                assert!(
                    expected.is_none_or(|expected| expected == standing),
                    "{standing:?} {context}"
                );
                if standing == Standing::Violated && !std::mem::replace(&mut was_violated, true) {
                    let blamed = sample.conjunction(judgement.because());
                    assert!(!sample.holds(states, &blamed), "{context}");
                    assert_ne!(sample.continues(states, &blamed), Some(true), "{context}");
                }
                if atoms != Atoms::Linear {
                    let is_broken = !sample.holds(states, &sample.assumption)
                        && sample.continues(states, "True") == Some(false);
                    assert_eq!(judgement.broken().len() == 1, is_broken, "{context}");
                }
            }
        }
    }
    tally
}

#[track_caller]
fn assert_varied(tally: &BTreeMap<&str, usize>) {
    let total: usize = tally.values().sum();
    for verdict in ["satisfied", "true-so-far", "false-so-far", "violated"] {
        assert!(tally[verdict] > total / 25, "{tally:?}");
    }
    assert!(tally.get("unknown").is_none_or(|count| *count < total / 10), "{tally:?}");
}

#[test]
fn verdicts_are_exact_on_monotonicity_constraints() {
    assert_varied(&compare(Atoms::Order, 60));
}

#[test]
fn verdicts_are_exact_on_periodicity_constraints() {
    assert_varied(&compare(Atoms::Periodic, 60));
}

#[test]
fn verdicts_are_right_or_unknown_elsewhere() {
    assert_varied(&compare(Atoms::Linear, 60));
}
