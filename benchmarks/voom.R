# Test each study in a folder with limma-voom's usual steps, and write its q-values.
# A study is N.counts (doubles, genes by samples) and N.design (text; the target is last).
suppressMessages({
  library(limma)
  library(edgeR)
})

folder <- commandArgs(trailingOnly = TRUE)[1]
for (path in Sys.glob(file.path(folder, "*.design"))) {
  design <- as.matrix(read.table(path))
  stem <- sub("design$", "", path)
  file <- paste0(stem, "counts")
  counts <- matrix(readBin(file, "double", file.size(file) / 8), ncol = nrow(design))

  start <- Sys.time()
  kept <- filterByExpr(counts, group = design[, ncol(design)])
  samples <- calcNormFactors(DGEList(counts[kept, ]))
  fit <- eBayes(lmFit(voom(samples, design), design))
  qvalues <- rep(1, nrow(counts))
  qvalues[kept] <- p.adjust(fit$p.value[, ncol(design)], "BH")
  seconds <- as.numeric(Sys.time() - start, units = "secs")
  writeBin(c(seconds, qvalues), paste0(stem, "result"))
}
