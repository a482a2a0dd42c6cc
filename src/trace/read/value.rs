//! One cell's text, to an exact value of a sort.
//!
//! A point or a comma is read as the decimal mark. Where it could also set off thousands, as in
//! `1,234`, the reading is marked doubtful, and the caller must settle it or refuse it.

use num_bigint::BigInt;

use super::Unreadable;
use crate::arith::{Int, Rat};
use crate::logic::spec::{Sort, Symbol};
use crate::syntax::limits::{EXPONENT, TOTAL_EXPONENT};
use crate::syntax::text::excerpt;
use crate::trace::Table;

/// Truth values as spreadsheets and loggers spell them, in any case.
const TRUTHS: [(&str, &str); 8] = [
    ("true", "false"),
    ("1", "0"),
    ("yes", "no"),
    ("wahr", "falsch"),
    ("vrai", "faux"),
    ("verdadero", "falso"),
    ("vero", "falso"),
    ("waar", "onwaar"),
];

/// Exponents up to this, which floating-point logs are full of, do not count against the limit.
const ORDINARY_EXPONENT: u32 = 400;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    Point,
    Comma,
}

impl Mark {
    pub(super) fn other(self) -> Mark {
        if self == Mark::Point { Mark::Comma } else { Mark::Point }
    }

    pub(super) fn sign(self) -> char {
        if self == Mark::Point { '.' } else { ',' }
    }
}

/// What a number shows of the decimal mark in use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Notation {
    Neutral,
    Certain(Mark),
    Doubtful(Mark),
}

/// Reads the values of one file, whose exponents it sums: a few bytes can stand for much memory.
#[derive(Default)]
pub(super) struct Values {
    exponents: usize,
}

impl Values {
    /// Truth is 1 and falsity 0.
    pub(super) fn read(&mut self, sort: Sort, text: &str) -> Result<(Rat, Notation), Unreadable> {
        let refuse = |fault: &str| Unreadable::new(format!("`{}` {fault}", excerpt(text)));
        if text.is_empty() {
            return Err(Unreadable::new("the cell is empty"));
        }
        if sort == Sort::Bool {
            let word = TRUTHS.iter().find_map(|(yes, no)| {
                let truth = text.eq_ignore_ascii_case(yes);
                (truth || text.eq_ignore_ascii_case(no)).then(|| Rat::from(i64::from(truth)))
            });
            let bit = |read: &(Rat, _)| read.0.is_zero() || read.0 == Rat::ONE;
            let truth = word.map(|truth| (truth, Notation::Neutral));
            return truth
                .or_else(|| self.number(text).ok().filter(bit))
                .ok_or_else(|| refuse("is not a truth value").help("write true, false, 1 or 0"));
        }
        let (number, notation) = self.number(text).map_err(refuse)?;
        if sort == Sort::Int && !number.is_integer() {
            return Err(match notation {
                Notation::Doubtful(Mark::Comma) => ambiguous(text),
                _ => not_an_integer(text, notation),
            });
        }
        Ok((number, notation))
    }

    /// A value in a file where the decimal mark is a point.
    pub(super) fn plain(&mut self, sort: Sort, text: &str) -> Result<Rat, Unreadable> {
        match self.read(sort, text.trim())? {
            (_, Notation::Doubtful(Mark::Comma)) => Err(ambiguous(text)),
            (value, _) => Ok(value),
        }
    }

    /// Adds an entry to a symbol's table.
    pub(super) fn enter(
        &mut self,
        symbol: &Symbol,
        table: &mut Table,
        arguments: &[impl AsRef<str>],
        value: &str,
    ) -> Result<(), Unreadable> {
        let (given, needed) = (arguments.len(), symbol.arguments.len());
        if given != needed {
            return Err(Unreadable::new(format!("an entry has {given} arguments, not {needed}")));
        }
        let sorted = symbol.arguments.iter().zip(arguments);
        let key = sorted.map(|(sort, text)| self.plain(*sort, text.as_ref()));
        let (key, value) = (key.collect::<Result<_, _>>()?, self.plain(symbol.result, value)?);
        if *table.entries.entry(key).or_insert_with(|| value.clone()) != value {
            return Err(Unreadable::new("two entries give the same arguments different values"));
        }
        Ok(())
    }

    fn number(&mut self, text: &str) -> Result<(Rat, Notation), &'static str> {
        const NO_NUMBER: &str = "is not a number";
        if let Ok(small) = text.parse::<i64>() {
            return Ok((small.into(), Notation::Neutral));
        }
        let (negative, text) = signed(text);
        let sign = |number: Rat| if negative { -&number } else { number };
        if let Some((numerator, denominator)) = text.split_once('/') {
            let part = |digits: &str| integer(digits.trim(), "").ok_or(NO_NUMBER);
            let quotient = Rat::from(part(numerator)?).checked_div(&part(denominator)?.into());
            return Ok((sign(quotient.ok_or("divides by zero")?), Notation::Neutral));
        }
        let scientific = text.split_once(['e', 'E']);
        let (mantissa, exponent) = scientific.unwrap_or((text, "0"));
        let (whole, fraction, mut notation) = parts(mantissa).ok_or(NO_NUMBER)?;
        if let (Notation::Doubtful(mark), Some(_)) = (notation, scientific) {
            notation = Notation::Certain(mark);
        }
        let digits = integer(&whole, fraction).ok_or(NO_NUMBER)?;
        let (shrinks, size) = signed(exponent);
        let size = integer(size, "").ok_or(NO_NUMBER)?.to_i64().and_then(|n| u32::try_from(n).ok());
        let size = size.filter(|size| *size <= EXPONENT).ok_or("has too large an exponent")?;
        self.exponents += size.saturating_sub(ORDINARY_EXPONENT) as usize;
        if self.exponents > TOTAL_EXPONENT {
            return Err("takes the sum of all exponents beyond its limit");
        }
        let scale = i64::from(size) * if shrinks { -1 } else { 1 } - fraction.len() as i64;
        let zeros = scale.unsigned_abs() as u32;
        let power =
            10_i64.checked_pow(zeros).map_or_else(|| BigInt::from(10).pow(zeros).into(), Int::from);
        let number = if scale < 0 { Rat::new(&digits, &power) } else { (&digits * &power).into() };
        Ok((sign(number), notation))
    }
}

pub(super) fn not_an_integer(text: &str, notation: Notation) -> Unreadable {
    let cause = format!("`{}` is not an integer, and the sort here is Int", excerpt(text));
    match notation {
        Notation::Doubtful(_) => Unreadable::new(cause)
            .help("if the separator sets off thousands, save the log without it"),
        _ => Unreadable::new(cause),
    }
}

pub(super) fn ambiguous(text: &str) -> Unreadable {
    let cause = "is ambiguous: its separator could be a decimal mark or set off thousands";
    Unreadable::new(format!("`{}` {cause}", excerpt(text))).help(
        "save the log without thousands separators, or show more or fewer than three decimals",
    )
}

/// Whether there is a minus sign, and the rest.
fn signed(text: &str) -> (bool, &str) {
    match text.strip_prefix(['-', '\u{2212}', '\u{2013}']) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

/// The integer whose digits are `high` and then `low`.
fn integer(high: &str, low: &str) -> Option<Int> {
    let digits = || high.bytes().chain(low.bytes());
    match high.len() + low.len() {
        _ if !digits().all(|digit| digit.is_ascii_digit()) => None,
        0 => None,
        1..=18 => Some(digits().fold(0, |n, digit| n * 10 + i64::from(digit - b'0')).into()),
        _ => [high, low].concat().parse::<BigInt>().ok().map(Int::from),
    }
}

/// The whole part without its thousands separators, and the fraction.
fn parts(mantissa: &str) -> Option<(std::borrow::Cow<'_, str>, &str, Notation)> {
    let (whole, fraction, mut notation) = match mantissa.rfind(['.', ',']) {
        None => (mantissa, "", Notation::Neutral),
        Some(at) => {
            let mark = if mantissa[at..].starts_with('.') { Mark::Point } else { Mark::Comma };
            if mantissa[..at].contains(mark.sign()) {
                (mantissa, "", Notation::Certain(mark.other()))
            } else {
                (&mantissa[..at], &mantissa[at + 1..], Notation::Certain(mark))
            }
        }
    };
    let leads = |group: &str| (1..=3).contains(&group.len()) && !group.starts_with('0');
    let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit()) else {
        if let (Notation::Certain(mark), true) = (notation, leads(whole) && fraction.len() == 3) {
            notation = Notation::Doubtful(mark);
        }
        return Some((whole.into(), fraction, notation));
    };
    let mut groups = whole.split(separator);
    let grouped = (separator.is_whitespace() || ".,'\u{2019}".contains(separator))
        && groups.next().is_some_and(leads)
        && groups.all(|group| group.len() == 3);
    grouped.then(|| (whole.replace(separator, "").into(), fraction, notation))
}

#[cfg(test)]
mod tests {
    use super::Mark::{Comma, Point};
    use super::Notation::{Certain, Doubtful, Neutral};
    use super::*;

    #[test]
    fn numbers_are_exact_and_show_their_decimal_mark() {
        for (text, value, notation) in [
            ("+42", "42", Neutral),
            ("\u{2212}7", "-7", Neutral),
            ("-6/4", "-3/2", Neutral),
            ("123456789012345678901", "123456789012345678901", Neutral),
            ("1E+3", "1000", Neutral),
            ("1\u{a0}234", "1234", Neutral),
            ("0.1", "1/10", Certain(Point)),
            ("-.5", "-1/2", Certain(Point)),
            ("0,125", "1/8", Certain(Comma)),
            ("1234,500", "2469/2", Certain(Comma)),
            ("1,250E-02", "1/80", Certain(Comma)),
            ("1,234.5", "2469/2", Certain(Point)),
            ("1.234,5", "2469/2", Certain(Comma)),
            ("1'234.5", "2469/2", Certain(Point)),
            ("1,234,567", "1234567", Certain(Point)),
            ("1,250", "5/4", Doubtful(Comma)),
            ("-12.500", "-25/2", Doubtful(Point)),
        ] {
            let (read, shown) = Values::default().read(Sort::Real, text).unwrap();
            assert_eq!((read.to_string().as_str(), shown), (value, notation), "{text}");
        }
    }

    #[test]
    fn what_is_no_number_is_refused() {
        let texts =
            "- . e 1e --1 1/0 1/2/3 1.2.3 12,34.5 1_0 5% $5 NaN inf 0x10 1e100001 01.02.2024 ١";
        for text in texts.split(' ').chain(["1 2", "1 1/2"]) {
            assert!(Values::default().read(Sort::Real, text).is_err(), "{text}");
        }
    }
}
