//! Which technique answers each case of a corpus, and what checking its proof costs.
//!
//! Each argument is a folder with a `cases.tsv`: a header, and then a line for each case with its
//! file name and its default sort (`Int`, `Real` or `-`).

use std::collections::BTreeMap;
use std::error::Error;
use std::fs;
use std::path::Path;
use std::time::Duration;

use secateur::{Options, Sort, Specification, Verdict};

const LIMIT: Duration = Duration::from_secs(5);
const SLOW: Duration = Duration::from_millis(20);

fn main() -> Result<(), Box<dyn Error>> {
    let mut options = Options::default();
    options.timeout = Some(LIMIT);
    // For each technique: the cases that it answered, and the slow ones among them.
    let mut answers = BTreeMap::<&str, [usize; 2]>::new();
    // For each UNSAT case: the time of the check over that of the rest of the solve.
    let mut ratios = Vec::new();
    for folder in std::env::args().skip(1).filter(|argument| !argument.starts_with("--")) {
        let folder = Path::new(&folder);
        for line in fs::read_to_string(folder.join("cases.tsv"))?.lines().skip(1) {
            let mut cells = line.split('\t');
            let path = folder.join(cells.next().unwrap_or_default());
            let sort = match cells.next() {
                Some("Int") => Some(Sort::Int),
                Some("Real") => Some(Sort::Real),
                _ => None,
            };
            let outcome =
                Specification::parse(&fs::read_to_string(path)?, sort)?.solve(&options)?;
            let stats = &outcome.stats;
            let [all, slow] = answers.entry(stats.technique.unwrap_or("none")).or_default();
            *all += 1;
            *slow += usize::from(stats.time > SLOW);
            if matches!(outcome.verdict, Verdict::Unsat) {
                let rest =
                    stats.time.saturating_sub(stats.check_time).max(Duration::from_micros(1));
                ratios.push(stats.check_time.div_duration_f64(rest));
            }
        }
    }
    if ratios.is_empty() && answers.is_empty() {
        println!("no cases: name some folders, as in `cargo bench --bench corpus -- FOLDER`");
        return Ok(());
    }
    println!("| Technique | Cases | Of those over {SLOW:?} |\n|---|---|---|");
    for (technique, [all, slow]) in answers {
        println!("| {technique} | {all} | {slow} |");
    }
    ratios.sort_by(f64::total_cmp);
    if let Some(worst) = ratios.last() {
        let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
        let (count, median) = (ratios.len(), ratios[ratios.len() / 2]);
        println!("\ncheck over search, in {count} UNSAT cases:");
        println!("geometric mean {mean:.3}, median {median:.3}, worst {worst:.1}");
    }
    Ok(())
}
