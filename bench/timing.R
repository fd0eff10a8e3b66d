# Times calls beside each other, so that a change in the machine's speed cancels in their ratio.

seconds <- function(call, times = 1) {
  # Freeing the last result first gives every call the same allocator to start from.
  gc(full = FALSE)
  loop <- compiler::compile(bquote(for (i in seq_len(.(times))) .(call)))
  started <- bench::hires_time()
  eval(loop, globalenv())
  (bench::hires_time() - started) / times
}

# The median times of two calls, and the median of the peer's time over ours, from turns.
race <- function(ours, peer, turns = 21, times = 1) {
  for (warm_up in 1:2) lapply(list(ours, peer), seconds, times)
  taken <- replicate(turns, c(seconds(ours, times), seconds(peer, times)))
  list(
    ours = median(taken[1, ]), peer = median(taken[2, ]), ratio = median(taken[2, ] / taken[1, ])
  )
}

# The growth of the process's peak memory during a call, in megabytes, in a fresh R. Linux only.
peak_memory <- function(setup, call) {
  script <- bquote({
    library(variates)
    kilobytes <- function(name) {
      as.numeric(gsub("\\D", "", grep(name, readLines("/proc/self/status"), value = TRUE)))
    }
    .(setup)
    before <- kilobytes("VmRSS")
    x <- .(call)
    cat((kilobytes("VmHWM") - before) / 1024, object.size(x) / 2^20)
  })
  file <- tempfile(fileext = ".R")
  writeLines(deparse(script), file)
  as.numeric(strsplit(system2(file.path(R.home("bin"), "Rscript"), file, stdout = TRUE), " ")[[1]])
}

markdown_table <- function(rows) {
  rows <- do.call(rbind, rows)
  line <- function(cells) paste0("| ", paste(cells, collapse = " | "), " |")
  c(line(colnames(rows)), line(rep("---", ncol(rows))), apply(rows, 1, line), "")
}

figure <- function(x) format(signif(x, if (x < 10) 2 else 3), big.mark = ",", scientific = FALSE)
