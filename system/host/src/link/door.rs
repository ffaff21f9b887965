//! The host's end of a program's door. Until a process knocks, the daemon hears nothing of it.

use std::io::{self, ErrorKind};
use std::os::fd::AsFd;
use std::thread;

use bindery_binder::internal::PacketSocket;
use bindery_binder::{Exception, Interface, ParcelFileDescriptor, Result, ServiceManager};
use bindery_proto::app::{ProcessManagerProxy, ProgramHostProxy};
use bindery_proto::host::inherited::door::{self, Answer, IDENTITY_VARIABLE, SOCKET_VARIABLE};

use crate::program::Launch;

/// Its thread ends when no process has the door any more.
pub(super) fn open(
    services: ServiceManager,
    host: ProgramHostProxy,
    launch: &mut Launch,
) -> io::Result<()> {
    let (ours, theirs) = PacketSocket::pair()?;
    launch.env(IDENTITY_VARIABLE, door::identity(theirs.as_fd())?);
    launch.inherit(SOCKET_VARIABLE, theirs.into());
    thread::Builder::new().name("door".into()).spawn(move || serve(&ours, &services, &host))?;
    Ok(())
}

fn serve(door: &PacketSocket, services: &ServiceManager, host: &ProgramHostProxy) {
    loop {
        let knock = match door.recv::<()>() {
            Ok(Some(knock)) => knock,
            Err(error) if error.kind() == ErrorKind::InvalidData => continue,
            Ok(None) | Err(_) => return,
        };
        let Some(asker) = knock.fds.into_iter().next().map(PacketSocket::from) else { continue };
        // It may have ended meanwhile, and is never waited for.
        let _ = match admit(services, host) {
            Ok(socket) => asker.try_send(&Answer::Ok(()), &[socket.as_fd()]),
            Err(error) => {
                let why = error.exception().map_or(error.to_string(), |it| it.message().to_owned());
                asker.try_send(&Answer::Err(why), &[])
            }
        };
    }
}

fn admit(services: &ServiceManager, host: &ProgramHostProxy) -> Result<ParcelFileDescriptor> {
    let manager = services.check_service(ProcessManagerProxy::SERVICE_NAME)?;
    let manager = manager.ok_or_else(|| Exception::illegal_state("the system has ended"))?;
    ProcessManagerProxy::from_binder(manager).admit_program(host)
}
