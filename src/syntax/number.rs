//! The exact values of literals.

use num_bigint::BigInt;

use super::text::excerpt;
use super::{Fault, Span, limits};
use crate::arith::{Int, Rat};

/// The value of a number token. `exponents` sums the exponents of the literals read so far.
pub(crate) fn value(text: &str, span: Span, exponents: &mut usize) -> Result<Rat, Fault> {
    if let Ok(small) = text.parse::<i64>() {
        return Ok(small.into());
    }
    let refuse = |what: String| Fault::new(span, format!("`{}` {what}", excerpt(text)));
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    if whole.len() + fraction.len() > limits::DIGITS {
        return Err(refuse(format!("has more digits than the limit of {}", limits::DIGITS)));
    }
    let is_negative = !exponent.starts_with(|c: char| c == '+' || c.is_ascii_digit());
    let size = exponent.trim_start_matches(|c: char| !c.is_ascii_digit()).parse::<u32>();
    let Some(size) = size.ok().filter(|size| *size <= limits::EXPONENT) else {
        return Err(refuse(format!("has an exponent beyond the limit of {}", limits::EXPONENT)));
    };
    *exponents += size as usize;
    if *exponents > limits::TOTAL_EXPONENT {
        let limit = limits::TOTAL_EXPONENT;
        return Err(refuse(format!("takes the sum of all exponents beyond the limit of {limit}")));
    }
    let digits = format!("{whole}{fraction}").parse::<BigInt>();
    let digits = Int::from(digits.map_err(|_| refuse("is not a number".into()))?);
    let scale = i64::from(size) * if is_negative { -1 } else { 1 } - fraction.len() as i64;
    let power = Int::from(BigInt::from(10).pow(scale.unsigned_abs() as u32));
    Ok(if scale < 0 { Rat::new(&digits, &power) } else { Rat::from(&digits * &power) })
}
