//! Makes the tables of Chinese characters: a line for each syllable, such as `ni 你尼呢…`.
//!
//! The readings are those of the crate `pinyin`, which has no frequencies. So the order is: the few
//! hundred commonest characters, then the rest of the national standard's first level, then that
//! level's rarer readings, and last the second level.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::{env, fs};

use encoding_rs::{BIG5, Encoding, GBK};
use pinyin::{ToPinyin, ToPinyinMulti};

struct Standard {
    file: &'static str,
    encoding: &'static Encoding,
    /// The two-byte codes of its common characters, and of its rare ones.
    levels: [RangeInclusive<u16>; 2],
    /// The least second byte. GBK has characters below it that GB 2312 lacks.
    first_cell: u8,
    /// Roughly by frequency, as a language model has put them.
    commonest: &'static str,
}

const SIMPLIFIED: Standard = Standard {
    file: "simplified.txt",
    encoding: GBK,
    levels: [0xb0a1..=0xd7f9, 0xd8a1..=0xf7fe],
    first_cell: 0xa1,
    commonest: "\
        的一是不了在人有我他这个们中来上大为和国地到以说时要就出会可也你对生能而子那得于\
        着下自之年过发后作里用道行所然家种事成方多经么去法学如都同现当没动面起看定天分还\
        进好小部其些主样理心她本前开但因只从想实日军者意无力它与长把机十民第公此已工使情\
        明性知全三又关点正业外将两高间由问很最重并物手应战向头文体政美相见被利什二等产或\
        新己制身果加西月话合回特代内信表化老给世位次度门任常先海通教儿原东声提立及比员解\
        水名真论处走义各入几口认条平系气题活更别打女变四神总何电数安少报才结反受目太量再\
        感建务做接必场件计管期市直资命山金指许统区保至队形社便空决治展马科司五基眼书非则\
        听白却界达光放强即像难且权思王完设式色路记南品住告类求据程北边死张该交规万取拉格\
        望觉术领共确传师观清今切院让识候带导争运笑飞风步改收根干造言吗呢吧请谢您买卖钱元\
        块号店票车站吃喝饭茶热冷快慢早晚爱喜欢帮找叫坐六七八九百千零李刘陈杨黄赵周吴京港",
};

const TRADITIONAL: Standard = Standard {
    file: "traditional.txt",
    encoding: BIG5,
    levels: [0xa440..=0xc67e, 0xc940..=0xf9d5],
    first_cell: 0x40,
    commonest: "\
        的一是不了在人有我他這個們中來上大為和國地到以說時要就出會可也你對生能而子那得於\
        著下自之年過發後作裡用道行所然家種事成方多經麼去法學如都同現當沒動面起看定天分還\
        進好小部其些主樣理心她本前開但因只從想實日軍者意無力它與長把機十民第公此已工使情\
        明性知全三又關點正業外將兩高間由問很最重並物手應戰向頭文體政美相見被利什二等產或\
        新己制身果加西月話合回特代內信表化老給世位次度門任常先海通教兒原東聲提立及比員解\
        水名真論處走義各入幾口認條平系氣題活更別打女變四神總何電數安少報才結反受目太量再\
        感建務做接必場件計管期市直資命山金指許統區保至隊形社便空決治展馬科司五基眼書非則\
        聽白卻界達光放強即像難且權思王完設式色路記南品住告類求據程北邊死張該交規萬取拉格\
        望覺術領共確傳師觀清今切院讓識候帶導爭運笑飛風步改收根台灣言嗎呢吧請謝您買賣錢元\
        塊號店票車站吃喝飯茶熱冷快慢早晚愛喜歡幫找叫坐六七八九百千零李劉陳楊黃趙周吳林港",
};

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    for standard in [SIMPLIFIED, TRADITIONAL] {
        fs::write(out.join(standard.file), standard.table()).expect("OUT_DIR is writable");
    }
}

impl Standard {
    fn table(&self) -> String {
        let [first_level, rare] = self.levels.clone().map(|codes| self.decode(codes));
        let common = format!("{}{first_level}", self.commonest);
        let usual = |it: char| Some((it, it.to_pinyin()?));
        let all = |it: char| it.to_pinyin_multi().into_iter().flatten().map(move |way| (it, way));
        let readings = (common.chars().filter_map(usual))
            .chain(common.chars().flat_map(all))
            .chain(rare.chars().filter_map(usual));

        let mut syllables = BTreeMap::<String, String>::new();
        for (character, reading) in readings {
            // Keyboards have v for ü.
            let syllable = reading.plain().replace("üe", "ue").replace('ü', "v");
            // A hum such as "n" or "m" would hide the syllables that begin with it.
            if syllable.is_ascii() && syllable.contains(['a', 'e', 'i', 'o', 'u', 'v']) {
                let characters = syllables.entry(syllable).or_default();
                if !characters.contains(character) {
                    characters.push(character);
                }
            }
        }
        syllables
            .iter()
            .map(|(syllable, characters)| format!("{syllable} {characters}\n"))
            .collect()
    }

    fn decode(&self, codes: RangeInclusive<u16>) -> String {
        let pairs = codes.map(u16::to_be_bytes).filter(|[_, cell]| *cell >= self.first_cell);
        let decode = |pair: [u8; 2]| {
            let text = self.encoding.decode_without_bom_handling_and_without_replacement(&pair)?;
            Some(text.into_owned())
        };
        pairs.filter_map(decode).collect()
    }
}
