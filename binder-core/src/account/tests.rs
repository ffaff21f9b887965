use super::*;
use std::time::Duration;

const MIB: usize = 1 << 20;

fn granted(memory: &Memory<u32>, bytes: usize, wire_bytes: usize) -> Grant {
    let mut grant = Grant::default();
    memory.grow(&mut grant, bytes, Share::Quiet, wire_bytes).unwrap();
    grant
}

fn refused(memory: &Memory<u32>, bytes: usize, wire_bytes: usize) -> (Grant, Shortage) {
    let mut grant = Grant::default();
    let shortage = memory.grow(&mut grant, bytes, Share::Quiet, wire_bytes).unwrap_err();
    (grant, shortage)
}

#[test]
fn each_share_leaves_room_for_the_next() {
    let memory = Memory::<u32>::new(16 * MIB);
    let fill = |bytes, share| {
        while memory.charge(bytes, share).is_ok() {}
        memory.total()
    };
    assert_eq!(fill(MIB, Share::Quiet), 12 * MIB);
    assert_eq!(fill(1024, Share::Small), 14 * MIB);
    assert_eq!(fill(1024, Share::Quiet), 16 * MIB);
}

#[test]
fn one_call_at_a_time_may_take_its_size_beyond_the_bound() {
    let memory = Memory::new(16 * MIB);
    let (grant, shortage) = refused(&memory, 80 * MIB + 1, 64 * MIB);
    assert_eq!((shortage.total, shortage.max, shortage.may_pass), (80 * MIB + 1, 80 * MIB, false));
    assert!(memory.release(grant).is_empty());

    let first = granted(&memory, 80 * MIB, 64 * MIB);
    assert_eq!(memory.charge(1024, Share::Small), Ok(()));
    let (grant, shortage) = refused(&memory, 64 * MIB, 64 * MIB);
    assert!(shortage.may_pass);
    memory.wait_for_room(7, shortage.wanted, 64 * MIB);
    assert!(memory.release(grant).is_empty());
    let (call, grant) = memory.release(first).pop().unwrap();
    assert_eq!((call, grant.total()), (7, 64 * MIB));
    assert!(memory.release(grant).is_empty());
    assert_eq!(memory.total(), 1024);
}

#[test]
fn no_call_waits_when_there_is_nothing_left_to_wait_for() {
    let memory = Memory::new(16 * MIB);
    let first = granted(&memory, 2 * MIB, 0);
    (0..10).for_each(|_| memory.charge(MIB, Share::Small).unwrap());
    for call in [1, 2] {
        let (grant, shortage) = refused(&memory, 5 * MIB, 0);
        memory.wait_for_room(call, shortage.wanted, 0);
        assert!(memory.release(grant).is_empty());
    }
    let mut ending = first;
    for expected in [1, 2] {
        let [(call, mut grant)] = memory.release(ending).try_into().unwrap();
        assert_eq!(call, expected);
        assert!(!memory.grow(&mut grant, 5 * MIB, Share::Quiet, 0).unwrap_err().may_pass);
        ending = grant;
    }
}

#[test]
fn an_apps_processes_share_an_account_and_an_owners_programs_do_not() {
    let accounts = Accounts::new(ProcessId::random(), Limits::default(), None);
    let share = |identities: [Identity; 2]| {
        let [first, second] = identities.map(|mut identity| {
            identity.process = ProcessId::random();
            accounts.of(&identity)
        });
        Arc::ptr_eq(&first, &second)
    };
    let isolated = |uid, package| Identity::new(Role::Isolated, uid, Some(package));
    assert!(share([Identity::app(1, "a"), Identity::app(1, "b")]));
    assert!(!share([Identity::app(1, "a"), Identity::app(2, "a")]));
    assert!(share([isolated(3, "a"), isolated(4, "a")]));
    assert!(!share([isolated(3, "a"), isolated(4, "b")]));
    assert!(!share([Identity::owner(0), Identity::owner(0)]));
    assert!(accounts.all().is_empty());
}

#[test]
fn warnings_beyond_a_burst_are_counted_and_come_one_a_second() {
    let (warnings, start) = (Warnings::default(), Duration::from_secs(100));
    assert_eq!((0..50).filter_map(|_| warnings.admit(start)).count(), 20);
    assert_eq!(warnings.admit(start + Duration::from_secs(1)), Some(30));
    assert_eq!(warnings.admit(start + Duration::from_secs(1)), None);
}

#[test]
fn a_serde_value_is_charged_for_what_it_swells_to() {
    type Swelling = Vec<Option<[u64; 32]>>;
    let own = Some(AppLimits { bytes: 4 * MIB, descriptors: 0 });
    let account = Account::new(&Identity::app(1, "a"), Class::App, &Limits::default(), own);
    for (count, fits) in [(1000, true), (20_000, false)] {
        let mut parcel = crate::Parcel::new();
        parcel.write_serde::<Swelling>(&vec![None; count]);
        let mut meter = Meter::new(&account, Share::Quiet, parcel.len(), Grant::default());
        let mut reader = parcel.reader().unwrap();
        reader.charge_to(&meter);
        assert_eq!(reader.read_serde::<Swelling>().is_ok(), fits);
        let (grant, shortage) = std::mem::take(meter.state());
        assert_eq!(shortage.is_none(), fits);
        assert!(grant.total() >= 1000 * size_of::<Option<[u64; 32]>>());
        assert!(account.memory.release(grant).is_empty());
    }
}
