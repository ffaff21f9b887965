//! zbus on its default runtime, peer to peer or through a private dbus-daemon.

use crate::harness::{Case, Client, ready};
use serde_bytes::{ByteBuf, Bytes};
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use zbus::connection::Builder;

struct Service(u64);

#[zbus::interface(name = "peers.Echo", spawn = false)]
impl Service {
    fn reflect(&self, data: ByteBuf) -> ByteBuf {
        data
    }

    fn tally(&mut self, _data: ByteBuf) {
        self.0 += 1;
    }

    fn total(&self) -> u64 {
        self.0
    }
}

#[zbus::proxy(interface = "peers.Echo", default_service = "peers.Echo", default_path = "/echo")]
trait Echo {
    fn reflect(&self, data: &Bytes) -> zbus::Result<ByteBuf>;
    #[zbus(no_reply)]
    fn tally(&self, data: &Bytes) -> zbus::Result<()>;
    fn total(&self) -> zbus::Result<u64>;
}

impl Client for EchoProxy<'_> {
    async fn echo(&mut self, request: &[u8], reply: &mut Vec<u8>) {
        *reply = self.reflect(Bytes::new(request)).await.unwrap().into_vec();
    }

    async fn post(&mut self, message: &[u8]) {
        self.tally(Bytes::new(message)).await.unwrap();
    }

    async fn posted(&mut self) -> u64 {
        self.total().await.unwrap()
    }
}

pub fn client(case: &mut Case) {
    let builder = if case.peer == "zbus-p2p" {
        let (ours, theirs) = UnixStream::pair().unwrap();
        case.spawn_server_with_fds(&[theirs.as_raw_fd()]);
        Builder::unix_stream(ours).p2p()
    } else {
        let address = case.spawn(&mut bindery_benches::bus::daemon(&case.dir));
        case.spawn_server(std::slice::from_ref(&address));
        Builder::address(address.parse::<zbus::Address>().unwrap())
    };
    zbus::block_on(async {
        let connection = builder.build().await.unwrap();
        case.measure(&mut EchoProxy::new(&connection).await.unwrap()).await;
    });
}

pub fn server(case: &Case) {
    let p2p = case.peer == "zbus-p2p";
    let builder = if p2p {
        ready(); // Building waits for the client's handshake.
        Builder::unix_stream(case.fd(0)).server(zbus::Guid::generate()).p2p()
    } else {
        Builder::address(case.args[0].as_str()).name("peers.Echo")
    };
    zbus::block_on(async {
        let _connection = builder.serve_at("/echo", Service(0)).build().await.unwrap();
        if !p2p {
            ready();
        }
        std::future::pending().await
    })
}
