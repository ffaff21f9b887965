//! Korean: letters join into syllables, each of an initial, a vowel and perhaps a final.

/// These three are in the order by which Unicode numbers its syllables.
const INITIALS: &str = "ㄱㄲㄴㄷㄸㄹㅁㅂㅃㅅㅆㅇㅈㅉㅊㅋㅌㅍㅎ";
const VOWELS: &str = "ㅏㅐㅑㅒㅓㅔㅕㅖㅗㅘㅙㅚㅛㅜㅝㅞㅟㅠㅡㅢㅣ";
const FINALS: &str = " ㄱㄲㄳㄴㄵㄶㄷㄹㄺㄻㄼㄽㄾㄿㅀㅁㅂㅄㅅㅆㅇㅈㅊㅋㅌㅍㅎ";
const NO_FINAL: char = ' ';
const FIRST_SYLLABLE: usize = '가' as usize;
const VOWEL_COUNT: usize = 21;
const FINAL_COUNT: usize = 28;

/// Two keys, and the letter that they make.
const PAIRS: [(char, char, char); 18] = [
    ('ㅗ', 'ㅏ', 'ㅘ'),
    ('ㅗ', 'ㅐ', 'ㅙ'),
    ('ㅗ', 'ㅣ', 'ㅚ'),
    ('ㅜ', 'ㅓ', 'ㅝ'),
    ('ㅜ', 'ㅔ', 'ㅞ'),
    ('ㅜ', 'ㅣ', 'ㅟ'),
    ('ㅡ', 'ㅣ', 'ㅢ'),
    ('ㄱ', 'ㅅ', 'ㄳ'),
    ('ㄴ', 'ㅈ', 'ㄵ'),
    ('ㄴ', 'ㅎ', 'ㄶ'),
    ('ㄹ', 'ㄱ', 'ㄺ'),
    ('ㄹ', 'ㅁ', 'ㄻ'),
    ('ㄹ', 'ㅂ', 'ㄼ'),
    ('ㄹ', 'ㅅ', 'ㄽ'),
    ('ㄹ', 'ㅌ', 'ㄾ'),
    ('ㄹ', 'ㅍ', 'ㄿ'),
    ('ㄹ', 'ㅎ', 'ㅀ'),
    ('ㅂ', 'ㅅ', 'ㅄ'),
];

pub(super) fn add(draft: &str, key: char) -> Option<String> {
    if !INITIALS.contains(key) && !VOWELS.contains(key) {
        return None;
    }
    let mut draft = draft.to_owned();
    let last = draft.pop();
    match last.and_then(|last| merge(last, key)) {
        Some(merged) => draft += &merged,
        None => draft.extend(last.into_iter().chain([key])),
    }
    Some(draft)
}

/// None if nothing is left.
pub(super) fn without_last_letter(syllable: char) -> Option<char> {
    match split(syllable)? {
        (initial, vowel, NO_FINAL) => match unpair(vowel) {
            Some((first, _)) => join(initial, first, NO_FINAL),
            None => Some(initial),
        },
        (initial, vowel, end) => join(initial, vowel, unpair(end).map_or(NO_FINAL, |it| it.0)),
    }
}

/// What takes the place of `last`, unless the key stands alone.
fn merge(last: char, key: char) -> Option<String> {
    let merged = match (split(last), VOWELS.contains(key)) {
        (None, true) => join(last, key, NO_FINAL).or_else(|| pair(last, key))?,
        (None, false) => return None,
        (Some((initial, vowel, NO_FINAL)), true) => join(initial, pair(vowel, key)?, NO_FINAL)?,
        (Some((initial, vowel, NO_FINAL)), false) => join(initial, vowel, key)?,
        (Some((initial, vowel, end)), false) => join(initial, vowel, pair(end, key)?)?,
        // The last consonant has turned out to begin the next syllable.
        (Some((initial, vowel, end)), true) => {
            let (stays, moves) = unpair(end).unwrap_or((NO_FINAL, end));
            let both = [join(initial, vowel, stays)?, join(moves, key, NO_FINAL)?];
            return Some(String::from_iter(both));
        }
    };
    Some(merged.into())
}

fn pair(first: char, second: char) -> Option<char> {
    PAIRS.iter().find(|it| (it.0, it.1) == (first, second)).map(|it| it.2)
}

fn unpair(letter: char) -> Option<(char, char)> {
    PAIRS.iter().find(|it| it.2 == letter).map(|it| (it.0, it.1))
}

fn join(initial: char, vowel: char, end: char) -> Option<char> {
    let index = |letters: &str, letter| letters.chars().position(|it| it == letter);
    let open = index(INITIALS, initial)? * VOWEL_COUNT + index(VOWELS, vowel)?;
    char::from_u32((FIRST_SYLLABLE + open * FINAL_COUNT + index(FINALS, end)?).try_into().ok()?)
}

fn split(syllable: char) -> Option<(char, char, char)> {
    let number = (syllable as usize).checked_sub(FIRST_SYLLABLE)?;
    let (open, end) = (number / FINAL_COUNT, number % FINAL_COUNT);
    let initial = INITIALS.chars().nth(open / VOWEL_COUNT)?;
    Some((initial, VOWELS.chars().nth(open % VOWEL_COUNT)?, FINALS.chars().nth(end)?))
}
