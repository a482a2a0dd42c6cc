//! The manual's commands print what it says, and the examples are what their index says.

use std::fs;

use crate::support::secateur;

/// The words of a command line, in which single quotes group.
fn words(line: &str) -> Vec<&str> {
    let parts = line.split('\'').zip([false, true].into_iter().cycle());
    parts
        .flat_map(
            |(part, quoted)| if quoted { vec![part] } else { part.split_whitespace().collect() },
        )
        .collect()
}

/// A line `...` stands for any number of lines.
fn fits(expected: &[&str], found: &[&str]) -> bool {
    match expected {
        [] => found.is_empty(),
        ["...", rest @ ..] => (0..=found.len()).any(|skipped| fits(rest, &found[skipped..])),
        [line, rest @ ..] => found.first() == Some(line) && fits(rest, &found[1..]),
    }
}

/// Runs each command in the page's `console` blocks, and returns how many there were.
fn run_page(path: &str) -> usize {
    let page = fs::read_to_string(path).unwrap().replace('\r', "");
    let blocks = page.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
    let commands: Vec<_> = blocks.flat_map(|block| block.split("\n$ secateur ").skip(1)).collect();
    for command in &commands {
        let lines: Vec<_> = command.lines().collect();
        let run = secateur(&words(lines[0]));
        let found: Vec<_> = run.stdout.lines().collect();
        assert!(fits(&lines[1..], &found), "{path}: {}\n{}{}", lines[0], run.stdout, run.stderr);
        let mut warnings = run.stderr.lines().filter(|line| line.starts_with("warning"));
        assert!(warnings.all(|line| line.contains("because traces end")), "{}", run.stderr);
    }
    commands.len()
}

#[test]
fn the_manual_shows_what_its_commands_print() {
    assert!(run_page("docs/tutorial.md") >= 20);
    for page in ["commands", "analyse", "monitor", "processes"] {
        assert!(run_page(&format!("docs/{page}.md")) >= 1, "{page}");
    }
    assert!(run_page("README.md") >= 3);
}

#[test]
fn each_example_has_the_verdict_and_fragment_of_its_row() {
    let index = fs::read_to_string("examples/README.md").unwrap();
    let rows: Vec<Vec<_>> = index
        .lines()
        .filter(|line| line.starts_with("| ["))
        .map(|line| line.split('|').map(str::trim).collect())
        .collect();
    for row in &rows {
        let [_, link, _, fragment, verdict, _] = row[..] else { panic!("{row:?}") };
        let path = format!("examples/{}", link.split(['(', ')']).nth(1).unwrap());
        assert_eq!(secateur(&["solve", &path]).verdict(), (verdict, 0), "{path}");
        let fragments = secateur(&["classify", &path]);
        assert_eq!(fragments.stderr, "", "{path} reads with a warning");
        assert!(fragments.verdict().0.split(", ").any(|name| name == fragment), "{path}");
        let explained = secateur(&["explain", &path]).stdout;
        let last = explained.lines().last().unwrap();
        assert!(last == verdict || (fragment, last) == ("none", "UNKNOWN"), "{path}");
    }
    let files =
        ["examples", "examples/paper"].into_iter().flat_map(|folder| fs::read_dir(folder).unwrap());
    let examples =
        files.filter(|file| file.as_ref().unwrap().path().extension() == Some("ltlf".as_ref()));
    assert_eq!(examples.count(), rows.len());
}
