//! A structured payload: an Intent with twenty extras, decoded by the server and sent back.
//!
//! Peers that have no Intent carry a serde value of the same shape, encoded with bincode.

use crate::harness::{Case, Client};
use bindery_benches::micros_since;
use bindery_proto::Intent;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::time::Instant;

const ACTION: &str = "org.example.action.SHOW_TRACK";
const DATA: &str = "content://org.example.music/tracks/1234";
const CATEGORY: &str = "android.intent.category.DEFAULT";
const PACKAGE: &str = "org.example.player";

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct PlainIntent {
    action: Option<String>,
    data: Option<String>,
    categories: Vec<String>,
    package: Option<String>,
    flags: i32,
    extras: BTreeMap<String, Extra>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Extra {
    Int(i32),
    Long(i64),
    Bool(bool),
    Text(String),
    Ints(Vec<i32>),
}

fn extras() -> impl Iterator<Item = (String, Extra)> {
    (0..20).map(|index| {
        let value = match index % 5 {
            0 => Extra::Int(index * 1000),
            1 => Extra::Long(i64::from(index) << 40),
            2 => Extra::Bool(true),
            3 => Extra::Text(format!("The value of extra number {index}")),
            _ => Extra::Ints((0..8).collect()),
        };
        (format!("org.example.extra.KEY_{index}"), value)
    })
}

pub fn intent() -> Intent {
    let intent = Intent::new().action(ACTION).data(DATA).category(CATEGORY).package(PACKAGE);
    extras().fold(intent, |intent, (key, value)| match value {
        Extra::Int(value) => intent.extra(key, value),
        Extra::Long(value) => intent.extra(key, value),
        Extra::Bool(value) => intent.extra(key, value),
        Extra::Text(value) => intent.extra(key, value),
        Extra::Ints(value) => intent.extra(key, value),
    })
}

fn encode(intent: &PlainIntent) -> Vec<u8> {
    bincode::serde::encode_to_vec(intent, bincode::config::standard()).unwrap()
}

fn decode(bytes: &[u8]) -> PlainIntent {
    bincode::serde::decode_from_slice(bytes, bincode::config::standard()).unwrap().0
}

/// What a peer's server does with a request.
pub fn reflect(request: &[u8]) -> Vec<u8> {
    encode(&decode(request))
}

/// Measures a peer that carries bytes, in any regime.
pub async fn measure_or_echo(case: &mut Case, client: &mut impl Client) {
    if case.regime != "structured" {
        return case.measure(client).await;
    }
    let intent = PlainIntent {
        action: Some(ACTION.to_owned()),
        data: Some(DATA.to_owned()),
        categories: vec![CATEGORY.to_owned()],
        package: Some(PACKAGE.to_owned()),
        flags: 0,
        extras: extras().collect(),
    };
    let mut reply = Vec::new();
    case.measure_calls(async |_| {
        let start = Instant::now();
        client.echo(&encode(&intent), &mut reply).await;
        let returned = decode(&reply);
        let time = micros_since(start);
        assert_eq!(returned, intent);
        time
    })
    .await;
}
