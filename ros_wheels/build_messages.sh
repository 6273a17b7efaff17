#!/usr/bin/env bash
# Build the interface packages of this folder into the virtual environment $1, which has the
# ROS 2 wheels. They are built side by side, as configuring one keeps only one core busy.
set -euo pipefail

venv=$(cd "$1" && pwd)
cd "$(dirname "$0")"
builds=$(mktemp -d)
trap 'rm -rf "$builds"' EXIT
export PATH="$venv/bin:$PATH" AMENT_PREFIX_PATH="$venv" CMAKE_PREFIX_PATH="$venv"

build() {
    cmake -S "$1" -B "$builds/$1" -DCMAKE_INSTALL_PREFIX="$venv" -DBUILD_TESTING=OFF \
        -DPython3_EXECUTABLE="$venv/bin/python" &&
        cmake --build "$builds/$1" --target install --parallel "$(nproc)"
}

declare -A jobs
for package in *_msgs; do
    build "$package" >"$builds/$package.log" 2>&1 &
    jobs[$package]=$!
done
status=0
for package in "${!jobs[@]}"; do
    if ! wait "${jobs[$package]}"; then
        tail -n 40 "$builds/$package.log" >&2
        echo "$package did not build, for the reason above." >&2
        status=1
    fi
done
exit $status
