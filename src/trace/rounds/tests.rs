//! The check on rounds against the evaluator on the same run, written out.

use fastrand::Rng;

use super::{Rounds, Segment, State, truth};
use crate::arith::Rat;
use crate::budget::{Budget, Limits};
use crate::logic::spec::Spec;
use crate::trace::{Evaluator, Truth};

fn parse(formula: &str) -> Spec {
    Spec::parse_for_test(&format!("x, y : Int; z : Real; p : Bool; rule: {formula};"), None)
}

fn in_rounds(spec: &Spec, rounds: &Rounds) -> Truth {
    truth(spec, rounds, &spec.roots(), &Budget::unlimited()).unwrap()
}

fn values(numbers: [i64; 4]) -> Vec<Rat> {
    numbers.map(Rat::from).into()
}

fn segments(rng: &mut Rng, depth: usize) -> Vec<Segment> {
    let segment = |rng: &mut Rng| {
        if depth < 2 && rng.bool() {
            return Segment::Loop { rounds: rng.i64(1..25).into(), body: segments(rng, depth + 1) };
        }
        let adds = |rng: &mut Rng| {
            let [x, y, z] = [(); 3].map(|()| [0, 0, 0, 0, 0, 2, 6, -3][rng.usize(..8)]);
            values([x, y, z, 0])
        };
        let first = values([rng.i64(-2..5), rng.i64(-2..5), rng.i64(0..3), rng.i64(0..2)]);
        Segment::State(State { first, adds: (0..depth).map(|_| adds(rng)).collect() })
    };
    (0..rng.usize(1..=3)).map(|_| segment(rng)).collect()
}

fn formula(rng: &mut Rng, depth: usize) -> String {
    const ATOMS: &[&str] = &[
        "p",
        "p",
        "wX False",
        "x > 1",
        "y != 40",
        "x <= y + 30",
        "z / 2 < 7",
        "next(x) >= x",
        "wprev(y) < y + 2",
        "wnext(x) % 3 = prev(x) % 3",
        "abs(x - y) > min(x, 2)",
        "exists u : Int . (x = 2 * u)",
    ];
    const UNARY: &[&str] =
        &["!", "X", "wX", "Y", "Z", "F", "G", "O", "H", "F[3,9]", "G[0,14]", "F[30,30]"];
    const BINARY: &[&str] = &["&", "|", "->", "<->", "U", "R", "W", "M", "S", "T"];
    if depth == 0 {
        return ATOMS[rng.usize(..ATOMS.len())].into();
    }
    let first = formula(rng, depth - 1);
    match rng.usize(..3) {
        0 => {
            format!("({first}) {} ({})", BINARY[rng.usize(..BINARY.len())], formula(rng, depth - 1))
        }
        _ => format!("{}({first})", UNARY[rng.usize(..UNARY.len())]),
    }
}

#[test]
fn a_defined_truth_is_that_of_the_run_written_out() {
    let budget = Budget::unlimited();
    let mut seen = [0; 3];
    for seed in 0..700 {
        let mut rng = Rng::with_seed(seed);
        let text = formula(&mut rng, 1 + seed as usize % 4);
        let spec = parse(&text);
        let rounds = Rounds { segments: segments(&mut rng, 0) };
        let run = rounds.written_out(&spec, true, &Limits::default()).unwrap().unwrap();
        let instant = rng.usize(..run.len);
        assert_eq!(rounds.value(0, instant), Some(run.columns[0].at(instant)));
        assert_eq!((rounds.size(), rounds.value(0, run.len)), (run.len, None));

        let expected = Evaluator::new(&spec, &run, &budget).at(spec.roots()[0], 0).unwrap();
        let found = in_rounds(&spec, &rounds);
        assert!(found == expected || found == Truth::Undefined, "{text} on {rounds:?}");
        seen[found as usize] += 1;
    }
    let [falsities, undefined, truths] = seen;
    assert!(falsities > 200 && truths > 200 && undefined < 100, "{seen:?}");
}

/// `y` counts from 0 to 999, `outer` times over, and `x` counts the instants.
fn nested(outer: i64, last_x: i64, x_adds: [i64; 2]) -> Rounds {
    let adds = vec![values([x_adds[0], 0, 0, 0]), values([x_adds[1], 1, 0, 0])];
    let state = Segment::State(State { first: values([0; 4]), adds });
    let inner = Segment::Loop { rounds: 1000.into(), body: vec![state] };
    let last = Segment::State(State { first: values([last_x, 0, 0, 1]), adds: Vec::new() });
    Rounds { segments: vec![Segment::Loop { rounds: outer.into(), body: vec![inner] }, last] }
}

#[test]
fn a_corrupted_trace_is_not_accepted() {
    let spec = parse("x = 0 & G(wnext(x) = x + 1 & wnext(y) = (y + 1) % 1000) & F(p & x = 1e12)");
    let (outer, end) = (1_000_000_000, 1_000_000_000_000);
    assert_eq!(in_rounds(&spec, &nested(outer, end, [1000, 1])), Truth::True);
    for corrupted in [
        nested(outer - 1, end, [1000, 1]),
        nested(outer, end + 1, [1000, 1]),
        nested(outer, end, [999, 1]),
        nested(outer, end, [1000, 2]),
        nested(0, end, [1000, 1]),
    ] {
        assert_eq!(in_rounds(&spec, &corrupted), Truth::False, "{corrupted:?}");
    }
    // One instant of a million million, in the middle of both loops.
    let gap = parse("G(x != 500000000500)");
    assert_ne!(in_rounds(&gap, &nested(outer, end, [1000, 1])), Truth::True);
}

#[test]
fn a_window_sees_its_whole_length() {
    let lasting = |rounds: i64| {
        let state = |p, adds| Segment::State(State { first: values([0, 0, 0, p]), adds });
        let quiet =
            Segment::Loop { rounds: rounds.into(), body: vec![state(0, vec![values([0; 4])])] };
        Rounds { segments: vec![quiet, state(1, Vec::new())] }
    };
    let spec = parse("G F[0,3600] p");
    assert_eq!(in_rounds(&spec, &lasting(3600)), Truth::True);
    assert_eq!(in_rounds(&spec, &lasting(3601)), Truth::False);
    assert_eq!(in_rounds(&spec, &lasting(1 << 50)), Truth::False);
}

#[test]
fn a_value_must_be_of_its_sort_in_every_round() {
    let half = Rat::new(&1.into(), &2.into());
    for (variable, expected) in [(0, Truth::False), (2, Truth::True), (3, Truth::False)] {
        let mut adds = values([0; 4]);
        adds[variable] = half.clone();
        let body = vec![Segment::State(State { first: values([0; 4]), adds: vec![adds] })];
        let rounds = Rounds { segments: vec![Segment::Loop { rounds: 9.into(), body }] };
        assert_eq!(in_rounds(&parse("True"), &rounds), expected);
    }
}
