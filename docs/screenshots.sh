#!/usr/bin/env bash
# Makes docs/screen.png: the launcher of a throw-away system. With a FOLDER, it leaves pictures of
# the launcher, the notes app and a dialog there instead, each by day and by night.
#
# Usage: docs/screenshots.sh [FOLDER]
# BIN names a folder with the executables `bindery` and `notes`; without it they are built.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
folder=${1-}

if [ -z "${BIN-}" ]; then
    cargo build --release --manifest-path "$root/Cargo.toml" -p bindery -p bindery-notes
    BIN=${CARGO_TARGET_DIR:-$root/target}/release
fi
BIN=$(cd "$BIN" && pwd)
bindery() { "$BIN/bindery" "$@"; }

scratch=$(mktemp -d)
export BINDERY_HOME=$scratch/home
trap 'bindery shutdown >/dev/null || true; rm -rf "$scratch"' EXIT

# install FOLDER EXECUTABLE
install() {
    local app
    app=$(mktemp -d -p "$scratch")
    cp "$root/$1/AndroidManifest.xml" "$app"
    if [ -d "$root/$1/res" ]; then cp -r "$root/$1/res" "$app"; fi
    ln -s "$BIN/$2" "$app/app"
    bindery pm install -g "$app"
}

# stand_in LABEL
stand_in() {
    cat >"$scratch/AndroidManifest.xml" <<XML
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="org.example.${1,,}">
  <application android:label="$1">
    <activity android:name=".Main" android:exported="true">
      <intent-filter>
        <action android:name="android.intent.action.MAIN" />
        <category android:name="android.intent.category.LAUNCHER" />
      </intent-filter>
    </activity>
  </application>
</manifest>
XML
    bindery pm install --stand-in "$scratch/AndroidManifest.xml"
}

# note TITLE BODY STARRED
note() {
    bindery content insert --uri content://org.example.notes/notes \
        --bind "title:s:$1" --bind "body:s:$2" --bind "starred:b:$3"
}

# tap ACTIVITY TEXT
tap() {
    local place
    bindery am wait-idle
    place=$(bindery dumpsys view "$1" | sed -nE "s/^$2 +([0-9]+) +([0-9]+) .*/\1 \2/p")
    bindery input tap "${place% *}" "${place#* }"
}

# shoot NAME
shoot() {
    for mode in night day; do
        bindery am config "uiMode=$mode"
        bindery am wait-idle
        bindery screencap "$folder/$1-$mode.png"
    done
}

{
    bindery boot --detach
    bindery wm size 960x540
    install examples/notes notes
    install examples/demo/counter bindery
    install examples/demo/viewer bindery
    for label in Music Weather; do stand_in "$label"; done
    bindery pm install --launcher

    note 'Bike repair' 'New chain and brake pads, ready on Friday' false
    note 'Books to borrow' 'Two on sailing, one on sourdough' false
    note 'Groceries' 'Oat milk, lemons, coffee and rye bread' false
    note 'Trip to Lisbon' 'The train leaves at 8.40 from platform 3' true
    for app in viewer notes; do
        bindery am start -W "org.example.$app"
        bindery am wait-idle
        bindery input keyevent HOME
    done
    bindery am wait-idle

    if [ -z "$folder" ]; then
        bindery screencap "$root/docs/screen.png"
        exit
    fi
    mkdir -p "$folder"
    shoot launcher
    bindery am start -W org.example.notes
    shoot notes
    tap org.example.notes/.NoteList Groceries
    tap org.example.notes/.NoteEditor Delete
    shoot dialog
} >/dev/null
