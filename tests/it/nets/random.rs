//! Random nets against a search over concrete states.
//!
//! Integers are bounded, the real is compared with 0 and 2 alone, and the string with `"a"` and
//! itself, so a few values of each stand for all.

use std::collections::{HashMap, HashSet};
use std::ops::RangeInclusive;

use fastrand::Rng;
use secateur::{Kind, Options, Trace, Verdict};

use super::{pnml, read, summary};

const PLACES: [&str; 5] = ["i", "p", "q", "r", "o"];
const NAMES: [&str; 5] = ["m", "n", "flag", "real", "text"];
const FLAG: usize = 2;
const REAL: usize = 3;
const TEXT: usize = 4;
/// A net with more states, or more tokens in a place, is left out.
const MOST_STATES: usize = 3_000;
const MOST_TOKENS: i64 = 3;

type Values = [i64; 5];
type State = ([i64; 5], Values);

/// A variable, and whether this is its new value.
#[derive(Clone, Copy)]
struct Read(usize, bool);

enum Guard {
    /// `left OPERATOR right + constant`
    Atom(Read, &'static str, Option<Read>, i64),
    And(Box<[Guard; 2]>),
    Or(Box<[Guard; 2]>),
    Not(Box<Guard>),
}

struct Transition {
    takes: Vec<usize>,
    gives: Vec<usize>,
    guard: Option<Guard>,
}

struct Net {
    transitions: Vec<Transition>,
    /// The greatest value of `m` and `n`.
    most: i64,
}

impl Guard {
    fn any(rng: &mut Rng, depth: usize) -> Guard {
        match if depth == 0 { 9 } else { rng.usize(..7) } {
            0 | 1 => return Guard::And(Box::new([0, 1].map(|_| Guard::any(rng, depth - 1)))),
            2 => return Guard::Or(Box::new([0, 1].map(|_| Guard::any(rng, depth - 1)))),
            3 => return Guard::Not(Box::new(Guard::any(rng, depth - 1))),
            _ => {}
        }
        let left = Read(rng.usize(..5), rng.bool());
        let operators = ["==", "!=", "<", "<=", ">", ">="];
        let (equality, order) = (operators[rng.usize(..2)], operators[rng.usize(..6)]);
        match left.0 {
            FLAG | TEXT if rng.bool() => {
                Guard::Atom(left, equality, Some(Read(left.0, !left.1)), 0)
            }
            FLAG | TEXT => Guard::Atom(left, equality, None, 1),
            REAL => Guard::Atom(left, order, None, 2 * rng.i64(0..2)),
            _ if rng.bool() => Guard::Atom(left, order, None, rng.i64(0..3)),
            _ => Guard::Atom(left, order, Some(Read(rng.usize(..2), rng.bool())), rng.i64(-1..2)),
        }
    }

    /// Steps, resets and tests of `m`, whose values are too many for the first round.
    fn counting(rng: &mut Rng, most: i64) -> Guard {
        let (old, new) = (Read(0, false), Read(0, true));
        let test =
            Guard::Atom(old, ["<", ">=", "==", "!="][rng.usize(..4)], None, rng.i64(0..=most));
        let step = Guard::Atom(new, "==", Some(old), [1, 1, 2, -1][rng.usize(..4)]);
        match rng.usize(..6) {
            0 | 1 => step,
            2 => Guard::And(Box::new([test, step])),
            3 => Guard::Atom(new, "==", None, 0),
            _ => test,
        }
    }

    fn text(&self) -> String {
        let name = |Read(variable, new): Read| {
            format!("{}{}", NAMES[variable], if new { "'" } else { "" })
        };
        match self {
            Guard::Atom(left, operator, right, constant) => {
                let right = match (left.0, right) {
                    (FLAG | TEXT, Some(right)) => name(*right),
                    (FLAG, None) => "true".to_owned(),
                    (TEXT, None) => "\"a\"".to_owned(),
                    (_, Some(right)) => format!("{} + {constant}", name(*right)),
                    (_, None) => constant.to_string(),
                };
                format!("{} {operator} {right}", name(*left))
            }
            Guard::And(parts) => format!("({} && {})", parts[0].text(), parts[1].text()),
            Guard::Or(parts) => format!("({} || {})", parts[0].text(), parts[1].text()),
            Guard::Not(inner) => format!("!({})", inner.text()),
        }
    }

    fn writes(&self, variable: usize) -> bool {
        match self {
            Guard::Atom(left, _, right, _) => {
                right.iter().chain([left]).any(|r| r.0 == variable && r.1)
            }
            Guard::And(parts) | Guard::Or(parts) => parts.iter().any(|part| part.writes(variable)),
            Guard::Not(inner) => inner.writes(variable),
        }
    }

    fn holds(&self, old: &Values, new: &Values) -> bool {
        match self {
            Guard::Atom(left, operator, right, constant) => {
                let value =
                    |Read(variable, is_new)| if is_new { new[variable] } else { old[variable] };
                let order = value(*left).cmp(&(right.map_or(0, value) + constant));
                match *operator {
                    "==" => order.is_eq(),
                    "!=" => order.is_ne(),
                    "<" => order.is_lt(),
                    "<=" => order.is_le(),
                    ">" => order.is_gt(),
                    _ => order.is_ge(),
                }
            }
            Guard::And(parts) => parts.iter().all(|part| part.holds(old, new)),
            Guard::Or(parts) => parts.iter().any(|part| part.holds(old, new)),
            Guard::Not(inner) => !inner.holds(old, new),
        }
    }
}

/// What the search over concrete states finds.
struct Facts {
    summary: String,
    stuck: HashSet<State>,
    completes: bool,
}

const START: State = ([1, 0, 0, 0, 0], [0; 5]);
const END: [i64; 5] = [0, 0, 0, 0, 1];

fn is_unclean(marking: &[i64; 5]) -> bool {
    marking[4] > 0 && *marking != END
}

impl Net {
    /// A path from `i` to `o`, and a few transitions anywhere.
    fn any(rng: &mut Rng, most: i64, guard: impl Fn(&mut Rng) -> Guard) -> Net {
        let middle = rng.usize(1..4);
        let mut arcs = vec![(vec![0], vec![middle]), (vec![middle], vec![4])];
        for _ in 0..rng.usize(1..5) {
            let mut side = || {
                let count = if rng.usize(..8) == 0 { 2 } else { 1 };
                (0..count).map(|_| if rng.bool() { middle } else { rng.usize(..5) }).collect()
            };
            arcs.push((side(), side()));
        }
        let transition = |(takes, gives)| Transition {
            takes,
            gives,
            guard: (rng.usize(..4) > 0).then(|| guard(rng)),
        };
        Net { transitions: arcs.into_iter().map(transition).collect(), most }
    }

    fn text(&self) -> String {
        let places =
            |places: &[usize]| places.iter().map(|at| PLACES[*at]).collect::<Vec<_>>().join(" ");
        let parts = self.transitions.iter().enumerate().map(|(at, each)| {
            let guard = each.guard.as_ref().map(Guard::text).unwrap_or_default();
            [format!("t{at}"), guard, places(&each.takes), places(&each.gives)]
        });
        let parts: Vec<_> = parts.collect();
        let transitions: Vec<_> =
            parts.iter().map(|[a, b, c, d]| (&**a, &**b, &**c, &**d)).collect();
        let [m, n] =
            ["m", "n"].map(|name| format!("Integer {name} minValue='0' maxValue='{}'", self.most));
        pnml(&[&m, &n, "Boolean flag", "Real real", "String text"], &transitions)
    }

    fn domain(&self, variable: usize) -> RangeInclusive<i64> {
        match variable {
            FLAG => 0..=1,
            REAL => -1..=3,
            TEXT => 0..=2,
            _ => 0..=self.most,
        }
    }

    fn successors(&self, transition: &Transition, (mut marking, old): State) -> Vec<State> {
        transition.takes.iter().for_each(|place| marking[*place] -= 1);
        if marking.iter().any(|tokens| *tokens < 0) {
            return Vec::new();
        }
        transition.gives.iter().for_each(|place| marking[*place] += 1);
        let mut choices = vec![old];
        if let Some(guard) = &transition.guard {
            for variable in (0..5).filter(|variable| guard.writes(*variable)) {
                let with = |mut values: Values, value| {
                    values[variable] = value;
                    values
                };
                let each = |values| self.domain(variable).map(move |value| with(values, value));
                choices = choices.into_iter().flat_map(each).collect();
            }
            choices.retain(|new| guard.holds(&old, new));
        }
        choices.into_iter().map(|new| (marking, new)).collect()
    }

    fn facts(&self) -> Option<Facts> {
        let mut predecessors = HashMap::from([(START, Vec::new())]);
        let (mut pending, mut fires) = (vec![START], vec![false; self.transitions.len()]);
        while let Some(state) = pending.pop() {
            if predecessors.len() > MOST_STATES
                || state.0.iter().any(|tokens| *tokens > MOST_TOKENS)
            {
                return None;
            }
            for (at, transition) in self.transitions.iter().enumerate() {
                for next in self.successors(transition, state) {
                    fires[at] = true;
                    pending.extend((!predecessors.contains_key(&next)).then_some(next));
                    predecessors.entry(next).or_default().push(state);
                }
            }
        }
        let mut stuck: HashSet<_> = predecessors.keys().copied().collect();
        pending.extend(stuck.iter().filter(|state| state.0 == END));
        while let Some(state) = pending.pop() {
            if stuck.remove(&state) {
                pending.extend(&predecessors[&state]);
            }
        }
        let mut words = Vec::from_iter((!stuck.is_empty()).then(|| "stuck".to_owned()));
        words.extend(
            predecessors.keys().any(|state| is_unclean(&state.0)).then(|| "unclean".to_owned()),
        );
        words.extend((0..fires.len()).filter(|at| !fires[*at]).map(|at| format!("dead t{at}")));
        Some(Facts { summary: words.join(", "), completes: !stuck.contains(&START), stuck })
    }
}

/// The sample state that stands for the last one of the trace.
fn last_state(trace: &Trace) -> State {
    let value = |name| match trace.value(name, trace.size() - 1) {
        Some(secateur::Value::Bool(truth)) => f64::from(truth),
        Some(secateur::Value::Number(number)) => number.to_f64(),
        _ => 0.0,
    };
    let mut values = NAMES.map(|name| value(name) as i64);
    let side = |constant: f64| value("real").total_cmp(&constant) as i64;
    values[REAL] = 1 + side(0.0) + side(2.0);
    values[TEXT] = if (0..=1).contains(&values[TEXT]) { values[TEXT] } else { 2 };
    (PLACES.map(|name| value(name) as i64), values)
}

/// Returns the facts, unless the net has too many states.
fn compare(net: &Net) -> Option<Facts> {
    let (facts, text) = (net.facts()?, net.text());
    let report =
        read(&text).analyse(&Options::default()).unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(summary(&report), facts.summary, "{text}");
    for finding in &report.findings {
        let end = finding.trace.as_ref().map(last_state);
        match finding.kind {
            Kind::Stuck => assert!(facts.stuck.contains(&end.unwrap()), "{end:?}\n{text}"),
            Kind::Unclean => assert!(is_unclean(&end.unwrap().0), "{end:?}\n{text}"),
            _ => {}
        }
    }
    Some(facts)
}

fn cases(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("SECATEUR_NETS").map_or(usual, |count| count.parse().unwrap())
}

#[test]
fn soundness_agrees_with_a_search_over_states() {
    let net = |seed| Net::any(&mut Rng::with_seed(seed), 2, |rng| Guard::any(rng, 2));
    let found: Vec<_> = cases(400).filter_map(|seed| compare(&net(seed))).collect();
    for word in ["stuck", "unclean", "dead"] {
        let count = found.iter().filter(|facts| facts.summary.contains(word)).count();
        assert!(count >= 5 && count + 5 <= found.len(), "{word}: {count} of {}", found.len());
    }
    assert!(found.iter().any(|facts| facts.summary.is_empty()));
}

#[test]
fn widening_never_changes_an_answer() {
    let net = |seed| Net::any(&mut Rng::with_seed(seed), 300, |rng| Guard::counting(rng, 300));
    assert!(cases(60).filter_map(|seed| compare(&net(seed))).count() >= 30);
}

#[test]
fn the_translation_has_a_trace_exactly_if_a_run_completes() {
    for seed in 0..40 {
        let net = Net::any(&mut Rng::with_seed(seed), 2, |rng| Guard::any(rng, 2));
        let Some(facts) = net.facts() else { continue };
        match read(&net.text()).solve(&Options::default()).unwrap().verdict {
            Verdict::Sat(trace) => {
                assert!(facts.completes && last_state(&trace).0 == END, "{}", net.text())
            }
            other => assert!(matches!(other, Verdict::Unsat) && !facts.completes, "{}", net.text()),
        }
    }
}
