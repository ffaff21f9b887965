use bindery_binder::ExceptionKind;
use bindery_proto::content::pm::i_package_manager::EnabledState;

use super::*;

#[test]
fn only_the_owner_changes_packages() {
    let rig = Rig::new();
    rig.install(&package("a.own", USES_CAMERA));
    rig.install(&package("a.other", ""));
    let broker = rig.broker();
    let (_app, packages) = connect(&broker, 10_000, "a.own");

    let refusals = [
        packages.install_package(&rig.app(&package("a.new", ""), "")).err(),
        packages.delete_package("a.other", false).err(),
        packages.clear_application_user_data("a.other", 0).err(),
        packages.grant_runtime_permission("a.own", CAMERA, 0).err(),
        packages.revoke_runtime_permission("a.own", CAMERA, 0).err(),
        packages.set_application_enabled_setting("a.other", EnabledState::DISABLED, 0).err(),
        packages.get_application_info("a.own", 10).err(),
        packages.dump(None).err(),
    ];
    for refusal in refusals {
        assert_eq!(refusal.unwrap().exception().unwrap().kind(), ExceptionKind::Security);
    }
    packages.set_application_enabled_setting("a.own", EnabledState::ENABLED, 0).unwrap();
    assert_eq!(packages.get_application_info("a.other", 0).unwrap(), rig.info("a.other"));
}
