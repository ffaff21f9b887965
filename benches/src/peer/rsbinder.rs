//! rsbinder's RPC transport over a Unix socket, with default session settings.

use crate::harness::{Case, Client, ready};
use crate::structured;
use rsbinder::rpc::{RpcServer, RpcSession};
use rsbinder::{BinderResult, FromIBinder, Interface, Strong};
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

#[rsbinder::interface(descriptor = "peers.IEcho")]
pub trait IEcho {
    fn reflect(&self, data: &[u8]) -> BinderResult<Vec<u8>>;
    #[oneway]
    fn tally(&self, data: &[u8]) -> BinderResult<()>;
    fn total(&self) -> BinderResult<i64>;
}

struct Service {
    tallies: AtomicI64,
    is_structured: bool,
}

impl Interface for Service {}

impl IEcho for Service {
    fn reflect(&self, data: &[u8]) -> BinderResult<Vec<u8>> {
        Ok(if self.is_structured { structured::reflect(data) } else { data.to_vec() })
    }

    fn tally(&self, _: &[u8]) -> BinderResult<()> {
        self.tallies.fetch_add(1, Relaxed);
        Ok(())
    }

    fn total(&self) -> BinderResult<i64> {
        Ok(self.tallies.load(Relaxed))
    }
}

impl Client for Strong<dyn IEcho> {
    async fn echo(&mut self, request: &[u8], reply: &mut Vec<u8>) {
        *reply = self.reflect(request).unwrap();
    }

    async fn post(&mut self, message: &[u8]) {
        self.tally(message).unwrap();
    }

    async fn posted(&mut self) -> u64 {
        self.total().unwrap() as u64
    }
}

pub fn client(case: &mut Case) {
    case.spawn_server(&[]);
    let session = RpcSession::setup_unix_client(case.socket_path()).unwrap();
    let mut proxy = <dyn IEcho as FromIBinder>::try_from(session.get_root().unwrap()).unwrap();
    futures::executor::block_on(structured::measure_or_echo(case, &mut proxy));
}

pub fn server(case: &Case) {
    let server = RpcServer::setup_unix_server(case.socket_path()).unwrap();
    let service =
        Service { tallies: AtomicI64::new(0), is_structured: case.regime == "structured" };
    server.set_root(BnEcho::new_binder(service).as_binder()).unwrap();
    ready();
    server.run().unwrap();
}
