//! Vietnamese by Telex: further letters give a syllable its marks and its tone, as in "vieetj" for
//! việt. The same key once more takes that back, and types its letter.

use std::ops::Range;

/// Each vowel with no tone, and then with those of `TONE_KEYS`.
const VOWELS: [&str; 12] = [
    "aáàảãạ",
    "ăắằẳẵặ",
    "âấầẩẫậ",
    "eéèẻẽẹ",
    "êếềểễệ",
    "iíìỉĩị",
    "oóòỏõọ",
    "ôốồổỗộ",
    "ơớờởỡợ",
    "uúùủũụ",
    "ưứừửữự",
    "yýỳỷỹỵ",
];
/// The first removes the tone.
const TONE_KEYS: &str = "zsfrxj";
/// A letter, a key, and what that makes of the letter.
const MARKS: [(char, char, char); 7] = [
    ('a', 'a', 'â'),
    ('e', 'e', 'ê'),
    ('o', 'o', 'ô'),
    ('a', 'w', 'ă'),
    ('o', 'w', 'ơ'),
    ('u', 'w', 'ư'),
    ('d', 'd', 'đ'),
];
const FINALS: [&str; 9] = ["", "c", "ch", "m", "n", "ng", "nh", "p", "t"];

#[derive(Default)]
struct Word {
    /// Small, and with no tone.
    letters: Vec<char>,
    are_capitals: Vec<bool>,
    /// An index into `TONE_KEYS`.
    tone: usize,
}

pub(super) fn add(draft: &str, key: char) -> Option<String> {
    if !key.is_alphabetic() {
        return None;
    }
    let mut word = Word::default();
    draft.chars().for_each(|letter| word.push(letter));
    if word.nucleus().is_none() && word.tone != 0 {
        // It is no Vietnamese syllable, so there is no rule for where its tone belongs.
        return Some(format!("{draft}{key}"));
    }
    if !word.obey(key) {
        word.push(key);
    }
    word.pair_horns();
    Some(word.text())
}

fn forms(vowel: char) -> Option<&'static str> {
    VOWELS.into_iter().find(|forms| forms.contains(vowel))
}

fn unmarked(letter: char) -> char {
    MARKS.iter().find(|it| it.2 == letter).map_or(letter, |it| it.0)
}

impl Word {
    fn push(&mut self, letter: char) {
        let small = letter.to_lowercase().next().unwrap_or(letter);
        let forms = forms(small).unwrap_or_default();
        if let Some(tone @ 1..) = forms.chars().position(|it| it == small) {
            self.tone = tone;
        }
        self.letters.push(forms.chars().next().unwrap_or(small));
        self.are_capitals.push(letter.is_uppercase());
    }

    /// The first run of vowels, without the u of "qu" or the i of "gi".
    fn vowels(&self) -> Range<usize> {
        let is_vowel =
            |index: usize| self.letters.get(index).is_some_and(|it| forms(*it).is_some());
        let mut start = (0..self.letters.len()).find(|&it| is_vowel(it)).unwrap_or(0);
        if matches!(self.letters[..], ['q', 'u', ..] | ['g', 'i', ..]) && is_vowel(2) {
            start = 2;
        }
        start..start + (start..).take_while(|&it| is_vowel(it)).count()
    }

    /// Its vowels, if it ends as a syllable can.
    fn nucleus(&self) -> Option<Range<usize>> {
        let vowels = self.vowels();
        let end = String::from_iter(&self.letters[vowels.end..]);
        (!vowels.is_empty() && FINALS.contains(&end.as_str())).then_some(vowels)
    }

    /// False if the key is to be typed as a letter.
    fn obey(&mut self, key: char) -> bool {
        let small = key.to_ascii_lowercase();
        if let Some(tone) = TONE_KEYS.find(small).filter(|_| self.nucleus().is_some()) {
            let is_new = self.tone != tone;
            self.tone = if is_new { tone } else { 0 };
            return is_new;
        }
        if small == 'w' && self.vowels().is_empty() {
            self.push(if key.is_uppercase() { 'Ư' } else { 'ư' });
            return true;
        }
        if small == 'w' && self.letters == ['ư'] {
            *self = Self::default();
            return false;
        }
        let marked = |letter| {
            MARKS.iter().find(|it| (it.0, it.1) == (unmarked(letter), small)).map(|it| it.2)
        };
        let targets = self.targets(small);
        let targets = &mut self.letters[targets];
        let is_new = targets.iter().any(|&letter| marked(letter) != Some(letter));
        for letter in targets {
            *letter = marked(*letter).filter(|_| is_new).unwrap_or(unmarked(*letter));
        }
        is_new
    }

    /// The letters that a key puts its mark on.
    fn targets(&self, key: char) -> Range<usize> {
        let bare: Vec<_> = self.letters.iter().copied().map(unmarked).collect();
        if key == 'd' && bare.first() == Some(&'d') && (bare.len() == 1 || self.nucleus().is_some())
        {
            return 0..1;
        }
        let Some(Range { start, end }) = self.nucleus() else { return 0..0 };
        let vowels = &bare[start..end];
        match (key, vowels) {
            // As in thuở: no word ends in "ươ".
            ('w', ['u', 'o']) if end == bare.len() => start + 1..end,
            ('w', ['u', 'o', ..]) => start..start + 2,
            ('w', ['o', 'a', ..]) => start + 1..start + 2,
            // The last o of ngoao and ngoeo is a letter.
            ('o', ['o', 'a' | 'e']) => 0..0,
            _ => {
                let takes_it =
                    |letter: &char| MARKS.iter().any(|it| (it.0, it.1) == (*letter, key));
                vowels.iter().position(takes_it).map_or(0..0, |it| start + it..start + it + 1)
            }
        }
    }

    /// Before a further letter, a horn on either of "uo" belongs on both.
    fn pair_horns(&mut self) {
        let start = self.vowels().start;
        if let [u @ 'u', o @ 'ơ', _, ..] | [u @ 'ư', o @ 'o', _, ..] = &mut self.letters[start..]
        {
            (*u, *o) = ('ư', 'ơ');
        }
    }

    /// By the older of the two customs: hòa and thúy.
    fn place_of_tone(&self) -> usize {
        let Range { start, end } = self.vowels();
        let is_marked = |&index: &usize| unmarked(self.letters[index]) != self.letters[index];
        let from_end = if end == self.letters.len() { 2 } else { 1 };
        (start..end).rfind(is_marked).unwrap_or(end.saturating_sub(from_end).max(start))
    }

    fn text(&self) -> String {
        let place = self.place_of_tone();
        let mut text = String::new();
        for (index, (&letter, &is_capital)) in
            self.letters.iter().zip(&self.are_capitals).enumerate()
        {
            let toned = forms(letter).and_then(|forms| forms.chars().nth(self.tone));
            let letter = toned.filter(|_| index == place).unwrap_or(letter);
            if is_capital {
                text.extend(letter.to_uppercase());
            } else {
                text.push(letter);
            }
        }
        text
    }
}
