//! ipc-channel: a pair of typed channels.

use crate::harness::{ASK_COUNT, Case, Client, ready};
use crate::structured;
use ipc_channel::ipc::{self, IpcOneShotServer, IpcReceiver, IpcSender};
use serde_bytes::ByteBuf;

type Pair = (IpcSender<ByteBuf>, IpcReceiver<ByteBuf>);

impl Client for Pair {
    async fn echo(&mut self, request: &[u8], reply: &mut Vec<u8>) {
        self.post(request).await;
        *reply = self.1.recv().unwrap().into_vec();
    }

    async fn post(&mut self, message: &[u8]) {
        self.0.send(ByteBuf::from(message)).unwrap();
    }

    async fn posted(&mut self) -> u64 {
        self.post(&ASK_COUNT).await;
        u64::from_le_bytes(self.1.recv().unwrap()[..].try_into().unwrap())
    }
}

pub fn client(case: &mut Case) {
    let (listener, name) = IpcOneShotServer::<Pair>::new().unwrap();
    case.spawn_server(&[name]);
    let (_, mut pair) = listener.accept().unwrap();
    futures::executor::block_on(structured::measure_or_echo(case, &mut pair));
    case.stop_children();
}

pub fn server(case: &Case) {
    let (request_tx, requests) = ipc::channel().unwrap();
    let (replies, reply_rx) = ipc::channel().unwrap();
    IpcSender::<Pair>::connect(case.args[0].clone()).unwrap().send((request_tx, reply_rx)).unwrap();
    ready();
    if case.regime == "oneway" {
        let count = (0u64..).find(|_| requests.recv().unwrap()[..] == ASK_COUNT).unwrap();
        replies.send(ByteBuf::from(count.to_le_bytes())).unwrap();
    }
    let is_structured = case.regime == "structured";
    while let Ok(request) = requests.recv() {
        let reply = if is_structured { structured::reflect(&request).into() } else { request };
        replies.send(reply).unwrap();
    }
}
