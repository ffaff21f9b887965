//! IActivityManager's methods for providers and their observers.

use bindery_binder::{Interface, Result};
use bindery_proto::Uri;
use bindery_proto::app::i_activity_manager::ProviderHolder;
use bindery_proto::content::{ContentObserverProxy, ContentProviderProxy};

use crate::manager::Answer;
use crate::shell::gate::Gate;
use crate::shell::interfaces::mismatch;

pub(super) async fn get_content_provider(
    gate: &Gate,
    authority: String,
    user: i32,
) -> Result<Option<ProviderHolder>> {
    let answer = gate.wait(move |manager, env, caller, ticket| {
        manager.get_content_provider(env, caller, &authority, user, ticket)
    });
    match answer.await? {
        Answer::Provider(holder) => Ok(holder.map(|holder| *holder)),
        other => Err(mismatch(&other)),
    }
}

pub(super) async fn await_content_provider(
    gate: &Gate,
    authority: String,
    user: i32,
) -> Result<()> {
    let answer = gate.wait(move |manager, env, caller, ticket| {
        manager.await_content_provider(env, caller, &authority, user, ticket)
    });
    answer.await.map(drop)
}

pub(super) async fn release_content_provider(
    gate: &Gate,
    provider: ContentProviderProxy,
) -> Result<()> {
    gate.call(move |manager, env, caller| {
        manager.providers.release_content_provider(env, caller, &provider);
        Ok(())
    })
    .await
}

pub(super) async fn publish_content_providers(
    gate: &Gate,
    providers: Vec<ProviderHolder>,
) -> Result<()> {
    gate.call(move |manager, env, caller| {
        manager.providers.publish_content_providers(env, caller, providers)
    })
    .await
}

pub(super) async fn register_content_observer(
    gate: &Gate,
    uri: Uri,
    descendants: bool,
    observer: ContentObserverProxy,
    user: i32,
) -> Result<()> {
    gate.check_payload("URI", &uri)?;
    gate.call(move |manager, env, caller| {
        let observer = observer.as_binder().clone();
        manager.register_content_observer(env, caller, uri, descendants, observer, user)
    })
    .await
}

pub(super) async fn unregister_content_observer(
    gate: &Gate,
    observer: ContentObserverProxy,
) -> Result<()> {
    gate.call(move |manager, env, caller| {
        manager.providers.unregister_content_observer(env, caller, observer.as_binder());
        Ok(())
    })
    .await
}

pub(super) async fn notify_change(
    gate: &Gate,
    uri: Uri,
    cause: Option<ContentObserverProxy>,
    wants_notice: bool,
    user: i32,
) -> Result<()> {
    gate.check_payload("URI", &uri)?;
    gate.call(move |manager, env, caller| {
        let cause = cause.map(|cause| cause.as_binder().clone());
        manager.notify_change(env, caller, uri, cause, wants_notice, user)
    })
    .await
}
