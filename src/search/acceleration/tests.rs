//! Planted traces: a random program is run, and the state that it reaches becomes the goal. So
//! UNSAT would be wrong. No trace or proof may fail its check.

use std::sync::Arc;

use fastrand::Rng;

use crate::budget::Limits;
use crate::logic::spec::{Sort, Spec};
use crate::search::{Decision, Settings, Technique, Work, decide};

/// Whether one technique finds it satisfiable within so many millions of ticks.
fn verdict(text: &str, technique: Technique, millions: u64) -> Option<bool> {
    let spec = Arc::new(Spec::parse_for_test(text, Some(Sort::Int)));
    let patience = millions * 1_000_000;
    let settings = Settings { techniques: vec![technique], patience, ..Settings::default() };
    let limits = Limits::default();
    let decision = decide(&spec, &spec.roots(), &settings, &limits, &mut Work::default());
    assert_eq!(limits.monitor.take_faults(), [""; 0], "{text}");
    match decision.unwrap() {
        Decision::Sat(_) | Decision::Rounds(_) => Some(true),
        Decision::Unsat(..) => Some(false),
        Decision::Unknown(_) => None,
    }
}

const NAMES: [&str; 3] = ["x", "y", "z"];

fn state(values: [i64; 3]) -> String {
    [0, 1, 2].map(|at| format!("{} = {}", NAMES[at], values[at])).join(" & ")
}

/// If a variable is below its bound, each variable gains a constant or is set to zero.
struct Rule {
    guard: usize,
    bound: i64,
    gains: [Option<i64>; 3],
}

/// The first rule that applies is taken, and the last one always applies. Returns the program, and
/// a state that it reaches.
fn program(rng: &mut Rng) -> (String, [i64; 3]) {
    let mut rules = Vec::new();
    for at in 0..rng.usize(2..=3) {
        let guard = rng.usize(..=at);
        let mut gains = [0, 1, 2].map(|var| (var >= guard || rng.bool()).then(|| rng.i64(0..3)));
        gains[guard] = Some(rng.i64(1..4));
        rules.push(Rule { guard, bound: rng.i64(5..300), gains });
    }
    let mut values = [0; 3];
    for _ in 0..rng.usize(500..5000) {
        let rule =
            rules.iter().find(|rule| values[rule.guard] < rule.bound).or(rules.last()).unwrap();
        values = [0, 1, 2].map(|at| rule.gains[at].map_or(0, |gain| values[at] + gain));
    }
    let mut text = String::new();
    for Rule { guard, bound, gains } in rules.iter().rev() {
        let update = [0, 1, 2].map(|at| match gains[at] {
            Some(gain) => format!("wnext({0}) = {0} + {gain}", NAMES[at]),
            None => format!("wnext({}) = 0", NAMES[at]),
        });
        let (update, name) = (update.join(" & "), NAMES[*guard]);
        text = match text.is_empty() {
            true => update,
            false => format!("({name} < {bound} & {update}) | ({name} >= {bound} & ({text}))"),
        };
    }
    (format!("{} & G({text})", state([0; 3])), values)
}

#[test]
fn loops_in_phases_and_within_loops() {
    let (mut found, mut refuted) = (0, 0);
    for seed in 0..60 {
        let (program, values) = program(&mut Rng::with_seed(seed));
        let planted = format!("{program} & F({})", state(values));
        for (technique, millions) in [(Technique::Acceleration, 2), (Technique::Widening, 1)] {
            let answer = verdict(&planted, technique, millions);
            assert_ne!(answer, Some(false), "{planted}");
            found += usize::from(technique == Technique::Acceleration && answer.is_some());
        }
        let missed = format!("{program} & F({})", state([values[0], values[1], values[2] + 1]));
        refuted += usize::from(verdict(&missed, Technique::Acceleration, 2) == Some(false));
    }
    assert!(found >= 55 && refuted >= 45, "{found} {refuted}");
}

/// Three spellings of a counter that gains `gain` modulo `modulus`.
fn counter(name: &str, gain: i64, modulus: i64, spelling: u64) -> String {
    let step = format!("wnext({name}) % {modulus} = ({name} + {gain}) % {modulus}");
    match spelling {
        0 => format!("{name} = 0 & G({step})"),
        1 => format!("{name} = 0 & G({step} & 0 <= {name} & {name} < {modulus})"),
        _ => format!("{name} = 0 & G(wnext({name}) = ({name} + {gain}) % {modulus})"),
    }
}

#[test]
fn the_work_follows_the_digits_of_a_modulus() {
    for seed in 0..45 {
        let mut rng = Rng::with_seed(seed);
        let rounds = rng.i64(100..3000);
        let (mut counters, mut goal, mut odd_goal) = (Vec::new(), Vec::new(), Vec::new());
        for name in &NAMES[..rng.usize(1..=2)] {
            let modulus = 2 * [500, 32_768, 500_000, 1_000_003, 6_469_693_230][rng.usize(..5)];
            let gain = 2 * rng.i64(1..200);
            let residue = gain * rounds % modulus;
            counters.push(counter(name, gain, modulus, seed % 3));
            goal.push(format!("{name} % {modulus} = {residue}"));
            odd_goal.push(format!("{name} % {modulus} = {}", residue + 1));
        }
        let [planted, odd] = [goal, odd_goal]
            .map(|goal| format!("{} & F({})", counters.join(" & "), goal.join(" & ")));
        assert_eq!(verdict(&planted, Technique::Acceleration, 10), Some(true), "{planted}");
        assert_eq!(verdict(&odd, Technique::Acceleration, 10), Some(false), "{odd}");
        assert_ne!(verdict(&planted, Technique::Widening, 1), Some(false), "{planted}");
        if seed % 3 != 2 {
            assert_eq!(verdict(&planted, Technique::Tableau, 2), Some(true), "{planted}");
        }
        if seed % 3 == 0 {
            assert_eq!(verdict(&odd, Technique::Tableau, 2), Some(false), "{odd}");
            assert_eq!(verdict(&odd, Technique::Widening, 10), Some(false), "{odd}");
        }
    }
}

#[test]
fn a_bound_may_be_a_variable() {
    let phases = "x = 0 & y = 0 & n > 0 & !late & G(wX False | (next(n) = n & (
        (!late & x < n & next(x) = x + 1 & next(y) = y + 3 & X !late)
        | (x >= n & !late & next(x) = x & next(y) = y & X late)
        | (late & x > 0 & next(x) = x - 1 & next(y) = y - 2 & X late))))";
    for (goal, expected) in [("y != n", false), ("y = 77777", true)] {
        let text = format!("{phases} & F(late & x = 0 & {goal})");
        assert_eq!(verdict(&text, Technique::Acceleration, 10), Some(expected));
    }
}

/// Tokens move between three places, and some are lost. Each step has signals of its own.
#[test]
fn hulls_bound_a_sum_that_no_atom_mentions() {
    for seed in 0..12 {
        let mut rng = Rng::with_seed(seed);
        let mut values = [rng.i64(20..60), 0, 0];
        let total = values[0];
        let mut moves = Vec::new();
        let mut effects = Vec::new();
        for from in 0..3 {
            let mut gains = [0; 3];
            gains[from] = -rng.i64(1..=2);
            gains[(from + 1) % 3] = 1;
            let update = [0, 1, 2].map(|at| format!("next({0}) = {0} + {1}", NAMES[at], gains[at]));
            moves.push(format!("({} >= {} & {})", NAMES[from], -gains[from], update.join(" & ")));
            effects.push(gains);
        }
        for _ in 0..30 {
            let gains = effects[rng.usize(..3)];
            let next = [0, 1, 2].map(|at| values[at] + gains[at]);
            values = if next.iter().all(|value| *value >= 0) { next } else { values };
        }
        let signals: Vec<_> = (0..6).map(|at| format!("next(s{at}) = x + {at}")).collect();
        let program = format!(
            "x = n & y = 0 & z = 0 & n >= 0 & G(wX False | (next(n) = n & {} & ({})))",
            signals.join(" & "),
            moves.join(" | ")
        );
        let planted = format!("{program} & F(n = {total} & {})", state(values));
        assert_ne!(verdict(&planted, Technique::Widening, 2), Some(false), "{planted}");
        let surplus = format!("{program} & F(z > n)");
        assert_eq!(verdict(&surplus, Technique::Widening, 20), Some(false), "{surplus}");
    }
}
