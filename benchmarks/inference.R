# R's side of benchmarks/inference.py. Usage: Rscript inference.R METHOD TABLE ...
suppressMessages({library(knockoff); library(stabs)})

fixed <- function(statistic) function(X, y) {
  knockoff.filter(X, y - mean(y), knockoffs = create.fixed, statistic = statistic, fdr = 0.1)$selected
}
methods <- list(
  fixed_entry = fixed(stat.glmnet_lambdasmax),
  fixed_difference = fixed(function(X, K, y) stat.glmnet_coefdiff(X, K, y, cores = 1)),
  stabs = function(X, y) {
    stabsel(X, y, fitfun = lars.lasso, q = 10, cutoff = 0.75, B = 50, sampling.type = "SS",
            assumption = "none", papply = lapply)$selected
  }
)

arguments <- commandArgs(trailingOnly = TRUE)
set.seed(0)
for (path in arguments[-1]) {
  table <- as.matrix(read.table(path))
  X <- table[, -1]
  time <- system.time(selected <- methods[[arguments[1]]](X, table[, 1]), gcFirst = FALSE)
  cat(time[["user.self"]] + time[["sys.self"]], as.integer(seq_len(ncol(X)) %in% selected), "\n")
}
