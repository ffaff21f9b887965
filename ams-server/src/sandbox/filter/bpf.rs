//! Compiles rules for system calls into a classic BPF program.
//!
//! The program is a binary search on the call's number. The kernel runs it for every number when it
//! is installed, and never again for a call that is allowed whatever its arguments; so a long chain
//! of comparisons would slow each zygote's start, and looking at an argument slows that call.

use std::collections::BTreeMap;

use libc::{BPF_ABS, BPF_ALU, BPF_AND, BPF_JA, BPF_JEQ, BPF_JGE, BPF_JMP, BPF_LD, BPF_RET};
use libc::{BPF_W, sock_filter};

/// Offsets in `struct seccomp_data`.
const NUMBER: u32 = 0;
const ARCHITECTURE: u32 = 4;
const ARGUMENTS: u32 = 16;

/// What becomes of a call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Rule {
    Allow,
    /// It is not made, and gives this error. With 0 it seems to succeed.
    Fail(i32),
    If(Test, Box<Rule>, Box<Rule>),
}

/// Whether some of the low 32 bits of an argument have one of some values. The kernel ignores the
/// high bits of an `int`, so a test must too.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Test {
    argument: u32,
    mask: u32,
    values: Vec<u32>,
}

impl Test {
    pub(super) fn one_of(argument: u32, values: &[i32]) -> Self {
        Self::masked(argument, -1, values)
    }

    pub(super) fn masked(argument: u32, mask: i32, values: &[i32]) -> Self {
        let values = values.iter().map(|value| value.cast_unsigned()).collect();
        Self { argument, mask: mask.cast_unsigned(), values }
    }

    pub(super) fn choose(self, then: Rule, otherwise: Rule) -> Rule {
        Rule::If(self, Box::new(then), Box::new(otherwise))
    }
}

/// A call that has no rule is allowed if its number is below `end`. One from there on, or made in
/// the way of another architecture, does not exist.
pub(super) fn compile(
    architecture: u32,
    rules: &BTreeMap<u32, Rule>,
    end: u32,
) -> Vec<sock_filter> {
    let absent = Rule::Fail(libc::ENOSYS);
    let mut ranges: Vec<(u32, &Rule)> =
        (0..end).map(|number| (number, rules.get(&number).unwrap_or(&Rule::Allow))).collect();
    ranges.push((end, &absent));
    ranges.dedup_by_key(|(_, rule)| *rule);

    let mut program = vec![load(ARCHITECTURE), jump(BPF_JEQ, architecture, 1, 0)];
    program.extend(decide(&absent));
    program.push(load(NUMBER));
    program.extend(search(&ranges));
    program
}

/// Each range is given by its first number.
fn search(ranges: &[(u32, &Rule)]) -> Vec<sock_filter> {
    if let [(_, rule)] = ranges {
        return decide(rule);
    }
    let (low, high) = ranges.split_at(ranges.len() / 2);
    let mut program = skip_if(BPF_JGE, high[0].0, search(low));
    program.extend(search(high));
    program
}

fn decide(rule: &Rule) -> Vec<sock_filter> {
    match rule {
        Rule::Allow => vec![statement(BPF_RET, libc::SECCOMP_RET_ALLOW)],
        Rule::Fail(errno) => {
            vec![statement(BPF_RET, libc::SECCOMP_RET_ERRNO | errno.cast_unsigned())]
        }
        Rule::If(test, then, otherwise) => {
            // The low half comes first on every architecture that has a filter.
            let mut program = vec![load(ARGUMENTS + 8 * test.argument)];
            if test.mask != u32::MAX {
                program.push(statement(BPF_ALU | BPF_AND, test.mask));
            }
            let mut unmatched = decide(otherwise);
            for &value in &test.values {
                unmatched = skip_if(BPF_JEQ, value, unmatched);
            }
            program.extend(unmatched.into_iter().chain(decide(then)));
            program
        }
    }
}

/// `skipped`, after a comparison that jumps over it.
fn skip_if(comparison: u32, value: u32, skipped: Vec<sock_filter>) -> Vec<sock_filter> {
    let mut program = match u8::try_from(skipped.len()) {
        Ok(distance) => vec![jump(comparison, value, distance, 0)],
        Err(_) => {
            let distance = u32::try_from(skipped.len()).unwrap_or(u32::MAX);
            vec![jump(comparison, value, 0, 1), statement(BPF_JMP | BPF_JA, distance)]
        }
    };
    program.extend(skipped);
    program
}

fn load(offset: u32) -> sock_filter {
    statement(BPF_LD | BPF_W | BPF_ABS, offset)
}

fn jump(comparison: u32, value: u32, if_true: u8, if_false: u8) -> sock_filter {
    sock_filter { jt: if_true, jf: if_false, ..statement(BPF_JMP | comparison, value) }
}

#[expect(clippy::cast_possible_truncation, reason = "the codes are below 256")]
fn statement(code: u32, k: u32) -> sock_filter {
    sock_filter { code: code as u16, jt: 0, jf: 0, k }
}

/// What the kernel would answer, and whether it had to look at an argument.
#[cfg(test)]
pub(super) fn run(
    program: &[sock_filter],
    (architecture, number): (u32, u32),
    arguments: [u32; 6],
) -> (u32, bool) {
    let (mut next, mut value, mut looked) = (0, 0, false);
    loop {
        let sock_filter { code, jt, jf, k } = program[next];
        let branch = |taken| usize::from(if taken { jt } else { jf });
        next += 1;
        match (u32::from(code), k) {
            (BPF_RET, _) => return (k, looked),
            (code, _) if code == BPF_ALU | BPF_AND => value &= k,
            (code, _) if code == BPF_JMP | BPF_JA => next += k as usize,
            (code, _) if code == BPF_JMP | BPF_JEQ => next += branch(value == k),
            (code, _) if code == BPF_JMP | BPF_JGE => next += branch(value >= k),
            (_, NUMBER) => value = number,
            (_, ARCHITECTURE) => value = architecture,
            _ => (value, looked) = (arguments[(k - ARGUMENTS) as usize / 8], true),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_number_finds_its_rule_also_across_long_jumps() {
        let rule = |errno| Test::masked(1, 0xf, &[3, 5]).choose(Rule::Fail(errno), Rule::Allow);
        let rules = (1..300_i32).step_by(3).map(|n| (n.cast_unsigned(), rule(n))).collect();
        let program = compile(7, &rules, 300);
        assert!(program.len() > 600);

        let failure = |errno| libc::SECCOMP_RET_ERRNO | errno;
        for number in 0..300 {
            let has_rule = rules.contains_key(&number);
            for (argument, matches) in [(0x13, true), (5, true), (4, false)] {
                let verdict =
                    if has_rule && matches { failure(number) } else { libc::SECCOMP_RET_ALLOW };
                let arguments = [3, argument, 3, 3, 3, 3];
                assert_eq!(run(&program, (7, number), arguments), (verdict, has_rule));
            }
        }
        for call in [(7, 300), (7, 0x4000_0000), (8, 0)] {
            assert_eq!(run(&program, call, [0; 6]).0, failure(libc::ENOSYS.cast_unsigned()));
        }
    }
}
