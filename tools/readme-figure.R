# Draws the README's picture.

library(variates)
png("man/figures/rejection.png", width = 900, height = 480, res = 120)
par(mar = c(4, 4, 4, 1))
plot(rar(1000, dnorm, law("cauchy"), details = TRUE, seed = 1))
invisible(dev.off())
