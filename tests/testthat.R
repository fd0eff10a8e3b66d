library(testthat)
library(variates)

test_check("variates")
