//! Exact numbers as literals.

use num_bigint::BigInt;

use crate::arith::{Int, Rat};
use crate::syntax::limits;

/// `value` as one literal, with its sign, or else as a fraction.
pub(crate) fn number(value: &Rat) -> String {
    let Some((digits, places)) = decimal(value) else { return value.to_string() };
    let sign = if value.is_negative() { "-" } else { "" };
    let digits = digits.abs().to_string();
    let most = limits::EXPONENT as usize;
    let zeros = (digits.len() - digits.trim_end_matches('0').len()).min(most);
    if places == 0 && zeros > 20 {
        return format!("{sign}{}e{zeros}", &digits[..digits.len() - zeros]);
    }
    let exponent = if places > digits.len() + 20 { places.min(most) } else { 0 };
    let places = places - exponent;
    let padded = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = padded.split_at(padded.len() - places);
    let point = if places > 0 { "." } else { "" };
    let power = if exponent > 0 { format!("e-{exponent}") } else { String::new() };
    format!("{sign}{whole}{point}{fraction}{power}")
}

/// The least `places` for which `value` is `digits / 10^places`, if there is one.
pub(super) fn decimal(value: &Rat) -> Option<(Int, usize)> {
    if value.is_integer() {
        return Some((value.numer(), 0));
    }
    let denominator = value.denom().to_big();
    let twos = denominator.trailing_zeros()? as u32;
    let odd = denominator >> twos;
    // Only one power of five has this many bits. The comparison below is the exact test.
    let fives = ((odd.bits() - 1) as f64 / 5f64.log2()).ceil() as u32;
    let power = |base: u32, exponent| BigInt::from(base).pow(exponent);
    let places = twos.max(fives);
    (power(5, fives) == odd).then(|| {
        let scale = power(2, places - twos) * power(5, places - fives);
        ((value.numer().to_big() * scale).into(), places as usize)
    })
}
