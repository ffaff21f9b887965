//! The blending loop for AArch64.

use std::arch::asm;

use super::Task;

/// Eight pixels at a time, with a register for each channel: v0 to v3 are the blue, green, red and
/// alpha of `above`, and v4 to v7 those of `below`.
///
/// With `t = channel * (255 - alpha)`, the rounded quotient by 255 is `(t + t / 256) / 256`, where
/// both divisions round.
///
/// # Safety
/// See [`Task`].
pub(super) unsafe fn blend_neon(task: Task) {
    // SAFETY: every AArch64 that runs Linux has NEON, and the loop touches only the task's pixels.
    unsafe {
        asm!(
            "2:",
            "ld4 {{v0.8b, v1.8b, v2.8b, v3.8b}}, [{from_above}], {above_step}",
            "mvn v16.8b, v3.8b",
            "fmov {bits}, d16",
            "cbz {bits}, 4f", // All are opaque.
            "ld4 {{v4.8b, v5.8b, v6.8b, v7.8b}}, [{from_below}]",
            "cmn {bits}, #1",
            "b.eq 3f", // All are clear.
            "umull v4.8h, v4.8b, v16.8b",
            "umull v5.8h, v5.8b, v16.8b",
            "umull v6.8h, v6.8b, v16.8b",
            "umull v7.8h, v7.8b, v16.8b",
            "ursra v4.8h, v4.8h, #8",
            "ursra v5.8h, v5.8h, #8",
            "ursra v6.8h, v6.8h, #8",
            "ursra v7.8h, v7.8h, #8",
            "rshrn v4.8b, v4.8h, #8",
            "rshrn v5.8b, v5.8h, #8",
            "rshrn v6.8b, v6.8h, #8",
            "rshrn v7.8b, v7.8h, #8",
            "3:",
            "uqadd v0.8b, v0.8b, v4.8b",
            "uqadd v1.8b, v1.8b, v5.8b",
            "uqadd v2.8b, v2.8b, v6.8b",
            "uqadd v3.8b, v3.8b, v7.8b",
            "4:",
            "st4 {{v0.8b, v1.8b, v2.8b, v3.8b}}, [{into}], #32",
            "add {from_below}, {from_below}, {below_step}",
            "subs {count}, {count}, #8",
            "b.ne 2b",
            into = inout(reg) task.into => _,
            count = inout(reg) task.count => _,
            from_above = inout(reg) task.above.first => _,
            from_below = inout(reg) task.below.first => _,
            above_step = in(reg) 8 * task.above.step,
            below_step = in(reg) 8 * task.below.step,
            bits = out(reg) _,
            out("v0") _,
            out("v1") _,
            out("v2") _,
            out("v3") _,
            out("v4") _,
            out("v5") _,
            out("v6") _,
            out("v7") _,
            out("v16") _,
            options(nostack),
        );
    }
}
