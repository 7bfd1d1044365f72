# The `kalmont serve` of this process, and JSON-RPC with it.

# By the id of their R process, since a forked one needs a server of its own.
servers <- new.env()

fail <- function(kind, ...) {
  stop(errorCondition(paste0(...), class = c(paste0("kalmont_", kind, "_error"), "kalmont_error")))
}

fail_to_start <- function(...) {
  version <- format(utils::packageVersion("kalmont"))
  fail(
    "computation", ..., " Install Node.js 20 or later and the Kalmont ", version, " that this package came with: ",
    "run `npm install && npm link` in its folder, or `npm install --global kalmont-", version, ".tgz`. ",
    "Or set KALMONT to its dist/node/cli.js."
  )
}

find_command <- function() {
  script <- path.expand(Sys.getenv("KALMONT"))
  if (nzchar(script) && !utils::file_test("-f", script)) {
    fail_to_start('KALMONT names "', script, '", which is no file.')
  }
  name <- if (nzchar(script)) "node" else "kalmont"
  program <- Sys.which(name)[[1]]
  if (!nzchar(program)) fail_to_start("There is no command `", name, "` on the PATH.")
  c(program, script[nzchar(script)])
}

start_server <- function() {
  command <- find_command()
  server <- list2env(list(id = 0, parts = list(), lines = character(), open = TRUE))
  server$process <- processx::process$new(
    command[1], c(command[-1], "serve"),
    stdin = "|", stdout = "|", stderr = "", encoding = "UTF-8", poll_connection = FALSE
  )
  server$output <- server$process$get_output_connection()
  spoken <- tryCatch(ask(server, "rpc.version", record())$result$protocol, kalmont_error = function(error) NULL)
  if (!identical(spoken, PROTOCOL)) {
    stop_server(server)
    found <- if (is.null(spoken)) "does not serve" else paste("speaks protocol", spoken)
    fail_to_start('"', command[length(command)], '" ', found, ", and this package needs protocol ", PROTOCOL, ".")
  }
  server
}

stop_server <- function(server) {
  server$open <- FALSE
  server$process$kill()
}

.onUnload <- function(path) {
  server <- servers[[as.character(Sys.getpid())]]
  if (!is.null(server)) stop_server(server)
}

lose_server <- function(server) {
  stop_server(server)
  fail("computation", "The server stopped during the call. Call again, which starts a new one.")
}

# Waits for output, and adds it to the lines. An interrupt must not lose a part of one.
read_output <- function(server, milliseconds) {
  if (processx::poll(list(server$output), milliseconds)[[1]] == "timeout") {
    return()
  }
  suspendInterrupts({
    chunk <- processx::conn_read_chars(server$output)
    rest <- charToRaw(chunk)
    while (length(end <- grepRaw("\n", rest, fixed = TRUE)) > 0) {
      line <- rawToChar(do.call(c, c(server$parts, list(rest[seq_len(end)]))))
      server$lines <- c(server$lines, `Encoding<-`(line, "UTF-8"))
      server$parts <- list()
      rest <- rest[end + seq_len(length(rest) - end)]
    }
    server$parts <- c(server$parts, list(rest))
  })
  if (!nzchar(chunk) && !processx::conn_is_incomplete(server$output)) lose_server(server)
}

send <- function(server, ...) {
  line <- unlist(lapply(c(json_pieces(list(jsonrpc = "2.0", ...)), "\n"), charToRaw))
  bytes <- rawConnection(line)
  on.exit(close(bytes))
  # Half a message would spoil the next.
  on.exit(if (length(rest) > 0) stop_server(server), add = TRUE)
  while (length(rest <- readBin(bytes, "raw", 65536)) > 0) {
    repeat {
      rest <- tryCatch(server$process$write_input(rest), error = function(error) lose_server(server))
      if (length(rest) == 0) break
      read_output(server, 1)
    }
  }
}

# The answer to a request. Messages about earlier ones, which were cancelled, are passed over.
ask <- function(server, method, params, on_progress = NULL) {
  id <- server$id <- server$id + 1
  on.exit(if (server$open) send(server, method = "rpc.cancel", params = list(id = id)))
  send(server, id = id, method = method, params = params)
  repeat {
    while (length(server$lines) == 0) read_output(server, 200)
    line <- server$lines[1]
    server$lines <- server$lines[-1]
    message <- tryCatch(jsonlite::parse_json(line), error = function(error) lose_server(server))
    if ("id" %in% names(message) && !isTRUE(message$id != id)) break
    server$heard <- TRUE
    notice <- message$params
    if (!is.null(on_progress) && isTRUE(notice$id == id)) on_progress(notice$stage, notice$done, notice$total)
  }
  on.exit()
  message
}

# One line that rewrites itself in a console, and elsewhere a line every few seconds. Short work shows none.
progress_line <- function() {
  live <- interactive()
  now <- function() proc.time()[["elapsed"]]
  due <- now() + if (live) 0.5 else 2
  width <- 0
  show <- function(stage, done, total) {
    if (now() < due || !isTRUE(total > 0)) {
      return()
    }
    due <<- now() + if (live) 0.1 else 5
    text <- format(sprintf("%s: %.0f%%", stage, floor(100 * done / total)), width = width)
    if (live) width <<- nchar(text)
    message(text, if (live) "\r", appendLF = !live)
  }
  list(show = show, clear = function() if (width > 0) message(strrep(" ", width), "\r", appendLF = FALSE))
}

# Calls a method, on a server that is started if there is none or it has died.
request <- function(method, params, on_progress = NULL) {
  pid <- as.character(Sys.getpid())
  reused <- isTRUE(servers[[pid]]$open) && servers[[pid]]$process$is_alive()
  if (!reused) servers[[pid]] <- start_server()
  server <- servers[[pid]]
  server$heard <- FALSE
  line <- progress_line()
  on.exit(line$clear())
  message <- tryCatch(ask(server, method, params, on_progress %||% line$show), kalmont_error = identity)
  if (inherits(message, "kalmont_error")) {
    # A server that was lost without a word had died before the call.
    return(if (reused && !server$open && !server$heard) request(method, params, on_progress) else stop(message))
  }
  error <- message$error
  if (is.null(error)) {
    return(message$result)
  }
  if (error$code == -32601) fail_to_start("The command is older than this package, and has no ", method, ".")
  fail(if (error$code %in% c(2, -32600, -32602)) "input" else "computation", error$message)
}

`%||%` <- function(value, otherwise) if (is.null(value)) otherwise else value
