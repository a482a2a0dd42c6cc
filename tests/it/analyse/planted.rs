//! Each kind of finding is planted in a random specification, and the whole report is compared with
//! one separate solve for each question.

use std::collections::BTreeSet;

use fastrand::Rng;
use secateur::{Check, Finding, Kind, Options, Specification, Verdict};

const DECLARATIONS: &str = "enum Mode = off | slow | fast; mode : Mode; x, y : Real; k : Int;
    a, b, c, d, e : Bool;";
const MODES: [&str; 3] = ["off", "slow", "fast"];
/// No generated formula can count this far.
const LONG: usize = 20;

struct Rule {
    trigger: Option<String>,
    formula: String,
}

struct Case {
    assumptions: String,
    rules: Vec<Rule>,
}

/// A kind, with its subject and its second requirement, value or length.
type Key = (Kind, String, String);

fn when(trigger: &str, response: &str) -> Rule {
    Rule { trigger: Some(trigger.into()), formula: format!("G(({trigger}) -> ({response}))") }
}

fn plain(formula: String) -> Rule {
    Rule { trigger: None, formula }
}

fn atom(rng: &mut Rng) -> String {
    let comparison = rng.choice(["<", "<=", "=", "!=", ">", ">="]).unwrap();
    let sign = rng.choice(["", "!"]).unwrap();
    match rng.usize(..8) {
        0..=2 => format!("{sign}{}", rng.choice(["a", "b", "c"]).unwrap()),
        3 | 4 => format!("{sign}(mode = {})", rng.choice(MODES).unwrap()),
        5 => format!("{sign}(x {comparison} {})", rng.i32(-1..=1)),
        6 => format!("{sign}({} {comparison} x)", rng.i32(-1..=1)),
        _ => format!("x {comparison} y"),
    }
}

fn random_rule(rng: &mut Rng) -> Rule {
    let [p, q, r, s] = [(); 4].map(|()| atom(rng));
    let trigger = match rng.usize(..6) {
        0 => format!("{p} & {q}"),
        1 => format!("!({p} | {q})"),
        2 => format!("{p} & Y({q})"),
        _ => p,
    };
    match rng.usize(..9) {
        0 => plain(format!("F({r})")),
        1 => plain(format!("({r}) W ({s})")),
        2 => when(&trigger, &format!("F({r})")),
        3 => when(&trigger, &format!("wX({r})")),
        4 => when(&trigger, &format!("O({r})")),
        5 => when(&trigger, "wnext(x) >= y"),
        6 => when(&trigger, &format!("F[0,2]({r})")),
        _ => when(&trigger, &r),
    }
}

/// Rules that give a finding of this kind, unless the others give a graver one.
fn plant(kind: Kind, rng: &mut Rng) -> Vec<Rule> {
    let (p, k) = (atom(rng), rng.i32(1..8));
    match kind {
        Kind::Conflict => {
            vec![when("d", &format!("F(k > {k})")), plain(format!("F d & G(k < {k})"))]
        }
        Kind::Tautology => vec![when(&format!("k > {k} & {p}"), &format!("k >= {}", k + 1))],
        Kind::Redundant => vec![when("d", "wX e"), when("e", &p), when("d", &format!("wX({p})"))],
        Kind::Dead => vec![plain(format!("G(k < {k})")), when(&format!("k >= {k}"), &p)],
        Kind::DeadValue => {
            vec![when(&format!("mode = {}", rng.choice(MODES).unwrap()), "d"), plain("G !d".into())]
        }
        Kind::Clash => vec![when("d", &format!("k > {k}")), when("e", &format!("k < {k}"))],
        _ => vec![plain("k = 0 & G(wnext(k) = k + 1)".into()), plain(format!("G(k <= {k})"))],
    }
}

impl Case {
    fn new(kind: Kind, seed: u64) -> Case {
        let rng = &mut Rng::with_seed(100 * seed + kind as u64);
        let mut rules = plant(kind, rng);
        rules.extend((0..6).map(|_| random_rule(rng)));
        rng.shuffle(&mut rules);
        let assumption = format!("assume G({} | {});", atom(rng), atom(rng));
        Case { assumptions: if rng.bool() { assumption } else { String::new() }, rules }
    }

    fn text(&self, rules: &[usize]) -> String {
        let rules = rules.iter().map(|at| format!("r{at}: {};\n", self.rules[*at].formula));
        format!("{DECLARATIONS}\n{}\n{}", self.assumptions, rules.collect::<String>())
    }

    fn refutes(&self, rules: &[usize], also: &str) -> bool {
        let specification = Specification::parse(&(self.text(rules) + also), None).unwrap();
        match specification.solve(&Options::default()).unwrap().verdict {
            Verdict::Unknown(unknown) => panic!("{unknown:?}"),
            verdict => matches!(verdict, Verdict::Unsat),
        }
    }

    /// The formula that a finding says no trace of its reasons satisfies.
    fn claim(&self, (kind, subject, detail): &Key) -> String {
        let rule = |label: &str| &self.rules[position(label)];
        let trigger = |label: &str| rule(label).trigger.clone().unwrap();
        match kind {
            Kind::Conflict => "True".into(),
            Kind::Longest => format!("F[{detail},{detail}] True"),
            Kind::Dead => format!("F({})", trigger(subject)),
            Kind::DeadValue => format!("F({subject} = {detail})"),
            Kind::Clash => format!("F(({}) & ({}))", trigger(subject), trigger(detail)),
            _ => format!("!({})", rule(subject).formula),
        }
    }

    fn expected(&self) -> BTreeSet<Key> {
        let all: Vec<_> = (0..self.rules.len()).collect();
        let about = |kind, at: usize| (kind, format!("r{at}"), String::new());
        let mut found = BTreeSet::new();
        let mut ask =
            |rules: &[usize], key: Key| self.refutes(rules, &self.claim(&key)) && found.insert(key);
        let telling: Vec<_> =
            all.iter().filter(|at| !ask(&[], about(Kind::Tautology, **at))).collect();
        if ask(&all, (Kind::Conflict, String::new(), String::new())) {
            return found;
        }
        for at in telling {
            ask(&[&all[..*at], &all[at + 1..]].concat(), about(Kind::Redundant, *at));
        }
        for value in MODES {
            ask(&all, (Kind::DeadValue, "mode".into(), value.into()));
        }
        if self.refutes(&all, &format!("F[{LONG},{LONG}] True")) {
            assert!(
                (1..=LONG).any(|len| ask(&all, (Kind::Longest, String::new(), len.to_string())))
            );
        }
        let triggered = all.iter().copied().filter(|at| self.rules[*at].trigger.is_some());
        let live: Vec<_> = triggered.filter(|at| !ask(&all, about(Kind::Dead, *at))).collect();
        for (count, second) in live.iter().enumerate() {
            for first in &live[..count] {
                let key = (Kind::Clash, format!("r{first}"), format!("r{second}"));
                if !self.refutes(&[], &self.claim(&key)) {
                    ask(&[*first, *second], key);
                }
            }
        }
        found
    }

    fn assert_minimal_reasons(&self, finding: &Finding) {
        let claim = self.claim(&key(finding));
        let because: Vec<_> = finding.because.iter().map(|label| position(label)).collect();
        assert!(finding.minimal && self.refutes(&because, &claim), "{finding:?}");
        for at in 0..because.len() {
            let fewer = [&because[..at], &because[at + 1..]].concat();
            assert!(!self.refutes(&fewer, &claim), "{finding:?}");
        }
        let is_subject =
            |label: &String| [&finding.subject, &finding.other].contains(&&Some(label.clone()));
        match finding.kind {
            Kind::Redundant => assert!(!finding.because.iter().any(is_subject)),
            Kind::Clash => assert!(finding.because.iter().all(is_subject)),
            _ => {}
        }
    }
}

fn position(label: &str) -> usize {
    label[1..].parse().unwrap()
}

fn key(finding: &Finding) -> Key {
    let length = finding.length.map(|length| length.to_string());
    let detail = finding.other.clone().or(finding.value.clone()).or(length);
    (finding.kind, finding.subject.clone().unwrap_or_default(), detail.unwrap_or_default())
}

/// `PLANTED_SEEDS` asks for more seeds.
fn compare(kind: Kind) {
    let seeds = std::env::var("PLANTED_SEEDS").map_or(6, |seeds| seeds.parse().unwrap());
    let options = Options::default();
    let mut found = 0;
    for seed in 0..seeds {
        let case = Case::new(kind, seed);
        let text = case.text(&Vec::from_iter(0..case.rules.len()));
        let specification = Specification::parse(&text, None).unwrap();
        let report = specification.analyse(&options).unwrap();
        assert_eq!(report.undecided, [], "{text}");
        let keys: Vec<_> = report.findings.iter().map(key).collect();
        let expected = case.expected();
        assert_eq!((keys.len(), BTreeSet::from_iter(keys)), (expected.len(), expected), "{text}");
        report.findings.iter().for_each(|finding| case.assert_minimal_reasons(finding));
        let has = |kind| report.findings.iter().any(|finding| finding.kind == kind);
        assert_eq!(report.consistent, Some(!has(Kind::Conflict)));
        let longest = report.findings.iter().find(|finding| finding.kind == Kind::Longest);
        for trace in
            longest.map(|found| found.trace.as_ref().unwrap()).into_iter().chain(&report.example)
        {
            assert!(matches!(specification.check(trace, &options).unwrap(), Check::True), "{text}");
        }
        found += u64::from(has(kind));
    }
    assert!(2 * found >= seeds, "only {found} of the plants took");
}

#[test]
fn conflict() {
    compare(Kind::Conflict);
}

#[test]
fn tautology() {
    compare(Kind::Tautology);
}

#[test]
fn redundant() {
    compare(Kind::Redundant);
}

#[test]
fn dead() {
    compare(Kind::Dead);
}

#[test]
fn dead_value() {
    compare(Kind::DeadValue);
}

#[test]
fn clash() {
    compare(Kind::Clash);
}

#[test]
fn longest() {
    compare(Kind::Longest);
}
