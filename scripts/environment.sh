# The environment behind ./run: a virtual environment and a colcon install, in .run/.
# Each step leaves a stamp of its inputs, and runs again only when they change.
# shellcheck shell=bash disable=SC2154  # ./run sets $root.

# Exported, so that a ./run inside a ./run does not take the wheels for a sourced ROS.
if [[ -z ${_CEDOP_ROS-} ]]; then
  _CEDOP_ROS=wheels
  [[ -z ${AMENT_PREFIX_PATH-} || -z ${ROS_DISTRO-} ]] || _CEDOP_ROS=$ROS_DISTRO
fi
export _CEDOP_ROS
home=$root/.run/$_CEDOP_ROS
venv=$home/venv
prefix=$home/install

say() { echo "run: $*" >&2; }
fail() { say "$*"; exit 1; }

# Runs a noisy command, and shows its output only if it fails.
quietly() {
  "$@" >"$home/last.log" 2>&1 </dev/null && return
  tail -n 40 "$home/last.log" >&2
  fail "$1 failed; its whole output is in $home/last.log"
}

find_python() {
  local python check='import sys; sys.exit(not (3, 10) <= sys.version_info[:2] <= (3, 13))'
  [[ $_CEDOP_ROS == wheels ]] || check='import rclpy'
  for python in python3 /usr/bin/python3 python3.{13,12,11,10}; do
    "$python" -c "$check" 2>/dev/null && echo "$python" && return
  done
  [[ $_CEDOP_ROS == wheels ]] || fail "ROS 2 $_CEDOP_ROS is sourced, but no python3 imports rclpy"
  fail "the ROS 2 wheels need Python 3.10 to 3.13: install one, or source a ROS 2 installation"
}

check_machine() {
  local missing=()
  [[ $_CEDOP_ROS != wheels || $(uname -sm) == "Linux x86_64" ]] ||
    fail "there are no ROS 2 wheels for $(uname -sm): install ROS 2 and source it," \
      "or use 'pip install .' for the command line alone"
  command -v cmake >/dev/null || missing+=(cmake)
  { command -v c++ && command -v make; } >/dev/null || missing+=(build-essential)
  "$1" -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)
  [[ -f $("$1" -c 'import sysconfig; print(sysconfig.get_path("include"))')/Python.h ]] ||
    missing+=(python3-dev)
  ((${#missing[@]} == 0)) || fail "tools are missing. On Debian or Ubuntu: sudo apt install ${missing[*]}"
}

# A virtual environment holds absolute paths, so a checkout that has moved starts afresh.
inputs_of_venv() { echo "$root"; readlink -e "$venv/bin/python" || true; }
update_venv() {
  local python options=()
  python=$(find_python)
  check_machine "$python"
  say "creating the environment in $home"
  rm -rf "$venv" "$prefix" "$home/build" "$home"/*.stamp
  [[ $_CEDOP_ROS == wheels ]] || options=(--system-site-packages)
  quietly "$python" -m venv "${options[@]}" "$venv"
}

# Python compiles the few modules that are used when they are, in far less time than pip does all.
pip_install() { quietly python -m pip install --no-compile "$@"; }

# A sourced ROS's compiled packages may not load under the next major version of NumPy.
same_numpy() { python -c 'import numpy; print(f"numpy=={numpy.__version__[0]}.*")'; }

pinned_install() {
  local pins=(-c "$root/requirements/constraints.txt")
  [[ $_CEDOP_ROS == wheels ]] || pins=("$(same_numpy)")
  pip_install "$@" "${pins[@]}"
}

inputs_of_dependencies() { cat "$root"/setup.{py,cfg} "$root"/requirements/*.txt; }
update_dependencies() {
  say "installing the Python dependencies (a few minutes in all, once)"
  pinned_install -e "$root"
}

inputs_of_ros() { inputs_of_dependencies; }
update_ros() {
  if [[ $_CEDOP_ROS == wheels ]]; then
    say "installing ROS 2 Jazzy"
    pinned_install -r "$root/requirements/build.txt" -r "$root/requirements/ros-wheels.txt"
    relocate_wheels
  else
    say "installing the tools that build beside ROS 2 $_CEDOP_ROS"
    pinned_install -r "$root/requirements/build.txt"
  fi
}

# The demo does without these.
inputs_of_extras() { inputs_of_dependencies; }
update_extras() {
  say "installing the extras and the tools for tests"
  pinned_install -e "${root}[px4,test]"
}

# The wheels' CMake files name the include folders of the machine that built them.
relocate_wheels() {
  local builder='/opt/python/cp3[0-9]*-cp3[0-9]*' python_headers numpy_headers
  python_headers=$(python -c 'import sysconfig; print(sysconfig.get_path("include"))')
  numpy_headers=$(python -c 'import numpy; print(numpy.get_include())')
  sed -i -e "s|$builder/include/python3[.0-9]*|$python_headers|g" \
    -e "s|$builder/lib/[^;\"]*/numpy/_*core/include|$numpy_headers|g" "$venv"/share/*/cmake/*.cmake
}

colcon_build() {
  say "building $1"
  quietly env -C "$root" MAKEFLAGS="${MAKEFLAGS:--j$(nproc)}" \
    python -m colcon --log-base "$home/log" build --base-paths . cedop_msgs --packages-select "$@" \
    --build-base "$home/build" --install-base "$prefix" --merge-install
}

inputs_of_messages() { cat "$root"/cedop_msgs/{CMakeLists.txt,package.xml,msg/*,srv/*,action/*}; }
update_messages() {
  colcon_build cedop_msgs --cmake-args -DBUILD_TESTING=OFF -DPython3_EXECUTABLE="$venv/bin/python"
}

# Sources, launch files and settings are linked, so only a new or removed file needs a build.
inputs_of_package() {
  cat "$root"/{package.xml,setup.py,setup.cfg}
  echo "$root"/launch/*.py "$root"/config/*.*
}
update_package() {
  rm -rf "$home/build/cedop_planner" "$prefix"/share/cedop_planner/{launch,config}
  colcon_build cedop_planner --symlink-install
}

inputs_of_kernels() { find "$root"/cedop_planner/{jit,geometry,solvers} -name '*.py' -exec cat {} +; }
update_kernels() {
  # From the sources, since pip may be installing the package anew meanwhile.
  env -C "$root" python -c 'import cedop_planner as c; c.warm_up(lambda text: print("run:", text))' \
    >&2 </dev/null || say "the kernels could not be compiled ahead of use"
}

is_current() { [[ -f $home/$1.stamp && $(<"$home/$1.stamp") == "$("inputs_of_$1" | cksum)" ]]; }

update() {
  local step lock=lock
  # The kernels compile beside the other steps.
  [[ $1 != kernels ]] || lock=kernels.lock
  for step in "$@"; do
    is_current "$step" && continue
    mkdir -p "$home" || fail "cannot write to $home: run from a checkout of your own"
    (
      flock --nonblock 9 || { say "waiting for another ./run to finish setting up"; flock 9; }
      is_current "$step" && exit
      "update_$step" 9>&-
      "inputs_of_$step" | cksum >"$home/$step.stamp"
    ) 9>"$home/$lock"
  done
}

prepend() { export "$1=$2${!1:+:${!1}}"; }

# After the first time, an edited kernel compiles when it is next used, unless --with-kernels.
# --for-demo also leaves out the extras.
enter_environment() {
  local messages compiling
  update venv
  export VIRTUAL_ENV=$venv
  unset PYTHONDONTWRITEBYTECODE  # Many containers set it, which slows every start.
  prepend PATH "$venv/bin"
  if [[ $_CEDOP_ROS == wheels ]]; then
    prepend AMENT_PREFIX_PATH "$venv"
    prepend CMAKE_PREFIX_PATH "$venv"
  fi
  update dependencies
  if [[ -n ${1-} || ! -f $home/kernels.stamp ]]; then
    # A background job would otherwise ignore Ctrl-C.
    (trap - INT && update kernels) &
    compiling=$!
  fi
  update ros
  [[ ${1-} == --for-demo ]] || update extras
  update messages package
  [[ -z ${compiling-} ]] || wait "$compiling"

  # What colcon's setup script would set, without the time that it takes.
  prepend AMENT_PREFIX_PATH "$prefix"
  prepend CMAKE_PREFIX_PATH "$prefix"
  prepend LD_LIBRARY_PATH "$prefix/lib"
  for messages in "$prefix"/{,local/}lib/python3*/*-packages/cedop_msgs; do
    [[ ! -d $messages ]] || prepend PYTHONPATH "${messages%/*}"
  done
}
