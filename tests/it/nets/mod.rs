//! Data Petri nets: the reader, the translation and soundness.

mod random;
mod reading;
mod soundness;

use secateur::{Kind, Options, Report, Source, Specification};

/// A transition's id and guard, and the places that it takes from and gives to. A place that is
/// listed twice has two arcs.
type Transition<'a> = (&'a str, &'a str, &'a str, &'a str);

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}

/// A net that starts in `i` and ends in `o`. A variable is `TYPE NAME`, and then any attributes.
fn pnml(variables: &[&str], transitions: &[Transition]) -> String {
    let mut places = vec!["i", "o"];
    let mut body = String::new();
    for (id, guard, takes, gives) in transitions {
        body += &format!("<transition id=\"{id}\" guard=\"{}\"/>\n", escaped(guard));
        let taken = takes.split_whitespace().map(|place| (place, *id));
        for (source, target) in taken.chain(gives.split_whitespace().map(|place| (*id, place))) {
            body += &format!("<arc source=\"{source}\" target=\"{target}\"/>\n");
        }
        for place in takes.split_whitespace().chain(gives.split_whitespace()) {
            if !places.contains(&place) {
                places.push(place);
                body += &format!("<place id=\"{place}\"/>\n");
            }
        }
    }
    body += "<variables>\n";
    for variable in variables {
        let words: Vec<_> = variable.split(' ').collect();
        let (kind, name, rest) = (words[0], words[1], words[2..].join(" "));
        body += &format!("<variable type=\"{kind}\" {rest}><name>{name}</name></variable>\n");
    }
    format!(
        "<pnml><net id=\"net\"><page id=\"page\">\n\
         <place id=\"i\"><initialMarking><text>1</text></initialMarking></place>\n\
         <place id=\"o\"><finalMarking><text>1</text></finalMarking></place>\n\
         {body}</variables></page></net></pnml>\n"
    )
}

#[track_caller]
fn read(text: &str) -> Specification {
    Specification::read(Source::new("net.pnml", text), None)
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
}

#[track_caller]
fn report(text: &str) -> Report {
    read(text).analyse(&Options::default()).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// The findings and then the open questions, as in `stuck, dead t1, unclean?`.
fn summary(report: &Report) -> String {
    let word = |kind, subject: &Option<String>| match kind {
        Kind::Stuck => "stuck".to_owned(),
        Kind::Unclean => "unclean".to_owned(),
        _ => format!("dead {}", subject.as_ref().unwrap()),
    };
    let found = report.findings.iter().map(|finding| word(finding.kind, &finding.subject));
    let open = report.undecided.iter().map(|open| word(open.kind, &open.subject) + "?");
    found.chain(open).collect::<Vec<_>>().join(", ")
}
