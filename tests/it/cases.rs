//! Logs with many cases: XES, and CSV with a case column.

use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use secateur::{LogOptions, Options, Reason, Specification};
use serde_json::{Value, json};

use crate::support::{Run, secateur, secateur_with_input};

const MODEL: &str = "examples/processes/repairs.decl";
const XES: &str = include_str!("../../examples/processes/repairs.xes");

fn check(formula: &str, log: impl AsRef<[u8]>, options: &[&str]) -> Run {
    let arguments = [&["check", "-o", "json", "-f", formula, "-t", "-"], options].concat();
    secateur_with_input(&arguments, log.as_ref())
}

/// For each requirement, `case@instant` of each case under `key`.
fn listed(report: &Value, key: &str) -> Vec<String> {
    let case = |it: &Value| format!("{}@{}", it["case"].as_str().unwrap(), it["instant"]);
    let cases = |it: &Value| it[key].as_array().unwrap().iter().map(case).collect::<Vec<_>>();
    report["requirements"].as_array().unwrap().iter().map(|it| cases(it).join(" ")).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// A log of one trace, named `c`, with these contents of its events.
fn xes(events: &[&str]) -> String {
    let events: String = events.iter().map(|event| format!("<event>{event}</event>\n")).collect();
    format!("<log>\n<trace><string key='concept:name' value='c'/>\n{events}</trace>\n</log>")
}

#[test]
fn every_form_of_one_log_gives_one_report() {
    let csv = std::fs::read_to_string("examples/processes/repairs.csv").unwrap();
    let utf16 = |text: &str| {
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()
    };
    let (first, second) = XES.split_at(XES.len() / 2);
    let forms: [Vec<u8>; 12] = [
        XES.into(),
        gzip(XES.as_bytes()),
        [gzip(first.as_bytes()), gzip(second.as_bytes())].concat(),
        utf16(XES),
        XES.replace(['\r', '\n'], "").replace('"', "'").replace("Take in", "Take&#32;in").into(),
        XES.replace("<event", "<x:event").replace("</event", "</x:event").into(),
        csv.clone().into(),
        gzip(csv.as_bytes()),
        csv.replace("Take in", "Take\u{a0}in").into(),
        format!("```csv\n{csv}```\n").into(),
        utf16(&csv.replace(',', "\t")),
        format!("Repairs in May\n\n{}", csv.replace(',', ";").replace('.', ",")).into(),
    ];
    for (number, log) in forms.iter().enumerate() {
        let arguments = ["check", MODEL, "-o", "json", "--case", "job", "-t", "-"];
        let run = secateur_with_input(&arguments, log);
        let report = run.json();
        assert_eq!(listed(&report, "violations"), ["", "", "R2@0", "R3@1", "R2@1", ""], "{number}");
        let counts = ["cases", "events", "violating_cases"].map(|key| report[key].clone());
        assert_eq!((counts, run.status), ([json!(3), json!(13), json!(2)], 1), "{number}");
        assert_eq!(run.stderr, "", "{number}");
    }
}

#[test]
fn the_report_names_cases_events_and_lines() {
    let rules = "n : Int in [0, 9]; small: G(n < 5); ends: F(n = 0)";
    let log = "id,n\nb,1\nNA,7\na,0\nb,5\nc,10\nNA,0\nb,0\n";
    let arguments = ["check", "-f", rules, "-t", "-", "--case", "id", "--list", "2"];
    let expected = "\
FALSE
cases: 4, events: 7, violating cases: 3
the assumption range of n is broken in 1 case: ";
    let run = secateur_with_input(&arguments, log.as_bytes());
    assert!(run.stdout.starts_with(expected), "{run:?}");
    let expected = "
  c at instant 0 (line 6)
small is violated in 3 cases: G(n < 5)
  b at instant 1 (line 5)
  NA at instant 0 (line 3)
  and 1 more
ends is violated in 1 case: F(n = 0)
  c (line 6)
";
    assert!(run.stdout.ends_with(expected), "{run:?}");
    let run = secateur(&["check", MODEL, "-o", "json", "-t", "examples/processes/repairs.xes"]);
    let line = run.json()["requirements"][3]["violations"][0]["line"].as_u64().unwrap() as usize;
    let event: Vec<_> = XES.lines().skip(line - 1).take(3).collect();
    assert!(event[0].trim() == "<event>" && event[2].contains("05-07T13:00"), "{event:?}");
}

#[test]
fn interleaving_changes_nothing() {
    let rules = "n : Int; G(wnext(n) >= n - 1); F(n = 3); G(n = 0 -> X True)";
    let specification = Specification::parse(rules, None).unwrap();
    let mut options = LogOptions::default();
    options.case = Some("id".into());
    let mut random = fastrand::Rng::with_seed(16);
    for _ in 0..50 {
        let mut rows: Vec<_> = (0..40).map(|_| (random.u8(0..9), random.u8(0..4))).collect();
        let offenders = |rows: &[(u8, u8)]| {
            let log: String = rows.iter().map(|(id, n)| format!("{id},{n}\n")).collect();
            let log = Cursor::new(format!("id,n\n{log}"));
            let check = specification.check_log("log", log, &options, &Options::default()).unwrap();
            let each = check.requirements.iter().map(|each| {
                each.violations.iter().map(|it| (it.case.to_string(), it.instant)).collect()
            });
            (check.cases, each.collect::<Vec<Vec<_>>>())
        };
        let interleaved = offenders(&rows);
        let order = rows.clone();
        rows.sort_by_key(|(id, _)| order.iter().position(|(other, _)| other == id));
        assert_eq!(interleaved, offenders(&rows));
        assert!(interleaved.1.iter().any(|offenders| !offenders.is_empty()));
    }
}

#[test]
fn a_later_case_settles_how_an_earlier_one_is_read() {
    let log = "id;n;t\na;1,200;01/02/2023\na;1,201;02/02/2023\nb;1,100,000;02/13/2023\n";
    let rules = "n, t : Int; n >= 1200 & wnext(t) = t + 31 * 86400";
    let report = check(rules, log, &["--case", "id"]).json();
    assert_eq!((&report["result"], &report["cases"]), (&json!("TRUE"), &json!(2)));
}

#[test]
fn a_missing_value_is_undefined_unless_it_is_asked_for_or_carried() {
    let log = "id,go,x\na,1,4\nb,0,\na,1,\nb,1,9\n";
    let rules = "x : Int; low: G(go -> x < 5); known: G(!go -> x > 0)";
    let report = check(rules, log, &["--case", "id"]).json();
    assert_eq!(listed(&report, "violations"), ["b@1", ""]);
    assert_eq!(listed(&report, "undefined_in"), ["a@1", "b@0"]);
    assert_eq!((&report["violating_cases"], &report["undefined_cases"]), (&json!(1), &json!(1)));
    let report = check(rules, log, &["--case", "id", "--carry-forward"]).json();
    assert_eq!(listed(&report, "undefined_in"), ["", "b@0"]);
    let report = check("x : Int; G(go -> {has x})", log, &["--case", "id"]).json();
    assert_eq!(listed(&report, "violations"), ["a@1"]);
    assert_eq!(check("x : Int; G(x > 0)", log, &["--case", "id"]).status, 3);
}

#[test]
fn texts_that_an_enum_does_not_name_are_distinct_unless_it_has_other() {
    let log = "id,who\na,Ann\na,Bob\nb,Bob\nb,Cy\nc,Cy\nc,Cy\n";
    let run = check("enum Staff = Ann; who : Staff; next(who) != who", log, &["--case", "id"]);
    assert_eq!(listed(&run.json(), "violations"), ["c@0"]);
    assert!(run.stderr.contains("does not name, such as `Bob`"), "{run:?}");
    let rules = "enum Staff = Ann | {(other)}; who : Staff; next(who) != who";
    let run = check(rules, log, &["--case", "id"]);
    assert_eq!((listed(&run.json(), "violations"), &*run.stderr), (vec!["b@0 c@0".into()], ""));
}

#[test]
fn what_a_model_may_misread_earns_a_warning() {
    for (rows, warning) in [
        ("1,take in,2024-05-06", "the text `take in`, which is not `Take in`"),
        ("1,Take in,45418.375", "the times are numbers and not dates"),
        ("1,Take in,2024-05-06\nTotal,,", "line 3: the case `Total` has no activity here"),
        ("1,Take in,2024-05-06\n1,Quote,2024-05-05", "line 3: time falls in the case `1`"),
    ] {
        let log = format!("job,activity,time,kind,price,org:resource\n{rows}");
        let run =
            secateur_with_input(&["check", MODEL, "--case", "job", "-t", "-"], log.as_bytes());
        assert!(run.stderr.contains(warning), "{run:?}");
        assert_eq!(run.stderr.matches("warning").count(), 1, "{run:?}");
    }
}

#[test]
fn xes_gives_the_attributes_of_events_and_of_their_trace_and_no_others() {
    let log = r#"<?xml version="1.0" encoding="ISO-8859-2"?><!DOCTYPE log>
        <log><global scope="event"><int key="x" value="99"/></global>
        <string key="about" value=""><int key="x" value="98"/></string>
        <trace>
          <event><int key="x" value="1"><int key="x" value="97"/></int>
            <list key="parts"><values><int key="x" value="96"/></values></list>
            <string key="concept:name" value="R&amp;D ¹"/>
            <date key="time:timestamp" value="2024-03-31T01:30:00+01:00"/></event>
          <event><float key="x" value="nan"/><string key="concept:name" value="rest"/>
            <date key="time:timestamp" value="2024-03-31T03:30:00+02:00"/></event>
          <float key="budget" value="1.5E3"/>
        </trace><trace/></log>"#;
    let rules = "enum Step = {R&D š}; activity : Step; x, time, budget : Real;
        x = 1 & X !{has x} & activity = {R&D š} & next(time) = time + 3600 & G(budget = 1500)";
    let bytes: Vec<u8> = log.chars().map(|c| c as u8).collect();
    let run = check(rules, bytes, &["--column", "budget=case:budget"]);
    assert_eq!((&run.json()["result"], &run.json()["cases"]), (&json!("TRUE"), &json!(1)));
    assert!(run.stderr.contains("have no event, and are not checked: 1"), "{run:?}");
}

#[test]
fn a_broken_log_is_refused_at_its_place() {
    let good = xes(&["<int key='x' value='1'/>"]);
    let entity = "<!DOCTYPE log [<!ENTITY big 'text'>]>\n";
    let deep = format!("{}{}", "<list key='l'>".repeat(200), "</list>".repeat(200));
    for (log, cause) in [
        (good.replace("</log>", ""), "line 5, column 1: the XML is broken"),
        (good.replace("</event>", "</evnet>"), "line 3, column 32: the XML is broken"),
        (good.replace("'1'", "1"), "line 3, column 8: the XML is broken"),
        (format!("{good}<log/>"), "follows the end of the log"),
        (good.replace("event", "evnet"), "line 3, column 1: XES has no element `<evnet>` here"),
        (good.replace("<trace>", "<event/><trace>"), "line 2, column 1: this event is in no trace"),
        (good.replace("key='x' ", ""), "has no `key`"),
        (good.replace("value='1'", ""), "(`x`): the attribute has no single `value`"),
        (good.replace("'1'", "'one'"), "line 3, column 8 (`x`): `one` is not a number"),
        (good.replace("'x'", "'y'"), "no event has the attribute `x`"),
        (xes(&["<int key='x' value='1'/><int key='x' value='2'/>"]), "given twice"),
        (xes(&["x = 1"]), "text stands where"),
        (xes(&[&deep]), "nest beyond the limit"),
        (
            format!("{entity}{}", good.replace("'1'", "'&big;'")),
            "line 4, column 8: the XML is broken",
        ),
        ("<?xml version='1.0'?><pnml/>".into(), "not `<pnml>`"),
        ("<log></log>".into(), "the log is empty"),
        (
            "id,x\na,1\n,2\n".into(),
            "row 3, column 1: the cell is empty, so the row belongs to no case",
        ),
        ("case,x\na,1\n".into(), "the column `id` is missing"),
        ("id,x\na,1\n\nb,\"2\nc,3\n".into(), "row 4: a quote opens here"),
    ] {
        check("x : Int; x > 0", log, &["--case", "id"]).assert_refused(cause);
    }
    let packed = gzip(XES.as_bytes());
    let cut = &packed[..packed.len() - 6];
    secateur_with_input(&["check", MODEL, "-t", "-"], cut).assert_refused("damaged or cut short");
    let endless = format!("<log><!--{}", " \n".repeat(9 << 20));
    check("p", gzip(endless.as_bytes()), &[]).assert_refused("limit of 16 MB");
}

#[test]
fn a_cancelled_check_says_that_it_is_partial() {
    let specification = Specification::parse("price : Real; G(price > 0)", None).unwrap();
    let options = Options::default();
    options.monitor.cancel();
    let check = specification.check_log("log", Cursor::new(XES), &LogOptions::default(), &options);
    assert_eq!(check.unwrap().stopped, Some(Reason::Cancelled));
}
