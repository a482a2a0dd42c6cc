//! Tells the cells of a row of units from values that are misspelt.

const PREFIXES: [&str; 13] = ["", "p", "n", "µ", "μ", "u", "m", "c", "d", "h", "k", "M", "G"];

/// Symbols that take a prefix. Case counts.
const SYMBOLS: [&str; 32] = [
    "m", "g", "s", "A", "K", "mol", "cd", "Hz", "N", "Pa", "J", "W", "Wh", "Ah", "C", "V", "VA",
    "F", "Ω", "Ohm", "S", "T", "H", "l", "L", "t", "bar", "B", "bit", "rad", "Nm", "lx",
];

/// Other units, in any case.
const WORDS: &str = "% ‰ ° °c °f ℃ ℉ degc degf deg celsius $ € £ ¥ usd eur gbp chf \
    min h hr d sec ms second seconds minute minutes hour hours day days year years \
    kg km mm cm ml hz v w kw kwh kb mb gb db dbm ppm ppb rpm bpm psi mmhg atm ft in lb lbs mi mph \
    kph kn kt kts gal litre litres liter liters metre metres meter meters volt volts amp amps \
    watt watts percent pcs pieces count counts unit units bool boolean on/off yes/no true/false";

/// `[m/s]` or `(m/s)`.
pub(super) fn is_bracketed(cell: &str) -> bool {
    let inside = |open, close| cell.strip_prefix(open).and_then(|rest| rest.strip_suffix(close));
    let unit = inside('[', ']').or_else(|| inside('(', ')'));
    // Accountants write -5 as `(5)`.
    unit.is_some_and(|unit| !unit.starts_with(|c: char| c.is_ascii_digit()) || is_unit(unit))
}

/// A product or quotient of powers of known units, such as `kg/m^3`, `m/s²` or `1/min`.
pub(super) fn is_unit(cell: &str) -> bool {
    let is_word = |text: &str| {
        let text = text.to_lowercase();
        WORDS.split_whitespace().any(|word| word == text)
    };
    let is_power = |text: &str| {
        let base = text.trim_end_matches(|c: char| c.is_ascii_digit() || "^-⁻¹²³".contains(c));
        let mut symbols = PREFIXES.iter().filter_map(|prefix| base.strip_prefix(prefix));
        is_word(base) || symbols.any(|symbol| SYMBOLS.contains(&symbol))
    };
    let factors = cell.strip_prefix("1/").unwrap_or(cell);
    is_word(cell) || factors.split(['/', '*', '·', ' ']).all(is_power)
}
