# Times calls from R. Arguments: the Nile's file, the rows, the numbers of small and large calls, the
# package's source, and a folder to install it in.

args <- commandArgs(TRUE)
install.packages(args[5], lib = args[6], repos = NULL, type = "source", quiet = TRUE)
invisible(loadNamespace("kalmont", lib.loc = args[6]))

nile <- read.csv(args[1])
sizes <- as.double(args[2:4])
long <- data.frame(flow = rep_len(nile$flow, sizes[1]))
dated <- cbind(time = .POSIXct(60 * (seq_len(sizes[1]) - 1), "Europe/Berlin"), long)
params <- c(level.sd = 38, noise.sd = 123)

# For each call, the wait and the result's own seconds.
timed <- function(calls, body) {
  t(replicate(calls, {
    started <- as.double(Sys.time())
    own <- body()$seconds
    c(as.double(Sys.time()) - started, own)
  }))
}

seconds <- list(
  small = timed(sizes[2], function() kalmont::kalmont(flow ~ level, nile)),
  there = timed(sizes[3], function() kalmont::loglik(flow ~ level, long, params = params)),
  dated = timed(sizes[3], function() kalmont::loglik(flow ~ level, dated, params = params)),
  back = timed(sizes[3], function() kalmont::smooth(flow ~ level, long, params = params))
)
cat(jsonlite::toJSON(seconds, auto_unbox = TRUE, digits = NA), "\n")
