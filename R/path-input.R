# From the arguments of fit_path() to checked points and the spec that the core reads.

# A step for the parameters takes time in the square of this number.
most_dimensions <- 100L

# With fewer knots a closed path has no inside.
least_closed_knots <- 3L

# The complete rows of `points`, with any `t`. The first so many are `counted`; any others only close the path.
read_path <- function(points, t, closed, period) {
  unit <- shared_unit(points)
  points <- point_matrix(points)
  axis <- new_axis(t, "t")
  if (!is.null(t)) t <- from_axis(t, axis)
  if (!is.null(t) && length(t) != nrow(points)) {
    abort("data", "`t` has ", count_of(length(t), "value"), " for ", count_of(nrow(points), "row"), ". Give one each.")
  }
  rows <- which(stats::complete.cases(points, t))
  dropped <- if (length(rows) < nrow(points)) structure(seq_len(nrow(points))[-rows], class = "omit")
  points <- points[rows, , drop = FALSE]
  check_points(points, closed, rows)
  if (!is.null(t)) t <- check_parameters(t[rows], rows)
  data <- list(points = points, t = t, axis = axis, closed = closed, na.action = dropped, unit = unit)
  data$counted <- if (closed) count_unclosed(points) else nrow(points)
  data$period <- path_period(data, period)
  data
}

point_matrix <- function(points) {
  if (!is.matrix(points) && !is.data.frame(points)) {
    refuse("points", "a matrix or data frame with a row for each point", points, " Bind coordinates with cbind().")
  }
  size <- ncol(points)
  if (size < 2 || size > most_dimensions) {
    abort(
      "data", "`points` has ", count_of(size, "column"), ", and a path needs from 2 to ", most_dimensions,
      ". Give a column for each coordinate, or use fit_spline()."
    )
  }
  names <- colnames(points) %||% character(size)
  made <- if (size <= 3) c("x", "y", "z")[seq_len(size)] else paste0("x", seq_len(size))
  names <- make.unique(ifelse(is.na(names) | !nzchar(names), made, names))
  columns <- lapply(seq_len(size), function(one) {
    as_numbers(if (is.matrix(points)) unclass(points)[, one] else points[[one]], names[one])
  })
  matrix(unlist(columns), ncol = size, dimnames = list(NULL, names))
}

# The unit of a distance between points, if their coordinates have one. A path comes back in plain numbers, so units
# that differ only in size are not converted.
shared_unit <- function(points) {
  units <- unique(lapply(if (is.data.frame(points)) points else list(points), unit_of))
  if (length(units) == 1) {
    return(units[[1]])
  }
  units <- Filter(Negate(is.null), units)
  for (pair in if (length(units) > 1) utils::combn(units, 2, simplify = FALSE)) {
    if (!is.null(or_else(in_unit(with_unit(1, pair[[1]]), pair[[2]], "points", "points"), NULL))) {
      words <- vapply(pair, unit_words, "")
      abort("data", "`points` has columns in ", words[1], " and in ", words[2], ". Convert them to one unit.")
    }
  }
}

check_points <- function(points, closed, rows) {
  for (name in colnames(points)) check_size(points[, name], name, rows)
  least <- if (closed) 3 else 2
  # Each pass drops all copies of one point.
  left <- points
  for (found in seq_len(least) - 1) {
    if (nrow(left) == 0) {
      abort(
        "data", "`points` has ", count_of(found, "distinct complete row"), ", and ",
        if (closed) "a closed" else "a", " path needs ", least, ". Give more points."
      )
    }
    left <- left[colSums(t(left) != left[1, ]) > 0, , drop = FALSE]
  }
  extent <- max(diff(apply(points, 2, range)))
  if (extent < 1 / limits$magnitude) abort("limit", "`points` varies by only ", extent, ". Rescale it.")
}

check_parameters <- function(t, rows) {
  check_width(check_size(t, "t", rows)[1:2], "`t`")
  if (is.unsorted(t)) {
    abort("data", "`t` must never fall, but it does at row ", rows[which(diff(t) < 0)[1] + 1], ". Sort the rows by it.")
  }
  if (t[1] == t[length(t)]) abort("data", "`t` is ", t[1], " in every row. Give rising values, or leave it out.")
  t
}

# The rows up to the last that is not the first again, to within the rounding of a formula such as sin(2 * pi).
count_unclosed <- function(points) {
  rounding <- 1e-12 * max(diff(apply(points, 2, range))) + 4 * .Machine$double.eps * abs(points[1, ])
  max(which(colSums(abs(t(points) - points[1, ]) > rounding) > 0), 2L)
}

path_period <- function(data, period) {
  t <- data$t
  if (!data$closed || is.null(t)) {
    if (!is.null(period)) refuse("period", "NULL unless `closed` is TRUE and `t` is given", period)
    return(if (data$closed) 1)
  }
  covered <- t[data$counted] - t[1]
  closing <- if (data$counted < length(t)) t[length(t)] - t[1]
  found <- check_period(period, data$axis) %||% closing %||% (covered * length(t) / (length(t) - 1))
  if (!(t[1] + found > t[data$counted]) || covered == 0) {
    abort(
      "argument", "One round of the path takes `period` = ", format(found), ", but `t` covers ", format(covered),
      " before it closes. Give a longer `period`, and rising values of `t`."
    )
  }
  found
}

# The spec of one coordinate. `points` are those that count, as the core gets them.
path_spec <- function(data, points, options) {
  t <- data$t[seq_len(data$counted)] %||% cpp_chord_parameters(points, data$closed)
  boundary <- if (data$closed) t[1] + c(0, data$period) else range(t)
  if (data$closed) t <- pmin(t, boundary[2] - 2 * .Machine$double.eps * max(abs(boundary)))
  task <- term_task(options)
  sites <- length(unique(t))
  degree <- check_count(options$degree, "degree", 1, limits$placed_degree)
  if (!data$closed && degree >= sites) {
    warn("degree", "`points` has only ", sites, " distinct places, so the degree is lowered to ", sites - 1, ".")
    degree <- sites - 1L
  }
  knots <- (if (data$closed) check_cyclic_knots else check_knots)(options$knots, boundary, degree, data$axis)
  check_room(task, sites - (if (data$closed) 0 else degree + 1) - length(knots), sites, data$axis)
  if (data$closed && task$kind %in% c("given", "count") && length(knots) + task$count < least_closed_knots) {
    abort(
      "knots", "A closed path needs ", least_closed_knots, " knots, but `knots` and `n_knots` give it ",
      length(knots) + task$count, ". Ask for more."
    )
  }
  spec <- plain_spec(t, NULL, data$axis, boundary, degree, knots)
  spec$task <- task
  spec$period <- data$period
  spec
}
