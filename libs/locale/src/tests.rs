//! The choice among folders is tested with real folders, in bindery-resources.

use crate::{Locale, checked_tag};

#[test]
fn only_a_well_formed_tag_is_taken() {
    let good = "de EN-us fil es-419 sr-Latn-RS de-CH-1901 sl-rozaj-biske ar-u-nu-latn en-x-a";
    for tag in good.split(' ') {
        assert_eq!(checked_tag(tag).as_deref(), Some(tag));
    }
    assert_eq!(checked_tag("pt_BR").as_deref(), Some("pt-BR"));
    let bad = "zh-rTW b+sr+Latn german C 12 de- -de de--DE en-USA en-US-GB sr-RS-Latn de-1901-1901 \
               en-u en-u-nu-latn-u-co-trad en_US.UTF-8 dé x-private";
    let long = format!("en-x{}", "-a".repeat(63));
    for tag in bad.split(' ').chain(["", &long]) {
        assert_eq!(checked_tag(tag), None, "{tag}");
    }
}

#[test]
fn a_tag_is_read_in_any_case_and_written_in_the_usual_one() {
    assert_eq!(Locale::parse("SR+latn+rs+EKAVSK").tag(), "sr-Latn-RS-ekavsk");
    assert_eq!(Locale::parse("ar-u-ca-islamic-nu-latn").tag(), "ar-u-nu-latn");
    assert_eq!(Locale::parse("ar-x-u-nu-latn").tag(), "ar");
}

#[test]
fn the_script_gives_the_direction() {
    for tag in "ar ar-XB he iw ji fa ur ckb dv nqo azb pa-PK az-IR ff-Adlm und-Arab".split(' ') {
        assert!(Locale::parse(tag).is_right_to_left(), "{tag}");
    }
    for tag in "en en-XA pa az sd-IN ar-Latn ku qq ".split(' ') {
        assert!(!Locale::parse(tag).is_right_to_left(), "{tag}");
    }
}

#[test]
fn each_family_of_languages_has_its_plural_forms() {
    let counts = [0, 1, 2, 3, 5, 11, 12, 21, 22, 101, 1_000_000];
    for (tag, expected) in [
        ("en-US", "other one other other other other other other other other other"),
        ("ja", "other other other other other other other other other other other"),
        ("in", "other other other other other other other other other other other"),
        ("qq", "other other other other other other other other other other other"),
        ("fr", "one one other other other other other other other other many"),
        ("kab", "one one other other other other other other other other other"),
        ("pt-BR", "one one other other other other other other other other many"),
        ("pt-PT", "other one other other other other other other other other many"),
        ("ru", "many one few few many many many one few one many"),
        ("pl", "many one few few many many many many few many many"),
        ("sr-Latn", "other one few few other other other one few one other"),
        ("cs", "other one few few other other other other other other other"),
        ("lt", "other one few few few other other one few one other"),
        ("lv", "zero one other other other zero zero one other one zero"),
        ("ro", "few one few few few few few other other few other"),
        ("br", "other one two few other other other one two one many"),
        ("kw", "zero one two few other other other many two many other"),
        ("iw", "other one two other other other other other other other other"),
        ("ar", "zero one two few few many many many many other other"),
    ] {
        let forms = counts.map(|count| Locale::parse(tag).plural_form(count));
        assert_eq!(forms.join(" "), expected, "{tag}");
    }
}
