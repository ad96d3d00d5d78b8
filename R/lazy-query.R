# The queries, which are all built of dplyr's verbs.

# One for the first rows, one for the strata, one for the bins, and two to refine those.
most_queries <- 5L

survey_rules <- list(
  # The first rows are cut into so many strata of equal size.
  strata = 8,
  # They may be no fair sample, so further strata grow by this factor, for so many steps, away from them and towards 0.
  growth = 8, steps = 6
)

# The most rows that every database lets a query ask for.
most_limit <- .Machine$integer.max

# The strata of rows that do not count.
unused_strata <- c(missing = -1L, weightless = -2L, negative = -3L)

# PostgreSQL stops where a product underflows, so a smaller weight is raised to this in sums. That is still nothing
# beside the least that the largest weight may be.
least_summed_weight <- 1e-250

with_verb <- function(verb, table, expressions) {
  do.call(verb, c(list(table), lapply(expressions, with_sql_numbers, dialect_of(table))))
}

# dbplyr warns that a sum loses the order of a table, which is no loss.
in_any_order <- function(expr) {
  withCallingHandlers(expr, warning = function(cause) {
    if (grepl("ORDER BY is ignored", conditionMessage(cause), fixed = TRUE)) invokeRestart("muffleWarning")
  })
}

# A database may lack a function, or stop at a number that R would round. R can still fit the rows.
unless_refused <- function(expr) {
  tryCatch(in_any_order(expr), error = function(cause) {
    if (inherits(cause, "knotwise_error") || is_out_of_resources(cause)) stop(cause)
    while (inherits(cause[["parent"]], "error")) cause <- cause[["parent"]]
    cannot_summarise("it refused a query (", strtrim(trimws(gsub("\\s+", " ", conditionMessage(cause))), 120), ")")
  })
}

# The `rows` of the subset as columns `x`, measured from the model's origin, `y`, `w`, `summed` for w in sums, `plain`
# for x as it came, `valid`, and those named in `clocks`.
lazy_source <- function(request, model) {
  dialect <- dialect_of(request$table)
  # Under names of our own, no column can be taken for one that a query makes.
  aliases <- paste0("c", seq_along(request$columns))
  table <- with_verb(dplyr::select, dplyr::arrange(request$table), renaming(lapply(request$columns, as.name), aliases))
  columns <- column_values(request, aliases)
  if (!is.null(request$subset)) table <- with_verb(dplyr::filter, table, list(selection_call(request, columns)))
  clocks <- clock_columns(columns, dialect)
  variables <- row_columns(model, request$weights, translator(request, columns))
  rows <- with_verb(dplyr::transmute, table, c(variables, clocks))
  # A limit keeps the number of a time from being worked out again wherever a query uses x.
  is_limited <- isTRUE(dialect[["inlines"]]) && length(clocks) > 0
  if (is_limited) rows <- utils::head(rows, most_limit)
  least <- least_summed_weight
  summed <- if (model$has_weights) choose_first(list(call("<", quote(w), least)), list(least, quote(w))) else quote(w)
  list(
    rows = with_verb(dplyr::mutate, rows, list(x = place_call(model), summed = summed)), clocks = names(clocks),
    model = model, is_limited = is_limited
  )
}

renaming <- function(expressions, names) stats::setNames(expressions, vapply(names, as.character, ""))

selection_call <- function(request, columns = column_values(request)) {
  value <- translator(request, columns)(request$subset)
  if (value$kind == "logical") value$call else refuse_translation(request$subset)
}

row_columns <- function(model, weights, translate) {
  expressions <- c(list(y = model$variables[[1]], plain = model$variables[[2]]), w = weights)
  values <- lapply(expressions, translate)
  if (is_time_kind(values$plain$kind)) values$plain$kind <- "number"
  calls <- Map(function(value, expr) number_call(value) %||% refuse_translation(expr), values, expressions)
  # As in memory, one number is no vector of weights.
  if (!is.null(values[["w"]][["set"]])) refuse_translation(weights)
  tests <- Map(function(value, call) value[["is_valid"]] %||% is_finite_call(call), values, calls)
  c(
    Map(function(value, call) value[["unguarded"]] %||% as_double(call), values, calls),
    if (is.null(weights)) list(w = 1L),
    list(valid = choose_first(list(do.call(infix, c("&", unname(tests)), quote = TRUE)), list(1L, 0L)))
  )
}

place_call <- function(model) {
  x <- infix("-", quote(plain), call("(", model$base))
  if (is.null(model$period)) {
    return(x)
  }
  x <- infix("-", x, call("(", model$lead))
  infix("-", x, infix("*", model$period, call("floor", infix("/", x, model$period))))
}

# The first of `values` whose test of x holds, found by halving. The `tests` must hold from some point on.
search_call <- function(tests, values) {
  if (length(tests) <= 3) {
    return(if (length(tests) == 0) values[[1]] else choose_first(tests, values))
  }
  middle <- (length(tests) + 1) %/% 2
  left <- seq_len(middle)
  halves <- list(search_call(tests[left[-middle]], values[left]), search_call(tests[-left], values[-left]))
  choose_first(tests[middle], halves)
}

x_tests <- function(operator, edges) lapply(edges, function(edge) call(operator, quote(x), edge))

stratum_edges <- function(model) {
  x <- model$seen - model$origin
  if (!is.null(model$period)) {
    return(as_literal(model$period * seq_len(survey_rules$strata - 1) / survey_rules$strata))
  }
  if (length(x) == 0) x <- 0
  shares <- seq_len(survey_rules$strata - 1) / survey_rules$strata
  ladder <- survey_rules$growth^seq_len(survey_rules$steps)
  reach <- (if (max(x) > min(x)) max(x) - min(x) else 1) * ladder / survey_rules$growth
  nearest <- if (all(x > 0) || all(x < 0)) x[which.min(abs(x))]
  edges <- c(stats::quantile(x, shares, names = FALSE, type = 1), min(x) - reach, max(x) + reach, nearest / ladder)
  sort(unique(as_literal(edges)))
}

survey_query <- function(source) {
  edges <- stratum_edges(source$model)
  stratum <- choose_first(
    list(quote(valid == 0L), quote(w == 0), quote(w < 0)),
    c(unname(as.list(unused_strata)), search_call(x_tests("<", edges), as.list(seq_len(length(edges) + 1))))
  )
  sums <- c(
    list(
      size = quote(n()), lower = aggregate_call("min", quote(x)), upper = aggregate_call("max", quote(x)),
      least = aggregate_call("min", quote(plain)), most = aggregate_call("max", quote(plain)),
      weight = aggregate_call("sum", quote(summed)), total = aggregate_call("sum", quote((summed * y))),
      log_weight = aggregate_call("sum", logarithm("log", quote(w)))
    ),
    clock_sums(source$clocks, dialect_of(source$rows))
  )
  grouped_by(source$rows, stratum, sums)
}

aggregate_call <- function(name, value) call(name, value, na.rm = TRUE)

grouped_by <- function(rows, key, sums) {
  rows <- with_verb(dplyr::group_by, with_verb(dplyr::mutate, rows, list(bin = key)), list(quote(bin)))
  with_verb(dplyr::summarise, rows, sums)
}

# As plain doubles, whatever the driver makes of counts. The query is built here too, as a backend may lack a function.
# A driver's warnings would be about columns that the user never made.
fetch_sums <- function(query) {
  sums <- unless_refused(suppressWarnings(collect_rows(query)))
  sums[] <- lapply(sums, function(values) if (is.character(values)) NA_real_ else as.double(values))
  sums[order(sums$bin), , drop = FALSE]
}

# The `strata` of the rows that count, their `range` and the mean of y, or `centre`; and counts of the other rows.
survey_rows <- function(source) {
  sums <- fetch_sums(survey_query(source))
  check_clocks(sums)
  strata <- sums[sums$bin > 0, , drop = FALSE]
  counts <- lapply(unused_strata, function(bin) sum(sums$size[sums$bin == bin]))
  c(counts, list(
    strata = strata, seen = sum(sums$size), centre = as_literal(sum(strata$total) / sum(strata$weight)),
    range = c(min(strata$least, Inf), max(strata$most, -Inf)), log_weight = sum(strata$log_weight)
  ))
}

check_survey <- function(survey, source) {
  strata <- survey$strata
  if (source$is_limited && survey$seen >= most_limit) {
    abort("limit", "`data` has over ", count_of(most_limit - 1, "row"), " with dates or times. Make those numbers.")
  }
  if (survey$negative > 0) {
    rows <- count_of(survey$negative, "row")
    abort("data", "`weights` must not be negative, but are in ", rows, ". Use 0 to drop a row.")
  }
  if (nrow(strata) == 0) abort("data", "There are no rows to fit. Check `subset`, `weights` and missing values.")
  if (!is.finite(survey$centre)) refuse_sums()
  check_width(survey$range, paste0("`", source$model$axis$name, "`"))
}

refuse_sums <- function() {
  abort("limit", "The sums of `data` overflow in the database. Rescale the response or the weights.")
}

# Each row in one of the `windows` gets a position, whose whole part is its bin and whose fraction `u` is its place in
# that. Powers of such places, and of y about its `centre`, lose no digits when they are summed.
bins_query <- function(source, centre, windows) {
  positions <- Map(function(from, scale, first) {
    infix("+", infix("*", infix("-", quote(x), call("(", from)), scale), first)
  }, windows$from, windows$scale, windows$first)
  tests <- c(rbind(x_tests("<", windows$from), x_tests("<=", windows$to)))
  rows <- with_verb(dplyr::filter, source$rows, list(quote(valid == 1L), quote(w > 0)))
  rows <- with_verb(dplyr::mutate, rows, list(position = search_call(tests, c(rbind(list(NA), positions), NA))))
  rows <- with_verb(dplyr::filter, rows, list(is_present(quote(position))))
  rows <- with_verb(dplyr::mutate, rows, list(
    u = quote(position - floor(position)), v = infix("-", quote(y), call("(", centre))
  ))
  products <- expression(
    weight = summed, sum_u = summed * u, sum_uu = summed * u * u, sum_uuu = summed * u * u * u, sum_v = summed * v,
    sum_uv = summed * u * v, sum_vv = summed * v * v
  )
  grouped_by(rows, quote(floor(position)), c(
    list(size = quote(n()), lower = aggregate_call("min", quote(x)), upper = aggregate_call("max", quote(x))),
    lapply(products, aggregate_call, name = "sum")
  ))
}

# The `bins` with those in the `windows` replaced by finer ones.
split_bins <- function(source, survey, bins, windows) {
  sums <- fetch_sums(bins_query(source, survey$centre, windows))
  if (!all_finite(as.matrix(sums))) refuse_sums()
  if (nrow(sums) == 0) abort("data", "`data` changed while it was read. Fit a table that stays as it is.")
  finer <- bins_from_sums(sums, windows, survey$centre, source$model)
  window <- pmax(findInterval(bins$lower, windows$from), 1)
  is_kept <- bins$lower < windows$from[window] | bins$lower > windows$to[window]
  bins <- if (any(is_kept)) rbind(bins[is_kept, ], finer) else finer
  bins[order(bins$lower), ]
}
