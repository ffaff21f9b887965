#!/bin/sh
# Finds the device's command and system, and runs `bindery receive-app ARGS…` there as one who may.
# The first argument is the home that was asked for, or empty.
home=${1:-${BINDERY_HOME-}}
shift
if [ -z "$home" ] && [ -d /var/lib/bindery ]; then home=/var/lib/bindery; fi
if ! bindery=$(PATH=$PATH:/usr/local/bin:$HOME/.cargo/bin:$HOME/.local/bin && command -v bindery); then
    echo 'Error: the device has no bindery command; install Bindery there' >&2
    exit 1
fi
if ! "$bindery" receive-app --help >/dev/null 2>&1; then
    echo "Error: $bindery on the device is too old for run --device; update it" >&2
    exit 1
fi
if [ -e "$home" ] && [ ! -w "$home" ]; then
    if sudo -n BINDERY_HOME="$home" "$bindery" --version </dev/null >/dev/null; then
        exec sudo -n BINDERY_HOME="$home" "$bindery" receive-app "$@"
    fi
    echo "Error: $(id -un) may not use $home; log in as its owner, or allow sudo without a password" >&2
    exit 1
fi
export BINDERY_HOME="$home"
exec "$bindery" receive-app "$@"
