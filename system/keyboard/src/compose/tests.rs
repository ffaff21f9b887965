//! Keys go in, and text comes out.

use std::collections::BTreeSet;

use super::{Composer, pinyin};

fn draft(composer: Composer, keys: &str) -> String {
    keys.chars().fold(String::new(), |draft, key| composer.add(&draft, key).unwrap())
}

/// Each case is the keys, a colon and the text.
#[track_caller]
fn check(composer: Composer, cases: &str) {
    for case in cases.split_whitespace() {
        let (keys, expected) = case.split_once(':').unwrap();
        assert_eq!(composer.likeliest(draft(composer, keys)), expected, "{keys}");
    }
}

#[test]
fn telex_puts_marks_and_tones_where_they_belong_in_any_order_of_keys() {
    check(
        Composer::Telex,
        "Vieetj:Việt Vietej:Việt Viejet:Việt VIEETJ:VIỆT tieengs:tiếng dduwowngf:đường \
         duongwfd:đường nguowif:người nguwoif:người ruwowuj:rượu thuowr:thuở muaw:mưa suwax:sữa \
         hoaf:hòa hoafn:hoàn hoawcj:hoặc thuys:thúy khuyur:khuỷu Nguyeenx:Nguyễn quas:quá \
         quawng:quăng quoocs:quốc gif:gì giaf:già giuwx:giữ ngoaif:ngoài ngoeor:ngoẻo \
         tw:tư cuuws:cứu DDaf:Đà ddaau:đâu daua:dâu moiws:mới toanfs:toán toansz:toan",
    );
}

#[test]
fn telex_takes_a_mark_back_and_leaves_what_is_no_syllable() {
    check(Composer::Telex, "ass:as aaa:aa ddd:dd ww:w oww:ow xooong:xoong class:clas fix:fĩ");
    check(Composer::Telex, "hello:hello zoo:zô well:ưell tables:tables");
}

#[test]
fn romaji_become_kana() {
    check(
        Composer::Kana,
        "nihongo:にほんご konnnichiha:こんにちは kitte:きって kyouto:きょうと shinbun:しんぶん \
         konnya:こんや nyuu:にゅう matcha:まっちゃ raーmen:らーめん PAN:パン k:k",
    );
    let texts = Composer::Kana.candidates(&draft(Composer::Kana, "raーmen"));
    assert_eq!(texts.iter().map(|it| &it.text).collect::<Vec<_>>(), ["らーめん", "ラーメン"]);
}

#[test]
fn hangul_letters_join_and_backspace_takes_them_apart() {
    check(
        Composer::Hangul,
        "ㅎㅏㄴㄱㅡㄹ:한글 ㅇㅏㄴㄴㅕㅇㅎㅏㅅㅔㅇㅛ:안녕하세요 ㅇㅓㅂㅅㅇㅓ:없어 ㄷㅏㄹㄱㅣ:달기 \
         ㄱㅗㅏㄴ:관 ㅇㅏㅃㅏ:아빠 ㅋㅋ:ㅋㅋ ㅡㅣ:ㅢ",
    );
    let mut draft = draft(Composer::Hangul, "ㄱㅗㅏㄹㄱ");
    for expected in ["괄", "과", "고", "ㄱ", ""] {
        Composer::Hangul.remove_last(&mut draft);
        assert_eq!(draft, expected);
    }
}

#[test]
fn pinyin_is_split_into_syllables_and_the_commonest_character_comes_first() {
    check(
        Composer::Pinyin,
        "nihao:你好 zhongguo:中国 keneng:可能 women:我们 xian:现 nv:女 lue:掠 zhon:中 nii:你i",
    );
    check(Composer::TraditionalPinyin, "zhongguo:中國 women:我們");
    let offers =
        |keys, text: &str| Composer::Pinyin.candidates(keys).iter().any(|it| it.text == text);
    assert!(offers("xian", "西") && offers("hang", "行") && offers("yue", "乐"));
}

#[test]
fn pinyin_reaches_nearly_all_characters_of_the_national_standards() {
    // Of 6,763 and 13,053. What is missing has no reading, or is a hum.
    for (table, least) in [(pinyin::SIMPLIFIED, 6_755), (pinyin::TRADITIONAL, 13_030)] {
        let count = table.chars().filter(|it| !it.is_ascii()).collect::<BTreeSet<_>>().len();
        assert!(count >= least, "{count}");
    }
}

#[test]
fn every_short_run_of_keys_leaves_a_draft() {
    for (composer, keys) in [
        (Composer::Telex, "quoawdsgé"),
        (Composer::Kana, "nyNaktー"),
        (Composer::Hangul, "ㄱㄹㅃㅗㅏ"),
    ] {
        let mut drafts = vec![String::new()];
        for _ in 0..4 {
            let longer = |draft: &String| -> Vec<_> {
                keys.chars().map(|key| composer.add(draft, key).unwrap()).collect()
            };
            drafts = drafts.iter().flat_map(longer).collect();
            assert!(drafts.iter().all(|draft| !draft.is_empty()));
        }
    }
}
