#!/bin/sh
# Installs what a job needs and this machine lacks: sh tools/setup.sh build|dist|test|bench
set -eu

build="r-base-dev"
dist="$build r-cran-knitr r-cran-rmarkdown r-cran-ggplot2 r-cran-future.apply pandoc qpdf xz-utils"
case "$1" in
  build) wanted=$build ;;
  dist) wanted=$dist ;;
  test) wanted="$dist r-cran-testthat r-cran-withr r-cran-lintr r-cran-actuar r-cran-fitdistrplus
    r-cran-distributional r-cran-remotes git valgrind devscripts" ;;
  bench) wanted="$build r-cran-bench r-cran-dqrng r-cran-truncnorm r-cran-mvnfast" ;;
  *) echo "Unknown job: $1" >&2; exit 2 ;;
esac

if ! command -v cargo >/dev/null; then
  echo "Rust is missing. Install it from https://rustup.rs, then run this again." >&2
  exit 1
fi

if command -v dpkg-query >/dev/null; then
  missing=
  for package in $wanted; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
      missing="$missing $package"
  done
  if [ -n "$missing" ]; then
    echo "Installing from Debian:$missing"
    sudo=$([ "$(id -u)" = 0 ] || echo sudo)
    $sudo apt-get update -qq
    # shellcheck disable=SC2086 # The names are meant to split.
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
  fi
else
  echo "This is not Debian, so nothing is installed. The job needs the equivalents of:" $wanted
fi

if [ "$1" = test ]; then
  cargo fmt --version >/dev/null 2>&1 || { echo "Installing rustfmt"; rustup component add rustfmt; }
  cargo clippy --version >/dev/null 2>&1 || { echo "Installing clippy"; rustup component add clippy; }
fi

if [ "$1" = bench ] && ! PYTHONPATH=out/python python3 -c 'import scipy' 2>/dev/null; then
  echo "Installing SciPy, an optional peer, into out/python"
  python3 -m pip install --quiet --target out/python scipy || echo "Going on without SciPy."
fi
