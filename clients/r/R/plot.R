# The figures of the command's report, in base graphics.

PALETTE <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")

draw_band <- function(x, lower, upper, colour) {
  known <- is.finite(lower) & is.finite(upper)
  for (run in split(which(known), cumsum(!known)[known])) {
    graphics::polygon(c(x[run], rev(x[run])), c(lower[run], rev(upper[run])), col = colour, border = colour)
  }
}

draw_layer <- function(layer, colour) {
  x <- as.double(layer[["x"]])
  y <- layer[["y"]]
  width <- if (layer$kind == "line") 2 else 1
  switch(layer$kind,
    band = draw_band(x, layer$lower, layer$upper, colour),
    bars = graphics::rect(x[-length(x)], 0, x[-1], y, col = colour, border = "white"),
    dots = graphics::points(x, y, col = colour, pch = 20),
    stems = graphics::lines(x, y, col = colour, type = "h", lwd = 2),
    graphics::lines(x, y, col = colour, type = if (length(x) == 1) "p" else "l", lwd = width)
  )
}

draw_figure <- function(figure) {
  layers <- Filter(function(layer) length(layer[["x"]]) > 0, figure$layers)
  kinds <- vapply(layers, function(layer) layer$kind, "")
  colours <- PALETTE[ifelse(kinds == "line", (cumsum(kinds == "line") - 1) %% length(PALETTE) + 1, 1)]
  colours[kinds == "data"] <- "grey45"
  colours[kinds == "reference"] <- PALETTE[2]
  colours[kinds %in% c("band", "path", "bars")] <- grDevices::adjustcolor(PALETTE[1], 0.25)
  x <- do.call(c, lapply(layers, function(layer) layer[["x"]]))
  base <- if (any(kinds %in% c("bars", "stems"))) 0
  y <- c(unlist(lapply(layers, `[`, c("y", "lower", "upper")), use.names = FALSE), figure$yRules, base)
  y <- y[is.finite(y) & (y > 0 | !identical(figure$log, "xy"))]
  graphics::plot(
    range(x, na.rm = TRUE), range(if (length(y) > 0) y else 0),
    type = "n", log = figure$log %||% "",
    main = figure$title, xlab = figure$xLabel %||% "", ylab = figure$yLabel %||% ""
  )
  graphics::abline(v = as.double(figure$xRules), h = as.double(figure$yRules), lty = 2, col = "grey60")
  Map(draw_layer, layers, colours)
  names <- vapply(layers, function(layer) layer$name %||% "", "")
  if (sum(nzchar(names)) > 1) {
    graphics::legend("topleft", names[nzchar(names)], fill = colours[nzchar(names)], border = NA, bty = "n", cex = 0.8)
  }
}

plot.kalmont <- function(x, which = NULL, ...) {
  figures <- lapply(view(x, "figures"), unpack, NULL)
  if (length(figures) == 0) fail("input", "This result has no figures. Use print().")
  if (!all(which %in% seq_along(figures))) fail("input", "which must be from 1 to ", length(figures), ".")
  if (!is.null(which)) figures <- figures[which]
  if (length(figures) > 1) {
    before <- graphics::par(mfrow = grDevices::n2mfrow(min(length(figures), 6)), mar = c(4, 4, 2, 1))
    asked <- grDevices::devAskNewPage(length(figures) > 6 && grDevices::dev.interactive())
    on.exit({
      graphics::par(before)
      grDevices::devAskNewPage(asked)
    })
  }
  for (figure in figures) draw_figure(figure)
  invisible(x)
}
