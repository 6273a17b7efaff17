#!/usr/bin/env bash
# Build tf2_msgs/msg/TFMessage into the virtual environment $1, which has the ROS 2 wheels.
set -euo pipefail

venv=$(cd "$1" && pwd)
package=$(cd "$(dirname "$0")/tf2_msgs" && pwd)
build=$(mktemp -d)
trap 'rm -rf "$build"' EXIT
export PATH="$venv/bin:$PATH" AMENT_PREFIX_PATH="$venv" CMAKE_PREFIX_PATH="$venv"

if ! {
    cmake -S "$package" -B "$build" -DCMAKE_INSTALL_PREFIX="$venv" -DBUILD_TESTING=OFF \
        -DPython3_EXECUTABLE="$venv/bin/python" &&
        cmake --build "$build" --target install --parallel "$(nproc)"
} >"$build/log" 2>&1; then
    tail -n 40 "$build/log" >&2
    echo "tf2_msgs did not build, for the reason above." >&2
    exit 1
fi
