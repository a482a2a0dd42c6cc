//! Declare models: each template against its definition, the questions, and faults.

use std::io::Cursor;

use fastrand::Rng;
use secateur::{Error, LogOptions, Options, Source, Specification};

use crate::support::{Folder, secateur, secateur_with_input};

fn read(model: &str) -> Result<Specification, Error> {
    Specification::read(Source::new("model.decl", model), None)
}

/// `d` is an activity, and `s` and `t` are texts, that no model names.
#[derive(Clone, Copy, Debug)]
struct Event {
    activity: char,
    time: i64,
    x: Option<i64>,
    who: Option<char>,
}

type Activation = (&'static str, fn(&Event) -> bool);
type Correlation = (&'static str, fn(&Event, &Event) -> bool);

fn both<T>(a: Option<T>, b: Option<T>, relation: fn(T, T) -> bool) -> bool {
    a.zip(b).is_some_and(|(a, b)| relation(a, b))
}

const ACTIVATIONS: [Activation; 4] = [
    ("", |_| true),
    ("A.x >= 2", |a| a.x.is_some_and(|x| x >= 2)),
    ("A.who is not p", |a| a.who.is_some_and(|who| who != 'p')),
    ("A.x = 0 OR A.who not in (p, q) and 1 < A.x", |a| {
        a.x == Some(0) || a.who.is_some_and(|who| !"pq".contains(who)) && a.x > Some(1)
    }),
];

const CORRELATIONS: [Correlation; 6] = [
    ("", |_, _| true),
    ("B.who in (p, r)", |_, t| matches!(t.who, Some('p' | 'r'))),
    ("T.x < A.x", |a, t| both(t.x, a.x, |t, a| t < a)),
    ("different who", |a, t| both(a.who, t.who, |a, t| a != t)),
    ("same who or (A.x = 1 and T.x != 1)", |a, t| {
        both(a.who, t.who, |a, t| a == t) || a.x == Some(1) && t.x.is_some_and(|x| x != 1)
    }),
    ("not same x", |a, t| !both(a.x, t.x, |a, t| a == t)),
];

const WINDOWS: [(&str, i64, i64); 3] = [("", 0, i64::MAX), ("0,1,m", 0, 60), ("30,90,s", 30, 90)];

const COUNTS: [&str; 9] = [
    "Existence",
    "existence3",
    "Absence",
    "Absence2",
    "Exactly2",
    "Init",
    "End",
    "Choice",
    "Exclusive Choice",
];

const RELATIONS: [&str; 19] = [
    "Responded Existence",
    "Response",
    "Precedence",
    "Alternate Response",
    "Alternate Precedence",
    "Chain Response",
    "Chain Precedence",
    "Co-Existence",
    "Succession",
    "Alternate Succession",
    "Chain Succession",
    "Not Responded Existence",
    "Not Response",
    "Not Precedence",
    "Not Chain Response",
    "Not Chain Precedence",
    "Not Co-Existence",
    "Not Succession",
    "Not Chain Succession",
];

#[derive(Clone, Copy)]
struct Constraint {
    template: &'static str,
    activities: [char; 2],
    activation: Activation,
    correlation: Correlation,
    window: (&'static str, i64, i64),
}

impl Constraint {
    fn line(&self) -> String {
        let Constraint { template, activities: [a, b], .. } = self;
        let (activation, correlation, time) =
            (self.activation.0, self.correlation.0, self.window.0);
        match RELATIONS.contains(template) || template.ends_with("Choice") {
            true => format!("{template}[{a}, {b}] |{activation} |{correlation} |{time}\n"),
            false => format!("{template}[{a}] |{activation} |{time}\n"),
        }
    }

    fn in_time(&self, a: &Event, b: &Event) -> bool {
        (self.window.1..=self.window.2).contains(&(a.time - b.time).abs())
    }

    /// The definition of each template, with no temporal logic.
    fn holds(&self, case: &[Event]) -> bool {
        let [a, b] = self.activities;
        let counts = |activity, event: &Event| {
            event.activity == activity && self.activation.1(event) && self.in_time(event, &case[0])
        };
        let count = |activity| case.iter().filter(|event| counts(activity, event)).count();
        match self.template {
            "Existence" => count(a) >= 1,
            "existence3" => count(a) >= 3,
            "Absence" => count(a) < 1,
            "Absence2" => count(a) < 2,
            "Exactly2" => count(a) == 2,
            "Init" => counts(a, &case[0]),
            "End" => counts(a, &case[case.len() - 1]),
            "Choice" => count(a) + count(b) > 0,
            "Exclusive Choice" => (count(a) > 0) != (count(b) > 0),
            name if name.ends_with("Precedence") => self.relates(case, b, a, true),
            name if name.ends_with("Succession") || name.ends_with("Co-Existence") => {
                self.relates(case, a, b, false) && self.relates(case, b, a, true)
            }
            _ => self.relates(case, a, b, false),
        }
    }

    fn relates(&self, case: &[Event], activating: char, target: char, backwards: bool) -> bool {
        let mut case = case.to_vec();
        if backwards {
            case.reverse();
        }
        let activates = |event: &Event| event.activity == activating && self.activation.1(event);
        let is_placed = |i: usize, j: usize| match self.template {
            name if name.ends_with("Existence") => true,
            name if name.contains("Chain") => j == i + 1,
            name if name.contains("Alternate") => j > i && !case[i + 1..j].iter().any(activates),
            _ => j >= i,
        };
        case.iter().enumerate().filter(|(_, a)| activates(a)).all(|(i, a)| {
            let fits =
                |t: &Event| t.activity == target && self.correlation.1(a, t) && self.in_time(a, t);
            let has_target = case.iter().enumerate().any(|(j, t)| is_placed(i, j) && fits(t));
            has_target != self.template.starts_with("Not")
        })
    }
}

fn random_case(random: &mut Rng) -> Vec<Event> {
    let mut time = 0;
    let mut event = |random: &mut Rng| {
        time += 30 * random.i64(-1..4);
        Event {
            activity: random.choice("aaabbbd".chars().collect::<Vec<_>>()).unwrap(),
            time,
            x: Some(random.i64(-1..4)).filter(|x| *x >= 0),
            who: random
                .choice([None, Some('p'), Some('q'), Some('r'), Some('s'), Some('t')])
                .unwrap(),
        }
    };
    (0..random.usize(1..7)).map(|_| event(random)).collect()
}

#[test]
fn every_template_means_what_its_definition_says() {
    let mut random = Rng::with_seed(16);
    let cases: Vec<_> = (0..150).map(|_| random_case(&mut random)).collect();
    let mut log = String::from("id,concept:name,time:timestamp,x,who\n");
    for (id, case) in cases.iter().enumerate() {
        for Event { activity, time, x, who } in case {
            let x = x.map(|x| x.to_string()).unwrap_or_default();
            log += &format!("{id},{activity},{time},{x},{}\n", who.unwrap_or(' '));
        }
    }
    let mut options = LogOptions::default();
    options.case = Some("id".into());
    // Binds and domains, or their absence, change nothing in a log.
    for declarations in ["", "activity a\nbind a: x\nx: integer between 1 and 2\nwho: p, q\n"] {
        let templates = COUNTS.iter().chain(&RELATIONS).flat_map(|template| [*template; 12]);
        let constraint = |template| Constraint {
            template,
            activities: random.choice([['a', 'b'], ['b', 'a'], ['a', 'a']]).unwrap(),
            activation: random.choice(ACTIVATIONS).unwrap(),
            correlation: match RELATIONS.contains(&template) {
                true => random.choice(CORRELATIONS).unwrap(),
                false => CORRELATIONS[0],
            },
            window: random.choice(WINDOWS).unwrap(),
        };
        let constraints: Vec<_> = templates.map(constraint).collect();
        let lines: String = constraints.iter().map(Constraint::line).collect();
        let model = Source::new("model.decl", &format!("{declarations}{lines}"));
        let translated = Source::new("model.ltlf", &model.translate(None).unwrap());
        for source in [model, translated] {
            let specification = Specification::read(source, None).unwrap();
            let check =
                specification.check_log("log", Cursor::new(&log), &options, &Options::default());
            let requirements = check.unwrap().requirements;
            assert_eq!(requirements.len(), constraints.len());
            for (constraint, found) in constraints.iter().zip(requirements) {
                let expected = (0..cases.len()).filter(|id| !constraint.holds(&cases[*id]));
                let expected: Vec<_> = expected.map(|id| id.to_string()).collect();
                let named: Vec<_> = found.violations.iter().map(|it| it.case.to_string()).collect();
                assert_eq!((named, found.undefined), (expected, 0), "{}", constraint.line());
            }
        }
    }
}

#[test]
fn names_are_read_as_they_are_written() {
    let model = "\
# An attribute may be spelt like an activity, a value, or one of our own variables.
activity G
activity Cut, then {fold}   # a remark
activity level
bind G: time, activity, org:unit, time in queue
bind Cut, then {fold}: level, code
org:unit: Ear and Nose, OR, 'a, b'
code: 7, x
chain-response[G, Cut, then {fold}] |A.time > .5 AND A.activity is activity |T.level<=-1e1 |0,1,S
Exactly[level, 2]
Init[G] |A.org:unit is Ear and Nose and A.time in queue == 3 or A.org:unit is OR and false
End[level] |A.org:unit in ('a, b', OR) and A.code is 7 ||
";
    let log = "\
concept:name,time:timestamp,time,activity,org:unit,time in queue,level,code
G,2024-01-01T00:00:00Z,0.6,activity,Ear and Nose,3,,
\"Cut, then {fold}\",2024-01-01T00:00:01Z,,,,,-10,
level,2024-01-01T00:00:01Z,,,,,,
level,2024-01-01T00:00:01Z,,,\"a, b\",,,7.0
";
    let folder = Folder::new();
    let arguments = ["check", &folder.file("names.decl", model), "-t", "-"];
    let run = secateur_with_input(&arguments, log.as_bytes());
    assert_eq!(run.verdict(), ("TRUE", 0), "{run:?}");
    let late = secateur_with_input(&arguments, log.replace(":01Z", ":02Z").as_bytes());
    assert_eq!(late.stdout.matches("is violated at instant 0").count(), 1, "{late:?}");
}

#[test]
fn a_fault_points_into_the_model() {
    for (line, column, cause) in [
        ("Respons[a, b] | | |", 1, "`Respons` is an unknown template"),
        ("Not Alternate Response[a, b]", 1, "unknown template"),
        ("Response[a] | | |", 1, "needs two activities"),
        ("Init[a, b]", 1, "needs one activity"),
        ("Response[a, ]", 12, "a name is missing"),
        ("Response[a, b] A.x > 1", 1, "does not end with `]`"),
        ("Existence1001[a]", 1, "limit of 1000"),
        ("Response[a, b] |A.x >> 1 | |", 17, "is not a condition"),
        ("Response[a, b] |x > 1", 17, "is not a condition"),
        ("Response[a, b] |A.x > 1 and", 28, "a condition is missing"),
        ("Response[a, b] |(A.x > 1", 17, "is never closed"),
        ("Response[a, b] |A.x > 1)", 24, "follows a whole condition"),
        ("Response[a, b] |A.y is u and x > 1", 24, "neither a value nor a condition"),
        ("Response[a, b] |T.x > 1", 17, "reads the target"),
        ("Response[a, b] | |T.x > A.x + 1", 27, "is not an attribute"),
        ("Response[a, b] | | |0,2,weeks", 21, "is not a time condition"),
        ("Response[a, b] | | |0,2,h |0,3,h", 28, "one field too many"),
        ("Choice[a, b] | |T.x > 1 |", 17, "is not a time condition"),
        ("z: integer between 1 and many", 4, "is not a range"),
        ("x: 1, 2", 1, "already has another domain"),
        ("bind a", 6, "names no attributes"),
        ("a then b", 1, "is no line of a Declare model"),
    ] {
        let model = format!("activity a\nactivity b\nx: integer between 1 and 5\n{line}\n");
        let Err(Error::Input(fault)) = read(&model) else { panic!("{line} was read") };
        assert!(fault.message().contains(cause), "{line}: {fault}");
        assert_eq!((fault.line(), fault.column()), (Some(4), Some(column)), "{fault}");
    }
    let deep = format!("activity a\nInit[a] |{}A.x > 1", "(".repeat(100_000));
    assert!(read(&deep).unwrap_err().to_string().contains("nested beyond the limit"));
}

const SHOP: &str = "\
activity order
activity pay
activity ship
bind order: total, buyer, clerk
bind pay: total, buyer, clerk
total: integer between 1 and 100
buyer: Ann
";

#[test]
fn solving_respects_binds_domains_and_time() {
    let folder = Folder::new();
    for (constraints, verdict) in [
        ("Existence[order] |A.total > 99", "SAT"),
        ("Existence[order] |A.total > 99 and A.total < 100", "UNSAT"),
        ("Existence[order] |A.total > 100", "UNSAT"),
        ("Existence[order] |A.buyer is Bob", "UNSAT"),
        ("Existence[ship] |A.buyer is not Bob", "UNSAT"),
        ("Existence[refund]", "UNSAT"),
        ("Absence[order]\nAbsence[pay]\nAbsence[ship]", "SAT"),
        ("Init[order]\nChain Response[order, pay] | |different buyer", "UNSAT"),
        ("Init[order]\nChain Response[order, pay] | |different clerk", "SAT"),
        ("Init[order] |A.total = 1\nChain Response[order, pay] | |T.total < A.total", "UNSAT"),
        ("Init[order]\nResponse[order, pay] | |T.total > A.total |2,3,h", "SAT"),
        ("Init[order]\nChain Response[order, pay] | | |2,3,h\nExistence[ship] | |1,60,m", "UNSAT"),
    ] {
        let model = folder.file("shop.decl", format!("{SHOP}{constraints}"));
        let run = secateur(&["solve", &model]);
        assert_eq!(run.verdict(), (verdict, 0), "{constraints}: {run:?}");
        if verdict == "SAT" {
            let trace = secateur(&["solve", "-m", "-o", "csv", &model]).stdout;
            let run = secateur_with_input(&["check", &model, "-t", "-"], trace.as_bytes());
            assert_eq!(run.verdict(), ("TRUE", 0), "{constraints}: {trace}");
        }
    }
}

#[test]
fn two_models_share_their_activities_and_attributes() {
    let folder = Folder::new();
    let whole = folder.file("whole.decl", format!("{SHOP}Succession[order, pay]"));
    let halves = "activity pay\nactivity order\nactivity wait\nPrecedence[order, pay]\n\
        Response[order, pay] |A.total > 0";
    let halves = folder.file("halves.decl", halves);
    assert_eq!(secateur(&["equiv", &whole, &halves]).verdict(), ("VALID", 0));
    let chain = folder.file("chain.decl", format!("{SHOP}Chain Succession[order, pay]"));
    assert_eq!(secateur(&["entails", &chain, &whole]).verdict(), ("VALID", 0));
    assert_eq!(secateur(&["entails", &whole, &chain]).verdict(), ("INVALID", 0));
    let property = "G(activity = pay -> (total <= 100 & O(activity = order)))";
    assert_eq!(secateur(&["entails", &whole, "-f", property]).verdict(), ("VALID", 0));
}

#[test]
fn a_timed_constraint_that_both_models_have_implies_itself() {
    let folder = Folder::new();
    let model = |name, rest: &str| {
        let timed = "Response[order, pay] | |T.total > A.total |1,2,h\n\
            Not Response[order, pay] | |different clerk |0,30,m";
        folder.file(name, format!("{SHOP}{rest}\n{timed}"))
    };
    let whole = model("whole.decl", "Succession[pay, ship]");
    let halves = model("halves.decl", "Response[pay, ship]\nPrecedence[pay, ship]");
    let half = model("half.decl", "Response[pay, ship]");
    let later = folder
        .file("later.decl", format!("{SHOP}Response[order, pay] | |T.total > A.total |2,3,h"));
    for (question, verdict) in [
        (["equiv", &whole, &halves], "VALID"),
        (["equiv", &whole, &half], "INVALID"),
        (["entails", &whole, &half], "VALID"),
        (["entails", &half, &whole], "INVALID"),
        (["entails", &half, &later], "INVALID"),
    ] {
        assert_eq!(secateur(&question).verdict(), (verdict, 0), "{question:?}");
    }
    // The same nodes, but for which of two frozen values is read.
    let [outer, inner] =
        ["a", "b"].map(|read| format!("let a = x in X let b = x in X(x = {read})"));
    let run = secateur(&["entails", "-d", "Int", "-f", &outer, "-f", &inner]);
    assert_eq!(run.verdict(), ("INVALID", 0));
}

#[test]
fn a_model_with_no_constraint_has_no_requirement() {
    let folder = Folder::new();
    let run = secateur(&["analyse", "-o", "json", &folder.file("bare.decl", "activity a")]);
    assert_eq!((run.status, &run.json()["components"][0]["requirements"]), (0, &0.into()));
    assert_eq!(run.stderr, "");
}
