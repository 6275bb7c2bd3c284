# shellcheck shell=bash
# Sourced from the top of the checkout by the scripts that build.

# shellcheck source=scripts/packages.sh
source scripts/packages.sh
build=${WPCN_BUILD_DIR:-build}
jobs=${WPCN_JOBS:-$(nproc)}
# If ccache is installed, checkouts in different folders share its objects.
export CCACHE_BASEDIR=$PWD

# configure [CMAKE_OPTION...]: keeps the generator of a build folder that exists.
configure() {
    local first=()
    if [[ ! -f $build/CMakeCache.txt ]]; then
        first=(-G Ninja)
        if command -v ccache >/dev/null; then
            first+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
        fi
    fi
    cmake -S . -B "$build" --log-level=WARNING "${first[@]}" "$@"
}

# compile TARGET...
compile() {
    cmake --build "$build" -j "$jobs" --target "$@"
}
