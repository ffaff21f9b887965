//! The kernel's numbers, by the names that they have in `linux/input-event-codes.h`.

pub(super) const EV_SYN: u16 = 0x00;
pub(super) const EV_KEY: u16 = 0x01;
pub(super) const EV_REL: u16 = 0x02;
pub(super) const EV_ABS: u16 = 0x03;
pub(super) const EV_LED: u16 = 0x11;

pub(super) const SYN_REPORT: u16 = 0;
pub(super) const SYN_MT_REPORT: u16 = 2;
pub(super) const SYN_DROPPED: u16 = 3;

pub(super) const INPUT_PROP_POINTER: u16 = 0;
pub(super) const INPUT_PROP_DIRECT: u16 = 1;
pub(super) const INPUT_PROP_ACCELEROMETER: u16 = 6;

pub(super) const REL_X: u16 = 0x00;
pub(super) const REL_Y: u16 = 0x01;
pub(super) const REL_HWHEEL: u16 = 0x06;
pub(super) const REL_WHEEL: u16 = 0x08;

pub(super) const ABS_X: u16 = 0x00;
pub(super) const ABS_Y: u16 = 0x01;
pub(super) const ABS_MT_SLOT: u16 = 0x2f;
pub(super) const ABS_MT_POSITION_X: u16 = 0x35;
pub(super) const ABS_MT_POSITION_Y: u16 = 0x36;
pub(super) const ABS_MT_TOOL_TYPE: u16 = 0x37;
pub(super) const ABS_MT_TRACKING_ID: u16 = 0x39;
pub(super) const ABS_MT_PRESSURE: u16 = 0x3a;
pub(super) const ABS_MT_DISTANCE: u16 = 0x3b;

pub(super) const MT_TOOL_PEN: i32 = 1;
pub(super) const MT_TOOL_PALM: i32 = 2;

pub(super) const LED_NUML: u16 = 0;
pub(super) const LED_CAPSL: u16 = 1;

pub(super) const KEY_1: u16 = 2;
pub(super) const KEY_0: u16 = 11;
pub(super) const KEY_Q: u16 = 16;
pub(super) const KEY_LEFTCTRL: u16 = 29;
pub(super) const KEY_A: u16 = 30;
pub(super) const KEY_LEFTSHIFT: u16 = 42;
pub(super) const KEY_BACKSLASH: u16 = 43;
pub(super) const KEY_RIGHTSHIFT: u16 = 54;
pub(super) const KEY_KPASTERISK: u16 = 55;
pub(super) const KEY_LEFTALT: u16 = 56;
pub(super) const KEY_SPACE: u16 = 57;
pub(super) const KEY_CAPSLOCK: u16 = 58;
pub(super) const KEY_NUMLOCK: u16 = 69;
pub(super) const KEY_KP7: u16 = 71;
pub(super) const KEY_KP5: u16 = 76;
pub(super) const KEY_102ND: u16 = 86;
pub(super) const KEY_RIGHTCTRL: u16 = 97;
pub(super) const KEY_KPSLASH: u16 = 98;
pub(super) const KEY_RIGHTALT: u16 = 100;
pub(super) const KEY_KPEQUAL: u16 = 117;
pub(super) const KEY_LEFTMETA: u16 = 125;
pub(super) const KEY_RIGHTMETA: u16 = 126;
pub(super) const KEY_NUMERIC_0: u16 = 0x200;
pub(super) const KEY_CNT: u16 = 0x300;

pub(super) const BTN_LEFT: u16 = 0x110;
pub(super) const BTN_JOYSTICK: u16 = 0x120;
pub(super) const BTN_THUMBR: u16 = 0x13e;
pub(super) const BTN_TOOL_PEN: u16 = 0x140;
pub(super) const BTN_TOOL_RUBBER: u16 = 0x141;
pub(super) const BTN_TOOL_FINGER: u16 = 0x145;
pub(super) const BTN_TOUCH: u16 = 0x14a;
pub(super) const BTN_TOOL_DOUBLETAP: u16 = 0x14d;
