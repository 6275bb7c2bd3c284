# shellcheck shell=bash disable=SC2034  # the scripts that source this file use the lists
# The Debian 12 packages that gr-wpcn needs, and a function that installs the missing ones.

build_packages=(
    cmake g++ git ninja-build pkg-config
    gnuplot-nox gnuradio gnuradio-dev libcli11-dev libfec-dev libfmt-dev libliquid-dev
    libspdlog-dev libuhd-dev libvolk2-dev libyaml-cpp-dev nlohmann-json3-dev
    pybind11-dev python3-dev python3-numpy python3-yaml
)
deb_packages=(dpkg-dev file)
test_packages=(
    "${deb_packages[@]}"
    libbenchmark-dev libgmock-dev libgtest-dev libopenmpi-dev librapidcheck-dev openmpi-bin
    python3-jsonschema python3-pytest uhd-host xauth xvfb
)
fuzz_packages=(clang libclang-rt-dev)
lint_packages=(clang-format clang-tidy flake8 mypy shellcheck)

install_missing() {
    local package missing=() as_root=()
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian. Install the equivalents of these yourself: $*" >&2
        return
    fi
    for package in "$@"; do
        if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then
            missing+=("$package")
        fi
    done
    if ((${#missing[@]} == 0)); then
        return
    fi
    if ((EUID != 0)); then
        as_root=(sudo)
    fi
    echo "Installing with ${as_root[*]:+sudo }apt-get: ${missing[*]}" >&2
    if ((EUID != 0)) && ! command -v sudo >/dev/null; then
        echo "There is no sudo here. Install those packages as root, then run this again." >&2
        return 1
    fi
    "${as_root[@]}" apt-get update >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y --no-install-recommends "${missing[@]}" >&2
}
