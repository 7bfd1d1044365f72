# Tables as the packed columns of the protocol, and packed arrays as R's vectors.

DAY <- 86400

packed <- function(type, values, ...) {
  text <- processx::base64_encode(writeBin(as.double(values), raw(), endian = "little"))
  list(`$type` = type, data = structure(text, class = "kalmont_base64"), ...)
}

# Seconds since 1970 as the local clock shows them.
local_seconds <- function(times) {
  parts <- as.POSIXlt(times)
  DAY * as.double(as.Date(parts)) + 3600 * parts$hour + 60 * parts$min + parts$sec
}

# Days go as the local calendar has them, and times of day as instants.
pack_instants <- function(times) {
  varies <- function(seconds) length(unique(round(seconds[!is.na(seconds)] %% DAY, 3))) > 1
  if (varies(local_seconds(utils::head(times, 50))) || varies(local_seconds(times))) {
    return(packed("times", 1000 * as.double(times), utc = TRUE))
  }
  packed("times", 1000 * local_seconds(times))
}

pack_months <- function(years, unit) {
  months <- round(12 * as.double(years))
  packed("times", 1000 * as.double(ISOdate(months %/% 12, months %% 12 + 1, 1, 0)), unit = unit)
}

pack_column <- function(x, name) {
  if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
  if (!is.atomic(x) || NCOL(x) > 1) fail("input", 'Column "', name, '" is no plain vector. Leave it out, or split it.')
  if (inherits(x, "POSIXct")) {
    pack_instants(x)
  } else if (inherits(x, "Date")) {
    packed("times", 1000 * DAY * floor(as.double(x)))
  } else if (inherits(x, c("yearmon", "yearqtr", "kalmont_months"))) {
    pack_months(x, attr(x, "unit") %||% if (inherits(x, "yearqtr")) "quarter" else "month")
  } else if (is.factor(x)) {
    packed("texts", as.integer(x) - 1, levels = I(levels(x)), factor = TRUE, ordered = is.ordered(x))
  } else if (is.character(x)) {
    levels <- unique(x[!is.na(x)])
    packed("texts", match(x, levels) - 1, levels = I(levels))
  } else {
    packed("numbers", x)
  }
}

# The times of a ts or a zoo series. Those of a ts become months where they are months of years.
times_of <- function(series) {
  times <- stats::time(series)
  if (!stats::is.ts(series)) {
    return(times)
  }
  frequency <- stats::frequency(series)
  times <- as.double(times)
  months <- 12 * times[1]
  if (!frequency %in% c(2, 3, 4, 6, 12) || abs(months - round(months)) > 1e-6 || months < 0 || max(times) > 9000) {
    return(times)
  }
  unit <- if (frequency == 4 && round(months) %% 3 == 0) "quarter" else "month"
  structure(times, class = "kalmont_months", unit = unit)
}

# A lone series with no name becomes the column "", which answers to any name in a formula.
columns_of <- function(data) {
  if (is.list(data)) {
    return(as.list(data))
  }
  if (!is.atomic(data) || length(dim(data)) > 2) fail("input", "Give the data as a data frame, a ts or a matrix.")
  values <- matrix(unclass(data), NROW(data))
  names <- colnames(data) %||% if (ncol(values) == 1) "" else paste0("y", seq_len(ncol(values)))
  structure(lapply(seq_along(names), function(j) values[, j]), names = names)
}

# A table as it is `sent`, the column that has the `time` of a series, and its `kinds` of time as empty columns.
pack_table <- function(data) {
  if (is.character(data) && length(data) == 1) {
    return(list(sent = path.expand(data)))
  }
  columns <- columns_of(data)
  if (is.null(names(columns))) fail("input", "The columns of the data have no names. Name them.")
  twice <- anyDuplicated(names(columns))
  if (twice) fail("input", 'Two columns are called "', names(columns)[twice], '". Rename one.')
  series <- Find(function(x) inherits(x, c("ts", "zoo")), c(list(data), if (!is.data.frame(data)) columns))
  time <- if (!is.null(series)) setdiff(c("time", "time of the series"), names(columns))[1]
  if (!is.null(time)) columns <- c(structure(list(times_of(series)), names = time), columns)
  sent <- Map(pack_column, columns, names(columns))
  dated <- vapply(sent, function(column) column$`$type` == "times", NA)
  list(sent = record(sent), time = time, kinds = lapply(columns[dated], function(x) x[0]))
}

unpack_times <- function(seconds, column, table) {
  kind <- if (!is.null(column)) table$kinds[[column]] else .Date(double())
  utc <- .POSIXct(seconds, "UTC")
  if (inherits(kind, "Date")) {
    return(if (all(seconds %% DAY == 0)) .Date(seconds / DAY) else utc)
  }
  if (!inherits(kind, "POSIXt")) {
    parts <- as.POSIXlt(utc)
    return(structure(1900 + parts$year + parts$mon / 12, class = setdiff(oldClass(kind), "kalmont_months")))
  }
  zone <- attr(kind, "tzone")[1]
  if (!isTRUE(table$sent[[column]]$utc)) {
    clock <- format(.POSIXct(floor(seconds), "UTC"), "%Y-%m-%d %H:%M:%S")
    seconds <- as.double(as.POSIXct(strptime(clock, "%Y-%m-%d %H:%M:%S", zone %||% ""))) + seconds %% 1
  }
  .POSIXct(seconds, zone)
}

unpack_array <- function(array, table) {
  bytes <- processx::base64_decode(charToRaw(array$data))
  values <- readBin(bytes, "double", length(bytes) / 8, endian = "little")
  values[is.na(values)] <- NA
  if (array$`$type` == "times") {
    return(unpack_times(values / 1000, array$column, table))
  }
  if (array$`$type` == "texts") {
    levels <- as.character(unlist(array$levels))
    texts <- levels[values + 1]
    return(if (isTRUE(array$factor)) factor(texts, levels, ordered = isTRUE(array$ordered)) else texts)
  }
  if (!is.null(array$shape)) values <- aperm(array(values, rev(unlist(array$shape))))
  if (isTRUE(array$whole)) as.integer(values) else values
}

# Objects are named lists, arrays of scalars are vectors, and null is NA.
unpack <- function(x, table) {
  if (!is.list(x)) {
    return(x %||% NA)
  }
  if (!is.null(x[["$type"]])) {
    return(unpack_array(x, table))
  }
  if (is.null(names(x)) && !any(vapply(x, is.list, NA))) {
    return(unlist(replace(x, lengths(x) == 0, NA)) %||% character())
  }
  lapply(x, unpack, table)
}
