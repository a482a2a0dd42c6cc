//! Scalable specifications, written so that BLACK reads them as Secateur does.

pub struct Family {
    pub name: &'static str,
    /// The `-d` sort.
    pub domain: &'static str,
    pub satisfiable: bool,
    pub sizes: &'static [usize],
    pub text: fn(usize) -> String,
}

pub const FAMILIES: [Family; 6] = [
    Family {
        name: "clock",
        domain: "Int",
        satisfiable: true,
        sizes: &[600, 6_000, 60_000],
        text: clock,
    },
    Family {
        name: "ladder",
        domain: "Int",
        satisfiable: true,
        sizes: &[10, 30, 100],
        text: ladder,
    },
    Family { name: "tasks", domain: "Int", satisfiable: true, sizes: &[8, 16, 32], text: tasks },
    Family { name: "ring", domain: "Real", satisfiable: false, sizes: &[3, 4, 5], text: ring },
    Family { name: "delay", domain: "Real", satisfiable: false, sizes: &[4, 16, 64], text: delay },
    Family { name: "tokens", domain: "Int", satisfiable: false, sizes: &[2, 4, 8], text: tokens },
];

fn join(operator: &str, parts: impl Iterator<Item = String>) -> String {
    format!("({})", parts.map(|part| format!("({part})")).collect::<Vec<_>>().join(operator))
}

fn all(parts: impl Iterator<Item = String>) -> String {
    join(" & ", parts)
}

fn any(parts: impl Iterator<Item = String>) -> String {
    join(" | ", parts)
}

/// A trace of `n` steps, with loops inside a loop so that no leap shortens it.
fn clock(n: usize) -> String {
    let tick =
        "(s < 59 & wnext(s) = s + 1 & wnext(m) = m) | (s = 59 & wnext(s) = 0 & wnext(m) = m + 1)";
    format!("s = 0 & m = 0 & G({tick}) & F(m = {})", n / 60)
}

/// Frozen variables, of which one more is ordered at each instant.
fn ladder(n: usize) -> String {
    let frozen = all((0..=n).map(|i| format!("wnext(x{i}) = x{i}")));
    let rungs = all((0..n).map(|i| format!("{}(x{i} + 2 <= x{})", "X ".repeat(i), i + 1)));
    format!("x0 = 0 & G{frozen} & {rungs} & F(x{n} = {})", 2 * n)
}

/// Propositions that must each hold once, alone, and in descending order.
fn tasks(n: usize) -> String {
    let alone = all((0..n).flat_map(|i| (0..i).map(move |j| format!("!(t{i} & t{j})"))));
    format!("G{alone} & {}", all((1..n).map(|i| format!("(!t{}) U t{i}", i - 1)))) + " & F t0"
}

/// Leader election: each node passes on the greatest name that it has seen.
fn ring(n: usize) -> String {
    let distinct = all((0..n).flat_map(|i| (0..i).map(move |j| format!("u{i} != u{j}"))));
    let start = all((0..n).map(|i| format!("m{i} = u{i}")));
    let step = all((0..n).map(|i| {
        let left = (i + n - 1) % n;
        let takes = format!("m{left} > m{i} & wnext(m{i}) = m{left}");
        format!("wnext(u{i}) = u{i} & (wnext(m{i}) = m{i} | ({takes}))")
    }));
    let elected = |i: usize| format!("F(m{} = u{i})", (i + n - 1) % n);
    format!("{distinct} & {start} & G{step} & {} & {}", elected(0), any((1..n).map(elected)))
}

/// A delay line that sums bounded inputs cannot overflow.
fn delay(n: usize) -> String {
    let start = all((0..=n).map(|i| format!("d{i} = 0.0")));
    let step = all((0..n).map(|i| format!("wnext(d{}) = d{i} + u", i + 1)));
    format!("{start} & G(0.0 <= u & u <= 1.0 & wnext(d0) = 0.0 & {step}) & F(d{n} > {n}.0)")
}

/// Counters that pass tokens round a ring keep their sum.
fn tokens(n: usize) -> String {
    let pass = |from: usize| {
        let change = move |i| match i {
            _ if i == from => format!("p{i} > 0 & wnext(p{i}) = p{i} - 1"),
            _ if i == (from + 1) % n => format!("wnext(p{i}) = p{i} + 1"),
            _ => format!("wnext(p{i}) = p{i}"),
        };
        all((0..n).map(change))
    };
    let start = all((0..n).map(|i| format!("p{i} = 100")));
    format!("{start} & G{} & F(p0 > {})", any((0..n).map(pass)), 100 * n)
}
