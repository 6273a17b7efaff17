#!/usr/bin/env bash
# What `make setup` runs: setup_venv.sh PYTHON FOLDER ROS. The Makefile says what ROS may be.
set -euo pipefail
cd "$(dirname "$0")/.."
python=$1 venv=$2 ros=$3

fail() {
    printf '%s\n' "make setup: $1" "${@:2}" >&2
    exit 1
}

has() { command -v "$1" >/dev/null; }

holds() { "$python" -c "import os, platform, sys, sysconfig; sys.exit(not ($1))"; }

check_python() {
    if ! has "$python" || ! holds "sys.version_info >= (3, 10)"; then
        fail "'$python' is not Python 3.10 or newer." "Install one, and name it: make PYTHON=python3.12"
    fi
    [[ ! -e $venv || -e $venv/pyvenv.cfg || -z $(ls -A "$venv") ]] ||
        fail "$venv is not a virtual environment." "Move it away, or name another: make VENV=folder"
}

check_wheels() {
    local other="Or source a system ROS 2 first; or run 'make setup ROS=none' for the offline commands."
    if [[ $(uname -sm) != "Linux x86_64" ]] || ! holds "platform.libc_ver()[0] == 'glibc'"; then
        fail "the ROS 2 wheels are for Linux x86_64 with glibc, and this is $(uname -sm)." \
            "Use such a machine or container." "$other"
    fi
    holds "sys.implementation.name == 'cpython' and sys.version_info < (3, 15)" ||
        fail "the ROS 2 wheels are for CPython 3.10 to 3.14." \
            "Name one: make PYTHON=python3.12" "$other"
    local missing=() tool
    for tool in "${CC:-cc}" "${CXX:-c++}" cmake; do
        has "${tool%% *}" || missing+=("$tool")
    done
    holds "os.path.exists(sysconfig.get_path('include') + '/Python.h')" || missing+=(Python.h)
    ((${#missing[@]} == 0)) ||
        fail "the message of /tf has to be compiled, and this machine lacks: ${missing[*]}." \
            "On Debian or Ubuntu: sudo apt install g++ cmake python3-dev" "$other"
}

# An editable install leaves out the files by which ROS finds a package.
link_for_ros() {
    local share=$venv/share/vector_observer index=$venv/share/ament_index/resource_index/packages
    rm -rf "$share"
    mkdir -p "$share/launch" "$index" "$venv/lib/vector_observer"
    ln -sf "$PWD"/{config,package.xml} "$share"
    ln -sf "$PWD"/launch/*.launch.py "$share/launch" # `ros2 launch` follows no link to a folder.
    ln -sf "$PWD/resource/vector_observer" "$index"
    ln -sf "$PWD"/libexec/* "$venv/lib/vector_observer"
}

check_python
extras=tools,peers,test
venv_options=()
requirements=()
case $ros in
kilted | jazzy)
    check_wheels
    requirements=(-r "ros_wheels/$ros.txt")
    [[ $ros == jazzy ]] || extras+=,ros
    ;;
system)
    "$python" -c "import rclpy" 2>/dev/null ||
        fail "'$python' cannot import the rclpy of a system ROS 2." \
            "Source its setup.bash and name its Python: make PYTHON=/usr/bin/python3" \
            "Or use the ROS 2 wheels: make ROS=kilted"
    venv_options=(--system-site-packages)
    # Its messages were compiled against this major version of NumPy.
    requirements=("$("$python" -c "import numpy; print(f'numpy=={numpy.__version__[0]}.*')")")
    ;;
none) ;;
*) fail "ROS=$ros is none of system, kilted, jazzy and none." ;;
esac

echo "Setting up $venv with ROS=$ros; this takes a minute or two, once."
rm -f "$venv"/.ready-*
# Two releases of ROS must not mix, so start afresh; but never clear what someone else has made.
if [[ -e $venv/.made-by-setup || ! -e $venv/pyvenv.cfg ]]; then
    "$python" -c "import ensurepip" 2>/dev/null ||
        fail "'$python' cannot make a virtual environment." \
            "On Debian or Ubuntu: sudo apt install python3-venv"
    # The Python that was named may be the environment's own.
    [[ $("$python" -c "import sys; print(sys.prefix)") -ef $venv ]] &&
        python=$("$python" -c "import os, sys; print(os.path.realpath(sys.executable))")
    "$python" -m venv --clear ${venv_options[@]+"${venv_options[@]}"} "$venv"
    touch "$venv/.made-by-setup"
fi
"$venv/bin/python" -m pip install --quiet --disable-pip-version-check uv
"$venv/bin/uv" pip install --quiet --compile-bytecode --python "$venv/bin/python" \
    --editable ".[$extras]" ${requirements[@]+"${requirements[@]}"}
link_for_ros
if [[ $ros == kilted || $ros == jazzy ]]; then
    ros_wheels/build_messages.sh "$venv"
fi
