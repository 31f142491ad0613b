//! "Did you mean": the known name that an unknown one stands for.

/// Longer names are compared with none.
const LONGEST: usize = 255;
/// Fewer letters are the start of too many names.
const SHORTEST_START: usize = 3;

/// How many edits turn a name in lower case into a candidate, if they are few enough for a slip.
fn slip(name: &str, candidate: &str) -> Option<usize> {
    if name.is_empty() || name.len() > LONGEST {
        return None;
    }
    let allowed = (name.len().max(candidate.len()).div_ceil(3) + usize::from(name.len() > 4) - 1).clamp(1, 4);
    (name.len().abs_diff(candidate.len()) <= allowed)
        .then(|| strsim::osa_distance(name, &candidate.to_lowercase()))
        .filter(|&distance| distance <= allowed && distance < name.len())
}

/// Whether `name` seems to be one of the candidates, misspelt.
pub fn is_slip<S: AsRef<str>>(name: &str, candidates: impl IntoIterator<Item = S>) -> bool {
    let name = name.to_lowercase();
    candidates.into_iter().any(|candidate| slip(&name, candidate.as_ref()).is_some())
}

/// The candidate that `name` is most likely a slip for, or else the shortest that starts with it.
pub fn closest<S: AsRef<str>>(name: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    let name = name.to_lowercase();
    let rank = |candidate: &str| {
        let start = candidate.get(..name.len()).filter(|_| name.len() >= SHORTEST_START);
        let is_start = start.is_some_and(|start| start.eq_ignore_ascii_case(&name));
        slip(&name, candidate).or(is_start.then_some(LONGEST + candidate.len()))
    };
    let close = candidates.into_iter().filter_map(|candidate| Some((rank(candidate.as_ref())?, candidate)));
    close.min_by(|a, b| (a.0, a.1.as_ref()).cmp(&(b.0, b.1.as_ref()))).map(|(_, candidate)| candidate)
}
