use tokio_util::sync::CancellationToken;

use super::rig::*;
use crate::{CallState, Store, StoreError};

#[tokio::test]
async fn history_survives_a_restart_which_closes_open_calls() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(folder.path()).await.unwrap();
    assert!(matches!(Store::open(folder.path()).await, Err(StoreError::InUse(_))));

    let mut rig = Rig::ready(1, 0);
    rig.dial().unwrap();
    rig.say(end(G1, None, Cause::UnknownNumber));
    let failed = rig.call();
    rig.say(incoming(G1, R7));
    store.record(&failed);
    store.record(&rig.call());
    assert_eq!(store.calls(None, 9).await.unwrap(), [rig.call(), failed.clone()]);
    let stop = CancellationToken::new();
    stop.cancel();
    store.clone().write_until(stop).await;

    let reopened = Store::open(folder.path()).await.unwrap();
    assert!(reopened.first_number() > store.first_number());
    let open = reopened.call(rig.call().id).await.unwrap().unwrap();
    assert_eq!((open.state, open.from), (CallState::Ended, Some(RADIO)));
    assert_eq!(reopened.calls(Some(open.id), 9).await.unwrap(), [failed]);
}
