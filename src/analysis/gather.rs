//! One trace that answers many questions.

use crate::search::Failure;
use crate::session::{Answer, Claim, Session};

/// Seeks one trace of `required` that grants as many wishes as it can, each a list of claims.
/// Returns the positions of those granted, in order. It tries all at once, and halves a group that
/// fails, so the searches follow the wishes refused and not the wishes made.
pub(super) fn gather(
    session: &mut Session,
    required: &[Claim],
    wishes: &[impl AsRef<[Claim]>],
    patience: u64,
) -> Result<Vec<usize>, Failure> {
    let (mut claims, mut granted) = (required.to_vec(), Vec::new());
    let mut groups = Vec::from_iter((!wishes.is_empty()).then_some(0..wishes.len()));
    while let Some(group) = groups.pop().filter(|_| !session.is_over()) {
        let before = claims.len();
        claims.extend(wishes[group.clone()].iter().flat_map(AsRef::as_ref));
        if let Answer::Sat = session.ask(&claims, patience)? {
            granted.extend(group);
            continue;
        }
        claims.truncate(before);
        if group.len() > 1 {
            let middle = group.start + group.len() / 2;
            groups.extend([middle..group.end, group.start..middle]);
        }
    }
    Ok(granted)
}
