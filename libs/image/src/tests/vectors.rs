//! What `<vector>` can say.

use super::{Package, art, vector};

const CORNER: &str = "<path a:fillColor='#f00' a:pathData='M0,0h2v1h-2z'/>";
const ALL: &str = "a:pathData='M0,0H4V4H0z'";

#[track_caller]
fn check(content: &str, expected: &str) {
    assert_eq!(Package::new().with(&vector("", content)).art(), expected, "{content}");
}

#[test]
fn a_group_scales_then_turns_about_its_pivot_and_then_moves() {
    let group = |attributes| format!("<group {attributes}>{CORNER}</group>");
    check(&group(""), "RR.. .... .... ....");
    check(&group("a:rotation='90' a:pivotX='2' a:pivotY='2'"), "...R ...R .... ....");
    check(&group("a:scaleX='2' a:rotation='90' a:translateX='2'"), ".R.. .R.. .R.. .R..");
    let nested = format!("<group a:scaleY='2'>{}</group>", group("a:translateY='1'"));
    check(&nested, ".... .... RR.. RR..");
}

#[test]
fn a_clip_holds_for_what_follows_it_in_its_group() {
    let content = format!(
        "<group>{CORNER}<clip-path a:pathData='M1,1H4V4H1z'/><clip-path a:pathData='M0,0H3V3H0z'/>
           <group><path a:fillColor='#0f0' {ALL}/></group></group>
         <path a:fillColor='#00f' a:pathData='M0,3h1v1h-1z'/>"
    );
    check(&content, "RR.. .GG. .GG. B...");
}

#[test]
fn the_fill_type_decides_about_holes() {
    let ring =
        |kind| format!("<path a:fillColor='#f00' {kind} a:pathData='M0,0H4V4H0zM1,1H3V3H1z'/>");
    check(&ring(""), "RRRR RRRR RRRR RRRR");
    check(&ring("a:fillType='evenOdd'"), "RRRR R..R R..R RRRR");
}

#[test]
fn a_stroke_is_trimmed_also_over_its_end() {
    let line = |trim| {
        format!("<path a:strokeColor='#f00' a:strokeWidth='2' a:pathData='M0,1H4M0,3H4' {trim}/>")
    };
    check(&line(""), "RRRR RRRR RRRR RRRR");
    check(&line("a:trimPathStart='.25'"), ".RRR .RRR .... ....");
    check(&line("a:trimPathEnd='.5'"), "RR.. RR.. .... ....");
    check(&line("a:trimPathEnd='.5' a:trimPathOffset='.75'"), "R..R R..R .... ....");
    check(&line("a:trimPathStart='1'"), ".... .... .... ....");
}

#[test]
fn colours_come_from_resources_lists_and_the_theme() {
    let package = |color| {
        let list = "<selector><item a:state_pressed='true' a:color='#f00'/>
            <item a:state_enabled='false' a:color='#f00'/>
            <item a:color='@color/leaf' a:alpha='0.5'/></selector>";
        let path = format!("<path a:fillColor='{color}' a:pathData='@string/all'/>");
        Package::new()
            .value("color/leaf", "#0f0")
            .value("string/all", "M0,0H4V4H0z")
            .value("?accent", "@color/leaf")
            .value("?android:textColorPrimary", "#00f")
            .xml("color/list.xml", list)
            .with(&vector("", &path))
    };
    for (color, pixel) in [
        ("@color/leaf", 0xff00_ff00),
        ("?attr/accent", 0xff00_ff00),
        ("?attr/colorControlNormal", 0xff00_00ff),
        ("@color/list", 0x8000_8000),
    ] {
        assert_eq!(package(color).render().pixels()[5], pixel, "{color}");
    }
}

#[test]
fn gradients_of_each_type() {
    let halves = "<item a:offset='0.5' a:color='#f00'/><item a:offset='0.5' a:color='#00f'/>";
    let path = |attributes| {
        format!(
            "<path {ALL}><aapt:attr name='a:fillColor'>
               <gradient a:centerX='2' a:centerY='2' {attributes}>{halves}</gradient>
             </aapt:attr></path>"
        )
    };
    check(&path("a:endX='4'"), "RRBB RRBB RRBB RRBB");
    check(&path("a:endY='2' a:tileMode='mirror'"), "RRRR BBBB BBBB RRRR");
    check(&path("a:type='radial' a:gradientRadius='2'"), "BBBB BRRB BRRB BBBB");
    check(&path("a:type='sweep'"), "BBBB BBBB RRRR RRRR");
}

#[test]
fn it_is_tinted_faded_mirrored_and_sized_by_density() {
    let package = |attributes| Package::new().with(&vector(attributes, CORNER));
    assert_eq!(package("a:tint='#00f'").art(), "BB.. .... .... ....");
    assert_eq!(package("a:alpha='0.5'").render().pixels()[0], 0x8080_0000);

    let mut arrow = package("a:autoMirrored='true'");
    assert_eq!(arrow.art(), "RR.. .... .... ....");
    arrow.configuration.locale = "ar".into();
    assert_eq!(arrow.art(), "..RR .... .... ....");
    arrow.configuration.density = 480;
    assert_eq!(arrow.load().unwrap().size(), Some((12, 12)));

    let mut bitmap = package("").load().unwrap().render(2, 4).unwrap();
    bitmap.tint(0xff00_ff00);
    assert_eq!(art(&bitmap), "G. .. .. ..");
}
