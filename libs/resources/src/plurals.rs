//! Which form a language uses for a whole number: the cardinal rules of Unicode's CLDR.

use crate::locale::Locale;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Zero,
    One,
    Two,
    Few,
    Many,
    Other,
}

use Quantity::{Few, Many, One, Other, Two, Zero};

impl Quantity {
    /// In the order of their numbers in a table.
    pub(crate) const ALL: [(Self, &str); 6] = [
        (Zero, "zero"),
        (One, "one"),
        (Two, "two"),
        (Few, "few"),
        (Many, "many"),
        (Other, "other"),
    ];

    pub(crate) fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    /// A language that is not known here counts as English does.
    pub(crate) fn of(count: u64, locale: &Locale) -> Self {
        let last_two = count % 100;
        // In many languages 11 to 19 do not go by their last digit.
        let last = if (11..=19).contains(&last_two) { None } else { Some(count % 10) };
        let is_millions = count != 0 && count.is_multiple_of(1_000_000);
        let language = match (&*locale.language, &*locale.region) {
            ("pt", "" | "br") => "fr",
            (language, _) => language,
        };
        match language {
            "bo" | "dz" | "id" | "ig" | "ja" | "jv" | "km" | "ko" | "lo" | "ms" | "my" | "su"
            | "th" | "vi" | "wo" | "yo" | "yue" | "zh" => Other,
            "fr" | "ca" | "es" | "it" | "pt" if is_millions => Many,
            "ak" | "am" | "as" | "bn" | "fa" | "ff" | "fr" | "gu" | "hi" | "hy" | "kab" | "kn"
            | "ln" | "mg" | "pa" | "si" | "ti" | "zu" => first_of([(count <= 1, One)]),
            "is" | "mk" => first_of([(last == Some(1), One)]),
            "fil" | "ceb" => first_of([(!matches!(count % 10, 4 | 6 | 9), One)]),
            "be" | "ru" | "uk" => {
                first_of([(last == Some(1), One), (matches!(last, Some(2..=4)), Few), (true, Many)])
            }
            "pl" => first_of([(count == 1, One), (matches!(last, Some(2..=4)), Few), (true, Many)]),
            "bs" | "hr" | "sr" => {
                first_of([(last == Some(1), One), (matches!(last, Some(2..=4)), Few)])
            }
            "cs" | "sk" => first_of([(count == 1, One), (matches!(count, 2..=4), Few)]),
            "lt" => first_of([(last == Some(1), One), (matches!(last, Some(2..=9)), Few)]),
            "lv" => first_of([(last == Some(1), One), (matches!(last, None | Some(0)), Zero)]),
            "ro" => first_of([(count == 1, One), (count == 0 || matches!(last_two, 1..=19), Few)]),
            "sl" | "dsb" | "hsb" => first_of([
                (last_two == 1, One),
                (last_two == 2, Two),
                (matches!(last_two, 3 | 4), Few),
            ]),
            "he" | "se" | "iu" => first_of([(count == 1, One), (count == 2, Two)]),
            "ar" => match (count, last_two) {
                (0, _) => Zero,
                (1, _) => One,
                (2, _) => Two,
                (_, 3..=10) => Few,
                (_, 11..) => Many,
                _ => Other,
            },
            "mt" => match (count, last_two) {
                (1, _) => One,
                (2, _) => Two,
                (0, _) | (_, 3..=10) => Few,
                (_, 11..=19) => Many,
                _ => Other,
            },
            "cy" => match count {
                0 => Zero,
                1 => One,
                2 => Two,
                3 => Few,
                6 => Many,
                _ => Other,
            },
            "ga" => match count {
                1 => One,
                2 => Two,
                3..=6 => Few,
                7..=10 => Many,
                _ => Other,
            },
            "gd" => match count {
                1 | 11 => One,
                2 | 12 => Two,
                3..=19 => Few,
                _ => Other,
            },
            _ => first_of([(count == 1, One)]),
        }
    }
}

fn first_of<const N: usize>(rules: [(bool, Quantity); N]) -> Quantity {
    rules.into_iter().find(|(applies, _)| *applies).map_or(Other, |(_, quantity)| quantity)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_family_of_languages_has_its_forms() {
        let counts = [0, 1, 2, 3, 5, 11, 12, 21, 22, 101, 1_000_000];
        for (tag, expected) in [
            ("en-US", "other one other other other other other other other other other"),
            ("ja", "other other other other other other other other other other other"),
            ("fr", "one one other other other other other other other other many"),
            ("pt-BR", "one one other other other other other other other other many"),
            ("pt-PT", "other one other other other other other other other other many"),
            ("ru", "many one few few many many many one few one many"),
            ("pl", "many one few few many many many many few many many"),
            ("cs", "other one few few other other other other other other other"),
            ("lt", "other one few few few other other one few one other"),
            ("lv", "zero one other other other zero zero one other one zero"),
            ("ro", "few one few few few few few other other few other"),
            ("iw", "other one two other other other other other other other other"),
            ("ar", "zero one two few few many many many many other other"),
        ] {
            let forms = counts.map(|count| Quantity::of(count, &Locale::parse(tag)).name());
            assert_eq!(forms.join(" "), expected, "{tag}");
        }
    }
}
