//! `analyse` beside one `solve` for each question, on generated plants of 100 and 1,000 requirements.
//!
//! A plant is a row of tanks, which are independent or else feed each other and share a mode. Some
//! have a fault. The separate solves are timed without reading, and must give the same findings.
#![allow(clippy::unwrap_used, clippy::panic, missing_docs)]

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use secateur::{Kind, Options, Sort, Specification, Verdict};

struct Rule {
    trigger: Option<String>,
    formula: String,
}

/// A kind, and the positions of the requirements that the finding is about.
type Findings = BTreeSet<(Kind, Vec<usize>)>;

fn plant(size: usize, is_linked: bool) -> Vec<Rule> {
    let when = |trigger: String, response: String| Rule {
        formula: format!("G(({trigger}) -> {response})"),
        trigger: Some(trigger),
    };
    let tank = |t: usize| {
        let (source, mode) = match is_linked {
            true => (format!("open{}", t + 1), format!("mode = {}", t % 4)),
            false => (format!("supply{t}"), format!("manual{t}")),
        };
        let last = match t % 10 {
            2 => when(format!("level{t} > 200"), format!("spill{t}")),
            5 => when(format!("level{t} > 95"), format!("F[0,5] alarm{t}")),
            8 => when(format!("leak{t}"), format!("!open{t}")),
            _ => when(format!("alarm{t}"), format!("(alarm{t} U reset{t})")),
        };
        [
            Rule { trigger: None, formula: format!("G(0 <= level{t} & level{t} <= 100)") },
            when(format!("level{t} < 20 & {source}"), format!("open{t}")),
            when(format!("open{t} & {mode}"), format!("wnext(level{t}) > level{t}")),
            when(format!("level{t} > 90"), format!("F[0,2] alarm{t}")),
            last,
        ]
    };
    (0..size / 5).flat_map(tank).collect()
}

fn parse<'a>(formulas: impl Iterator<Item = &'a str>) -> Specification {
    let text: String = formulas.enumerate().map(|(at, each)| format!("r{at}: {each};\n")).collect();
    Specification::parse(&text, Some(Sort::Real)).unwrap()
}

fn analyse(rules: &[Rule]) -> (Findings, Duration) {
    let specification = parse(rules.iter().map(|rule| &*rule.formula));
    let start = Instant::now();
    let report = specification.analyse(&Options::default()).unwrap();
    let time = start.elapsed();
    assert!(report.consistent == Some(true) && report.undecided.is_empty());
    let findings = report.findings.iter().map(|finding| {
        let labels = finding.subject.iter().chain(&finding.other);
        (finding.kind, labels.map(|label| label[1..].parse().unwrap()).collect())
    });
    (findings.collect(), time)
}

#[derive(Default)]
struct Solves {
    count: usize,
    time: Duration,
}

impl Solves {
    fn refute<'a>(&mut self, rules: impl IntoIterator<Item = &'a Rule>, also: &'a str) -> bool {
        let specification = parse(rules.into_iter().map(|rule| &*rule.formula).chain([also]));
        let start = Instant::now();
        let verdict = specification.solve(&Options::default()).unwrap().verdict;
        self.time += start.elapsed();
        self.count += 1;
        assert!(!matches!(verdict, Verdict::Unknown(_)));
        matches!(verdict, Verdict::Unsat)
    }
}

/// The findings without their reasons, and the solves for single requirements and for pairs.
fn separately(rules: &[Rule]) -> (Findings, Solves, Solves) {
    let (mut singles, mut pairs) = (Solves::default(), Solves::default());
    assert!(!singles.refute(rules, "True") && !singles.refute(rules, "F[63,63] True"));
    let (mut findings, mut live) = (Findings::new(), Vec::new());
    for (at, rule) in rules.iter().enumerate() {
        let fails = format!("!({})", rule.formula);
        if singles.refute([], &fails) {
            findings.insert((Kind::Tautology, vec![at]));
        } else if singles.refute(rules[..at].iter().chain(&rules[at + 1..]), &fails) {
            findings.insert((Kind::Redundant, vec![at]));
        }
        match &rule.trigger {
            Some(trigger) if singles.refute(rules, &format!("F({trigger})")) => {
                findings.insert((Kind::Dead, vec![at]));
            }
            Some(trigger) => live.push((at, trigger)),
            None => {}
        }
    }
    for (count, (second, other)) in live.iter().enumerate() {
        for (first, trigger) in &live[..count] {
            let both = format!("F({trigger} & {other})");
            if pairs.refute([&rules[*first], &rules[*second]], &both) && !pairs.refute([], &both) {
                findings.insert((Kind::Clash, vec![*first, *second]));
            }
        }
    }
    (findings, singles, pairs)
}

fn main() {
    for (shape, is_linked) in [("independent", false), ("linked", true)] {
        let (small, large) = (plant(100, is_linked), plant(1_000, is_linked));
        let (findings, time) = (0..3).map(|_| analyse(&small)).min_by_key(|run| run.1).unwrap();
        let (expected, singles, pairs) = separately(&small);
        assert_eq!(findings, expected);
        println!("{shape}, 100 requirements: {} findings in {time:.1?}", findings.len());
        println!(
            "  {:.1} times quicker than {} solves; {:.1} times than the {} that are not of pairs",
            (singles.time + pairs.time).div_duration_f64(time),
            singles.count + pairs.count,
            singles.time.div_duration_f64(time),
            singles.count,
        );
        let (findings, longer) = analyse(&large);
        println!("{shape}, 1,000 requirements: {} findings in {longer:.1?}", findings.len());
        println!("  {:.1} times as long, for 100 times the pairs", longer.div_duration_f64(time));
    }
}
