# Values as JSON. jsonlite's writer keeps only 15 digits of a number, and takes milliseconds for a small call.

# A list that is written as an object even if it is empty.
record <- function(items = list()) structure(items, names = as.character(names(items)))

escape <- function(texts) {
  # In the C locale, R leaves the UTF-8 that it reads unmarked.
  unmarked <- Encoding(texts) == "unknown" & validUTF8(texts)
  if (any(unmarked) && Sys.getlocale("LC_CTYPE") %in% c("C", "POSIX")) Encoding(texts[unmarked]) <- "UTF-8"
  texts <- gsub('(["\\\\])', "\\\\\\1", enc2utf8(texts))
  for (code in 1:31) texts <- gsub(intToUtf8(code), sprintf("\\u%04x", code), texts, fixed = TRUE)
  texts
}

quote_texts <- function(texts) {
  # All but printable ASCII, and the quote and the backslash.
  special <- grepl("[^ !#-\\[\\]-~]", texts, perl = TRUE, useBytes = TRUE)
  if (any(special)) texts[special] <- escape(texts[special])
  paste0('"', texts, '"', recycle0 = TRUE)
}

json_cells <- function(x) {
  if (inherits(x, "POSIXt")) x <- sub("T00:00:00.*", "", format(x, "%Y-%m-%dT%H:%M:%S%z"))
  if (inherits(x, "Date") || is.factor(x)) x <- as.character(x)
  if (is.numeric(x) && any(is.infinite(x))) fail("input", "An argument is infinite. Give a finite number.")
  cells <- if (is.character(x)) quote_texts(x) else if (is.logical(x)) tolower(x) else sprintf("%.17g", x)
  if (anyNA(x)) replace(cells, is.na(x), "null") else cells
}

# The text in pieces, so that long ones are copied once. A vector of one is a scalar, unless it is in I().
json_pieces <- function(x) {
  if (is.null(x)) {
    return("null")
  }
  if (inherits(x, "kalmont_base64")) {
    return(c('"', x, '"'))
  }
  if (!is.atomic(x) && !is.list(x)) fail("input", "An argument is a ", class(x)[1], ". Give numbers, text or a list.")
  if (length(dim(x)) > 1) x <- lapply(unname(asplit(unname(x), 1)), I)
  if (is.atomic(x) && is.null(names(x))) {
    cells <- json_cells(x)
    return(if (length(x) == 1 && !inherits(x, "AsIs")) cells else c("[", paste(cells, collapse = ","), "]"))
  }
  keys <- if (!is.null(names(x))) paste0(quote_texts(names(x)), ":")
  items <- lapply(seq_along(x), function(i) c(if (i > 1) ",", keys[i], json_pieces(x[[i]])))
  if (is.null(keys)) c("[", unlist(items), "]") else c("{", unlist(items), "}")
}
