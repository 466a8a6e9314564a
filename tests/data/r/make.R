# Writes the simulated objects of tests/reading/test_r_objects.py: Rscript make.R bioconductor (or seurat).
# The count of gene i in sample j is 100 * i + j.
counts <- outer(100L * 1:5, 1:6, "+")
dimnames(counts) <- list(paste0("G", 1:5), paste0("S", 1:6))
diet <- factor(c("lean", "fat", "lean", NA, "fat", "fat"), c("lean", "fat"))
sparse <- as(Matrix::Matrix(counts, sparse = TRUE), "generalMatrix")

if (commandArgs(TRUE) == "seurat") { # SeuratObject 5
  library(SeuratObject)
  cells <- CreateSeuratObject(sparse, meta.data = data.frame(diet, row.names = colnames(counts)))
  cells[["ADT"]] <- CreateAssayObject(sparse[1:3, ] * 2)
  cells[["RNA"]] <- split(cells[["RNA"]], f = rep(c("a", "b"), 3))
  Idents(cells) <- rep(c("B", "T"), each = 3)
  saveRDS(cells, "seurat_5.rds")
  quit()
}

library(SummarizedExperiment)
labels <- DataFrame(diet = Rle(diet), fasted = c(NA, rep(TRUE, 5)), age = c(31:35, NA))
labels$day <- as.Date("2020-01-01") + 0:5
labels$nested <- DataFrame(a = 1:6)
old <- counts
colnames(old) <- paste0("old", 1:6)
se <- SummarizedExperiment(list(tpm = old / 2, counts = as.data.frame(old)), colData = labels)
colnames(se) <- colnames(counts)
rowData(se)$symbol <- letters[1:5]
compiled <- compiler::cmpfun(eval(bquote(function(x) .(function(y) y)(x))))
metadata(se) <- list(as.raw(1:3), compiled, .BaseNamespaceEnv, as.environment("package:stats"))
saveRDS(se, "summarized.rds")

metadata(se) <- list()
early <- se
attr(early, "assays") <- setRefClass("Early", list(data = "SimpleList"))(data = assays(se))
rm(".refClassDef", envir = early@assays@.xData) # which holds R's own code
saveRDS(early, "reference_assays.rds")

delayed <- se
assay(delayed, "counts") <- DelayedArray::DelayedArray(counts) + 1
saveRDS(delayed, "delayed.rds")

targets <- data.frame(diet, row.names = colnames(counts))
probes <- data.frame(Row = 1:5, ProbeName = rownames(counts))
values <- counts
rownames(values) <- NULL
arrays <- structure(list(E = values, genes = probes, targets = targets[6:2, , drop = FALSE]))
class(arrays) <- "EListRaw"
save(se, arrays, file = "two.RData")

sheet <- data.frame(id = colnames(counts), diet, age = 1:6 + 0.5, rin = 6:1 / 7, bmi = 21:26 / 1.1)
saveRDS(list(x = as(sparse, "RsparseMatrix"), sheet = sheet[6:1, ]), "list.rds")
list2env(setNames(as.list(1:1500), paste0("n", 1:1500)), environment())
save(list = c(paste0("n", 1:1500), "counts"), file = "crowded.RData", compress = "xz")
