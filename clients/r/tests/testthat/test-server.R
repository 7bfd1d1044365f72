likelihood <- function(scale = 1) loglik(Nile ~ level, params = c(level.sd = scale, noise.sd = 120))$loglik
endless <- function(...) bootstrap(Nile ~ level, replicates = 1e6, device = "cpu", ...)
current <- function() servers[[as.character(Sys.getpid())]]$process

test_that("an interrupt cancels, and keeps the server", {
  before <- likelihood()
  process <- current()
  interrupt <- function(...) tools::pskill(Sys.getpid(), tools::SIGINT)
  expect_identical(tryCatch(endless(on_progress = interrupt), interrupt = function(condition) "stopped"), "stopped")
  expect_identical(likelihood(), before)
  expect_identical(current()$get_pid(), process$get_pid())
})

test_that("a server that died is started again", {
  before <- likelihood()
  kill <- function(...) tools::pskill(current()$get_pid(), tools::SIGKILL)
  kill()
  expect_identical(likelihood(), before)
  expect_error(endless(on_progress = kill), "stopped during the call", class = "kalmont_computation_error")
  expect_identical(likelihood(), before)
})

test_that("forks get their own answers", {
  expect_identical(parallel::mclapply(1:2, likelihood, mc.cores = 2), lapply(1:2, likelihood))
})

test_that("long work shows progress, and no process outlives R", {
  script <- "kalmont::bootstrap(Nile ~ level, replicates = 1e6, device = 'cpu')"
  rscript <- file.path(R.home("bin"), "Rscript")
  session <- processx::process$new(rscript, c("-e", script), stderr = "|", env = c("current", R_TESTS = ""))
  session$poll_io(60000)
  expect_match(session$read_error(), "%\n")
  family <- ps::ps_children(session$as_ps_handle(), recursive = TRUE)
  expect_length(family, 2)
  tools::pskill(session$get_pid(), tools::SIGKILL)
  is_running <- function(process) tryCatch(ps::ps_status(process) != "zombie", error = function(error) FALSE)
  for (turn in 1:200) if (any(vapply(family, is_running, NA))) Sys.sleep(0.05)
  expect_false(any(vapply(family, is_running, NA)))
})

test_that("a missing or wrong command says what to install", {
  .onUnload()
  refused <- function(script, text, path = Sys.getenv("PATH")) {
    file <- if (nzchar(script)) withr::local_tempfile(lines = script, fileext = ".js") else ""
    withr::local_envvar(KALMONT = file, PATH = path)
    expect_error(likelihood(), paste0(text, ".*npm install --global kalmont-"), class = "kalmont_error")
  }
  refused("", "no command `kalmont`", path = tempdir())
  refused("process.exit(2)", "does not serve")
  refused("process.stdin.on('data', () => console.log('{\"id\":1,\"result\":{\"protocol\":0}}'))", "speaks protocol 0")
})
