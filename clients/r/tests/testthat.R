library(testthat)
library(kalmont)

test_check("kalmont")
