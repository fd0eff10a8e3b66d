# `make dist`: writes out/variates_<version>.tar.gz, with the Rust crates vendored and credited.

run <- function(command, ...) {
  if (system2(command, c(...)) != 0) stop(command, " failed", call. = FALSE)
}

output <- normalizePath("out", mustWork = FALSE)
stage <- file.path(output, "stage")
unlink(c(stage, Sys.glob(file.path(output, "variates_*.tar.gz"))), recursive = TRUE)
dir.create(stage, recursive = TRUE)
stopifnot(file.copy(
  setdiff(dir(all.files = TRUE, no.. = TRUE), c("out", ".git")), stage, recursive = TRUE
))

setwd(file.path(stage, "src", "rust"))
run("cargo", "vendor --locked --quiet vendor", "> /dev/null")

credit <- function(crate) {
  manifest <- paste(readLines(file.path(crate, "Cargo.toml")), collapse = "\n")
  entry <- function(key) {
    found <- regmatches(
      manifest, regexpr(paste0("\n", key, " = (\\[[^]]*\\]|\"[^\"]*\")"), manifest)
    )
    gsub("^[^=]*= *|[][\"\n]| <[^>]*>|,\n\\]$", "", gsub(" +", " ", c(found, "")[1]))
  }
  authors <- trimws(entry("authors"))
  paste0(
    entry("name"), " ", entry("version"), "\n  licence: ", entry("license"), "\n  by: ",
    if (nzchar(authors)) authors else "its contributors", "\n  source: ", entry("repository"), "\n"
  )
}
cat("\n", paste0(vapply(dir("vendor", full.names = TRUE), credit, ""), "\n"),
  file = "../../inst/COPYRIGHTS", sep = "", append = TRUE
)
run("tar", "-cJf vendor.tar.xz --owner=0 --group=0 vendor")
unlink("vendor", recursive = TRUE)

setwd(output)
# A cargo directory of its own, because cargo rebuilds whenever the crates' source moves.
Sys.setenv(VARIATES_TARGET_DIR = file.path(output, "cargo-vendored"))
run(file.path(R.home("bin"), "R"), "CMD build stage")
unlink(stage, recursive = TRUE)
tarball <- Sys.glob("variates_*.tar.gz")
cat(sprintf("Wrote out/%s (%.1f MB)\n", tarball, file.size(tarball) / 1e6))
