# Several curves as long data frames.

#' @rdname knotwise_curves
#' @export
tidy.knotwise_curves <- function(x, parameters = c("coef", "knots", "slopes", "terms", "random"), conf.int = FALSE,
                                 conf.level = 0.95, exponentiate = FALSE, ..., parametric = FALSE) {
  x <- check_curves(x)
  frames <- each_curve(x$curves, tidy, parameters, conf.int, conf.level, exponentiate, ..., parametric = parametric)
  stack_frames(x, if (parametric) Map(with_outcome, frames, names(frames)) else frames)
}

#' @export
glance.knotwise_curves <- function(x, ...) {
  x <- check_curves(x)
  stack_frames(x, each_curve(x$curves, glance))
}

#' @rdname knotwise_curves
#' @export
augment.knotwise_curves <- function(x, data = NULL, newdata = NULL, se_fit = FALSE,
                                    interval = c("none", "confidence", "prediction", "simultaneous"),
                                    conf.level = 0.95, ...) {
  check_no_dots(...)
  x <- check_curves(x)
  frames <- each_curve(x$curves, augment, data, newdata, se_fit, interval, conf.level)
  if (is_quantiles(x)) {
    added <- c(
      fit = ".fitted", if (check_choice(interval, "interval") != "none") c(lwr = ".lower", upr = ".upper"),
      se = if (se_fit) ".se.fit", residual = if (".resid" %in% names(frames[[1]])) ".resid"
    )
    frames <- rearrange_frames(frames, added)
  } else if (is.null(data) && is.null(newdata)) {
    frames <- with_observed(frames)
  }
  stack_frames(x, frames)
}

# `columns` are named by the parts that they are to rearrange().
rearrange_frames <- function(frames, columns) {
  parts <- rearrange(stats::setNames(gather_parts(frames, columns), names(columns)))
  lapply(seq_along(frames), function(curve) {
    frame <- frames[[curve]]
    frame[columns] <- lapply(parts, function(part) unname(part[, curve]))
    frame
  })
}

# The frame of each fit starts with its own response, and may hold the variables that this was made of.
with_observed <- function(frames) {
  frames <- lapply(frames, function(frame) stats::setNames(frame, c(".observed", names(frame)[-1])))
  lapply(frames, `[`, Reduce(intersect, lapply(frames, names)))
}

# One under another, after a column that says whose each row is. A column that a curve lacks is NA there.
stack_frames <- function(object, frames) {
  key <- if (is_quantiles(object)) list(tau = object$tau) else list(response = names(object$curves))
  key[[1]] <- rep(key[[1]], vapply(frames, NROW, 0))
  frames <- Filter(Negate(is.null), unname(frames))
  if (length(frames) == 0) {
    return(NULL)
  }
  columns <- unique(unlist(lapply(frames, names)))
  frames <- lapply(frames, function(frame) {
    frame <- as.data.frame(frame)
    for (absent in setdiff(columns, names(frame))) frame[[absent]] <- rep(NA, nrow(frame))
    frame
  })
  long <- cbind(as.data.frame(key), do.call(rbind, c(frames, make.row.names = FALSE)))
  stats::setNames(long, make.unique(names(long)))
}
