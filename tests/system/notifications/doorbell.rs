//! The app in examples/doorbell, from the ring to the broadcast.

use bindery_proto::app::{
    INotificationListener, NotificationKey, NotificationListenerProxy, NotificationManagerProxy,
    RemovalReason, SendRequest, SendResult, StatusBarNotification,
};

use super::*;
use crate::harness::{example, manifest};
use crate::services::Connection;

const DOORBELL: &str = "org.example.doorbell";

/// Passes on what is posted, and `None` for a removal.
struct Screen(mpsc::Sender<Option<StatusBarNotification>>);

impl INotificationListener for Screen {
    fn on_notification_posted(&self, shown: &StatusBarNotification) -> bindery_binder::Result<()> {
        let _ = self.0.send(Some(shown.clone()));
        Ok(())
    }

    fn on_notification_removed(
        &self,
        _: &NotificationKey,
        _: RemovalReason,
    ) -> bindery_binder::Result<()> {
        let _ = self.0.send(None);
        Ok(())
    }
}

#[test]
fn a_singleton_notifies_and_broadcasts_to_all_users_after_its_service_is_gone() {
    let system = &System::boot();
    let text = include_str!("../../../examples/doorbell/AndroidManifest.xml");
    system.install_executable(text, &example("doorbell"));
    for name in ["POST_NOTIFICATIONS", "INTERACT_ACROSS_USERS"] {
        system.ok(&["pm", "grant", DOORBELL, &format!("android.permission.{name}")]);
    }
    let neighbour = r#"<service android:name="org.test.notify.Puppet" />
        <receiver android:name="org.test.notify.Target" android:exported="true">
          <intent-filter><action android:name="org.example.doorbell.OPENED" /></intent-filter>
        </receiver>"#;
    system.install_test_app(&manifest(HOLDER, neighbour));
    tell(system, order(HOLDER, "be-launched")).unwrap();

    let (sender, screen) = mpsc::channel();
    let manager: NotificationManagerProxy = system.service(NotificationManagerProxy::SERVICE_NAME);
    manager.register_listener(&NotificationListenerProxy::new(Screen(sender))).unwrap();

    let service = Intent::new().class(ComponentName::new(DOORBELL, ".BellService"));
    let visitor = Connection::to_intent(system, &service);
    let bell = Messenger::from_binder(visitor.connected());
    bell.send(&Message::new(1).with("name", "the post")).unwrap();
    let notification = screen.recv_timeout(PATIENCE).unwrap().unwrap().notification;
    assert_eq!(notification.text, "the post");
    assert!(visitor.unbind(system));
    let destroyed = system.wait_for_callback("BellService.onDestroy");
    system.wait_idle();
    let contexts = system.json(&["dumpsys", "contexts", "--json"]);
    let row = contexts.as_array().unwrap().iter().find(|row| row["process"] == DOORBELL).unwrap();
    assert_eq!([&row["services"], &row["leaked"], &row["total"]], [0, 0, 2]);

    let open = &notification.actions[0].intent;
    let sent = system.activity_manager().send_intent_sender(open, &SendRequest::default());
    assert_eq!(sent.unwrap(), SendResult::SENT);
    assert_eq!(screen.recv_timeout(PATIENCE), Ok(None));
    assert_eq!(said(system), ["got org.example.doorbell.OPENED Bundle[{name=the post}]"]);
    assert_eq!(system.pid_of(DOORBELL), Some(destroyed.pid));
}
