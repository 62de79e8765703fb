# Speaks the trainer protocol (docs/trainer-protocol.md) for rpart's decision trees.
library(rpart)

description <- list(
  protocol = 1,
  library = paste("rpart", packageVersion("rpart")),
  weights = TRUE,
  params = c("cp", "maxdepth", "minbucket", "minsplit")
)

# Columns are named by position, so that any feature can stand in a formula.
read_features <- function(path) {
  features <- as.data.frame(arrow::read_feather(path))
  setNames(features, paste0("x", seq_along(features)))
}

fit_tree <- function(fit, problem) {
  rows <- read_features(fit$features)
  targets <- arrow::read_feather(fit$targets)
  rows$y <- if (problem == "regression") targets$target else factor(targets$target)
  # Gridfold does the cross-validation, so rpart's own is turned off.
  control <- do.call(rpart.control, c(fit$params, xval = 0))
  # The formula's environment would otherwise be saved with the tree, rows and all.
  formula <- as.formula("y ~ .", env = baseenv())
  tree <- do.call(rpart, list(formula, rows, weights = targets[["weight"]], control = control))
  tree[c("call", "y", "where")] <- NULL
  tree
}

predict_rows <- function(tree, rows, problem, classes) {
  # A category that the tree has not seen becomes a missing value.
  known <- attr(tree, "xlevels")
  for (name in names(known)) rows[[name]] <- factor(rows[[name]], known[[name]])
  predicted <- predict(tree, rows)
  if (problem == "regression") return(predicted)
  # The training rows may lack a class, and then so does rpart's answer.
  probabilities <- matrix(0, nrow(rows), classes)
  probabilities[, as.integer(colnames(predicted)) + 1] <- predicted
  if (problem == "binary") probabilities[, 2] else t(probabilities)
}

answer <- function(request) {
  if (isTRUE(request$describe)) return(description)
  tree <- if (is.null(request$load)) fit_tree(request$fit, request$problem) else readRDS(request$load)
  if (!is.null(request$save)) saveRDS(tree, request$save)
  if (!is.null(request$predict)) {
    rows <- read_features(request$predict$features)
    numbers <- predict_rows(tree, rows, request$problem, request$classes)
    writeBin(as.double(numbers), request$predict$output, endian = "little")
  }
  setNames(list(), character()) # This is {} in JSON.
}

input <- file("stdin", open = "r")
while (length(line <- readLines(input, n = 1, encoding = "UTF-8")) > 0) {
  request <- jsonlite::parse_json(line)
  result <- tryCatch(answer(request), error = function(e) list(error = conditionMessage(e)))
  cat(request$tag, jsonlite::toJSON(result, auto_unbox = TRUE), "\n", sep = "")
  flush(stdout())
}
