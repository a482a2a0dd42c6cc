//! Reading a generated log and checking a Declare model on it, at two sizes: a log ten times as
//! large should take ten times as long.
#![allow(clippy::unwrap_used, missing_docs)]

use std::io::{Cursor, Write};
use std::time::Instant;

use flate2::Compression;
use flate2::write::GzEncoder;
use secateur::{LogOptions, Options, Source, Specification};

const MODEL: &str = include_str!("../examples/processes/repairs.decl");
const ACTIVITIES: [&str; 6] = ["Take in", "Quote", "Repair", "Test ride", "Hand over", "Call"];
const CASES: usize = 2_000;
const RUNS: usize = 5;

struct Event {
    case: usize,
    minute: usize,
    activity: &'static str,
    price: usize,
    resource: &'static str,
}

impl Event {
    fn time(&self) -> jiff::Timestamp {
        jiff::Timestamp::from_second(1_700_000_000 + 60 * self.minute as i64).unwrap()
    }
}

/// Case after case, each of 5 to 25 events. About a hundred overlap in time.
fn events(cases: usize) -> Vec<Event> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut events = Vec::new();
    for case in 0..cases {
        let mut minute = 10 * case;
        for _ in 0..random.usize(5..=25) {
            minute += random.usize(1..130);
            let activity = random.choice(ACTIVITIES).unwrap();
            let resource = random.choice(["Ada", "Bo", "Cem", "Dee"]).unwrap();
            events.push(Event { case, minute, activity, price: random.usize(5..900), resource });
        }
    }
    events
}

fn csv(events: &[Event]) -> Vec<u8> {
    let mut log = b"job,activity,time,kind,price,org:resource\n".to_vec();
    for event @ Event { case, activity, price, resource, .. } in events {
        writeln!(log, "{case},{activity},{},electric,{price}.5,{resource}", event.time()).unwrap();
    }
    log
}

fn xes(events: &[Event]) -> Vec<u8> {
    let mut log = String::from("<log>\n");
    for case in events.chunk_by(|a, b| a.case == b.case) {
        log += &format!("<trace>\n<string key=\"concept:name\" value=\"{}\"/>\n", case[0].case);
        for event in case {
            log += "<event>\n";
            for (kind, key, value) in [
                ("string", "concept:name", event.activity),
                ("date", "time:timestamp", &event.time().to_string()),
                ("string", "kind", "electric"),
                ("float", "price", &format!("{}.5", event.price)),
                ("string", "org:resource", event.resource),
            ] {
                log += &format!("<{kind} key=\"{key}\" value=\"{value}\"/>\n");
            }
            log += "</event>\n";
        }
        log += "</trace>\n";
    }
    (log + "</log>\n").into()
}

fn logs(cases: usize) -> [(&'static str, Vec<u8>); 4] {
    let mut events = events(cases);
    let (plain, grouped) = (xes(&events), csv(&events));
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(&plain).unwrap();
    events.sort_by_key(|event| event.minute);
    [
        ("XES", plain),
        ("XES, gzipped", encoder.finish().unwrap()),
        ("CSV", grouped),
        ("CSV, interleaved", csv(&events)),
    ]
}

/// The least of some runs, in milliseconds.
fn measure(log: &[u8], cases: usize) -> f64 {
    let mut format = LogOptions::default();
    format.case = Some("job".into());
    let run = |_| {
        let start = Instant::now();
        let model = Specification::read(Source::new("repairs.decl", MODEL), None).unwrap();
        let check = model.check_log("log", Cursor::new(log), &format, &Options::default()).unwrap();
        assert_eq!((check.cases, check.stopped), (cases, None));
        1e3 * start.elapsed().as_secs_f64()
    };
    (0..RUNS).map(run).fold(f64::INFINITY, f64::min)
}

fn main() {
    println!("| Log | {CASES} cases | {} cases | Ratio |\n|---|---|---|---|", 10 * CASES);
    for ((name, small), (_, large)) in logs(CASES).into_iter().zip(logs(10 * CASES)) {
        let [small, large] = [measure(&small, CASES), measure(&large, 10 * CASES)];
        println!("| {name} | {small:.0} ms | {large:.0} ms | {:.1} |", large / small);
    }
}
