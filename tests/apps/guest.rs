//! `test-apps guest SOCKET UID [GROUP…]`: a plain program of some user's. It says whether it is let
//! in, and then answers each line of its input with one line.

use std::io::stdin;

use bindery_app::prelude::ExitCode;
use bindery_binder::{Binder, Interface, ProcessState, Result};
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::content::pm::PackageManagerProxy;
use nix::unistd::{Gid, setgid, setgroups, setuid};

pub(crate) fn play_a_users_program() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(2).collect();
    let numbers: Vec<u32> = arguments[1..].iter().map(|it| it.parse().unwrap()).collect();
    setgroups(&numbers[1..].iter().copied().map(Gid::from).collect::<Vec<_>>()).unwrap();
    setgid(numbers[0].into()).unwrap();
    setuid(numbers[0].into()).unwrap();
    match ProcessState::connect(&arguments[0]) {
        Ok(process) => {
            println!("{:?} {:?}", process.identity().role(), process.identity().groups());
            for line in stdin().lines().map(std::io::Result::unwrap) {
                let (verb, name) = line.split_once(' ').unwrap_or((&line, ""));
                println!("{}", obey(&process, verb, name).unwrap_or_else(|it| it.to_string()));
            }
        }
        Err(error) => println!("{error}"),
    }
    ExitCode::SUCCESS
}

fn obey(process: &ProcessState, verb: &str, name: &str) -> Result<String> {
    let services = process.service_manager();
    match verb {
        "own" => services.add_service(name, &Binder::token())?,
        "remove" => _ = services.remove_service(name)?,
        "list" => return Ok(services.list_services()?.join(" ")),
        "processes" => _ = services.list_processes()?,
        "call" => match services.check_service(name)? {
            Some(service) => service.ping()?,
            None => return Ok("none".to_owned()),
        },
        "wait" => services.wait_for_service(name)?.ping()?,
        "packages" => {
            _ = PackageManagerProxy::from_binder(services.wait_for_service(name)?).dump(None)?
        }
        "activities" => {
            ActivityManagerProxy::from_binder(services.wait_for_service(name)?)
                .dump("processes")?;
        }
        _ => panic!("unknown verb {verb:?}"),
    }
    Ok("ok".to_owned())
}
