//! Shapes, and the drawables that hold others.

use super::{Package, art, vector};

#[track_caller]
fn check(text: &str, expected: &str) {
    let package = Package::new().value("color/red", "#f00").value("drawable/alias", "@color/red");
    assert_eq!(package.with(text).art(), expected, "{text}");
}

#[test]
fn layers_keep_to_their_margins_sizes_and_gravity() {
    let list = "<layer-list>
        <item><shape><size a:width='4dp' a:height='4dp'/><solid a:color='#00f'/></shape></item>
        <item a:drawable='@drawable/alias' a:start='1dp' a:bottom='3dp'/>
        <item a:width='1dp' a:height='2dp' a:gravity='bottom|right'><color a:color='#0f0'/></item>
      </layer-list>";
    check(list, "BRRR BBBB BBBG BBBG");
}

#[test]
fn an_inset_is_a_length_or_a_share_and_a_selector_rests() {
    check("<inset a:drawable='@color/red' a:inset='25%' a:insetTop='0dp'/>", ".RR. .RR. .RR. ....");
    let selector = "<selector><item a:state_checked='true'><color a:color='#00f'/></item>
        <item a:drawable='@color/red'/></selector>";
    check(selector, "RRRR RRRR RRRR RRRR");
}

#[test]
fn a_shape_has_its_stroke_inside_and_its_gradient_at_its_angle() {
    let framed = "<shape><solid a:color='#f00'/><stroke a:width='2dp' a:color='#00f'/>
        <size a:width='6dp' a:height='5dp'/></shape>";
    check(framed, "BBBBBB BBBBBB BBRRBB BBBBBB BBBBBB");
    let upward = "<shape><gradient a:angle='90' a:startColor='#f00' a:endColor='#00f'/></shape>";
    check(upward, "BBBB ???? ???? RRRR");
    let round = "<shape><solid a:color='#f00'/><corners a:topRightRadius='9dp'/></shape>";
    let drawn = art(&Package::new().with(round).load().unwrap().render(20, 20).unwrap());
    assert!(
        drawn.starts_with("RRRRRRRRRR") && drawn[..20].ends_with("..") && drawn.ends_with("RR")
    );
}

#[test]
fn an_adaptive_icon_shows_the_rounded_middle_of_its_layers() {
    let icon = "<adaptive-icon><foreground a:drawable='@drawable/half'/>
        <background><color a:color='#00f'/></background><monochrome a:drawable='@drawable/none'/>
      </adaptive-icon>";
    // A third of the layer, and so a quarter of what shows.
    let half = vector("", "<path a:fillColor='#f00' a:pathData='M0,0H1.3333V4H0z'/>");
    let icon = Package::new().xml("drawable/half.xml", &half).with(icon).load().unwrap();
    assert_eq!(icon.size(), Some((72, 72)));
    let drawn = art(&icon.render(16, 16).unwrap());
    assert_eq!(drawn.split(' ').nth(8), Some("RRRRBBBBBBBBBBBB"));
    assert!(drawn.starts_with('.') && drawn.ends_with('.'), "{drawn}");
}
